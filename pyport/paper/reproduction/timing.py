"""Figure 3's measurements. Each series is timed in turn with its own platform's FFT."""

import itertools
import math
import time
import timeit
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import scipy.fft

from pyport.faithful import FT, ListingWarning
from pyport.paper.signals import rectangle
from pyport.transform import fourier_transform
from pyport.verify.octave.driver import Call
from pyport.verify.octave.process import OctaveError
from pyport.verify.octave.session import OctaveSession
from pyport.verify.octave.values import Array

SERIES = {
    "octave": "MATLAB code in Octave",
    "faithful": "faithful port",
    "idiomatic": "idiomatic API",
    "matrix": "matrix product (5)",
    "control": "planted N^1.5",
}
MATRIX_SIZES = range(256, 2049)
_SHORTEST_SAMPLE = 0.003
_CHECKED_BINS = 1000  # of each timed result of Octave's, about this many are held to the port's
_BUDGET = 105.0  # seconds: a slow machine leaves out the passes that would end later


@dataclass(frozen=True)
class Schedule:
    """All lengths are visited up to `passes` times, so that a slow spell cannot bend the curve."""

    largest_power: int
    largest_prime_power: int
    passes: int
    rounds: int
    factors: tuple[int, ...] = (2, 3)  # smooth lengths are these times a power of two

    def lengths(self) -> list[tuple[str, int]]:
        """Each length with its family. 201 = 3·67 is the length in Figures 1 and 2."""
        powers = range(7, self.largest_power - 1)
        smooth = [factor << power for power in powers for factor in self.factors]
        smooth.append(2**self.largest_power)
        primes = [_next_prime(2**power) for power in range(8, self.largest_prime_power + 1, 2)]
        return [("paper", 201), *(("smooth", n) for n in smooth), *(("prime", n) for n in primes)]


FULL = Schedule(22, 20, passes=7, rounds=2)
QUICK = Schedule(16, 12, passes=1, rounds=3, factors=(2,))


@dataclass(frozen=True)
class Sample:
    """The seconds that one call took, and those that the bare FFT took in the same round."""

    series: str
    family: str
    size: int
    seconds: float
    fft_seconds: float


@dataclass
class Timings:
    """`departure` is the largest of the port from Octave in the timed calls, over the peak."""

    samples: list[Sample] = field(default_factory=list)
    threads: dict[str, int] = field(default_factory=dict)
    departure: float = 0.0


def _next_prime(number: int) -> int:
    while any(number % divisor == 0 for divisor in range(2, math.isqrt(number) + 1)):
        number += 1
    return number


def python_workloads(size: int) -> dict[str, Callable[[], Any]]:
    """The calls that Figure 3 times in Python, by series. The benchmarks run these too."""
    t, f, w_1, a, b = rectangle(size).arguments
    calls: dict[str, Callable[[], Any]] = {
        "fft": lambda: scipy.fft.fft(f),
        "faithful": lambda: FT(t, f, w_1, a, b)[1],
        "idiomatic": lambda: fourier_transform(t, f).values,
        "control": lambda: _spend(size**1.5),
    }
    if size in MATRIX_SIZES:
        w, tau = FT(t, f, w_1, a, b)[0], t[1] - t[0]
        table = np.vander(np.exp(1j * b * w * tau), increasing=True)
        table *= tau / math.sqrt(math.tau) * np.exp(1j * b * w * t[0])[:, None]
        column = f.astype(complex)
        # The product alone, as the paper counts it, and by einsum, which keeps to one thread.
        calls["matrix"] = lambda: np.einsum("kj,j", table, column)
    return calls


def _spend(cost: float) -> None:
    """Take a time in proportion to `cost`, and no memory, so that no cache steepens the control."""
    for _ in itertools.repeat(None, math.ceil(cost / 2**13)):
        math.sin(1.0)


def time_in_turn(calls: dict[str, Callable[[], Any]], rounds: int) -> dict[str, list[float]]:
    """Seconds per call, in each round. A sample is the mean of as many calls as can be timed."""
    counts = dict.fromkeys(calls, 1)
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            while (total := timeit.timeit(call, number=counts[name])) < _SHORTEST_SAMPLE:
                counts[name] *= 2
            seconds[name].append(total / counts[name])
    return seconds


def add_timer(folder: Path) -> None:
    timer = Path(__file__).with_name("pyport_time.m")
    (folder / timer.name).write_bytes(timer.read_bytes())


def _time_in_octave(
    session: OctaveSession, folder: Path, size: int, rounds: int, stride: int
) -> tuple[Array, ...]:
    arguments = size, rectangle(size).arguments[2], rounds, _SHORTEST_SAMPLE, stride
    (outcome,) = session.run(folder, [Call.of("pyport_time", arguments, nout=3)], timeout=600)
    if outcome.error is not None:
        raise OctaveError(f"Timing FT in Octave failed at N = {size}: {outcome.error}")
    return outcome.outputs


def measure(
    schedule: Schedule,
    session: OctaveSession,
    folder: Path | None,
    progress: Callable[[str], None],
) -> Timings:
    """Time every series. `folder` has FT.m, or is None without Octave."""
    timings = Timings(threads={"python": scipy.fft.get_workers()})
    ported: dict[int, tuple[Array, float]] = {}  # the bins to check, and the peak

    def visit(family: str, size: int) -> None:
        rounds, stride = schedule.rounds, 1 + size // _CHECKED_BINS
        calls = python_workloads(size)
        calls["fft"]()  # SciPy makes its plan
        seconds = time_in_turn(calls, rounds)
        bare = seconds.pop("fft")
        pairs = {series: [times, bare] for series, times in seconds.items()}
        if folder:
            times, threads, bins = _time_in_octave(session, folder, size, rounds, stride)
            pairs["octave"], timings.threads["octave"] = times.tolist(), int(threads.item())
            if size not in ported:
                result = calls["faithful"]()
                ported[size] = result[::stride].copy(), np.abs(result).max()
            departure = np.abs(bins - ported[size][0]).max() / ported[size][1]
            timings.departure = float(np.maximum(timings.departure, departure))
        timings.samples += [
            Sample(series, family, size, *pair)
            for series, rows in pairs.items()
            for pair in zip(*rows, strict=True)
        ]

    if folder:
        add_timer(folder)
    began = time.monotonic()
    with warnings.catch_warnings(action="ignore", category=ListingWarning):  # of long axes' phases
        for number in range(1, schedule.passes + 1):
            for family, size in schedule.lengths():
                progress(f"Figure 3, pass {number} of {schedule.passes}: N = {size}")
                visit(family, size)
            if (time.monotonic() - began) * (number + 1) / number > _BUDGET:
                break
    return timings
