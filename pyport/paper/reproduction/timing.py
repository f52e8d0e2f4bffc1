"""Measure the calls of Figure 3: in seconds, and in machine instructions.

A *series* is one curve of the figure, such as the faithful port. A *family* is a kind of length:
"smooth" (with only small prime factors), "prime", or the "paper"'s own 201.

The speed of a machine drifts, so two things are done. Each call is timed in turn with the bare FFT
of its own language, and a *round* is one such turn, which makes their ratio steady. And all the
lengths are gone through in several *passes*, so that a slow spell cannot bend a part of the curve.
Octave times itself, in pyport_time.m, so that the trip to Octave and back is not counted.

Python and Octave each run once under Valgrind's callgrind. It is told to write out its count, as a
numbered *dump*, and to start again from zero at every call of ``getppid``. Both languages have that
function, and neither has another use for it meanwhile. Each measured call is put between two calls
of it, so every second dump holds the instructions of one measured call.

The Python that is measured is this module itself, run as a program with the lengths as arguments.
"""

import itertools
import math
import os
import re
import shutil
import subprocess
import sys
import time
import timeit
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import scipy.fft

from pyport.faithful import FT, ListingWarning
from pyport.paper.signals import PAPER_SIZE, Array, rectangle
from pyport.transform import fourier_transform
from pyport.verify import OctaveError, OctaveSession
from pyport.verify.building_blocks import Call, command_to_evaluate, folder_for_octave

SERIES = {
    "octave": "MATLAB code in Octave",
    "faithful": "faithful port",
    "idiomatic": "idiomatic API",
    "matrix": "matrix product (5)",
    "control": "planted N^1.5",
}
TRANSFORMS = ("octave", "faithful", "idiomatic")  # the series that compute the transform by FFT
MATRIX_SIZES = range(256, 2049)  # the matrix grows as N², and takes 64 MiB at the last of these
# A quicker call is repeated until this many seconds have passed, to outlast the clock's own cost.
_SHORTEST_TIMING = 0.003
_CHECKED_BINS = 1000  # of each timed result of Octave's, about this many are held to the port's
# In seconds. A slow machine leaves out the passes that would end later, so a run takes minutes.
_BUDGET = 105.0
_OCTAVE_TIMEOUT = 600  # seconds for one length, which only an Octave that hangs would need
# The control's loop has N^1.5 over this many steps: about a million at the longest length.
_CONTROL_DIVISOR = 2**13


@dataclass(frozen=True)
class Schedule:
    """The lengths to time, and how often. The largest of each family are given as powers of two."""

    largest_power: int
    largest_prime_power: int
    passes: int
    rounds: int
    factors: tuple[int, ...] = (2, 3)  # smooth lengths are these times a power of two

    def lengths(self) -> list[tuple[str, int]]:
        """Each length after its family. Those but the paper's start at 2^8."""
        powers = range(7, self.largest_power - 1)
        smooth = [factor * 2**power for power in powers for factor in self.factors]
        smooth.append(2**self.largest_power)
        primes = [_next_prime(2**power) for power in range(8, self.largest_prime_power + 1, 2)]
        families = {"paper": [PAPER_SIZE], "smooth": smooth, "prime": primes}
        return [(family, size) for family, sizes in families.items() for size in sizes]


FULL = Schedule(largest_power=22, largest_prime_power=20, passes=7, rounds=2)
QUICK = Schedule(largest_power=16, largest_prime_power=12, passes=1, rounds=3, factors=(2,))


@dataclass(frozen=True)
class Measurement:
    """What one call cost, and what the bare FFT cost in the same round.

    Costs are in seconds, or else in machine instructions.
    """

    series: str
    family: str
    size: int
    cost: float
    fft_cost: float


@dataclass
class Timings:
    """All that `measure` found.

    `threads` has the FFT's number of threads in each language. `departure` is the largest
    difference between the port's timed results and Octave's, as a fraction of the peak.
    """

    measurements: list[Measurement] = field(default_factory=list)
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
    for _ in itertools.repeat(None, math.ceil(cost / _CONTROL_DIVISOR)):
        math.sin(1.0)


