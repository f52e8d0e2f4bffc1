"""Tell a difference that rounding can account for from one that is a fault.

Both sides round, and where a problem is ill conditioned, two right programs give results far
apart. The usual sign is that the result moves a lot when the input moves a little. But
``round(2.5)`` does so too, and there the difference is a true fault. So there are three tests, each
on neighbours of the input.

The first is for slight differences, and moves every number. A slight difference is rounding if the
move changes the result far more, or makes the difference vanish.

The second is for any difference, and moves only the inexact numbers, such as 0.1 or 1e12. Numbers
such as 2.5, and those that the m-file names, stay where they are, and so do ties. If the difference
then comes and goes, or the result jumps about, it hangs on last digits that no one chose.

The third is for data that are all alike, where a spread is zero but for rounding. Its root is then
tiny, and a division by it gives NaN or Inf. A missing guard against that fails on every multiple of
the data, and bad luck fails only on some.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from pyport.verify.cases import numerics
from pyport.verify.explore.trials import Bench, Trial
from pyport.verify.matching.equality import errors, peak
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.remarks import kind_of
from pyport.verify.reports.case_result import Element, Mismatch
from pyport.verify.trace.shaking import NOISE_SPREAD
from pyport.verify.values.converting import to_matlab
from pyport.verify.values.types import Array, PortValue
from pyport.verify.values.walking import ValuePath

# Where half of a double's digits agree, no test is needed. None could show the error of adding a
# small input to a large constant, as formulas with Julian dates do.
_PLAINLY_ROUNDING = 1e-8
# Nor is one needed for an error below this share of the output's size in the given cases.
_LOST_IN_THE_USUAL_SIZE = 1e-13
# The first test moves numbers by about the square root of their precision, 1e-7 for a double. A
# difference under this share of the result's move is like an error in the input's tenth digit.
_SHARE_OF_THE_MOVE = 1e-3
# A difference that vanishes beside the input may be a true edge, unless it is below this.
_NEGLIGIBLE = 1e-6
# The second test moves numbers by a few last places, and then by enough to change how 1 + x rounds
# for a small x. Each is done three times, as one try may round the same way by chance.
_LAST_PLACES, _FAR_MOVE, _TRIES = 8, 1e-3, 3
# A result that moves by this share of itself with the input's last digits has no right digit.
_ERRATIC = 0.1
# For the third test. They are exact, and some lie below 1, for data that have an upper bound.
_MULTIPLES = 2, 3, 5, 7, 0.25, 0.375, 0.5, 0.75


class RoundingTest:
    """`usual` are the m-file's outcomes on the given cases."""

    def __init__(self, bench: Bench, usual: Sequence[Outcome]) -> None:
        self._bench = bench
        self._usual_size: dict[int, float] = {}
        for outcome in usual:
            for index, output in enumerate(outcome.outputs):
                self._usual_size[index] = max(self._usual_size.get(index, 0), _size(output))

    def accounts_for(self, trial: Trial) -> bool:
        if is_plainly_rounding(trial):
            return True
        if trial.port_hung:
            return False
        gaps = _gaps(trial)
        if _are_within(gaps, _LOST_IN_THE_USUAL_SIZE, self._usual_size):
            return True
        return (
            self._is_slight_noise(trial, gaps)
            or self._hangs_on_last_digits(trial, gaps)
            or self._is_luck_on_alike_data(trial, gaps)
        )

    def _is_slight_noise(self, trial: Trial, gaps: dict[int, float]) -> bool:
        outputs = trial.answer.outcome.outputs
        sizes = {k: max(self._usual_size.get(k, 0), _size(outputs[k])) or 1 for k in gaps}
        if not _are_within(gaps, _SHARE_OF_THE_MOVE, sizes):
            return False
        neighbours = list(_all_moved(trial.call))
        if _are_within(gaps, _SHARE_OF_THE_MOVE, self._moves(trial, neighbours)):
            return True
        is_negligible = all(gap <= _NEGLIGIBLE * min(sizes[k], 1) for k, gap in gaps.items())
        return is_negligible and self._any_agrees(neighbours)

    def _hangs_on_last_digits(self, trial: Trial, gaps: dict[int, float]) -> bool:
        near = self._inexact_moved(trial.call, far=False)
        if self._any_agrees([*near, *self._inexact_moved(trial.call, far=True)]):
            return True
        moves = self._moves(trial, near)
        if _are_within(gaps, NOISE_SPREAD, moves):
            return True
        assert trial.port is not None
        sides = trial.answer.outcome.outputs, trial.port.outputs  # the port may have fewer
        return _has_a_lone_nan_or_inf(trial) and all(
            moves.get(k, 0) > _ERRATIC * max(_size(side[k : k + 1]) for side in sides) for k in gaps
        )

    def _is_luck_on_alike_data(self, trial: Trial, gaps: dict[int, float]) -> bool:
        alike = {path for kind, path in trial.novelties if kind in ("tie", "one-element")}
        arrays = {path: x for path, x in _floats_in(trial.call).items() if path in alike}
        is_negligible = _are_within(gaps, _NEGLIGIBLE, self._usual_size)
        if not (arrays and (is_negligible or _has_a_lone_nan_or_inf(trial))):
            return False
        with np.errstate(all="ignore"):
            multiples = [{path: x * factor for path, x in arrays.items()} for factor in _MULTIPLES]
        return self._any_agrees([numerics.changed(trial.call, each) for each in multiples])

    def _any_agrees(self, calls: Sequence[Call]) -> bool:
        return any(trial.fate == "agree" for trial in self._bench.trials(calls))

    def _moves(self, trial: Trial, neighbours: Sequence[Call]) -> dict[int, float]:
        """How far each output moves at most on either side, from the trial to its neighbours."""
        assert trial.port is not None
        pairs = []
        for call, answer in zip(neighbours, self._bench.answers(neighbours), strict=True):
            if answer is None:  # which a replay lacks, so the port's conditioning has to do
                case = self._bench.forms.case_of(call)
                pairs.append((trial.port, self._bench.run_port(case, trial.answer.outcome)))
        for neighbour in self._bench.trials(neighbours):
            if neighbour.port is not None:
                pairs.append((trial.answer.outcome, neighbour.answer.outcome))
                pairs.append((trial.port, neighbour.port))
        moves: dict[int, float] = {}
        for before, after in pairs:
            for index, outputs in enumerate(zip(before.outputs, after.outputs, strict=False)):
                moves[index] = max(moves.get(index, 0), _distance(*outputs))
        return moves

    def _inexact_moved(self, call: Call, far: bool) -> list[Call]:
        neighbours = []
        for attempt in range(_TRIES):
            changes = {}
            for path, array in _floats_in(call).items():
                step = _FAR_MOVE if far else _LAST_PLACES * _precision(array)
                if (is_inexact := ~self._is_exact(array)).any():
                    # A tiny number is as uncertain as the usual ones that it may be added to.
                    least = 0 if far else self._bench.given.usual_sizes(path)[0]
                    moved = _moved(array, step, attempt, least=least)
                    changes[path] = np.where(is_inexact, moved, array)
            if changes:
                neighbours.append(numerics.changed(call, changes))
        return neighbours

    def _is_exact(self, array: Array) -> Array:
        """Which numbers the m-file names, or have so few bits that their products are exact."""
        is_exact = np.isin(np.abs(array), np.array(self._bench.side.numbers, array.real.dtype))
        bits = np.finfo(array.dtype).nmant // 2
        with np.errstate(invalid="ignore"):
            real, imaginary = (np.frexp(part)[0] * 2**bits % 1 for part in (array.real, array.imag))
        return np.asarray(is_exact | ~np.isfinite(array) | ((real == 0) & (imaginary == 0)))


