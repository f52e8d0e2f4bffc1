"""Find out whether a call of a listing departs from the paper's equation, and why.

Each defect turns some terms of the sum by a known angle. The defect is reported when that angle
is more than rounding explains, so a call that happens to come out right is not warned of.
Angles are in turns. docs/defects.md derives them.
"""

import math
import warnings

import numpy as np

from pyport.faithful.matlab import Array, Scalar, is_single, span
from pyport.faithful.messages import Listing

_EPSILON = {False: 2.0**-52, True: 2.0**-23}
# Phase errors below these pass in silence, for a double and for a single result.
_NEGLIGIBLE = {False: 1e-10, True: 1e-7}
# Past these, rounding alone has spoilt the phases, for a double and for a single axis.
_SPOILT = {False: 1e-7, True: 1e-4}


def warn_of_defects(
    listing: Listing,
    axis: Array,
    values: Array,
    start: Scalar,
    b: Scalar,
    *,
    output_step: Scalar,
    shift: Scalar,
    result: Array,
) -> None:
    """Emit one `ListingWarning`, at the line that called the listing, if a defect is at work."""
    size = axis.size
    step = float(span(axis)) / (size - 1)
    offset = float(axis[0]) / step
    if not math.isfinite(offset * shift):
        defects = {"uneven-axis" if math.isnan(offset) else "phase-rounding": True}
    else:
        reach = abs(offset) + size  # bounds the samples' distance from zero, in steps
        periods = abs(float(shift)) / size + 1  # likewise for the output, in periods
        single_phases = is_single(axis) or is_single(b) or is_single(start)
        rounding = _EPSILON[single_phases] * reach * periods
        allowed = max(_NEGLIGIBLE[is_single(result)], 2 * rounding)
        misplacement = abs(float(start) / float(output_step) - float(shift))
        defects = _wrap_defects(offset, int(shift), size, allowed) | {
            "descending-axis": axis[0] > axis[-1],
            "off-lattice-start": misplacement * reach / size > allowed,
            "column-input": _misread(values, size, offset, allowed),
            "uneven-axis": not _unevenness(axis) / step * periods <= allowed,
            "phase-rounding": rounding > _SPOILT[single_phases],
        }
    found = tuple(name for name, present in defects.items() if present)
    if found:
        warnings.warn(listing.warning(found, output_descends=output_step < 0), stacklevel=3)


def _wrap_defects(offset: float, shift: int, size: int, allowed: float) -> dict[str, bool]:
    """Compare the listing's period counts with the true ones, ``floor((k + shift) / size)``."""

    def turns(periods: int) -> bool:
        return abs(math.remainder(math.remainder(offset, 1) * periods, 1)) > allowed

    laps = abs(shift) // (size + 1)
    first, last = shift // size, (shift + size - 1) // size
    if shift > 0:  # the listing's count and the true one, for each stretch of bins that exists
        stretches = [(laps + 1, first), (laps + 1, last)]
        stretches += [(laps, first)] * (shift % size < size - 1)
    else:
        stretches = [(-laps, last)] + [(-laps - 1, first)] * (first != last)
    if not any(turns(used + true) for used, true in stretches):  # the defects can cancel
        return {}
    return {
        "wrap-sign": turns(2 * first) or turns(2 * last),
        "wrap-boundary": shift > 0 and turns(1),
        "wrap-count": turns(abs(shift) // size - laps),
    }


def _misread(values: Array, size: int, offset: float, allowed: float) -> bool:
    if values.shape[:2] == (1, size) and values.size == size:
        return False
    # A column gets the first bin's phase factor in every bin, which is right if all are equal.
    is_column = values.shape[0] == values.size == size
    return not is_column or abs(math.remainder(offset, size)) > allowed


def _unevenness(axis: Array) -> float:
    """The largest distance of a sample from the even grid between the ends. NaN if one is NaN."""
    departure = np.linspace(float(axis[0]), float(axis[-1]), axis.size)
    departure -= axis
    return float(np.abs(departure, out=departure).max())
