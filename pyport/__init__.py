"""The analytic Fourier transform by FFT, after J. Axelrod (arXiv:1508.01282).

FT, IFT                       the paper's MATLAB functions as printed, defects included
ListingWarning, ListingError  what they emit and raise where the printed code goes wrong
"""

from typing import TYPE_CHECKING

from pyport._lazy import lazy_names
from pyport._version import __version__

__all__ = ["FT", "IFT", "ListingError", "ListingWarning", "__version__"]

if TYPE_CHECKING:
    from pyport.faithful import FT, IFT, ListingError, ListingWarning
else:
    __getattr__, __dir__ = lazy_names(
        globals(), {"pyport.faithful": ["FT", "IFT", "ListingError", "ListingWarning"]}
    )