def time_in_turn(calls: dict[str, Callable[[], Any]], rounds: int) -> dict[str, list[float]]:
    """Each call's seconds in each round. That of a quick call is the mean of many repeats."""
    repeats = dict.fromkeys(calls, 1)
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            while (total := timeit.timeit(call, number=repeats[name])) < _SHORTEST_TIMING:
                repeats[name] *= 2
            seconds[name].append(total / repeats[name])
    return seconds


def add_timer(folder: Path) -> None:
    """Put pyport_time.m beside the FT.m that it is to time."""
    timer = Path(__file__).with_name("pyport_time.m")
    (folder / timer.name).write_bytes(timer.read_bytes())


def measure(
    schedule: Schedule,
    session: OctaveSession,
    folder: Path | None,
    progress: Callable[[str], None],
) -> Timings:
    """Time every series. `folder` has FT.m, or is None without Octave."""
    timings = Timings(threads={"python": scipy.fft.get_workers()})
    octave = _OctaveTimer(session, folder, timings) if folder else None
    began = time.monotonic()
    # At the longest lengths the port warns that its phases are rounded, which is no matter here.
    with warnings.catch_warnings(action="ignore", category=ListingWarning):
        for passes_made in range(1, schedule.passes + 1):
            for family, size in schedule.lengths():
                progress(f"Figure 3, pass {passes_made} of {schedule.passes}: N = {size}")
                timings.measurements += _time_in_python(family, size, schedule.rounds)
                if octave:
                    timings.measurements += octave.time(family, size, schedule.rounds)
            elapsed = time.monotonic() - began
            if elapsed + elapsed / passes_made > _BUDGET:
                break
    return timings


def _time_in_python(family: str, size: int, rounds: int) -> list[Measurement]:
    calls = python_workloads(size)
    calls["fft"]()  # SciPy makes its plan
    seconds = time_in_turn(calls, rounds)
    fft_seconds = seconds.pop("fft")
    return [
        Measurement(series, family, size, cost, fft_cost)
        for series, its_seconds in seconds.items()
        for cost, fft_cost in zip(its_seconds, fft_seconds, strict=True)
    ]


class _OctaveTimer:
    """Times the FT.m in a folder, and notes its threads and its departure in `timings`."""

    def __init__(self, session: OctaveSession, folder: Path, timings: Timings) -> None:
        self._session, self._folder, self._timings = session, folder, timings
        # By length, the port's checked bins and its peak, which are the same in every pass.
        self._port_results: dict[int, tuple[Array, float]] = {}
        add_timer(folder)

    def time(self, family: str, size: int, rounds: int) -> list[Measurement]:
        stride = 1 + size // _CHECKED_BINS
        arguments = size, rectangle(size).start, rounds, _SHORTEST_TIMING, stride
        call = Call.of("pyport_time", arguments, nout=3)
        (outcome,) = self._session.run(self._folder, [call], timeout=_OCTAVE_TIMEOUT)
        if outcome.error is not None:
            raise OctaveError(f"Timing FT in Octave failed at N = {size}: {outcome.error}")
        seconds, threads, bins = outcome.outputs
        self._timings.threads["octave"] = int(threads.item())
        self._check_against_the_port(bins, size, stride)
        return [Measurement("octave", family, size, *costs) for costs in seconds.T.tolist()]

    def _check_against_the_port(self, bins: Array, size: int, stride: int) -> None:
        """Times can be compared only if both sides computed the same thing."""
        if size not in self._port_results:
            _, result = FT(*rectangle(size).arguments)
            self._port_results[size] = result[::stride].copy(), np.abs(result).max()
        port_bins, peak = self._port_results[size]
        departure = np.abs(bins - port_bins).max() / peak
        # NumPy's maximum keeps a NaN, where Python's would drop it.
        self._timings.departure = float(np.maximum(self._timings.departure, departure))


# The short lengths are for the matrix product, and the long ones for the other series.
SIZES = [256, 512, 1024, 2048, *(2**power for power in range(14, 21))]
_WARM_UP = 300  # a first call loads code, so this length is run first and left out
_TIMEOUT = 900  # seconds: a program under callgrind is tens of times slower


