function values = printed_shift(one_period, count, steps, period_factor)
%PRINTED_SHIFT Move one period of the output by STEPS bins, as the paper's code does.

shift = round(steps);
distance = abs(shift);
rotation = double(mod(distance, count));
if ~(distance > 0 && rotation < count + (shift < 0))
    error('pyport:listing', 'The printed code cannot shift by %g bins.', shift);
end

bins = 0:count - 1;
laps = floor(distance ./ (count + 1));  % defect wrap-count: a period has COUNT bins
if shift > 0
    wrapped = bins >= count - rotation - 1;  % defect wrap-boundary: one bin early
else
    wrapped = bins < rotation;
end
direction = double(sign(shift));
periods = direction * double(laps + wrapped);
source = mod(bins + direction * rotation, count) + 1;

values = period_factor .^ periods .* one_period(source);  % defect wrap-sign
end
