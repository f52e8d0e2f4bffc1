"""The analytic Fourier transform by FFT, after J. Axelrod (arXiv:1508.01282)."""
