"""The idiomatic API: the paper's equations (4) and (7), right on every grid.

fourier_transform, inverse_fourier_transform   one transform
Plan                                           many transforms on one grid
Spectrum                                       what the two functions return
estimate_error, ErrorEstimate                  how far a transform lies from the integral
Grid                                           an even axis, given by three numbers
"""

from pyport.transform.estimate import ErrorEstimate, estimate_error
from pyport.transform.functions import Spectrum, fourier_transform, inverse_fourier_transform
from pyport.transform.grid import Grid
from pyport.transform.plan import Plan

__all__ = [
    "ErrorEstimate",
    "Grid",
    "Plan",
    "Spectrum",
    "estimate_error",
    "fourier_transform",
    "inverse_fourier_transform",
]
