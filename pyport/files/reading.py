"""From a file to a `Signal`: find the reader, pick the series, and join them."""

import os
import zipfile
from collections.abc import Collection, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from pyport._json import under
from pyport._wording import listed
from pyport.files import pitfalls, timebase
from pyport.files.arrays.hdf5 import read_hdf5
from pyport.files.arrays.matlab import read_mat
from pyport.files.arrays.npy import read_npy, read_npz
from pyport.files.arrays.octave import is_octave_text, read_octave_text
from pyport.files.arrays.wav import read_wav
from pyport.files.errors import SignalFileError, naming, parsing, quoted
from pyport.files.manifest import Manifest, parse_manifest
from pyport.files.model import Array, Contents, Options, Progress, Samples, Series, Signal
from pyport.files.names import SECONDS, spelled
from pyport.files.picking import Choice, UnclearValuesError, own_axis, pick, pick_beside_header
from pyport.files.source import Text, detect_format, open_source, size_of
from pyport.files.spacing import find_fault, restore_even_grid
from pyport.files.tables.delimited import read_delimited
from pyport.files.tables.workbook import read_workbook
from pyport.files.timebase import TimeBase, likely_flags
from pyport.files.times import ORDERS, seconds_from_first, with_times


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
    dates: str | None = None,
    time_unit: str | None = None,
    missing: float | Sequence[float] = (),
    allow_gaps: bool = False,
    progress: Progress | None = None,
) -> Signal:
    """Read a signal from a MAT, Octave, NumPy, HDF5, WAV, .xlsx or text file.

    Parameters
    ----------
    source : path
        The file, or "-" for standard input.
    axis, values, imag : str or int, optional
        A variable, a dotted struct field, a column's name, or a column's number from 1. One that
        is left out is picked if only one fits.
    step, rate : float or str, optional
        Use the axis 0, step, 2 step, ... in place of the file's. A rate is 1/step. Either may
        have a unit, as in "2ms", or be the name of a number in the file.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.
    decimal, encoding, dates : str, optional
        For text that does not show them: "point" or "comma"; an encoding such as "cp1251"; and
        the order of day, month and year, as "dmy", "mdy" or "ymd".
    time_unit : str, optional
        The unit of an axis of plain numbers, such as "ns". It becomes seconds from its start.
    missing : float or sequence of float
        Codes such as -9999 that stand for a missing value, as NaN and an empty cell do.
    allow_gaps : bool
        Samples with no value are left out. If that leaves gaps, it is an error unless this is set.
    progress : callable, optional
        Is called with the bytes read and their total, which is None for a pipe.

    Returns
    -------
    Signal
        Its axis may be uneven, which `check_even` finds. A problem with the file raises a
        `SignalFileError`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "log.csv")
    ...     _ = path.write_text("Time (ms);Level\\n0;1,5\\n2;0,5\\n4;2,5\\n")
    ...     signal = read_signal(path)
    >>> signal.axis, signal.axis_unit, signal.values
    (array([0., 2., 4.]), 'ms', array([1.5, 0.5, 2.5]))
    """
    name = "standard input" if source == "-" else os.fspath(source)
    progress = progress or (lambda done, total: None)
    options = Options(
        axis=_as_text(axis),
        values=_as_text(values),
        imag=_as_text(imag),
        spacing=rate if step is None else step,
        is_rate=step is None,
        dates=dates,
        time_unit=time_unit and spelled(time_unit),
        missing=np.ravel(missing).tolist(),
        allow_gaps=allow_gaps,
    )
    with naming(name):
        if sum(each is not None for each in (axis, step, rate)) > 1:
            raise SignalFileError("give either --axis or one of --step and --rate, not both")
        _check_choice("--decimal", decimal, ["point", "comma"])
        _check_choice("--dates", dates, ORDERS)
        _check_choice("--time-unit", options.time_unit, SECONDS)
        with open_source(source, progress) as stream, ExitStack() as closing:
            size = size_of(stream)
            contents = _read_contents(stream, closing, _as_text(sheet), decimal, encoding, progress)
            signal = _select(contents, options)
    progress(size, size)
    return replace(signal, source=name)


