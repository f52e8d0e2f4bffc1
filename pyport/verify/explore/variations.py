"""The ways to vary an input, chosen where MATLAB and NumPy are known to part.

`variations` lists them for one input, by family. Each is a function that makes the varied input
only when it is called, since a call with many arguments has thousands and the search picks some.
"""

import copy
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any, TypeAlias

import numpy as np

from pyport.verify.cases import numerics
from pyport.verify.explore.clues import Clues
from pyport.verify.explore.kinds import VAST, Given
from pyport.verify.mcode.statements import Header
from pyport.verify.values.types import Array, Inputs, MatlabValue, Records
from pyport.verify.values.walking import ValuePath, walk

Variation: TypeAlias = Callable[[], Inputs]
# A change of values takes an array's numbers as a flat copy, and gives as many numbers back.
Change: TypeAlias = Callable[[Array, Random], Any]
Shape: TypeAlias = tuple[int, ...]
Arrays: TypeAlias = dict[ValuePath, Array]
_ByFamily: TypeAlias = Iterator[tuple[str, Variation]]
_LONGEST = 1000  # of the lengths that are taken from the m-file's numbers
_DRAWS_FOR_EACH_NUMBER = 4  # which meets one pair of two or three numbers more often than not
_MATRICES = (2, 2), (2, 3), (3, 2), (3, 3)


def _set(where: str, value: complex) -> Change:
    """Give `value` to the "first" element, the "last", "any" one, or "all"."""

    def change(x: Array, random: Random) -> Array:
        if where == "all":
            return np.full(x.size, value)
        x[{"first": 0, "last": -1, "any": random.randrange(x.size)}[where]] = value
        return x

    return change


def _anywhere(value: complex) -> list[Change]:
    return [_set(where, value) for where in ("any", "first", "last", "all")]


def _copy_of(choose: Callable[[Array], Any], factor: float = 1) -> Change:
    """Copy the element that `choose` picks, times `factor`, over one of the others."""

    def change(x: Array, random: Random) -> Array:
        source = int(choose(x.real))
        x[(source + random.randrange(1, max(x.size, 2))) % x.size] = factor * x[source]
        return x

    return change


def _drawn(choices: Sequence[float]) -> Change:
    return lambda x, random: [random.choice(choices) for _ in x]


def _times(factor: complex) -> Change:
    return lambda x, random: x * factor


def _scaled_to(size: float) -> Change:
    """Scale the numbers so that the largest lies between `size` and ten times that."""
    return lambda x, random: x * size / 10 ** np.floor(np.log10(np.abs(x).max()))


def _plus(offset: complex) -> Change:
    return lambda x, random: x + offset


