"""Options and helpers that several commands share."""

import argparse
import inspect
import math
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeAlias

Add: TypeAlias = Callable[..., object]  # the add_argument of a parser, or of a group


def say(message: str) -> None:
    """Progress and messages go to standard error."""
    print(message, file=sys.stderr, flush=True)


def say_how_to_run_export(results: Path) -> None:
    say(
        f"Exported to {results.parent}. In MATLAB, go to that folder and run: pyport_driver\n"
        f"Then, in place of --export, give: --recording {results}"
    )


class Progress:
    """Shows the step in hand: on a terminal in one line, and in a log at most every two seconds."""

    def __init__(self) -> None:
        self._width, self._shown = 0, -math.inf

    def __call__(self, message: str) -> None:
        if getattr(message, "kind", "") == "early-verdict":  # which is to stay on the screen
            self.__exit__()
            say(message)
        elif sys.stderr.isatty():
            print("\r" + message.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = len(message)
        elif time.monotonic() - self._shown >= 2:
            self._shown = time.monotonic()
            say(message)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)


def positive(text: str) -> float:
    """An argparse type."""
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def add_original(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--original",
        metavar="PATH",
        help="the paper's MATLAB code: a folder with FT.m and IFT.m, or a text copy of the paper "
        "(default: $PYPORT_ORIGINAL)",
    )


def add_seconds(add: Add, flag: str, default: float, help: str) -> None:
    help = f"{help} (default: {default:g})"
    add(flag, type=positive, default=default, metavar="SECONDS", help=help)


def add_timeout(parser: argparse.ArgumentParser) -> None:
    add_seconds(parser.add_argument, "--timeout", 60.0, "stop a case that takes longer than this")


def add_octave_path(parser: argparse.ArgumentParser) -> None:
    add = partial(parser.add_argument, action="append", default=[])
    add("--path", dest="paths", metavar="DIR", help="add DIR to Octave's path")
    add("--package", dest="packages", metavar="NAME", help="load an Octave package")


def check_outputs(outputs: list[str | None], inputs: list[str | None]) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace a file."""
    from pyport._atomic import check_writable

    taken = [Path(name) for name in inputs if name]
    for target in (Path(name) for name in outputs if name):
        check_writable(target)
        for other in taken:
            both_exist = target.exists() and other.exists()
            if target.samefile(other) if both_exist else target.resolve() == other.resolve():
                raise ValueError(f"{target} would replace {other}, which this run also uses")
        if target.suffix in (".m", ".py") and target.exists():
            raise ValueError(f"{target} is source code, and is left as it is: give another name")
        taken.append(target)


def keywords_for(function: Callable[..., object], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Each flag is named as the keyword that it stands for, so pass on those that are taken."""
    optional = inspect.signature(function).parameters.values()
    names = {each.name for each in optional if each.default is not each.empty} - {"cases"}
    return {name: flags[name] for name in names & flags.keys()}
