"""`pyport transform`."""

import argparse
import dataclasses
import math
import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pyport._json import under
from pyport.cli.common import Progress, check_outputs, positive, say

if TYPE_CHECKING:
    from pyport.files import Signal
    from pyport.pipeline.plot import View
    from pyport.pipeline.request import Request

SUMMARY = "Transform the signal in a .mat, .npy, .npz, HDF5, .xlsx, .wav or text file."
EXAMPLES = """
  pyport transform scope.csv --convention hertz --amplitude --plot spectrum.png -o spectrum.csv
  pyport transform phone.csv --values 2 --resample --convention hertz --window hann --density
  pyport transform run.mat --axis run.t --values run.volts -o spectrum.mat
  pyport transform spectrum.mat --inverse -o back.mat
  pyport transform decay.npy --step 1ms --method corrected --range -2 2 --points 801
  pyport transform run.mat --faithful -10pi 0 -1

Frequencies are angular unless you give --convention hertz.
A .mat or .npz output remembers its settings, so --inverse alone undoes it.
"""
_READING_FLAGS = "axis values imag step rate sheet decimal encoding dates time_unit missing"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # By itself, argparse takes -1e-3 for an unknown flag.
    parser._negative_number_matcher = re.compile(r"-(\.?\d|pi)")
    add = parser.add_argument
    add("input", metavar="INPUT", help="the file to read, or - for standard input")
    add("-o", "--output", help="write a .mat, .npz or .csv file (default: print CSV)")
    add("--plot", metavar="FILE", help="also draw the input and the result, as .png, .pdf or .svg")
    _add_transform_flags(parser)
    _add_flags_for_measured_signals(parser)
    _add_reading_flags(parser)

    add = parser.add_argument_group("how the plot shows the spectrum").add_argument
    add("--linear", action="store_true", help="show the magnitude itself, not in decibels")
    add("--log-frequency", action="store_true", help="use a logarithmic frequency axis")
    add("--whole-band", action="store_true", help="show every frequency, not only the signal's")
    add("--parts", action="store_true", help="show the real and imaginary parts, not the phase")


def _add_transform_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("which transform to compute").add_argument
    add("--inverse", action="store_true", help="go from frequencies back to times")
    add(
        "--convention",
        metavar="NAME|A,B",
        help="set the scale and the kind of frequency: unitary (the default), angular, hertz, "
        "mathematica, or the paper's two constants, as in 0,-2pi",
    )
    add("--onesided", action="store_true", help="give only the frequencies from 0 up")
    add("--size", type=int, metavar="N", help="with --inverse --onesided, make N samples")
    add("--start", type=number, metavar="X", help="begin the output at X (default: centre on 0)")
    add("--range", type=number, nargs=2, metavar=("LOW", "HIGH"), help="zoom in on these outputs")
    add("--points", type=int, metavar="M", help="put M outputs in --range (default: one a sample)")
    methods = ["riemann", "trapezoid", "simpson", "corrected"]
    add("--method", choices=methods, help="choose the sum for the integral (default: riemann)")
    add("--order", type=int, metavar="K", help="for --method corrected: 1 to 16 (default: 8)")
    add("--error", action="store_true", help="estimate how far the result is from the integral")
    add(
        "--faithful",
        type=number,
        nargs=3,
        metavar=("W_1", "A", "B"),
        help="run the paper's FT with these arguments (IFT with --inverse), defects included",
    )


