"""What is done to a measured signal before its transform: detrending, and a window."""

from dataclasses import dataclass
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyport.transform.grid import Array

Window: TypeAlias = str | tuple[Any, ...] | ArrayLike | None
Detrend: TypeAlias = Literal["constant", "linear", False] | None


@dataclass(frozen=True)
class Taper:
    """It acts along the last axis, on samples in the caller's order."""

    window: Array | None
    detrend: Detrend

    @classmethod
    def of(cls, window: Window, detrend: Detrend, size: int) -> Self:
        if detrend not in ("constant", "linear", False, None):
            raise ValueError(f'detrend must be "constant", "linear" or None, not {detrend!r}')
        return cls(None if window is None else _samples(window, size), detrend)

    def __call__(self, values: Array) -> Array:
        if self.detrend and values.size:
            from scipy.signal import detrend  # slow to import

            values = detrend(values, type=self.detrend).astype(values.dtype, copy=False)
        if self.window is not None:
            values = values * self.window.astype(values.real.dtype, copy=False)
        return values


def _samples(window: Any, size: int) -> Array:
    is_sequence = isinstance(window, tuple | list) and len(window) > 0
    if isinstance(window, str) or (is_sequence and isinstance(window[0], str)):
        from scipy.signal import get_window

        name: Any = tuple(window) if is_sequence else window
        try:
            return np.asarray(get_window(name, size), np.float64)
        except (ValueError, TypeError) as error:
            raise ValueError(f"window={window!r} is not one of scipy.signal's: {error}") from None
    samples = np.array(window)
    if samples.shape != (size,) or samples.dtype.kind not in "biuf":
        raise ValueError(
            f"window must be a name or {size} real numbers, not {samples.dtype} of shape "
            f"{samples.shape}"
        )
    if not (np.isfinite(samples).all() and samples.any()):
        raise ValueError("window must be finite, and not all zero")
    return samples.astype(np.float64)
