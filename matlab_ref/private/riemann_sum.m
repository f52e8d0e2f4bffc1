function [out_axis, out_values] = riemann_sum(points, values, first, a, b, direction)
%RIEMANN_SUM The forward (DIRECTION = 1) or inverse (-1) sum, on any even grid.

demand(all(cellfun(@is_real_number, {first, a, b})) && b ~= 0, ...
    'The first output coordinate, a and b must be finite real scalars, and b not 0.');
demand(isnumeric(points) && isreal(points) && all(isfinite(points(:))) ...
    && is_vector(points) && numel(points) >= 2, ...
    'The axis must be a vector of at least two finite real numbers.');
demand(is_vector(values) && numel(values) == numel(points), ...
    'The values must be a vector with one element for each point of the axis.');

rounding = 2 * double(eps(max(abs(as_float(points)))));
points = double(points(:).');
values = as_float(values(:).');
[first, a, b] = deal(double(first), double(a), double(b));
if points(1) > points(end)
    points = fliplr(points);
    values = fliplr(values);
end

count = numel(points);
bins = 0:count - 1;
[offsets, spacing, step] = conjugate_axis(points, b);
[departure, worst] = max(abs(points - (points(1) + spacing * bins)));
demand(spacing > 0 && departure <= 1e-3 * spacing + rounding && all(diff(points) > 0), ...
    sprintf('The axis is not evenly spaced: the point at %g is %g steps off.', ...
    points(worst), departure / spacing));

% In turns, the phase of sample j in bin k is
% -direction * (shift + fraction + k) * (origin + j) / count.
origin = points(1) / spacing;
shift = round(first / step);
fraction = first / step - shift;
turn = @(turns) exp(-2i * pi * direction * (turns - round(turns)));
demand(eps * (abs(origin) + count) * (abs(shift) / count + 1) <= 1e-7, ...
    'The phases are too large for double precision: measure the axis from a nearer origin.');

sums = fft(values .* turn(fraction * bins / count));
source = mod(direction * (shift + bins), count) + 1;
weight = sqrt(abs(b) / (2*pi) ^ (1 - direction * a)) * spacing;
out_values = weight * turn((shift + fraction + bins) * origin / count) .* sums(source);
out_axis = offsets + first;
end


function x = as_float(x)
if ~isfloat(x)
    x = double(x);
end
end


function answer = is_vector(x)
answer = numel(x) == length(x);
end


function answer = is_real_number(x)
answer = isnumeric(x) && isscalar(x) && isreal(x) && isfinite(x);
end


function demand(condition, message)
if ~condition
    error('pyport:input', '%s', message);
end
end
