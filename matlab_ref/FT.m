function [w, ff] = FT(t, f, w_1, a, b)
%FT Forward transform with the arithmetic of arXiv:1508.01282, defects included.
%   [W, FF] = FT(T, F, W_1, A, B) returns the same bits as the paper's listing,
%   and fails on the same inputs. It is pyport's own code, kept as a reference.
%   It is wrong on many grids (docs/defects.md): for real work use FT_CORRECTED.

[offsets, spacing, step] = conjugate_axis(t, b);
weight = sqrt(abs(b) ./ (2*pi) .^ (1 - a)) * spacing;
one_period = weight .* exp(1i * b * offsets * t(1)) .* fft(f);
period_factor = exp(1i * (2*pi / spacing) * t(1));

ff = printed_shift(one_period, numel(t), w_1 / step, period_factor);
w = offsets + w_1;
end
