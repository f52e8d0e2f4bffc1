"""Figure 3's measurements. Each series is timed in turn with its own platform's FFT."""

import math
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.fft

from pyport.faithful import FT
from pyport.paper.signals import rectangle
from pyport.transform import fourier_transform
from pyport.verify.octave.driver import Call
from pyport.verify.octave.process import OctaveError
from pyport.verify.octave.session import OctaveSession

SERIES = {
    "octave": "MATLAB code in Octave",
    "faithful": "faithful port",
    "idiomatic": "idiomatic API",
    "matrix": "matrix product (5)",
}
_MATRIX_SIZES = range(256, 2049)
_SHORTEST_SAMPLE = 0.003
_BUDGET = 135.0  # seconds: a slow machine leaves out the passes that would end later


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


FULL = Schedule(largest_power=22, largest_prime_power=20, passes=3, rounds=2)
QUICK = Schedule(largest_power=16, largest_prime_power=12, passes=1, rounds=3, factors=(2,))


@dataclass(frozen=True)
class Sample:
    """The seconds that one call took, and those that the bare FFT took in the same round."""

    series: str
    family: str
    size: int
    seconds: float
    fft_seconds: float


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
    }
    if size in _MATRIX_SIZES:
        w = FT(t, f, w_1, a, b)[0]
        matrix = (t[1] - t[0]) / math.sqrt(math.tau) * np.exp(1j * b * np.outer(w, t))
        column = f.astype(complex)
        # The product alone, as the paper counts it, and by einsum, which keeps to one thread.
        calls["matrix"] = lambda: np.einsum("kj,j", matrix, column)
    return calls


def time_in_turn(calls: dict[str, Callable[[], Any]], rounds: int) -> dict[str, list[float]]:
    """Seconds per call, in each round. The warm-up finds how many calls make a sample."""
    counts = dict.fromkeys(calls, 1)
    for name, call in calls.items():
        while timeit.timeit(call, number=counts[name]) < _SHORTEST_SAMPLE:
            counts[name] *= 2
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            seconds[name].append(timeit.timeit(call, number=counts[name]) / counts[name])
    return seconds


def _time_in_octave(
    session: OctaveSession, folder: Path, size: int, rounds: int
) -> tuple[list[list[float]], int]:
    call = Call.of("pyport_time", (*rectangle(size).arguments, rounds, _SHORTEST_SAMPLE), nout=2)
    (outcome,) = session.run(folder, [call], timeout=600)
    if outcome.error is not None:
        raise OctaveError(f"Timing FT in Octave failed at N = {size}: {outcome.error}")
    return outcome.outputs[0].tolist(), int(outcome.outputs[1].item())


def measure(
    schedule: Schedule,
    session: OctaveSession,
    folder: Path | None,
    progress: Callable[[str], None],
) -> tuple[list[Sample], dict[str, int]]:
    """The samples, and each side's FFT threads. `folder` has FT.m, or is None without Octave."""
    samples: list[Sample] = []
    threads = {"python": scipy.fft.get_workers()}
    if folder:
        timer = Path(__file__).with_name("pyport_time.m")
        (folder / timer.name).write_bytes(timer.read_bytes())
    began = time.monotonic()
    for number in range(1, schedule.passes + 1):
        for family, size in schedule.lengths():
            progress(f"Figure 3, pass {number} of {schedule.passes}: N = {size}")
            seconds = time_in_turn(python_workloads(size), schedule.rounds)
            bare = seconds.pop("fft")
            pairs = {series: [times, bare] for series, times in seconds.items()}
            if folder:
                pairs["octave"], threads["octave"] = _time_in_octave(
                    session, folder, size, schedule.rounds
                )
            samples += [
                Sample(series, family, size, *pair)
                for series, rows in pairs.items()
                for pair in zip(*rows, strict=True)
            ]
        if (time.monotonic() - began) * (number + 1) / number > _BUDGET:
            break
    return samples, threads