def _check_choice(flag: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise SignalFileError(f"{flag} must be one of {listed(choices)}, not {value!r}")


def _as_text(name: str | int | None) -> str | None:
    return None if name is None else str(name)


def _read_contents(
    stream: BinaryIO,
    closing: ExitStack,
    sheet: str | None,
    decimal: str | None,
    encoding: str | None,
    progress: Progress,
) -> Contents:
    kind = detect_format(stream)
    if kind == "zip":
        with parsing("zip archive"):
            archive = closing.enter_context(zipfile.ZipFile(stream))
        if "xl/workbook.xml" in archive.namelist():
            return read_workbook(stream, archive, sheet, decimal, progress)
    if sheet is not None:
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
    text = Text(stream, encoding, progress)
    if is_octave_text(text.start):
        return read_octave_text(text)
    return read_delimited(text, decimal)


def _select(contents: Contents, options: Options) -> Signal:
    contents = with_times(contents, options.dates)
    manifest = _usable_manifest(contents)
    if manifest and options.values in (None, manifest.values) and options.axis != manifest.values:
        options = replace(options, values=manifest.values)
        if options.axis is None and options.spacing is None:
            options = replace(options, axis=manifest.axis)
    try:
        choice, base = _choose(contents, options)
    except SignalFileError as error:
        if contents.opened:
            return _select(contents.opened(), options)
        if isinstance(error, UnclearValuesError) and _will_need_resampling(contents, options):
            raise SignalFileError(f"{error}. Its times are uneven: also give --resample") from error
        raise
    if contents.unopened and options.values is None:
        names = listed(map(quoted, contents.unopened), 5)
        contents.notes.append(f"Did not look inside {names}: for that, give --values NAME.")
    signal = assemble(contents, choice, base, options)
    if not choice.axis and (own := _load_own_axis(contents, choice.values)):
        signal = replace(signal, notes=(*signal.notes, *pitfalls.overridden_axis(*own)))
    # The metadata is about the signal that was written, not about others saved beside it.
    if manifest and (options.axis, options.values) == (manifest.axis, manifest.values):
        units = {
            key: unit for key, unit in under("axis_unit values_unit", manifest).items() if unit
        }
        column = signal.column or manifest.column
        return replace(signal, metadata=manifest.metadata, column=column, **units)
    return signal


def _choose(contents: Contents, options: Options) -> tuple[Choice, timebase.TimeBase | None]:
    """The series to read, and the time base if a flag or the header gives the axis."""
    base: timebase.TimeBase | None
    if options.spacing is not None:
        choice = pick(contents, None, options.values, options.imag, has_step=True)
        base = timebase.given(contents, options.spacing, options.is_rate, choice.values)
    elif options.axis is None and timebase.is_stated(contents):
        choice, needs_header = pick_beside_header(contents, options.values, options.imag)
        base = timebase.stated(contents, choice.values) if needs_header else None
    else:
        choice, base = pick(contents, options.axis, options.values, options.imag, False), None
    if base and options.time_unit:
        raise SignalFileError("--time-unit is for a column of times. A step takes its own, as 2ms")
    return choice, base


def _load_own_axis(contents: Contents, values: Series | None) -> tuple[Series, Samples] | None:
    """The file's own axis, if it has one that can be read. It serves only for advice."""
    if series := own_axis(contents, values):
        with suppress(SignalFileError):
            (samples,) = contents.load([series])
            if samples.data.size > 1 and np.isfinite(samples.data).all():
                axis, _ = finish_axis(series, replace(samples, doubt=""), None, [])
                return series, replace(samples, data=axis)
    return None


def _will_need_resampling(contents: Contents, options: Options) -> bool:
    """Whether the next try would be refused for its axis: one message should say all."""
    if options.allow_gaps or options.axis or options.spacing is not None:
        return False
    own = _load_own_axis(contents, None)
    return bool(own and find_fault(own[1].data))


def _usable_manifest(contents: Contents) -> Manifest | None:
    manifest = parse_manifest(contents.manifest)
    if manifest and not {manifest.axis, manifest.values} <= {s.name for s in contents.series}:
        contents.notes.append("Ignored the variable 'pyport': it names variables that are gone.")
        return None
    return manifest


def assemble(contents: Contents, choice: Choice, base: TimeBase | None, options: Options) -> Signal:
    """The signal in the series of `choice`. With a `base`, its axis only counts the samples."""
    axis, values, lack = _load(contents, choice, options.missing)
    notes = list(dict.fromkeys(contents.notes))
    described = choice.values.label
    if choice.imag:
        described += f", with the imaginary part from {choice.imag.label}"
        described += "" if np.iscomplexobj(values) else ", which is all zero"
    if choice.values.size is None and not choice.axis:  # no time shows the first rows to be data
        length, said = pitfalls.bare_header(values, axis.locate, len(contents.series) == 1)
        notes += said
        if length:
            axis, values = _at(axis, np.arange(length, values.size)), values[length:]
    notes += pitfalls.wrong_count(contents, choice.values, values.size)
    first_number = axis.data[0]
    if lack:
        kept = np.flatnonzero(~np.isnan(values))
        if kept.size < 2:
            raise SignalFileError(f"{lack}, and fewer than two samples have one")
        count = f"{values.size - kept.size:,} of the {values.size:,}"
        notes.append(f"Left out {count} samples, which are missing. The first is at {lack}.")
        axis, values = _at(axis, kept), values[kept]
    notes += pitfalls.missing_codes(values)

    if base:
        notes.append(f"Took the values from {described}; {base}.")
        points, name, unit = base.start + (axis.data - first_number) * base.step, "", base.unit
    else:
        assert choice.axis  # or there would be a time base
        notes.append(f"Took the axis from {choice.axis.label} and the values from {described}.")
        points, unit = finish_axis(choice.axis, axis, options.time_unit, notes)
        name = choice.axis.name
    if lack and not options.allow_gaps and find_fault(points):
        raise SignalFileError(f"{lack}. To fill such gaps by interpolation, give --resample")
    return Signal(
        points,
        values,
        axis_name=name or "t",
        values_name=choice.values.name or "values",
        notes=tuple(notes),
        column=choice.values.column,
        locate=axis.locate,
        axis_unit=unit,
        values_unit=choice.values.unit,
        stated_rates=likely_flags(contents),
    )


def _load(contents: Contents, choice: Choice, codes: Sequence[float]) -> tuple[Samples, Array, str]:
    """The axis or the samples' numbers, the values, and words on the first of those that is NaN."""
    picked = [series for series in (choice.axis, choice.values, choice.imag) if series]
    try:
        loaded = dict(zip(picked, contents.load(picked), strict=True))
    except SignalFileError as error:
        if choice.axis and choice.axis.label in str(error):  # a stated rate could stand in for it
            raise SignalFileError(f"{error}{likely_flags(contents)}") from error
        raise
    parts = {part: _marked(loaded[part], codes) for part in (choice.values, choice.imag) if part}
    values = _join_parts(*parts.values()) if choice.imag else parts[choice.values]
    lack = ""
    for part, data in parts.items():
        if (is_missing := np.isnan(data)).any():
            lack = f"{loaded[part].locate(int(is_missing.argmax()))}: {part.label} has no value"
    if not choice.axis:
        numbers = np.arange(values.size, dtype=float)
        return Samples(numbers, loaded[choice.values].locate), values, lack
    axis = loaded[choice.axis]
    if (is_lost := ~(np.isfinite(axis.data) | np.isnan(values))).any():
        raise SignalFileError(
            f"{axis.locate(int(is_lost.argmax()))}: {choice.axis.label} has no valid value: fill "
            "it in, or delete the sample"
        )
    return axis, values, lack


def _marked(samples: Samples, codes: Sequence[float]) -> Array:
    """The values as floats, with NaN in place of the codes for a missing one."""
    values = samples.data if samples.data.dtype.kind in "fc" else samples.data.astype(float)
    if (is_infinite := np.isinf(values)).any():
        place = samples.locate(int(is_infinite.argmax()))
        raise SignalFileError(f"{place} is infinite: mend it, or write NaN if it is missing")
    for code in codes:
        values = np.where(values == float(code), np.nan, values)
    return values


def _at(axis: Samples, kept: Array) -> Samples:
    return replace(axis, data=axis.data[kept], locate=lambda index: axis.locate(int(kept[index])))


def _join_parts(real: Array, imag: Array) -> Array:
    if any(np.iscomplexobj(part) and part.imag.any() for part in (real, imag)):
        raise SignalFileError("the values are complex already: give --values without --imag")
    real, imag = real.real, imag.real
    # CSV has no other way to say that a signal is real. A zero with a sign came from a complex one.
    if not imag.any() and not np.signbit(imag).any():
        return real
    joined = real.astype(np.result_type(real, imag, np.complex64))
    joined.imag = imag
    return joined


def finish_axis(
    series: Series, samples: Samples, time_unit: str | None, notes: list[str]
) -> tuple[Array, str]:
    """The axis as real numbers, with the rounding of its print undone, and its unit."""
    if samples.doubt:
        raise SignalFileError(f"{samples.locate(0)}, {series.label}: {samples.doubt}")
    if time_unit and series.is_time:
        raise SignalFileError(f"{series.label} holds time stamps already: leave out --time-unit")
    axis = _as_numbers(samples, notes)
    packed = [] if series.is_time else pitfalls.packed_times(axis)
    notes += packed
    is_elapsed = series.is_time and axis[0] == 0  # a MATLAB duration keeps its start
    if is_elapsed:
        notes.append("Turned the time stamps into seconds from the first sample.")
    if samples.digits and restore_even_grid(axis, samples.digits):
        step = (axis[-1] - axis[0]) / (axis.size - 1)
        notes.append(f"Restored the axis, rounded in print, to an even grid of step {step:.12g}.")
        if is_elapsed:
            axis -= axis[0]
    if time_unit:
        notes.append(f"Turned the axis from {time_unit} into seconds from the first sample.")
        return (axis - axis[0]) * SECONDS[time_unit], "s"
    if not (series.is_time or packed):
        notes += pitfalls.unclear_unit(series, samples.data.real)
    return axis, series.unit


def _as_numbers(samples: Samples, notes: list[str]) -> Array:
    axis = samples.data
    if axis.dtype.kind in "Mm":
        return seconds_from_first(axis)
    if np.iscomplexobj(axis):
        if axis.imag.any():
            place = samples.locate(int(np.flatnonzero(axis.imag)[0]))
            raise SignalFileError(f"the axis is complex at {place}: name another with --axis NAME")
        axis = axis.real.copy()
    if axis.dtype.kind in "iu" and max(-int(axis.min()), int(axis.max())) > 2**53:
        notes.append(f"Counted the axis from its first value, {axis[0]}, to keep its last digits.")
        axis = axis.astype(object) - int(axis[0])
    return axis if axis.dtype == np.float32 else axis.astype(float, copy=False)
