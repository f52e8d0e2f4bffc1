function [t, f] = IFT_corrected(w, ff, t_1, a, b)
%IFT_CORRECTED Equation (7) of arXiv:1508.01282 by FFT, without the listing's defects.
%   [T, F] = IFT_CORRECTED(W, FF, T_1, A, B) takes the arguments of the paper's IFT
%   and returns the same axis, T_1 - 2*pi/(DW*B*N) * (0:N-1), with
%
%       F = sqrt(abs(B) / (2*pi)^(1+A)) * DW * sum(FF .* exp(-1i*B*W*T)).
%
%   It inverts FT_CORRECTED when T_1 is min(T) for B < 0, or max(T) for B > 0.
%   Keep the folder "private" beside this file. Tested in GNU Octave only.

[t, f] = riemann_sum(w, ff, t_1, a, b, -1);
end
