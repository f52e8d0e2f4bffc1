"""From a file to a `Signal`: find the reader, pick the series, check them and join them."""

import math
import os
import zipfile
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np

from pyport.files.arrays.hdf5 import read_hdf5
from pyport.files.arrays.matlab import read_mat
from pyport.files.arrays.npy import read_npy, read_npz
from pyport.files.arrays.octave import is_octave_text, read_octave_text
from pyport.files.decoding import Text
from pyport.files.errors import SignalFileError, naming, parsing
from pyport.files.manifest import Manifest, parse_manifest
from pyport.files.model import Array, Contents, Progress, Samples, Signal
from pyport.files.names import names_date
from pyport.files.picking import Choice, pick
from pyport.files.rounding import restore_even_grid
from pyport.files.source import detect_format, open_source, size_of
from pyport.files.tables.delimited import read_delimited
from pyport.files.tables.workbook import read_workbook


@dataclass(frozen=True)
class _Options:
    sheet: str | None
    decimal: str | None
    encoding: str | None
    progress: Progress


def read_signal(
    source: str | os.PathLike[str],
    *,
    axis: str | int | None = None,
    values: str | int | None = None,
    imag: str | int | None = None,
    step: float | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Signal:
    """Read a signal from the file `source`, or from standard input if that is "-".

    `axis`, `values` and `imag` each name a variable, a dotted struct field, a column's header or a
    column's number from 1. What is left out is picked if that is unambiguous. With `step`, the
    axis is 0, step, 2 step, ... `sheet` is a name or a number from 1, `decimal` is "point" or
    "comma", and `encoding` is that of text with no byte-order mark. `progress(done, total)` gets
    counts of bytes; `total` is None while a pipe is drained.

    Raises `SignalFileError` for any problem with the file. The spacing is left to `check_even`.
    """
    name = "standard input" if source == "-" else os.fspath(source)
    options = _Options(_as_text(sheet), decimal, encoding, progress or (lambda done, total: None))
    with naming(name):
        _check_flags(axis, step, decimal)
        with open_source(source, options.progress) as stream, ExitStack() as closing:
            size = size_of(stream)
            contents = _read_contents(stream, options, closing)
            signal = _select(contents, _as_text(axis), _as_text(values), _as_text(imag), step)
    options.progress(size, size)
    return replace(signal, source=name)


def _as_text(name: str | int | None) -> str | None:
    return None if name is None else str(name)


def _check_flags(axis: str | int | None, step: float | None, decimal: str | None) -> None:
    if step is not None and axis is not None:
        raise SignalFileError("give either --axis or one of --step and --rate, not both")
    if step is not None and not (math.isfinite(step) and step != 0):
        raise SignalFileError(f"--step or --rate must give a finite, nonzero step, not {step}")
    if decimal not in (None, "point", "comma"):
        raise SignalFileError(f"--decimal must be point or comma, not {decimal!r}")


def _read_contents(stream: BinaryIO, options: _Options, closing: ExitStack) -> Contents:
    kind = detect_format(stream)
    if kind == "zip":
        with parsing("zip archive"):
            archive = closing.enter_context(zipfile.ZipFile(stream))
        if "xl/workbook.xml" in archive.namelist():
            return read_workbook(stream, archive, options.sheet, options.decimal, options.progress)
    if options.sheet is not None:
        raise SignalFileError("it is not an .xlsx workbook: leave out --sheet")
    match kind:
        case "zip":
            return read_npz(archive)
        case "npy":
            return read_npy(stream)
        case "hdf5":
            return read_hdf5(stream, closing)
        case "mat4" | "mat5":
            return read_mat(stream, is_version_4=kind == "mat4")
    text = Text(stream, options.encoding, options.progress)
    if is_octave_text(text.start):
        return read_octave_text(text)
    return read_delimited(text, options.decimal)


def _select(
    contents: Contents, axis: str | None, values: str | None, imag: str | None, step: float | None
) -> Signal:
    manifest = _usable_manifest(contents)
    if manifest and values in (None, manifest.values) and axis != manifest.values:
        values = manifest.values
        if axis is None and step is None:
            axis = manifest.axis
    choice = pick(contents, axis, values, imag, has_step=step is not None)
    signal = _assemble(contents, choice, step)
    # The metadata is about the signal that was written, not about others saved beside it.
    if manifest and (axis, values) == (manifest.axis, manifest.values):
        return replace(signal, metadata=manifest.metadata, column=signal.column or manifest.column)
    return signal


def _usable_manifest(contents: Contents) -> Manifest | None:
    manifest = parse_manifest(contents.manifest)
    if manifest and not {manifest.axis, manifest.values} <= {s.name for s in contents.series}:
        contents.notes.append("Ignored the variable 'pyport': it names variables that are gone.")
        return None
    return manifest


def _assemble(contents: Contents, choice: Choice, step: float | None) -> Signal:
    picked = [series for series in (choice.axis, choice.values, choice.imag) if series]
    loaded = dict(zip(picked, contents.load(picked), strict=True))
    for samples in loaded.values():
        _check_finite(samples)
    notes = list(contents.notes)

    values = loaded[choice.values].data
    described = choice.values.label
    if choice.imag:
        values = _join_parts(values, loaded[choice.imag].data)
        described += f", with the imaginary part from {choice.imag.label}"
        described += "" if np.iscomplexobj(values) else ", which is all zero"

    if choice.axis:
        notes.append(f"Took the axis from {choice.axis.label} and the values from {described}.")
        if names_date(choice.axis.name) and not choice.axis.is_time:
            notes.append("The dates are plain numbers, kept as they are: spreadsheets count days.")
        axis = _finish_axis(loaded[choice.axis], choice.axis.is_time, notes)
    else:
        assert step is not None  # or an axis would have been picked
        notes.append(f"Took the values from {described}; the axis starts at 0 with step {step:g}.")
        axis = np.arange(values.size, dtype=float) * step
    return Signal(
        axis,
        values if values.dtype.kind in "fc" else values.astype(float),
        axis_name=(choice.axis and choice.axis.name) or "t",
        values_name=choice.values.name or "values",
        notes=tuple(notes),
        column=choice.values.column,
        locate=loaded[choice.axis or choice.values].locate,
    )


def _check_finite(samples: Samples) -> None:
    finite = np.isfinite(samples.data)
    if not finite.all():
        index = int(finite.argmin())
        raise SignalFileError(
            f"{samples.locate(index)} is {samples.data[index]}, a missing or infinite value: "
            "fill it in, or cut the signal short of it"
        )


def _join_parts(real: Array, imag: Array) -> Array:
    if any(np.iscomplexobj(part) and part.imag.any() for part in (real, imag)):
        raise SignalFileError("the values are complex already: give --values without --imag")
    real, imag = (part.real if part.dtype.kind in "fc" else part * 1.0 for part in (real, imag))
    # CSV has no other way to say that a signal is real. A zero with a sign came from a complex one.
    if not imag.any() and not np.signbit(imag).any():
        return real
    joined = real.astype(np.result_type(real, imag, np.complex64))
    joined.imag = imag
    return joined


def _finish_axis(samples: Samples, is_time: bool, notes: list[str]) -> Array:
    axis = samples.data
    if np.iscomplexobj(axis):
        if axis.imag.any():
            place = samples.locate(int(np.flatnonzero(axis.imag)[0]))
            raise SignalFileError(f"the axis is complex at {place}: name another with --axis NAME")
        axis = axis.real.copy()
    if axis.dtype.kind in "iu" and max(-int(axis.min()), int(axis.max())) > 2**53:
        notes.append(f"Counted the axis from its first value, {axis[0]}, to keep its last digits.")
        axis = axis.astype(object) - int(axis[0])
    if axis.dtype != np.float32:
        axis = axis.astype(float, copy=False)
    if is_time:
        notes.append("Turned the time stamps into seconds from the first sample.")
    if samples.digits and restore_even_grid(axis, samples.digits):
        step = (axis[-1] - axis[0]) / (axis.size - 1)
        notes.append(f"Restored the axis, rounded in print, to an even grid of step {step:.12g}.")
        if is_time:
            axis -= axis[0]
    return axis
