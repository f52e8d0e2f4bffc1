"""What a .mat or .npz file remembers of the transform that made it: enough to undo it exactly."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from pyport._json import Json, under
from pyport.files import Signal, SignalFileError
from pyport.transform import Plan
from pyport.transform.quadrature import METHODS

KEY = "transform"
_STORED = (
    "inverse a b method onesided start whole_period first last size axis_name values_name real "
    "defective tapered density checksum values_unit amplitude"
)


@dataclass(frozen=True)
class History:
    """The transform's settings, then the input's ends, length, names and whether it was real."""

    inverse: bool
    a: float
    b: float
    method: str
    onesided: bool
    start: float | None
    whole_period: bool  # False for a zoom
    first: float
    last: float
    size: int
    axis_name: str
    values_name: str
    real: bool
    defective: bool = False  # made by a listing that warned
    tapered: bool = False  # by a window, or detrended
    density: bool = False  # or an amplitude: it has lost its phases
    checksum: str = ""  # of the values, where the quadrature has weights
    values_unit: str = ""
    amplitude: bool = False

    def stored(self) -> dict[str, Json]:
        return under(_STORED, self)

    @property
    def is_power(self) -> bool:
        return self.density and not self.amplitude

    @property
    def lowest(self) -> float:
        return min(self.first, self.last)

    @property
    def highest(self) -> float:
        return max(self.first, self.last)

    @property
    def has_exact_inverse(self) -> bool:
        is_lossy = self.defective or self.tapered or self.density or self.method == "corrected"
        return self.whole_period and not is_lossy

    def plan_that_made(self, signal: Signal) -> Plan | None:
        """That plan, if it has an exact inverse and the signal's axis is still the plan's own."""
        if not self.has_exact_inverse:
            return None
        halved = self.onesided and self.inverse
        if not 0 < self.size <= 2 * signal.axis.size:
            return None
        plan = Plan(
            np.linspace(self.first, self.last, self.size),
            (self.a, self.b),
            inverse=self.inverse,
            start=self.start,
            method=self.method,
            onesided=self.onesided,
            size=signal.axis.size if halved and signal.axis.size // 2 + 1 == self.size else None,
        )
        return plan if np.array_equal(plan.coordinates, signal.axis) else None


def history_of(signal: Signal) -> History | None:
    """The history stored with `signal`, if it has one."""
    stored = signal.metadata.get(KEY)
    if stored is None:
        return None
    if isinstance(stored, dict):
        # An earlier release wrote none of the fields that have a default.
        values: dict[str, Any] = {x.name: stored.get(x.name, x.default) for x in fields(History)}
        kinds: dict[str, Any] = {x.name: x.type for x in fields(History)}
        if all(isinstance(values[x], kinds[x]) for x in kinds) and values["method"] in METHODS:
            return History(**values)
    raise SignalFileError(
        f"{signal.source}: its variable 'pyport' is damaged: save the file without it"
    )
