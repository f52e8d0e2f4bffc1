function [w, ff] = FT_corrected(t, f, w_1, a, b)
%FT_CORRECTED Equation (4) of arXiv:1508.01282 by FFT, without the listing's defects.
%   [W, FF] = FT_CORRECTED(T, F, W_1, A, B) takes the arguments of the paper's FT
%   and returns the same axis, W_1 - 2*pi/(TAU*B*N) * (0:N-1), with
%
%       FF = sqrt(abs(B) / (2*pi)^(1-A)) * TAU * sum(F .* exp(1i*B*W*T)).
%
%   T is evenly spaced, in either order. T and F are rows or columns, and the
%   outputs are rows. W_1 is any real number. Other input is an error.
%   Keep the folder "private" beside this file. Tested in GNU Octave only.

[w, ff] = riemann_sum(t, f, w_1, a, b, +1);
end