def _are_within(gaps: dict[int, float], factor: float, sizes: dict[int, float]) -> bool:
    return all(gap <= factor * sizes.get(output, 0) for output, gap in gaps.items())


def is_plainly_rounding(trial: Trial) -> bool:
    return relative_error(trial) < _PLAINLY_ROUNDING


def relative_error(trial: Trial) -> float:
    """The largest among the trial's worst elements. It is Inf if more than values differ."""
    assert trial.result is not None
    worst = [_worst_value(each) for each in trial.result.mismatches]
    return max((each.relative_error if each else math.inf for each in worst), default=math.inf)


def _gaps(trial: Trial) -> dict[int, float]:
    """The largest absolute error of each output that differs, by its position."""
    assert trial.result is not None
    gaps = {} if trial.result.mismatches else {0: math.inf}
    for each in trial.result.mismatches:
        gap = worst.absolute_error if (worst := _worst_value(each)) else math.inf
        gaps[each.output - 1] = max(gaps.get(each.output - 1, 0), gap)
    return gaps


def _has_a_lone_nan_or_inf(trial: Trial) -> bool:
    """Whether only values differ, and one side has a NaN or an Inf where the other has not."""
    assert trial.result is not None
    worst = [_worst_value(each) for each in trial.result.mismatches]
    return all(worst) and any(each and each.absolute_error == math.inf for each in worst)


def _worst_value(mismatch: Mismatch) -> Element | None:
    """None if the shapes or the classes differ, which no rounding explains."""
    return mismatch.worst if kind_of(mismatch.problem) == "elements-differ" else None


def _floats_in(call: Call) -> dict[ValuePath, Array]:
    arrays = numerics.arrays_in(call.inputs)
    return {path: array for path, array in arrays.items() if array.dtype.kind in "fc"}


def _precision(array: Array) -> float:
    return float(np.finfo(array.dtype).eps)


def _all_moved(call: Call) -> Iterator[Call]:
    """Each array is moved by itself, since the m-file may reject a count that is not whole."""
    for path, array in _floats_in(call).items():
        for attempt in range(_TRIES):
            moved = _moved(array, _LAST_PLACES * math.sqrt(_precision(array)), attempt, ties=False)
            yield numerics.changed(call, {path: moved})


def _moved(array: Array, step: float, attempt: int, ties: bool = True, least: float = 0) -> Array:
    """`array` with each number moved by up to `step` of itself, or of `least` if that is more.

    With `ties`, numbers of equal size move alike, in this array and in any other. The result is the
    same on every machine, so that a recording holds it.
    """
    keys = np.abs(array).ravel().tolist() if ties else range(array.size)
    shares = [Random(f"{attempt} {key}").uniform(-1, 1) for key in keys]
    with np.errstate(all="ignore"):
        scale = np.where(np.abs(array) < least, least * np.sign(array), array)
        moved = array + step * scale * np.reshape(shares, array.shape)
    return np.asarray(np.where(np.isfinite(array), moved, array), array.dtype)


def _numbers_in(output: PortValue) -> Array:
    arrays = [np.zeros(0)]
    with contextlib.suppress(TypeError, ValueError):  # a port's own object, or a handle
        arrays += map(numerics.numbers_of, numerics.arrays_in((to_matlab(output),)).values())
    return np.concatenate(arrays)


def _size(output: PortValue) -> float:
    return peak(_numbers_in(output))


def _distance(first: PortValue, second: PortValue) -> float:
    before, after = _numbers_in(first), _numbers_in(second)
    return float(errors(before, after).max(initial=0)) if before.size == after.size else math.inf
