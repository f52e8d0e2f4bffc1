"""The natural-grid sum in another array library, through the array API standard.

The phases are made exactly in NumPy, as constants. The values never leave their library or device.
"""

from typing import Any

import numpy as np

from pyport.transform.convention import Kernel
from pyport.transform.grid import Array, Lattice
from pyport.transform.lattice import is_conjugate, ramp_after, ramp_before
from pyport.transform.outputs import Half
from pyport.transform.stage import Stage


def stays_foreign(values: Any, asked: bool) -> bool:
    """Whether `values` keep their type: if that was `asked` for, or if NumPy cannot take them."""
    if isinstance(values, np.ndarray | np.generic):
        return False
    if not hasattr(values, "__array_namespace__"):
        if asked and hasattr(values, "shape"):
            raise TypeError(f"{type(values).__name__} does not follow the array API standard")
        return False
    if not asked:
        try:
            np.asarray(values)
        except (TypeError, ValueError, RuntimeError):  # it is being traced, or is on a GPU
            return True
    return asked


def run_stage(stage: Stage, values: Any, axis: int, backward: bool) -> Any:
    source, target = stage.source, stage.target
    is_natural = stage.half or is_conjugate(source, target, stage.kernel)
    if not (is_natural and stage.is_plain):
        raise ValueError(
            'Arrays of other libraries take neither at=, method="corrected", window= nor detrend=. '
            "Convert them with np.asarray, and leave out array_api=True."
        )
    assert isinstance(source, Lattice)
    assert isinstance(target, Lattice)
    xp = values.__array_namespace__()
    if not xp.isdtype(values.dtype, ("real floating", "complex floating")):
        values = xp.astype(values, xp.asarray(0.0).dtype)
    values = xp.moveaxis(values, axis, -1)
    weights = np.ones(1) if stage.weights is None else stage.weights
    if backward:
        values = _sum(xp, values, target, source, *stage.opposite())
        values = _times(xp, values, 1 / weights)
    values = xp.flip(values, axis=-1) if stage.descends else values
    if not backward:
        values = _sum(xp, _times(xp, values, weights), source, target, stage.kernel, stage.half)
    return xp.moveaxis(values, -1, axis)


def _times(xp: Any, values: Any, table: Array) -> Any:
    """The product, in the precision of `values` and on their device."""
    is_double = values.dtype in (xp.float64, xp.complex128)
    real, both = (xp.float64, xp.complex128) if is_double else (xp.float32, xp.complex64)
    dtype = both if table.dtype.kind == "c" else real
    return values * xp.asarray(table, dtype=dtype, device=getattr(values, "device", None))


def _sum(xp: Any, values: Any, source: Lattice, target: Lattice, kernel: Kernel, half: Half) -> Any:
    positive = kernel.turns > 0
    if half == "output":
        if xp.isdtype(values.dtype, "complex floating"):
            raise ValueError("onesided=True needs real values, and these are complex")
        sums = xp.fft.rfft(values)
        sums = xp.conj(sums) if positive else sums
    else:
        terms = _times(xp, values, ramp_before(source, target, kernel)(np.ones(source.size)))
        if half == "input":
            sums = xp.fft.irfft(
                terms if positive else xp.conj(terms), n=target.size, norm="forward"
            )
            return sums * (kernel.factor * source.step)
        sums = xp.fft.ifft(terms, norm="forward") if positive else xp.fft.fft(terms)
    return _times(xp, sums, ramp_after(source, target, kernel)(np.ones(target.size)))
