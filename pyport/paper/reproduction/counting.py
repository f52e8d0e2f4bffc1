"""Figure 3's workloads in machine instructions, which neither a cache nor a busy core can change.

Each side runs once under Valgrind's callgrind, which writes out its count at every call of
``getppid``. Both languages have that function, and neither has another use for it meanwhile.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from pyport.paper.reproduction.timing import MATRIX_SIZES, Sample, add_timer, python_workloads
from pyport.paper.signals import rectangle
from pyport.verify.octave.process import octave_command, scratch_parent

SIZES = [256, 512, 1024, 2048, *(2**power for power in range(14, 21))]
_WARM_UP = 300  # a first call loads code, so this length is run first and left out
_TIMEOUT = 900


class CountingError(RuntimeError):
    """The instructions cannot be counted on this machine."""


def count(sizes: Sequence[int], folder: Path | None) -> list[Sample]:
    """Samples that hold instructions in place of seconds. `folder` has FT.m, or is None."""
    if not shutil.which("valgrind"):
        raise CountingError("Valgrind is not installed")
    sizes = [_WARM_UP, *sizes]
    commands = {"python": [sys.executable, "-m", __name__, *map(str, sizes)]}
    steps = {"python": [(size, name) for size in sizes for name in _series(size)]}
    if folder and (octave := octave_command()):
        add_timer(folder)
        calls = (
            f"pyport_time({n}, {rectangle(n).arguments[2]!r}, 1, 0, 1, @getppid);" for n in sizes
        )
        commands["octave"] = [*octave, "--norc", "--no-history", "--eval", "".join(calls)]
        steps["octave"] = [(size, name) for size in sizes for name in ("octave", "fft")]
    samples = []
    with (
        tempfile.TemporaryDirectory(prefix="pyport-", dir=scratch_parent()) as name,
        ExitStack() as stack,
    ):
        running = {}
        for side, command in commands.items():
            place = folder if side == "octave" else None
            running[side] = stack.enter_context(_start(command, Path(name, side), place))
            stack.callback(running[side].kill)
        for side, process in running.items():
            counts = dict(
                zip(steps[side], _counts(process, Path(name, side), len(steps[side])), strict=True)
            )
            samples += [
                Sample(series, "smooth", size, instructions, counts[size, "fft"])
                for (size, series), instructions in counts.items()
                if series != "fft" and size != _WARM_UP
            ]
    return samples


def _series(size: int) -> list[str]:
    return ["fft", "faithful", "idiomatic", "control", *["matrix"] * (size in MATRIX_SIZES)]


def _start(command: list[str], dumps: Path, folder: Path | None) -> "subprocess.Popen[bytes]":
    options = ["--tool=callgrind", "--quiet", "--trace-children=yes", "--dump-before=getppid"]
    return subprocess.Popen(
        ["valgrind", *options, f"--callgrind-out-file={dumps}", *command],
        cwd=folder,
        # A library's idle threads would be counted as they spin.
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )


def _counts(process: "subprocess.Popen[bytes]", dumps: Path, calls: int) -> list[int]:
    """The instructions of each call. A dump comes before each, and one after it."""
    try:
        messages = process.communicate(timeout=_TIMEOUT)[1].decode(errors="replace").strip()
    except subprocess.TimeoutExpired:
        raise CountingError(f"Valgrind took more than {_TIMEOUT} s") from None
    files = sorted(dumps.parent.glob(f"{dumps.name}.*"), key=lambda file: int(file.suffix[1:]))
    if process.returncode or len(files) != 2 * calls:
        raise CountingError(f"Valgrind failed on {dumps.name}: {messages[-200:] or 'no counts'}")
    return [int(re.findall(rb"(?m)^totals: (\d+)", file.read_bytes())[0]) for file in files[1::2]]


def _run_python(sizes: Sequence[int]) -> None:
    for size in sizes:
        calls = python_workloads(size)
        calls["fft"]()  # SciPy makes its plan
        for name in _series(size):
            os.getppid()
            calls[name]()
            os.getppid()


if __name__ == "__main__":
    _run_python([int(size) for size in sys.argv[1:]])
