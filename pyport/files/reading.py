"""From a file to a `Signal`: find the reader, pick the series, check them and join them."""

import os
import zipfile
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np

from pyport._wording import listed
from pyport.files import timebase
from pyport.files.arrays.hdf5 import read_hdf5
from pyport.files.arrays.matlab import read_mat
from pyport.files.arrays.npy import read_npy, read_npz
from pyport.files.arrays.octave import is_octave_text, read_octave_text
from pyport.files.arrays.wav import read_wav
from pyport.files.decoding import Text
from pyport.files.errors import SignalFileError, naming, parsing, quoted
from pyport.files.manifest import Manifest, parse_manifest
from pyport.files.model import Array, Contents, Progress, Samples, Signal
from pyport.files.names import names_date
from pyport.files.picking import Choice, pick, pick_beside_header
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
    step: float | str | None = None,
    rate: float | str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Signal:
    """Read a signal from the file `source`, or from standard input if that is "-".

    `axis`, `values` and `imag` each name a variable, a dotted struct field, a column's header or a
    column's number from 1. What is left out is picked if that is unambiguous. With `step`, or a
    `rate` of 1/step, the axis is 0, step, 2 step, ... Either may name a number in the file.
    `sheet` is a name or a number from 1, `decimal` is "point" or "comma", and `encoding` is that
    of text with no byte-order mark. `progress(done, total)` gets counts of bytes;
    `total` is None while a pipe is drained.

    Raises `SignalFileError` for any problem with the file. The spacing is left to `check_even`.
    """
    name = "standard input" if source == "-" else os.fspath(source)
    options = _Options(_as_text(sheet), decimal, encoding, progress or (lambda done, total: None))
    with naming(name):
        _check_flags(axis, step, rate, decimal)
        with open_source(source, options.progress) as stream, ExitStack() as closing:
            size = size_of(stream)
            contents = _read_contents(stream, options, closing)
            signal = _select(contents, _as_text(axis), _as_text(values), _as_text(imag), step, rate)
    options.progress(size, size)
    return replace(signal, source=name)


def _as_text(name: str | int | None) -> str | None:
    return None if name is None else str(name)


def _check_flags(axis: object, step: object, rate: object, decimal: str | None) -> None:
    if sum(each is not None for each in (axis, step, rate)) > 1:
        raise SignalFileError("give either --axis or one of --step and --rate, not both")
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
        case "wav":
            return read_wav(stream)
        case "hdf5":
            return read_hdf5(stream, closing)
        case "mat4" | "mat5":
            return read_mat(stream, is_version_4=kind == "mat4")
    text = Text(stream, options.encoding, options.progress)
    if is_octave_text(text.start):
        return read_octave_text(text)
    return read_delimited(text, options.decimal)


def _select(
    contents: Contents,
    axis: str | None,
    values: str | None,
    imag: str | None,
    step: float | str | None,
    rate: float | str | None,
) -> Signal:
    manifest, spacing = _usable_manifest(contents), rate if step is None else step
    if manifest and values in (None, manifest.values) and axis != manifest.values:
        values = manifest.values
        if axis is None and spacing is None:
            axis = manifest.axis
    try:
        if spacing is None and axis is None and timebase.is_stated(contents):
            choice, needs_header = pick_beside_header(contents, values, imag)
            base = timebase.stated(contents, choice.values) if needs_header else None
        else:
            choice, base = pick(contents, axis, values, imag, has_step=spacing is not None), None
        if spacing is not None:
            base = timebase.given(contents, spacing, step is None, choice.values)
    except SignalFileError:
        if not contents.opened:
            raise
        return _select(contents.opened(), axis, values, imag, step, rate)
    if contents.unopened and values is None:
        names = listed(map(quoted, contents.unopened), 5)
        contents.notes.append(f"Did not look inside {names}: for that, give --values NAME.")
    signal = _assemble(contents, choice, base)
    # The metadata is about the signal that was written, not about others saved beside it.
    if manifest and (axis, values) == (manifest.axis, manifest.values):
        return replace(
            signal,
            metadata=manifest.metadata,
            column=signal.column or manifest.column,
            axis_unit=manifest.units[0] or signal.axis_unit,
            values_unit=manifest.units[1] or signal.values_unit,
        )
    return signal


def _usable_manifest(contents: Contents) -> Manifest | None:
    manifest = parse_manifest(contents.manifest)
    if manifest and not {manifest.axis, manifest.values} <= {s.name for s in contents.series}:
        contents.notes.append("Ignored the variable 'pyport': it names variables that are gone.")
        return None
    return manifest


def _assemble(contents: Contents, choice: Choice, base: timebase.TimeBase | None) -> Signal:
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

    if base:
        notes.append(f"Took the values from {described}; {base}.")
        # The file's own sample numbers show a dropped sample.
        counts = loaded[choice.axis].data if choice.axis else np.arange(values.size, dtype=float)
        axis, unit = base.start + (counts - counts[0]) * base.step, base.unit
    else:
        assert choice.axis  # or there would be a time base
        notes.append(f"Took the axis from {choice.axis.label} and the values from {described}.")
        if names_date(choice.axis.name) and not choice.axis.is_time:
            notes.append("The dates are plain numbers, kept as they are: spreadsheets count days.")
        axis, unit = _finish_axis(loaded[choice.axis], choice.axis.is_time, notes), choice.axis.unit
    return Signal(
        axis,
        values if values.dtype.kind in "fc" else values.astype(float),
        axis_name=(choice.axis.name if choice.axis and not base else "") or "t",
        values_name=choice.values.name or "values",
        notes=tuple(notes),
        column=choice.values.column,
        locate=loaded[choice.axis or choice.values].locate,
        axis_unit=unit,
        values_unit=choice.values.unit,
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
    if is_time := is_time and axis[0] == 0:  # a MATLAB duration keeps its start
        notes.append("Turned the time stamps into seconds from the first sample.")
    if samples.digits and restore_even_grid(axis, samples.digits):
        step = (axis[-1] - axis[0]) / (axis.size - 1)
        notes.append(f"Restored the axis, rounded in print, to an even grid of step {step:.12g}.")
        if is_time:
            axis -= axis[0]
    return axis
