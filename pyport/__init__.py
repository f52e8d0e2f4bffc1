"""The analytic Fourier transform by FFT, after J. Axelrod (arXiv:1508.01282).

fourier_transform, inverse_fourier_transform   the transform, right on every grid
Plan, Grid, Spectrum                           a reusable transform, an exact axis, a result
estimate_error, ErrorEstimate                  how far to trust a transform
FT, IFT                                        the paper's MATLAB as printed, defects included
ListingWarning, ListingError                   what those two say where the printed code is wrong

`pyport.verify` checks ports against m-files, and `pyport.xarray` transforms labelled arrays.
"""

from pyport._extras import lazy_names
from pyport._moved import keep_old_paths

keep_old_paths()
__getattr__, __dir__, __all__ = lazy_names(globals())
