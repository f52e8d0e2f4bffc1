"""The paper's claims, each with a measurement, a criterion and the verdict that follows."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pyport.faithful import FT, IFT, ListingWarning
from pyport.paper import signals
from pyport.paper.exact import exact_sum
from pyport.paper.reproduction import scaling
from pyport.paper.reproduction.scaling import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, fit_slope
from pyport.paper.reproduction.timing import SERIES, Sample
from pyport.verify.octave.values import Array

NOT_MEASURED = "not measured"
TOO_SHORT = "too short a run to tell"
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Claim:
    """`result` is `value`, which the criterion tests, and its uncertainty `margin`, as text."""

    id: str
    claim: str
    measurement: str
    result: str
    criterion: str
    verdict: str
    value: float
    margin: float = 0.0


def _bounded(id: str, claim: str, measured: str, value: float, limit: float = _ROUNDING) -> Claim:
    verdict = REPRODUCED if value <= limit else NOT_REPRODUCED
    return Claim(id, claim, measured, f"{value:.2g}", f"at most {limit:g}", verdict, value)


def _error(found: Array, expected: Array) -> float:
    return float(np.abs(found - expected).max() / np.abs(expected).max())


def _equals_riemann_sum() -> Claim:
    errors = []
    for case in (signals.two_tones(), signals.rectangle()):
        t, f, _, a, b = case.arguments
        w, ff = FT(*case.arguments)
        errors.append(_error(ff, exact_sum(t, f, w, a, b)))
    return _bounded(
        "riemann-sum",
        "The FFT form equals the Riemann sum (4), on the paper's grids.",
        "FT against the direct sum in Figures 1 and 2",
        max(errors),
    )


def _periodicity() -> Claim:
    t, f, _, a, b = signals.offset_gaussian().arguments
    w, tau = np.linspace(-4, 4, 33), (t[-1] - t[0]) / (t.size - 1)
    errors = [
        _error(
            exact_sum(t, f, w + math.tau * m / (tau * b), a, b),
            np.exp(1j * math.tau * m * t[0] / tau) * exact_sum(t, f, w, a, b),
        )
        for m in (-2, -1, 1, 2)
    ]
    return _bounded(
        "periodicity",
        "The sum repeats every 2π/(τb), but for a phase of 2πm·t₁/τ.",
        "the relation's two sides by direct sums, for m = ±1, ±2 and t₁/τ = −93.9",
        max(errors),
    )


def _scaling() -> Claim:
    peaks = []
    for size in (101, 1001, 10_001):
        t = np.linspace(-10, 10, size)
        peaks.append(abs(FT(*signals.centred_case("", t, np.exp(-(t**2) / 2)).arguments)[1]).max())
    return _bounded(
        "scaling",
        "The vertical scale does not depend on N.",
        "the spread of a Gaussian's peak over N = 101, 1001 and 10,001",
        float(np.ptp(peaks) / np.mean(peaks)),
    )


def _inverses() -> Iterator[Claim]:
    t, f = signals.rectangle().arguments[:2]
    by_equations = []
    for b, name, sign in ((-1.0, "negative", "<"), (1.0, "positive", ">")):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ListingWarning)
            w, ff = FT(*signals.centred_case("", t, f, b).arguments)
            # For b > 0 the output descends, so it must start at the other end.
            again, back = IFT(w, ff, t[0] if b < 0 else t[-1], 0, b)
        by_equations.append(_error(exact_sum(w, exact_sum(t, f, w, 0, b), t, 0, b, True), f))
        yield _bounded(
            f"inverse-code-{name}-b",
            f"The transforms are inverses: the printed code, with b {sign} 0.",
            "IFT(FT(f)) against f, on Figure 2's grid",
            _error(back[np.argsort(again)], f),
        )
    yield _bounded(
        "inverse-equations",
        "The transforms are inverses: equations (4) and (7).",
        "both by direct sums against f, on Figure 2's grid with b = ±1",
        max(by_equations),
    )


def _low_frequencies() -> Claim:
    w, ff = FT(*signals.rectangle().arguments)
    low = np.abs(w) <= 1
    return _bounded(
        "figure-2",
        "Figure 2's approximation is good for |ω| ≪ 1/τ.",
        "FT against equation (9) for |ω| ≤ 0.1/τ",
        _error(ff[low], signals.rectangle_transform(w[low])),
        limit=0.01,
    )


def numerical_claims() -> list[Claim]:
    """The claims that need no clock. Errors are fractions of the peak."""
    return [_equals_riemann_sum(), _periodicity(), _scaling(), *_inverses(), _low_frequencies()]


@dataclass(frozen=True)
class _SlopeTest:
    """A claim that holds if the slope of `quantity` against N lies from `low` to `high`."""

    id: str
    claim: str
    name: str
    quantity: scaling.Quantity
    low: float
    high: float
    least_reach: int = 2**20  # at short lengths, a call's fixed overhead fades and no more

    def judge(self, timed: Sequence[Sample], counted: Sequence[Sample], series: str) -> Claim:
        """By the instructions `counted`, or if there are none, by the clock."""
        within = f"from {self.low:g} to" if self.low > -math.inf else "below"
        names = f"{self.id}-{series}", self.claim.format(SERIES[series])
        criterion = f"95% interval {within} {self.high:g}, with N reaching {self.least_reach:,}"
        samples = counted or timed
        reach = max(
            (s.size for s in samples if (s.series, s.family) == (series, "smooth")), default=0
        )
        if not reach:
            return Claim(*names, "no timings", "none", criterion, NOT_MEASURED, math.nan)
        name = self.name.format("instructions" if counted else "time")
        measured = f"log-log slope of {name}, up to N = {reach:,}"
        if reach < self.least_reach:
            return Claim(*names, measured, TOO_SHORT, criterion, INCONCLUSIVE, math.nan)
        slope = fit_slope(samples, series, self.quantity)
        if counted:
            measured += f". By the clock it is {fit_slope(timed, series, self.quantity)}"
        verdict = slope.verdict(self.low, self.high)
        return Claim(*names, measured, str(slope), criterion, verdict, slope.value, slope.margin)


# A quadratic cost has an excess slope near 0.9, and outgrowing a cache adds 0.1 or so to any time.
_COST = _SlopeTest(
    "cost", "The cost is O(N log N): {}.", "{}/(N log N)", scaling.excess, -math.inf, 0.25
)
_RATIO = _SlopeTest(
    "ratio", "The ratio to fft levels off: {}.", "the ratio of {}", scaling.ratio, -0.15, 0.15
)
_MATRIX = _SlopeTest("cost", "The {} costs O(N²).", "{}", scaling.seconds, 1.6, 2.4, 2048)


def timing_claims(timed: Sequence[Sample], counted: Sequence[Sample] = ()) -> list[Claim]:
    transforms = ("octave", "faithful", "idiomatic")
    claims = [test.judge(timed, counted, each) for test in (_COST, _RATIO) for each in transforms]
    return [*claims, _MATRIX.judge(timed, counted, "matrix")]


def controls(timed: Sequence[Sample], counted: Sequence[Sample] = ()) -> list[Claim]:
    """The same tests on a cost that is known to fail them."""
    return [test.judge(timed, counted, "control") for test in (_COST, _RATIO)]
