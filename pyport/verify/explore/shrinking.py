"""Make an input on which the port differs small and round, while it shows the same fault.

The goal is an input that the user can work through in their head, and that has nothing odd about it
but what the fault needs. Simpler means fewer novelties, then fewer numbers, then shorter numbers.
Each step is strictly simpler, so shrinking ends.

The danger is to slip to another fault on the way. An input with a NaN could shrink to an empty one,
which fails for a reason of its own. So a step may never gain a novelty, and must fail as before.

Each pass proposes simpler inputs. The simplest that still fails is kept, and the pass goes again.
The passes are repeated until none of them gains anything.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from pyport.verify.cases import numerics
from pyport.verify.explore.kinds import Novelty
from pyport.verify.explore.rounding import relative_error
from pyport.verify.explore.trials import Bench, Trial
from pyport.verify.octave.driver import Call
from pyport.verify.values.types import Array, Inputs
from pyport.verify.values.walking import ValuePath, parts_of

# Round numbers are whole and often alike, so these kinds may be gained.
BY_THE_WAY = frozenset({"whole", "shared"})

_MOST_CALLS = 500  # for one finding, which is about a second for a small function
_TRIP = 30  # calls that go to Octave together
_FEW = 12  # in an array of up to this many elements, each is tried by itself
_ROUND_NUMBERS = 1, 2, 3, 4, 0, -1, -2, 0.5, 1.5, 1j, 1 + 1j
# A step may not bring the relative error below this, or it could end among mere rounding errors.
_CLEAR_ERROR = 1e-3


def shrink(bench: Bench, trial: Trial, statements: frozenset[str]) -> list[Trial]:
    """Ever simpler trials that fail as `trial` does, and run these `statements` of the m-file."""
    return _Shrinker(bench, trial, statements).run()


def symptom(trial: Trial) -> int:
    """The number of the first output that differs, or 0 if the port gave none to compare."""
    assert trial.result is not None
    return trial.result.mismatches[0].output if trial.result.mismatches else 0


def essential(novelties: Iterable[Novelty]) -> frozenset[Novelty]:
    return frozenset(each for each in novelties if each.kind not in BY_THE_WAY)


class _Shrinker:
    def __init__(self, bench: Bench, trial: Trial, statements: frozenset[str]) -> None:
        self._bench, self._best, self._statements = bench, trial, statements
        self._least_error = min(relative_error(trial), _CLEAR_ERROR)
        self._steps: list[Trial] = []
        self._tried: set[str] = set()

    def run(self) -> list[Trial]:
        before = None
        while before is not self._best:
            before = self._best
            self._repeat(partial(_put_back_given, self._bench.given.cases))
            self._repeat(_cut_lengths)
            for simplify in (_round_whole_array, _round_one_number):
                for path in numerics.arrays_in(self._best.call.inputs):
                    if path not in self._bench.forms.fixed:
                        self._repeat(partial(_with_simpler_numbers, simplify, path))
        return self._steps

    def _repeat(self, propose: Callable[[Inputs], Iterable[Inputs]]) -> None:
        while better := self._first_that_fails(propose(self._best.call.inputs)):
            self._best = better
            self._steps.append(better)

    def _first_that_fails(self, proposals: Iterable[Inputs]) -> Trial | None:
        if len(self._tried) >= _MOST_CALLS:
            return None
        calls = self._simpler(proposals)
        for start in range(0, len(calls), _TRIP):
            if len(self._tried) >= _MOST_CALLS or not self._bench.has_time():
                break
            trip = calls[start : start + _TRIP]
            self._tried.update(call.fingerprint() for call in trip)
            for trial in self._bench.trials(trip):
                if self._fails_as_before(trial):
                    return trial
        return None

    def _simpler(self, proposals: Iterable[Inputs]) -> list[Call]:
        """The proposals that are a step forward, the simplest first."""
        best, found = self._best, {}
        allowed = essential(self._bench.given.novelties(best.call.inputs))
        limit = len(allowed), *_cost(best.call.inputs)
        for inputs in proposals:
            call = self._bench.varied(best.call, inputs)
            novelties = self._bench.given.novelties(inputs)
            cost = len(essential(novelties)), *_cost(inputs)
            is_forward = cost < limit and essential(novelties) <= allowed
            if is_forward and self._bench.may_try(call, novelties):
                found[call.fingerprint()] = cost, call
        return [call for _, call in sorted(found.values(), key=lambda pair: pair[0])]

    def _fails_as_before(self, trial: Trial) -> bool:
        return (
            trial.fate == "differ"
            and not trial.port_hung
            and essential(trial.novelties) <= essential(self._best.novelties)
            and symptom(trial) == symptom(self._best)
            and relative_error(trial) >= self._least_error
            and trial.answer.statements >= self._statements
        )


def _cost(inputs: Inputs) -> tuple[int, int, float]:
    """The count of numbers, the characters needed to write them, and their size."""
    numbers = [
        x for each in map(numerics.numbers_of, numerics.arrays_in(inputs).values()) for x in each
    ]
    parts = [float(part) for x in numbers for part in (x.real, x.imag) if part]
    characters = sum(len(repr(part).removesuffix(".0")) for part in parts) + numbers.count(0)
    size = sum(abs(math.log(abs(part))) for part in parts if math.isfinite(part))
    return len(numbers), characters, round(size, 9)


def _put_back_given(cases: Iterable[Inputs], inputs: Inputs) -> Iterator[Inputs]:
    """Undo the changes that the fault does not need, one argument or one array at a time."""
    arrays = numerics.arrays_in(inputs)
    for given in itertools.islice(cases, _FEW):
        yield inputs + given[len(inputs) :]
        for position, argument in enumerate(given[: len(inputs)]):
            if parts_of(argument):
                yield numerics.replaced(inputs, {(position,): argument})
        for path, array in numerics.arrays_in(given).items():
            if path in arrays:
                yield numerics.replaced(inputs, {path: array})


def _cut_lengths(inputs: Inputs) -> Iterator[Inputs]:
    """Keep some rows or columns: of all arrays that share a length, and then of each alone."""
    arrays = numerics.arrays_in(inputs)
    for length in sorted({n for array in arrays.values() for n in array.shape if n > 1}):
        axes = [(at, k) for at, x in arrays.items() for k in range(x.ndim) if x.shape[k] == length]
        groups = [axes, *([each] for each in axes[:_FEW])] if len(axes) > 1 else [axes]
        for kept, group in itertools.product(_parts_to_keep(length), groups):
            cut: dict[ValuePath, Array] = {}
            for path, axis in group:
                cut[path] = np.take(cut.get(path, arrays[path]), kept, axis)
            yield numerics.replaced(inputs, cut)


def _parts_to_keep(length: int) -> Iterator[list[int]]:
    """Lengths come in pairs, an odd and an even one, as only one of the two may be allowed."""
    counts = {2, 3, 4, 5, length // 2, length // 2 + 1, length - 2, length - 1}
    for count in sorted(count for count in counts if 1 < count < length):
        for start in sorted({0, (length - count) // 2, length - count}):
            yield list(range(start, start + count))
    if length <= _FEW:
        for start, count in itertools.product(range(1, length - 1), (1, 2)):
            yield [k for k in range(length) if not start <= k < start + count]


def _with_simpler_numbers(
    simplify: Callable[[Array], Iterable[Array]], path: ValuePath, inputs: Inputs
) -> Iterator[Inputs]:
    array = numerics.arrays_in(inputs)[path]
    if array.size:
        with np.errstate(all="ignore"):
            options = [numerics.in_class_of(array, x) for x in simplify(numerics.numbers_of(array))]
        yield from (numerics.replaced(inputs, {path: option}) for option in options)


def _round_whole_array(x: Array) -> Iterator[Array]:
    counting = np.arange(1.0, x.size + 1)
    ranks = np.unique(np.abs(x), return_inverse=True)[1] + 1.0
    is_special = ~np.isfinite(x) | (x == 0)
    yield from (counting, counting[::-1], counting - 1, -counting, counting - 0.5, ranks)
    yield from (np.where(is_special, x, other) for other in (counting, ranks * np.sign(x.real)))
    yield np.where(is_special, counting, x)
    yield from (np.ones(x.size), np.zeros(x.size), x.real, np.abs(x), np.sort(x), x - x[0])
    yield from (np.round(x), np.round(2 * x) / 2, np.round(x / 2), x / 10, x / 1000, x * 1000)
    # An even run around the one number that matters, and counting numbers at the array's scale.
    extreme = x[np.argmax(np.abs(x))]
    yield from (extreme + counting - 1, extreme + counting - x.size)
    scale = np.nan_to_num(np.log10(abs(extreme)), posinf=0, neginf=0)
    yield np.array([float(f"{count}e{math.floor(scale)}") for count in counting])
    for digits in (1, 2, 3):
        yield np.array([_to_digits(number, digits) for number in x])


def _round_one_number(x: Array) -> Iterator[Array]:
    """Change one element, or one value wherever it stands, which keeps a tie."""
    if x.size > _FEW:
        return
    for index, number in enumerate(x):
        nearby = np.floor(number.real), np.ceil(number.real), np.round(number / 2), number.real
        for simpler in (*_ROUND_NUMBERS, *nearby, _to_digits(number, 1), _to_digits(number, 2)):
            yield np.where(np.arange(x.size) == index, simpler, x)
            if (x == number).sum() > 1:
                yield np.where(x == number, simpler, x)


def _to_digits(number: complex, digits: int) -> complex:
    return complex(float(f"{number.real:.{digits}g}"), float(f"{number.imag:.{digits}g}"))