def _add_flags_for_measured_signals(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for measured signals").add_argument
    add("--amplitude", action="store_true", help="give each tone's height, in the signal's unit")
    add("--density", action="store_true", help="give the power spectral density")
    add("--window", type=_window, metavar="NAME", help="apply a window, such as hann or kaiser,8")
    add("--detrend", choices=["constant", "linear"], help="first remove the mean, or a line")
    add("--resample", action="store_true", help="fill gaps and even out the times by interpolation")
    add(
        "--missing",
        type=number,
        action="append",
        default=[],
        metavar="CODE",
        help="treat a value such as -9999 as missing (may be repeated)",
    )


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the file (a message says when one is needed)")
    add, add_one_of = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--values", metavar="NAME", help="read this variable, struct.field, column name or number")
    add("--imag", metavar="NAME", help="take the imaginary part from this one")
    add_one_of("--axis", metavar="NAME", help="take the times (or frequencies) from this one")
    add_one_of(
        "--step",
        type=_spacing,
        metavar="S",
        help="use the axis 0, S, 2S, ... S may have a unit, as in 2ms, or be a name in the file",
    )
    add_one_of("--rate", type=_spacing, metavar="R", help="use a step of 1/R, as in 250Hz or Fs")
    add("--time-unit", metavar="UNIT", help="turn an axis in ns, us, ms, day, ... into seconds")
    add("--dates", choices=["dmy", "mdy", "ymd"], help="the order of day, month and year")
    add("--decimal", choices=["point", "comma"], help="the decimal mark")
    add("--sheet", metavar="NAME", help="the name or number of a workbook's sheet")
    add("--encoding", metavar="NAME", help="the encoding of text that is not Unicode, as cp1251")


def number(text: str) -> float:
    """An argparse type: a finite number, or a multiple of π such as -2pi."""
    multiple = re.fullmatch(r"([+-]?)([\d.]*)\*?pi", text.strip())
    try:
        value = float(multiple[1] + (multiple[2] or "1")) * math.pi if multiple else float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")
    return value


def _spacing(text: str) -> float | str:
    """A positive number. One with a unit, or the name of one in the file, stays text."""
    try:
        float(text)
    except ValueError:
        return text
    return positive(text)


def _window(text: str) -> tuple[str | float, ...]:
    name, *parameters = text.split(",")
    return name, *map(number, parameters)


def _convention(text: str) -> tuple[float, float]:
    from pyport.transform.convention import constants

    try:
        return constants(list(map(number, text.strip("()[]").split(","))) if "," in text else text)
    except argparse.ArgumentTypeError as error:
        raise ValueError(f"--convention: {error}") from None


def run(options: argparse.Namespace) -> int:
    from pyport._atomic import atomic_write
    from pyport.files import check_output
    from pyport.pipeline.plot import draw
    from pyport.pipeline.resampling import resample
    from pyport.pipeline.steps import transform_signal

    request = _request(options)
    output = None if options.output == "-" else options.output
    check_outputs([output, options.plot], [options.input])
    check_output(output)
    if options.input == "-":
        _protect_standard_input([output, options.plot])
    view = _view(options)

    signal = _told(_read(options))
    if options.resample:
        signal = _told(resample(signal))
    result = _told(transform_signal(signal, request))
    if options.plot:
        with atomic_write(options.plot) as stream:
            stream.write(draw(signal, result, options.plot, view))
    _write(result, output)
    return 0


def _told(signal: "Signal") -> "Signal":
    for note in signal.notes:
        say(note)
    return signal


def _request(options: argparse.Namespace) -> "Request":
    from pyport.pipeline.request import Request

    flags = {field.name: getattr(options, field.name) for field in dataclasses.fields(Request)}
    if options.convention is not None:
        flags["convention"] = _convention(options.convention)
    return Request(**flags)


def _view(options: argparse.Namespace) -> "View":
    from pyport.pipeline.plot import View, check_plot

    view = View(**{field.name: getattr(options, field.name) for field in dataclasses.fields(View)})
    if options.plot:
        check_plot(options.plot)
    elif view != View():
        raise ValueError("--linear, --log-frequency, --whole-band and --parts go with --plot FILE")
    return view


def _read(options: argparse.Namespace) -> "Signal":
    from pyport.files import read_signal

    with Progress() as show:
        progress = (lambda *counts: show(_reading(*counts))) if sys.stderr.isatty() else None
        flags = under(_READING_FLAGS, options)
        return read_signal(options.input, progress=progress, allow_gaps=options.resample, **flags)


def _write(result: "Signal", output: str | None) -> None:
    from pyport.files import write_signal
    from pyport.pipeline.advice import flags_to_go_back

    is_csv = output is None or output.lower().endswith(".csv")
    if is_csv and (way_back := flags_to_go_back(result)):
        say(f"To go back from this CSV, give: {way_back}")
    if is_csv and output and result.axis_unit:
        say(f"CSV has no place for the unit, {result.axis_unit}: a .mat or .npz file keeps it.")
    described = under("axis_name values_name column metadata axis_unit values_unit", result)
    write_signal(output, result.axis, result.values, **described)
    if output:
        say(f"Wrote {result.axis.size:,} points to {output}.")


def _reading(done: int, total: int | None) -> str:
    return f"Reading: {done / total:.0%}" if total else f"Reading: {done / 1e6:.0f} MB"


def _protect_standard_input(outputs: list[str | None]) -> None:
    """Refuse `- -o data.csv < data.csv`."""
    try:
        source = os.fstat(sys.stdin.fileno())
    except (OSError, AttributeError):  # closed, or not a real file
        return
    for target in (Path(name) for name in outputs if name):
        if target.exists() and os.path.samestat(source, target.stat()):
            raise ValueError(f"{target} would replace the file on standard input")
