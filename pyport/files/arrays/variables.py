"""Collect a file's arrays, and offer its vectors and the columns of its matrices as series."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from pyport.files import limits
from pyport.files.errors import SignalFileError, parsing, quoted
from pyport.files.manifest import VARIABLE
from pyport.files.model import PREVIEW, Array, Contents, Samples, Series

_MAX_TABLE_WIDTH = 64


class Variables:
    """The arrays of one file. Each is loaded when first needed, after all sizes are checked."""

    def __init__(self, format_name: str) -> None:
        self._format_name = format_name
        self._loaders: dict[Series, Callable[[], Array]] = {}
        self._others: dict[str, str] = {}
        self._manifest: str | None = None
        self._numbers = 0

    def add_other(self, name: str, description: str) -> None:
        """Record something that cannot be a signal, for messages that list what the file has."""
        self._others[name] = description

    def add_text(self, name: str, load: Callable[[], str]) -> None:
        """Record a string, which is read only if it may be the manifest."""
        if name == VARIABLE:
            self._manifest = load()
        else:
            self.add_other(name, "text")

    def add_array(
        self, name: str, shape: tuple[int, ...], load: Callable[[], Array], is_time: bool = False
    ) -> None:
        """Record a numeric array."""
        size = math.prod(shape)
        if min(shape, default=0) < 0:
            raise SignalFileError(f"{quoted(name)} is damaged: its size is {shape}")
        self._numbers += size
        limits.check_numbers(self._numbers)

        @cache
        def loaded() -> Array:
            with parsing(self._format_name):
                return _standard_type(load()).reshape(shape)

        if size and size == max(shape, default=1):
            self._add_series(
                lambda: loaded().reshape(-1),
                Series(
                    name,
                    quoted(name),
                    lambda: loaded().reshape(-1)[:PREVIEW],
                    size,
                    column=len(shape) > 1 and shape[0] > 1,
                    is_time=is_time,
                    is_spare=size == 1,
                ),
            )
        elif size and len(shape) == 2 and min(shape) <= _MAX_TABLE_WIDTH and not is_time:
            in_columns = shape[1] <= max(shape[0], 3)
            for index in range(shape[in_columns]):
                self._add_slice(name, loaded, index, in_columns, shape[not in_columns])
        else:
            self.add_other(name, f"a {' x '.join(map(str, shape))} array")

    def _add_slice(
        self, table: str, matrix: Callable[[], Array], index: int, is_column: bool, size: int
    ) -> None:
        def load() -> Array:
            return matrix()[:, index] if is_column else matrix()[index]

        name = f"{table}(:,{index + 1})" if is_column else f"{table}({index + 1},:)"
        series = Series(name, quoted(name), lambda: load()[:PREVIEW], size)
        self._add_series(load, replace(series, number=index + 1, table=table, column=is_column))

    def _add_series(self, load: Callable[[], Array], series: Series) -> None:
        self._loaders[series] = load
        limits.check_limit(len(self._loaders), limits.MAX_VARIABLES, "variables")

    def contents(self) -> Contents:
        """What has been recorded."""
        return Contents(list(self._loaders), self._load, self._others, manifest=self._manifest)

    def _load(self, picked: Sequence[Series]) -> list[Samples]:
        return [_samples(series.name, self._loaders[series]()) for series in picked]


def _samples(name: str, data: Array) -> Samples:
    # A copy where needed lets go of the rest of a matrix, and gives callers an array to write to.
    own = np.require(data, requirements=["C", "W"])
    return Samples(own, lambda index: f"element {index + 1} of {name}")


def _standard_type(array: Array) -> Array:
    """Native single, double or integers; dates and durations as seconds from the first."""
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind in "Mm":
        if np.datetime_data(array.dtype)[0] in ("Y", "M"):
            array = array.astype(f"{kind}8[s]")
        seconds: Array = (array - array.flat[0]) / np.timedelta64(1, "s")
        return seconds
    if kind == "f":
        return array.astype(np.float32 if size <= 4 else np.float64, copy=False)
    if kind == "c":
        return array.astype(np.complex64 if size <= 8 else np.complex128, copy=False)
    return array.astype(array.dtype.newbyteorder("="), copy=False)
