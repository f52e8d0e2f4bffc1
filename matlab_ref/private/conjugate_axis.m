function [offsets, spacing, step] = conjugate_axis(points, b)
%CONJUGATE_AXIS The output axis measured from its first point, and both spacings.

count = numel(points);
extent = max(points) - min(points);
spacing = extent ./ (count - 1);
step = -2*pi / (spacing * b * count);
offsets = step .* (0:count - 1);
end
