"""From samples to statistics: the best at each length, and fitted slopes with their intervals."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.special

from pyport.paper.reproduction.timing import Sample

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"
_FITTED_SPAN = 64  # slopes are of the large-N end: down to this fraction of the largest length

Quantity = Callable[[Sample], float]


def seconds(sample: Sample) -> float:
    return sample.seconds


def fft_seconds(sample: Sample) -> float:
    return sample.fft_seconds


def ratio(sample: Sample) -> float:
    return sample.seconds / sample.fft_seconds


def excess(sample: Sample) -> float:
    return sample.seconds / (sample.size * math.log(sample.size))


def by_length(samples: Sequence[Sample], series: str, family: str) -> list[list[Sample]]:
    groups: dict[int, list[Sample]] = {}
    for sample in samples:
        if (sample.series, sample.family) == (series, family):
            groups.setdefault(sample.size, []).append(sample)
    return [groups[size] for size in sorted(groups)]


def best(group: Sequence[Sample]) -> Sample:
    """The quickest call and the quickest FFT. Whatever else the machine does can only add time."""
    return replace(
        group[0], seconds=min(map(seconds, group)), fft_seconds=min(map(fft_seconds, group))
    )


@dataclass(frozen=True)
class Slope:
    """A slope on log-log axes, and the half-width of its 95% confidence interval."""

    value: float
    margin: float

    def verdict(self, low: float, high: float) -> str:
        """Whether the whole interval lies between `low` and `high`, or wholly outside."""
        bottom, top = self.value - self.margin, self.value + self.margin
        if low <= bottom and top <= high:
            return REPRODUCED
        return NOT_REPRODUCED if top < low or bottom > high else INCONCLUSIVE

    def __str__(self) -> str:
        return f"{self.value:+.2f} ± {self.margin:.2f}"


def fit_slope(samples: Sequence[Sample], series: str, quantity: Quantity) -> Slope:
    """Fit one point for each smooth length, since the repeats at a length share their bias."""
    points = [best(group) for group in by_length(samples, series, "smooth")]
    sizes, values = np.array([each.size for each in points]), np.array(list(map(quantity, points)))
    kept = sizes * _FITTED_SPAN >= sizes.max(initial=0)
    if kept.sum() < 4:
        return Slope(math.nan, math.inf)
    line, covariance = np.polyfit(np.log(sizes[kept]), np.log(values[kept]), 1, cov=True)
    student = scipy.special.stdtrit(int(kept.sum()) - 2, 0.975)
    return Slope(float(line[0]), float(student * math.sqrt(covariance[0, 0])))