class CountingError(RuntimeError):
    """The instructions cannot be counted on this machine."""


@dataclass(frozen=True)
class _Program:
    """A command to run in `folder`, and the length and the series of each call that it makes."""

    language: str
    command: list[str]
    calls: list[tuple[int, str]]
    folder: Path | None = None


def count(sizes: Sequence[int], folder: Path | None) -> list[Measurement]:
    """Count each series' instructions. `folder` has FT.m, or is None without Octave."""
    if not shutil.which("valgrind"):
        raise CountingError("Valgrind is not installed")
    sizes = [_WARM_UP, *sizes]
    programs = [_python_program(sizes)]
    if folder and (octave := _octave_program(sizes, folder)):
        programs.append(octave)

    measurements = []
    with folder_for_octave({}) as scratch, ExitStack() as cleanup:
        processes = []
        for program in programs:  # they run side by side, which changes no count
            process = cleanup.enter_context(_start(program, scratch))
            cleanup.callback(process.kill)
            processes.append(process)
        for program, process in zip(programs, processes, strict=True):
            counts = _wait_for_counts(program, process, scratch)
            measurements += [
                Measurement(series, "smooth", size, instructions, counts[size, "fft"])
                for (size, series), instructions in counts.items()
                if series != "fft" and size != _WARM_UP
            ]
    return measurements


def _python_program(sizes: Sequence[int]) -> _Program:
    command = [sys.executable, "-m", __name__, *map(str, sizes)]
    calls = [(size, series) for size in sizes for series in _python_series(size)]
    return _Program("python", command, calls)


def _python_series(size: int) -> list[str]:
    series = ["fft", "faithful", "idiomatic", "control"]
    if size in MATRIX_SIZES:
        series.append("matrix")
    return series


def _octave_program(sizes: Sequence[int], folder: Path) -> _Program | None:
    # One round with no repeats, and getppid as the mark around each call.
    code = "".join(f"pyport_time({n}, {rectangle(n).start!r}, 1, 0, 1, @getppid);" for n in sizes)
    command = command_to_evaluate(code)
    if command is None:
        return None
    add_timer(folder)
    calls = [(size, series) for size in sizes for series in ("octave", "fft")]
    return _Program("octave", command, calls, folder)


def _start(program: _Program, scratch: Path) -> "subprocess.Popen[bytes]":
    options = ["--tool=callgrind", "--quiet", "--trace-children=yes", "--dump-before=getppid"]
    options.append(f"--callgrind-out-file={scratch / program.language}")
    return subprocess.Popen(
        ["valgrind", *options, *program.command],
        cwd=program.folder,
        # A library's idle threads would be counted as they spin.
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )


def _wait_for_counts(
    program: _Program, process: "subprocess.Popen[bytes]", scratch: Path
) -> dict[tuple[int, str], int]:
    """The instructions of each of the program's calls, by length and series."""
    try:
        messages = process.communicate(timeout=_TIMEOUT)[1].decode(errors="replace").strip()
    except subprocess.TimeoutExpired:
        raise CountingError(f"Valgrind took more than {_TIMEOUT} s") from None
    dumps = sorted(scratch.glob(f"{program.language}.*"), key=lambda dump: int(dump.suffix[1:]))
    if process.returncode or len(dumps) != 2 * len(program.calls):
        cause = messages[-200:] or "no counts"  # the cause is in the last lines
        raise CountingError(f"Valgrind failed on {program.language}: {cause}")
    return {
        call: int(re.findall(rb"(?m)^totals: (\d+)", dump.read_bytes())[0])
        for call, dump in zip(program.calls, dumps[1::2], strict=True)
    }


def _run_python(sizes: Sequence[int]) -> None:
    for size in sizes:
        calls = python_workloads(size)
        calls["fft"]()  # SciPy makes its plan
        calls["idiomatic"]()  # which may import ducc0, and that has plans of its own
        for series in _python_series(size):
            os.getppid()
            calls[series]()
            os.getppid()


if __name__ == "__main__":
    _run_python([int(size) for size in sys.argv[1:]])
