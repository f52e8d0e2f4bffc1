"""What either side's trace is made of, and how to look a value up in it."""

import bisect
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from pyport.verify.values.types import Array

# The limits of a trace, on both sides. They keep a watched run within seconds and 128 MiB a side.
VISITS = 256  # to one site
STEPS = 20_000
LARGEST = 2**22  # elements of one array
ELEMENTS_A_SITE = 2**20
ELEMENTS = 2**24
Kind: TypeAlias = Literal[
    "entry",  # the start of a function, which has no value
    "parameter",
    "whole",  # an assignment to a variable
    "part",  # an assignment into one, such as y(k) = 0
    "after-loop",  # a variable as the loop that assigns to it has left it
    "loop",  # the values over which a for loop is to run
    "condition",  # of an if or a while, or one part of it between && or ||
    "expression",  # in the port only, as is the next
    "constant",
]
# Among many more numbers than this, some would match by chance. So larger arrays match only whole.
_LARGEST_TAKEN_APART = 2**16
# Whole numbers, halves and so on down to this step turn up anywhere, so they prove nothing.
_FINEST_ROUND_STEP = 1 / 16
# An array of such numbers must be one of at least 2**8 that it could as well have been.
_TELLING_BITS = 8


@dataclass(frozen=True, eq=False)
class Site:
    """A probe's place, and the `text` of its statement.

    The rest is known for m-files only. `reads` are the variables that its value depends on.
    `decides` are those that the code under a condition or a loop may set, and at a function's entry
    they are its outputs. A site that `follows` is a later output of the statement before it.
    """

    file: str
    line: int
    text: str = ""
    variable: str = ""
    kind: Kind = "whole"
    reads: frozenset[str] = frozenset()
    decides: frozenset[str] = frozenset()
    follows: bool = False

    @property
    def place(self) -> tuple[str, int]:
        return self.file, self.line


@dataclass(eq=False)
class Step:
    """One array at one visit to a site. `path` leads to it within a struct or a cell.

    The `value` is held in doubles, and `stored_as` names its own class. It is None where there was
    no array to see, as for a function handle. `visit` counts from 1, and `depth` is the number of
    calls that were open.
    """

    site: Site
    path: str
    value: Array | None
    stored_as: str = "double"
    visit: int = 1
    depth: int = 0

    @property
    def name(self) -> str:
        return self.site.variable + self.path

    @property
    def numbers(self) -> Array:
        """The `value` of a step that is known to have one."""
        assert self.value is not None
        return self.value

    @property
    def is_cut(self) -> bool:
        """Whether it stands for all the later visits to its site, which were past the limits."""
        return self.stored_as == "cut"

    @cached_property
    def short_name(self) -> str:
        """What two namesakes share: ``opts.maxIter`` and ``self.max_iter`` both give "maxiter"."""
        found = re.fullmatch(r"(?:[\w.{}()\[\]]*\.)?(\w+)(?:[{\[]\d+[}\]])*", self.name)
        if not found or (self.site.kind == "expression" and self.name.endswith("]")):
            return ""
        return found[1].replace("_", "").lower()


@dataclass
class Trace:
    """The `steps` of one run in their order. `notes` say what could not be watched."""

    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def series(self) -> dict[tuple[Site, str], list[Step]]:
        """The visits that have a value, by site and path."""
        found: dict[tuple[Site, str], list[Step]] = {}
        for step in self.steps:
            if step.value is not None:
                found.setdefault((step.site, step.path), []).append(step)
        return found


def values_of(steps: Sequence[Step]) -> list[Array]:
    return [step.value for step in steps if step.value is not None]


def stacked(visits: Sequence[Step]) -> Array | None:
    """What vectorised code would hold in place of a loop's `visits`: a column for each.

    Values of several sizes are put end to end.
    """
    columns = [value.ravel("F") for value in values_of(visits)]
    if len(columns) < 2:
        return None
    if len({column.size for column in columns}) > 1:
        return np.concatenate(columns)
    return np.stack(columns, axis=1)


def is_whole(value: Array) -> bool:
    return value.dtype.kind != "c" and bool((value == np.rint(value)).all())


def odd_numbers(value: Array) -> Array:
    """The magnitudes of the real and imaginary parts in `value` that are not round numbers."""
    if value.size > _LARGEST_TAKEN_APART:
        return np.zeros(0)
    parts = np.abs(np.ascontiguousarray(value).view(float).ravel())
    is_right_angle = parts % (math.pi / 2) == 0  # which is what angle gives for any real number
    return np.asarray(parts[(parts % _FINEST_ROUND_STEP > 0) & ~is_right_angle])