# Halves go both ways from an even and an odd number, to tell every rule of rounding apart.
_VALUES: dict[str, list[Change]] = {
    "signs": [
        _times(-1),
        lambda x, random: x * (-1) ** np.arange(x.size),
        lambda x, random: x * [random.choice((-1, 1)) for _ in x],
        lambda x, random: np.abs(x),
        lambda x, random: x - x[x.size // 2],
        _set("any", -1),
    ],
    "zeros": [*_anywhere(0), _drawn([0, 1])],
    "halves": [
        lambda x, random: np.floor(x.real) + 0.5,
        lambda x, random: np.floor(x.real) - 0.5,
        lambda x, random: -np.floor(x.real) - 0.5,
        _times(0.5),
        *(_set("any", half) for half in (0.5, -0.5, -1.5)),
    ],
    "whole numbers": [
        lambda x, random: np.round(x),
        *map(_plus, (1, -1, 2)),
        *map(_times, (2, 5)),
        _set("all", 1),
        _drawn(range(1, 10)),
        _drawn(range(-9, 10)),
        _drawn(range(100)),
    ],
    "fractions": [
        *map(_plus, (0.25, 0.3, -0.125)),
        _times(0.1),
        lambda x, random: x / np.abs(x).max(),
        lambda x, random: [random.random() for _ in x],
        lambda x, random: [random.uniform(-10, 10) for _ in x],
    ],
    "ties": [
        _copy_of(np.argmax),
        _copy_of(np.argmin),
        _copy_of(np.argmax, factor=-1),
        _copy_of(np.argmax, factor=1 + 2**-20),  # a tie only to code that allows a tolerance
        lambda x, random: np.repeat(x, 2)[: x.size],
        lambda x, random: np.full(x.size, x[0]),
        _drawn([1, 2, 3]),
    ],
    "order": [
        lambda x, random: x[::-1],
        lambda x, random: np.sort(x),
        lambda x, random: np.sort(x)[::-1],
        lambda x, random: random.sample(list(x), x.size),
    ],
    "nan": _anywhere(math.nan),
    "inf": [*_anywhere(math.inf), _set("any", -math.inf)],
    "complex": [
        lambda x, random: x + 2j * x[::-1],
        lambda x, random: x + [random.randint(-9, 9) * 1j for _ in x],
        _times(1j),
        lambda x, random: x.real,
    ],
    "large": [
        *map(_times, (10, 50, -50)),
        *map(_scaled_to, (500, -500, 100 * VAST)),
        _plus(1000),
        _set("any", 1000),
    ],
    "small": [_times(0.01), *map(_scaled_to, (0.01, 0.1 / VAST)), _set("any", 1 / VAST)],
}


@dataclass(frozen=True)
class Varier:
    """Lists the variations of inputs. `fixed` are the paths that must stay as they are."""

    given: Given
    clues: Clues
    header: Header
    fixed: frozenset[ValuePath]
    random: Random

    def variations(self, inputs: Inputs) -> dict[str, list[Variation]]:
        every = numerics.arrays_in(inputs)
        arrays = {path: x for path, x in every.items() if x.size and path not in self.fixed}
        families = defaultdict(list)
        for find in (self._of_values, self._of_shapes, self._of_lengths, self._of_relations):
            for family, variation in find(inputs, arrays):
                families[family].append(variation)
        for variation in self._omissions(inputs, arrays):
            families["omissions"].append(variation)
        return families

    def _changed(self, inputs: Inputs, arrays: Arrays, change: Change) -> Inputs:
        changes = {}
        for path, array in arrays.items():
            with np.errstate(all="ignore"):
                numbers = change(numerics.numbers_of(array), self.random)
                changes[path] = numerics.in_class_of(array, numbers)
        return numerics.replaced(inputs, changes)

    def _alone_and_together(self, arrays: Arrays) -> Iterator[Arrays]:
        """Arrays of one size belong together. Single parameters seldom have anything in common."""
        by_shape: dict[Shape, Arrays] = defaultdict(dict)
        for path, array in arrays.items():
            yield {path: array}
            if self.given.is_array(path):
                by_shape[array.shape][path] = array
        yield from (group for group in by_shape.values() if len(group) > 1)

    def _of_values(self, inputs: Inputs, arrays: Arrays) -> _ByFamily:
        """Change the numbers of one array, or of all that have one size."""
        families = _VALUES | _near_the_numbers(self.clues.numbers)
        for group in self._alone_and_together(arrays):
            for family, changes in families.items():
                for change in changes:
                    yield family, partial(self._changed, inputs, group, change)
        for path, array in arrays.items():
            if array.dtype.kind in "iu" and array.itemsize < 8:  # MATLAB saturates, NumPy wraps
                for limit in np.iinfo(array.dtype).min, np.iinfo(array.dtype).max:
                    yield "large", partial(self._changed, inputs, {path: array}, _set("any", limit))

    def _of_shapes(self, inputs: Inputs, arrays: Arrays) -> _ByFamily:
        """Reshape one array, or all that have one size. A single parameter stays single."""
        several = {path: array for path, array in arrays.items() if self.given.is_array(path)}
        for group in self._alone_and_together(several):
            (shape,) = {array.shape for array in group.values()}
            for family, other in _other_shapes(shape):
                yield family, partial(_resized, inputs, group, dict.fromkeys(group, other))

    def _of_lengths(self, inputs: Inputs, arrays: Arrays) -> _ByFamily:
        """Change a length wherever it occurs, so that A and b still fit in ``A \\ b``."""
        several = {path: array for path, array in arrays.items() if self.given.is_array(path)}
        in_code = [int(x) for x in self.clues.numbers if x.is_integer() and 3 < x <= _LONGEST]
        most = max(_LONGEST + 1, 5 * numerics.size_of(inputs))
        for old in sorted({max(array.shape) for array in several.values()} | _lengths(several)):
            lengths = [1, 2, 3, 4, old - 1, old + 1, old + 2, 2 * old, 2 * old + 1, 20]
            lengths += [length + step for length in in_code for step in (-1, 0, 1)]
            affected = {path: x.shape for path, x in several.items() if old in x.shape}
            for new in dict.fromkeys(lengths):
                shapes = {path: _with_length(shape, old, new) for path, shape in affected.items()}
                if 0 < max(map(math.prod, shapes.values())) <= most:
                    yield "lengths", partial(_resized, inputs, several, shapes)
                    if counted := _with_counts(inputs, arrays, old, new):
                        yield "lengths", partial(_resized, counted, several, shapes)

    def _of_relations(self, inputs: Inputs, arrays: Arrays) -> _ByFamily:
        """Make arguments meet: a threshold that equals an element, or a count that is a length."""
        for path, array in arrays.items():
            others = [other for where, other in arrays.items() if where != path]
            if not others:
                continue
            for change in _borrowing_from(others):
                yield "relations", partial(self._changed, inputs, {path: array}, change)
        singles = {path: array for path, array in arrays.items() if array.size == 1}
        if len(singles) > 1:  # for conditions on several at once, such as a == 7 && b == 13
            for value in (0, 1, -1):
                yield "relations", partial(self._changed, inputs, singles, _set("all", value))
            draw = partial(self._changed, inputs, singles, _drawn(self.clues.numbers))
            yield from [("relations", draw)] * (_DRAWS_FOR_EACH_NUMBER * len(self.clues.numbers))

    def _omissions(self, inputs: Inputs, arrays: Arrays) -> Iterator[Variation]:
        """Leave out the last arguments, a field or a cell's last items, or pass []."""
        if self.clues.counts_arguments:
            for count in range(len(inputs)):
                yield partial(tuple, inputs[:count])
        for path, value in walk(inputs):
            for other in self._with_less(value):
                yield partial(numerics.replaced, inputs, {path: other})
        for path, array in arrays.items():
            if numerics.name_of(path, self.header) in self.clues.tested_for_empty:
                yield partial(_resized, inputs, {path: array}, {path: (0, 0)})

    def _with_less(self, value: MatlabValue) -> Iterator[MatlabValue]:
        if isinstance(value, dict) and self.clues.looks_for_fields:
            for name in value:
                without = copy.copy(value)
                del without[str(name)]
                yield without
        elif numerics.is_cell(value) and value.size > 0 and value.shape in _vectors(value.size):
            for count in (value.size - 1, 1, 0):
                if count or not isinstance(value, Records):
                    yield value[:, :count] if len(value) == 1 else value[:count]


def _near_the_numbers(numbers: Sequence[float]) -> dict[str, list[Change]]:
    """A family for each number in the code: that number, its negative, and their neighbours."""
    families = {}
    for number in numbers:
        step = 1 if number.is_integer() else number / 8
        near = [number + step, number - step, number + step / 4, number - step / 4, -number - step]
        changes = [_set("all", number), _set("all", number + step), _set("last", number)]
        changes += [_set("any", value) for value in (number, -number, *near)]
        families[f"near {number}"] = changes
    return families


def _borrowing_from(others: Sequence[Array]) -> Iterator[Change]:
    def element(x: Array, random: Random) -> Array:
        x[random.randrange(x.size)] = random.choice(list(random.choice(others).real.flat))
        return x

    def beside(measure: Callable[[Array], Any], step: int) -> Change:
        return lambda x, random: np.full(x.size, float(measure(random.choice(others).real)) + step)

    yield element
    yield lambda x, random: np.resize(numerics.numbers_of(random.choice(others)), x.size)
    for measure in (np.min, np.max, np.size):
        for step in (0, 1, -1):
            yield beside(measure, step)


def _vectors(length: int) -> list[Shape]:
    return [(1, length), (length, 1)]


def _lengths(arrays: Arrays) -> set[int]:
    return {length for array in arrays.values() for length in array.shape if length > 1}


def _other_shapes(shape: Shape) -> Iterator[tuple[str, Shape]]:
    rows, columns = shape[:2]
    length = max(shape)
    yield "one element", (1, 1)
    # An empty vector keeps its direction, which is what a selection such as x(x > 9) gives.
    if length > 1:
        yield "empty", (1, 0) if rows == 1 else (0, 1) if columns == 1 else (0, 0)
    for vector in [*_vectors(length), (1, columns), (rows, 1)]:
        yield "vectors", vector
    for matrix in [*_MATRICES, (2, length), (length, 2), (columns, rows)]:
        yield "matrices", matrix
    yield "lengths", _with_length(shape, length, length + 1)


def _with_length(shape: Shape, old: int, new: int) -> Shape:
    if math.prod(shape) == 1:
        return 1, new
    return tuple(new if length == old else length for length in shape)


def _with_counts(inputs: Inputs, arrays: Arrays, old: int, new: int) -> Inputs:
    """`inputs` with `new` for each single number that is `old`, or () if there is none."""
    singles = {path: x for path, x in arrays.items() if x.size == 1 and x.item() == old}
    counts = {path: numerics.in_class_of(x, np.array(new)) for path, x in singles.items()}
    return numerics.replaced(inputs, counts) if counts else ()


def _resized(inputs: Inputs, arrays: Arrays, shapes: dict[ValuePath, Shape]) -> Inputs:
    changes = {}
    for path, shape in shapes.items():
        array = arrays[path]
        with np.errstate(all="ignore"):
            numbers = _continued(numerics.numbers_of(array), math.prod(shape))
            changes[path] = numerics.in_class_of(array, numbers, shape)
    return numerics.replaced(inputs, changes)


def _continued(x: Array, count: int) -> Array:
    """The first `count` of `x` and of more numbers like them. An axis goes on in its own steps."""
    steps = np.diff(x.real)
    turn, index = np.divmod(np.arange(count), x.size)
    if steps.size and ((steps > 0).all() or (steps < 0).all()):
        return np.asarray(x[index] + turn * (x[-1] - x[0] + steps[-1]))
    is_whole = (x == np.round(x)).all()
    # Each turn differs from the last, or a matrix made of them would be singular.
    change = turn * (index + 1)
    return np.asarray(x[index] + change if is_whole else x[index] / (1 + change / 8))
