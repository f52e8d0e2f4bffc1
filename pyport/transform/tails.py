"""How much of a signal's integral lies beyond an end of its samples, by extrapolating its fall."""

import math
from typing import NamedTuple

import numpy as np
import scipy.fft

from pyport.transform.grid import Array


class Tail(NamedTuple):
    """`area` estimates the integral of |f| beyond the end, and is infinite if it does not fall.

    `height` is the envelope at the end, and `turns` the tail's own frequency in turns a unit,
    give or take `blur`.
    """

    area: float
    height: float = 0.0
    turns: float = 0.0
    blur: float = math.inf

    def at(self, turns: Array) -> float:
        """Its largest share in outputs at these frequencies: away from its own, it cancels."""
        distance = float(np.abs(np.abs(turns) - self.turns).min()) - self.blur
        if distance <= 0 or self.area == math.inf:
            return self.area
        return min(self.area, 2 * self.height / (math.tau * distance))


def tail_beyond(points: Array, values: Array) -> Tail:
    """The tail past the last of the `values`, which lie at `points`, in either direction.

    The envelope's two last stretches give a power of the distance from the peak. A power falls
    more slowly than an exponential that fits as well, so this errs on the high side.
    """
    sizes = np.abs(values)
    top, peak = int(sizes.argmax()), float(sizes.max())
    distances, sizes, values = np.abs(points[top:] - points[top]), sizes[top:], values[top:]
    if peak == 0 or not sizes[-2:].any():
        return Tail(0)
    count, outer = sizes.size, sizes[sizes.size // 2 :]
    is_steady = bool((np.diff(outer) <= 0).all())
    if sizes[-1] <= 1e-13 * peak and is_steady and sizes[-1] < 1e-6 * sizes[-2]:
        return Tail(0)  # it was made to end here
    if count < 3:
        return Tail(math.inf)
    width = max(count // (8 if is_steady else 4), 1)
    far = count - width + int(sizes[-width:].argmax())
    near = max(count - 2 * width + int(sizes[-2 * width : -width].argmax()), 1)
    last, step = values[-max(width, min(8, count // 2)) :], distances[-1] / (count - 1)
    is_rough = np.linalg.norm(np.diff(last)) > 0.8 * np.linalg.norm(last)
    if sizes[far] <= 1e-14 * peak or (
        is_rough and sizes[far] < 0.1 * peak and sizes[near] < 2 * sizes[far]
    ):
        return Tail(float(step * np.linalg.norm(last)))  # it has sunk into noise

    def power_from(inner: int) -> float:
        if sizes[inner] <= sizes[far]:
            return 0
        return math.log(sizes[inner] / sizes[far]) / math.log(distances[far] / distances[inner])

    power = power_from(near)
    lobes = np.count_nonzero(np.diff(np.sign(np.diff(outer))) < 0)
    if not is_steady and (lobes == 0 or (lobes < 3 and power < 0.7)):
        # Too few lobes show the envelope, so take a slow fall from further in.
        inner = max(count // 4, 1)
        power = min(power_from(inner + int(sizes[inner:].argmax())), 1.5)
    # A tail like 1/t has a finite share only if it oscillates.
    if power < (1.05 if is_steady else 0.7):
        return Tail(math.inf)
    height = max(sizes[far] * (distances[far] / distances[-1]) ** power, sizes[-1])
    area = float(height * distances[-1] / max(power - 1, 0.05 if is_steady else 0.5))
    if np.ptp(np.diff(distances)) > 0.01 * step:
        return Tail(area)
    ending = values[-2 * width :]
    turns = scipy.fft.fftfreq(ending.size, step)[np.abs(scipy.fft.fft(ending)).argmax()]
    return Tail(area, float(height), abs(float(turns)), blur=1 / (ending.size * step))
