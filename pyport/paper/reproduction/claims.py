"""The paper's claims, each with a measurement, a criterion and the verdict that follows.

A numerical claim is reproduced if an error is within a limit. A claim about cost is reproduced if
a slope on log-log axes lies within a range, as scaling.py explains. The same tests of slopes are
also put to a *control*, a cost of N^1.5, which shows that they are able to fail.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyport._data import table_of
from pyport._json import Json, under
from pyport.faithful import FT, IFT, ListingWarning
from pyport.paper import signals
from pyport.paper.exact import exact_sum
from pyport.paper.reproduction import scaling
from pyport.paper.reproduction.scaling import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, fit_slope
from pyport.paper.reproduction.timing import MATRIX_SIZES, SERIES, TRANSFORMS, Measurement
from pyport.paper.signals import Array

WORDING = "paper/reproduction/wording.toml"
NOT_MEASURED = "not measured"
TOO_SHORT = "too short a run to tell"
# The limit for a claim that two things are equal. The phases here reach hundreds of radians, so
# their rounding alone gives errors of about 1e-13.
_ROUNDING = 1e-12
_GOOD_APPROXIMATION = 0.01  # the paper gives no number, and 1% is about what a plot can show


@dataclass(frozen=True)
class Claim:
    """One row of the report's table of claims.

    `value` is the number that the criterion tests, and `margin` is its uncertainty. `result` is
    the two as text. `cause` says why a claim is not reproduced, where an experiment has shown it.
    """

    id: str
    claim: str
    measurement: str
    result: str
    criterion: str
    verdict: str
    value: float
    margin: float = 0.0
    cause: str = ""

    def stored(self) -> dict[str, Json]:
        """As results.json holds it."""
        return under("id claim measurement result criterion verdict value margin cause", self)


def _bounded(id: str, value: float, limit: float = _ROUNDING) -> Claim:
    verdict = REPRODUCED if value <= limit else NOT_REPRODUCED
    claim, measured = (table_of(WORDING)["claims"][id][key] for key in ("claim", "measurement"))
    return Claim(id, claim, measured, f"{value:.2g}", f"at most {limit:g}", verdict, value)


def _error(found: Array, expected: Array) -> float:
    return float(np.abs(found - expected).max() / np.abs(expected).max())


def _equals_riemann_sum() -> Claim:
    errors = []
    for case in (signals.two_tones(), signals.rectangle()):
        t, f, _, a, b = case.arguments
        w, ff = FT(*case.arguments)
        errors.append(_error(ff, exact_sum(t, f, w, a, b)))
    return _bounded("riemann-sum", max(errors))


def _periodicity() -> Claim:
    t, f, _, a, b = signals.offset_gaussian().arguments
    w, tau = np.linspace(-4, 4, 33), (t[-1] - t[0]) / (t.size - 1)
    errors, spectrum = [], exact_sum(t, f, w, a, b)
    for m in (-2, -1, 1, 2):
        moved = exact_sum(t, f, w + math.tau * m / (tau * b), a, b)
        errors.append(_error(moved, np.exp(1j * math.tau * m * t[0] / tau) * spectrum))
    return _bounded("periodicity", max(errors))


def _scaling() -> Claim:
    peaks = []
    for size in (101, 1001, 10_001):
        t = np.linspace(-10, 10, size)
        _, ff = FT(*signals.centred_case("", t, np.exp(-(t**2) / 2)).arguments)
        peaks.append(np.abs(ff).max())
    return _bounded("scaling", float(np.ptp(peaks) / np.mean(peaks)))


def _code_is_inverse(b: float) -> Claim:
    t, f, *_ = signals.rectangle().arguments
    with warnings.catch_warnings(action="ignore", category=ListingWarning):
        w, ff = FT(*signals.centred_case("", t, f, b).arguments)
        # For b > 0 the output descends, so it must start at the other end.
        t_again, f_again = IFT(w, ff, t[0] if b < 0 else t[-1], 0, b)
        # The same call with the frequencies put in ascending order tests the suspected cause.
        order = np.argsort(w)
        t_sorted, f_sorted = IFT(w[order], ff[order], t[0] if b < 0 else t[-1], 0, b)
    sign = "negative" if b < 0 else "positive"
    claim = _bounded(f"inverse-code-{sign}-b", _error(f_again[np.argsort(t_again)], f))
    error_if_sorted = _error(f_sorted[np.argsort(t_sorted)], f)
    if claim.verdict == REPRODUCED or error_if_sorted > _ROUNDING:
        return claim
    cause = (
        "It fails because FT then returns descending frequencies, which IFT takes to ascend (the "
        f"defect descending-axis). With them sorted, the error is {error_if_sorted:.2g}."
    )
    return replace(claim, cause=cause)


def _equations_are_inverse() -> Claim:
    t, f, *_ = signals.rectangle().arguments
    errors = []
    for b in (-1.0, 1.0):
        with warnings.catch_warnings(action="ignore", category=ListingWarning):
            w, _ = FT(*signals.centred_case("", t, f, b).arguments)  # only for its frequencies
        spectrum = exact_sum(t, f, w, 0, b)
        errors.append(_error(exact_sum(w, spectrum, t, 0, b, inverse=True), f))
    return _bounded("inverse-equations", max(errors))


def _low_frequencies() -> Claim:
    w, ff = FT(*signals.rectangle().arguments)
    low = np.abs(w) <= 1  # which is 0.1/τ
    error = _error(ff[low], signals.rectangle_transform(w[low]))
    return _bounded("figure-2", error, limit=_GOOD_APPROXIMATION)


def numerical_claims() -> list[Claim]:
    """The claims that need no clock. Errors are fractions of the peak."""
    inverses = _code_is_inverse(b=-1.0), _code_is_inverse(b=1.0), _equations_are_inverse()
    return [_equals_riemann_sum(), _periodicity(), _scaling(), *inverses, _low_frequencies()]


@dataclass(frozen=True)
class _SlopeTest:
    """A claim that holds if the slope of `quantity` against N lies from `low` to `high`.

    `claim` has a place for the name of the series, and `quantity_name` for that of the unit.
    There is no verdict unless N reaches `least_reach`: at short lengths, a slope shows only how a
    call's fixed overhead fades.
    """

    id: str
    claim: str
    quantity: scaling.Quantity
    quantity_name: str
    low: float
    high: float
    least_reach: int = 2**20

    def judge(
        self, timed: Sequence[Measurement], counted: Sequence[Measurement], series: str
    ) -> Claim:
        """Judge `series` by the instructions `counted`, or if there are none, by the clock."""
        measurements = counted or timed
        unmeasured = Claim(
            id=f"{self.id}-{series}",
            claim=self.claim.format(SERIES[series]),
            measurement="no timings",
            result="none",
            criterion=self._criterion(),
            verdict=NOT_MEASURED,
            value=math.nan,
        )
        groups = scaling.by_length(measurements, series, "smooth")
        if not groups:
            return unmeasured
        reach = max(group[0].size for group in groups)
        quantity_name = self.quantity_name.format("instructions" if counted else "time")
        method = f"log-log slope of {quantity_name}, up to N = {reach:,}"
        if reach < self.least_reach:
            return replace(unmeasured, measurement=method, result=TOO_SHORT, verdict=INCONCLUSIVE)
        slope = fit_slope(measurements, series, self.quantity)
        if counted:
            method += f". By the clock it is {fit_slope(timed, series, self.quantity)}"
        return replace(
            unmeasured,
            measurement=method,
            result=str(slope),
            verdict=slope.verdict(self.low, self.high),
            value=slope.value,
            margin=slope.margin,
        )

    def _criterion(self) -> str:
        within = f"from {self.low:g} to" if self.low > -math.inf else "below"
        return f"95% interval {within} {self.high:g}, with N reaching {self.least_reach:,}"


# In these two tests, a cost of N log N has a slope of 0, and the control one of about 0.4.
# Outgrowing a cache adds 0.1 or so to any time. The limits lie between those.
_COST = _SlopeTest(
    id="cost",
    claim="The cost is O(N log N): {}.",
    quantity=scaling.cost_over_n_log_n,
    quantity_name="{}/(N log N)",
    low=-math.inf,
    high=0.25,
)
_RATIO = _SlopeTest(
    id="ratio",
    claim="The ratio to fft levels off: {}.",
    quantity=scaling.ratio,
    quantity_name="the ratio of {}",
    low=-0.15,
    high=0.15,
)
# These limits lie around 2, and shut out N^1.5 and N^2.5.
_MATRIX = _SlopeTest(
    id="cost",
    claim="The {} costs O(N²).",
    quantity=scaling.cost,
    quantity_name="{}",
    low=1.6,
    high=2.4,
    least_reach=max(MATRIX_SIZES),
)


def timing_claims(timed: Sequence[Measurement], counted: Sequence[Measurement] = ()) -> list[Claim]:
    """The claims of Figure 3."""
    claims = [test.judge(timed, counted, each) for test in (_COST, _RATIO) for each in TRANSFORMS]
    return [*claims, _MATRIX.judge(timed, counted, "matrix")]


def controls(timed: Sequence[Measurement], counted: Sequence[Measurement] = ()) -> list[Claim]:
    """The same tests on a cost that is known to fail them."""
    return [test.judge(timed, counted, "control") for test in (_COST, _RATIO)]
