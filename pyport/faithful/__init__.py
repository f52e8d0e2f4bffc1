"""The paper's two MATLAB functions, translated with their defects.

FT, IFT          the forward and the inverse transform, as printed
ListingWarning   the printed code gives a wrong result for this input, and so did the port
ListingError     the printed code raises an error for this input
"""

from pyport.faithful.listings import FT, IFT
from pyport.faithful.messages import ListingError, ListingWarning

__all__ = ["FT", "IFT", "ListingError", "ListingWarning"]