def is_telling(value: Array) -> bool:
    """Whether it would be no accident if both sides had this value."""
    if value.size < 2:
        return odd_numbers(value).size > 0
    sample = value.ravel()[:: 1 + value.size // _LARGEST_TAKEN_APART]
    bits = value.size * math.log2(len(np.unique(sample)))
    return bits >= _TELLING_BITS or odd_numbers(sample).size > 0


def are_equal(first: Array, second: Array, tolerance: float) -> bool:
    """Whether they have the same elements in the same places. A row equals a column."""
    if first.size != second.size:
        return False
    first, second = first.squeeze(), second.squeeze()
    if first.shape != second.shape:
        return first.size == 0
    same = (first == second) | (np.isnan(first) & np.isnan(second))
    if same.all():
        return True
    sizes = np.where(np.isfinite(first), np.abs(first), 0)
    # An element that should be zero keeps some rounding of the largest one.
    return bool((same | (np.abs(first - second) <= tolerance * (sizes + sizes.max() / 100))).all())


class Pool:
    """The `values` of one side. `tolerance` is the relative difference that counts as none."""

    def __init__(self, values: Iterable[Array], tolerance: float) -> None:
        self._tolerance = tolerance
        distinct: dict[tuple[tuple[int, ...], int], Array] = {}
        for value in values:
            distinct.setdefault((value.shape, hash(value.tobytes())), value)
        self._values = list(distinct.values())
        # By size and total, which no order of the elements changes, so that a search is short.
        self._keys = sorted((x.size, _total(x), index) for index, x in enumerate(self._values))

    def _near(self, value: Array) -> Iterator[Array]:
        total = _total(value)
        margin = self._tolerance * total * (2 + value.size / 100)
        start = bisect.bisect_left(self._keys, (value.size, total - margin, 0))
        stop = bisect.bisect_right(self._keys, (value.size, total + margin, len(self._keys)))
        indices = sorted(index for _, _, index in self._keys[start:stop])
        return (self._values[index] for index in indices)

    def has(self, value: Array) -> bool:
        return any(are_equal(value, x, self._tolerance) for x in self._near(value))

    def has_in_any_order(self, value: Array) -> bool:
        """Also as a transpose, say, or as a list of the same things that were found by rows."""
        elements = _in_order(value)
        return any(are_equal(elements, _in_order(x), self._tolerance) for x in self._near(value))

    def has_in_any_form(self, value: Array, shift: int) -> bool:
        """In any order, or if it may be indices, with `shift` added to count as this side does."""
        if self.has_in_any_order(value):
            return True
        return is_whole(value) and self.has_in_any_order(value + shift)


def _total(value: Array) -> float:
    total = float(np.abs(value).sum())
    if math.isfinite(total):
        return total
    return min(float(np.abs(value[np.isfinite(value)]).sum()), float(np.finfo(float).max) / 2)


def _in_order(value: Array) -> Array:
    """Complex numbers are sorted part by part, as rounding could swap two of one real part."""
    if value.dtype.kind == "c" and value.imag.any():
        return np.asarray(np.sort(value.real, axis=None) + 1j * np.sort(value.imag, axis=None))
    return np.sort(value.real, axis=None)


class Values:
    """A trace, with its values ready to be looked up. A loop's visits count as one array too."""

    def __init__(self, trace: Trace, tolerance: float) -> None:
        self.trace, self.tolerance = trace, tolerance
        self.series = trace.series()
        tables = {key: stacked(visits) for key, visits in self.series.items()}
        self.tables = {key: table for key, table in tables.items() if table is not None}
        values = [*values_of(trace.steps), *self.tables.values()]
        # Code seldom needs to compute the length of an array that it has.
        lengths = {n for value in values for n in (*value.shape, value.size)}
        self.pool = Pool([*values, *(np.array(float(n)) for n in lengths)], tolerance)

    def has(self, step: Step, other: "Values", shift: int) -> bool:
        """Whether this side has the value of the `other` side's `step`, in any form."""
        forms = step.value, other.tables.get((step.site, step.path))
        return any(x is not None and self.pool.has_in_any_form(x, shift) for x in forms)
