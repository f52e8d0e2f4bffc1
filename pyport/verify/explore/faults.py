"""Sort the inputs on which the port differs into faults, and make one finding of each.

One slip, such as np.sum for sum, shows on dozens of explored inputs. They are taken the plainest
first. Once one is shrunk, the novelties left in it are what the fault needs. Any other input that
has those too, and fails alike in the same code, is put down to that fault without being shrunk.

Inputs of different kinds can still show one fault, as a column and a matrix do for a wrong axis.
So a new fault is joined to an earlier one if only the shape is new in both, or if the two raise the
same error on the same line of the port. With --trace, those that one tested fix mends are one too.

Either step can hide a second fault behind the first. It then shows when the first is mended.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from pyport.verify.cases import numerics
from pyport.verify.explore.kinds import Novelty, in_order, is_unusual
from pyport.verify.explore.rounding import RoundingTest, is_plainly_rounding
from pyport.verify.explore.shrinking import essential, shrink, symptom
from pyport.verify.explore.trials import Bench, Trial

_MOST_SHRUNK = 12  # for one function. Whoever has more faults needs to mend some first.
# These often come along with another change. They name a fault only if nothing else does.
_INCIDENTAL = frozenset({"descending", "unsorted", "uneven", "even-length", "odd-length"})
_SHAPES = {"matrix", "non-square", "column", "row"}
# Each of these kinds, and the wider one that goes without saying.
_IMPLIES = {
    "non-square": "matrix",
    "half": "fraction",
    "small": "fraction",
    "zero": "tie",
    "descending": "unsorted",
}


@dataclass(frozen=True)
class Fault:
    """`trial` is the shrunk input, and `novelties` name the fault.

    `statements` are those that ran only where the port differs. `repeats` are the faults that were
    joined to this one. It `is_unfinished` if a replayed recording lacked some of the calls that
    were to follow it up.
    """

    trial: Trial
    novelties: tuple[Novelty, ...]
    statements: frozenset[str] = frozenset()
    is_unfinished: bool = False
    repeats: list["Fault"] = field(default_factory=list)

    def explains(self, other: Trial) -> bool:
        needed = {each.kind for each in self.novelties}
        symptoms = {symptom(self.trial), symptom(other)}
        # With a kind of input to go by, an error and a wrong value can be one fault.
        fails_alike = len(symptoms) == 1 or (0 in symptoms and bool(needed))
        is_alike = (
            needed <= {each.kind for each in other.novelties}
            and self.statements <= other.answer.statements
            and fails_alike
        )
        return is_alike or any(repeat.explains(other) for repeat in self.repeats)

    def shares_a_sign_with(self, other: Trial) -> bool:
        return not _signs(self.trial).isdisjoint(_signs(other))


def find_faults(
    bench: Bench, trials: Sequence[Trial], rounding: RoundingTest
) -> tuple[list[Fault], list[Trial]]:
    """The faults, and `trials` with the fate "rounding" where that is all that differs."""
    trials = list(trials)
    agreeing = [trial for trial in trials if trial.fate == "agree"]
    innocent = frozenset[str]().union(*(trial.answer.statements for trial in agreeing))
    differing = [index for index, trial in enumerate(trials) if trial.fate == "differ"]
    if bench.port_hung:  # it is run no more, so its other differences cannot be looked into
        differing = [index for index in differing if trials[index].port_hung]
    faults: list[Fault] = []
    shrunk = 0
    for index in sorted(differing, key=lambda index: _plainness(trials[index])):
        trial = trials[index]
        if is_plainly_rounding(trial):
            trials[index] = replace(trial, fate="rounding")
        elif any(fault.explains(trial) for fault in faults):
            continue
        elif earlier := next((each for each in faults if each.shares_a_sign_with(trial)), None):
            earlier.repeats.append(Fault(trial, _naming(trial.novelties)))
        elif faults and (shrunk >= _MOST_SHRUNK or not bench.has_time()):
            continue  # the report fails already
        elif rounding.accounts_for(trial):
            trials[index] = replace(trial, fate="rounding")
        else:
            _add(_fault_of(bench, trial, innocent, rounding), trial, faults)
            shrunk += 1
    return [_named_by_the_way(fault, bench) for fault in faults], trials


def _plainness(trial: Trial) -> tuple[bool, int, int, int]:
    named = {each.kind for each in _striking(_naming(trial.novelties))}
    size = numerics.size_of(trial.call.inputs)
    return is_unusual(trial.novelties), len(named), len(essential(trial.novelties)), size


def _fault_of(
    bench: Bench, trial: Trial, innocent: frozenset[str], rounding: RoundingTest
) -> Fault:
    unanswered = bench.unanswered
    statements = trial.answer.statements - innocent
    steps = shrink(bench, trial, statements)
    small = next((step for step in reversed(steps) if not rounding.accounts_for(step)), trial)
    return Fault(small, _naming(small.novelties), statements, bench.unanswered > unanswered)


def _add(fault: Fault, found_on: Trial, faults: list[Fault]) -> None:
    for earlier in faults:
        if earlier.explains(fault.trial):  # so other inputs like the first would shrink to it too
            earlier.repeats.append(replace(fault, novelties=_naming(found_on.novelties)))
            return
        if earlier.shares_a_sign_with(fault.trial):
            earlier.repeats.append(fault)
            return
    faults.append(fault)


def _signs(trial: Trial) -> set[tuple[object, ...]]:
    """The marks of a fault. Two inputs that share one are taken to show the same fault."""
    result = trial.result
    assert result is not None
    if result.port_error:
        return {(trial.port and trial.port.kind, *result.port_stack[:1])}
    kinds = {each.kind for each in _striking(_naming(trial.novelties))}
    if kinds and kinds <= _SHAPES:
        return {("shape", symptom(trial))}
    return set()


def _naming(novelties: frozenset[Novelty]) -> tuple[Novelty, ...]:
    """The novelties that say what kind of input this is."""
    implied = {Novelty(_IMPLIES[kind], path) for kind, path in novelties if kind in _IMPLIES}
    telling = essential(novelties) - implied
    return tuple(in_order(_striking(telling) or telling))


def _striking(novelties: Iterable[Novelty]) -> set[Novelty]:
    return {each for each in essential(novelties) if each.kind not in _INCIDENTAL}


def _named_by_the_way(fault: Fault, bench: Bench) -> Fault:
    """Shrinking makes numbers whole and alike. That names a fault only if the fault needs it."""
    if fault.novelties or fault.statements:
        return fault
    call = fault.trial.call
    arrays = numerics.arrays_in(call.inputs)
    for novelty in in_order(fault.trial.novelties):
        array = arrays[novelty.path]
        shifted = {novelty.path: numerics.in_class_of(array, numerics.numbers_of(array) + 0.25)}
        if any(trial.fate == "agree" for trial in bench.trials([numerics.changed(call, shifted)])):
            return replace(fault, novelties=(novelty,))
    return fault
