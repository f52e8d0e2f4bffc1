function [t, f] = IFT(w, ff, t_1, a, b)
%IFT Inverse transform with the arithmetic of arXiv:1508.01282, defects included.
%   [T, F] = IFT(W, FF, T_1, A, B) returns the same bits as the paper's listing,
%   and fails on the same inputs. It is pyport's own code, kept as a reference.
%   It is wrong on many grids (docs/defects.md): for real work use IFT_CORRECTED.

[offsets, spacing, step] = conjugate_axis(w, b);
weight = sqrt(abs(b) ./ (2*pi) .^ (1 + a)) * spacing;
one_period = weight .* exp(-1i * b * offsets * w(1)) .* numel(w) .* ifft(ff);
period_factor = exp(-1i * (2*pi / spacing) * w(1));

f = printed_shift(one_period, numel(w), t_1 / step, period_factor);
t = offsets + t_1;
end
