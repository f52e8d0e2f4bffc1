"""Get the m-file's answers to explored calls: from Octave, or from a recording.

Octave runs a scratch copy in which each statement reports that it runs. That shows which inputs
reach new code. It also stops an endless loop after a count of statements, which is quicker than a
time limit and comes out the same on every machine.
"""

import re
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pyport.verify.cases import numerics
from pyport.verify.comparison import Comparison, Subject
from pyport.verify.explore.clues import read_clues
from pyport.verify.mcode.syntax import Edit, Source, children, descendants
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.octave.scratch import UNATTENDED, Workplace, in_scratch
from pyport.verify.reference import limits
from pyport.verify.reference.provider import Reference
from pyport.verify.trace.probes import counting_statements

if TYPE_CHECKING:
    from tree_sitter import Node

_TOOLS, _PROBE = Path(__file__).with_name("tools"), "pyport_reach"
# An explored call may cost this many times the dearest given one: in statements, in seconds and in
# the size of its outputs. Twice the length needs eight times the work in a cubic method.
_ROOM = 20
# However cheap the given calls are, these are allowed. A statement takes about 20 microseconds.
_LEAST_STATEMENTS, _LEAST_SECONDS, _LEAST_NUMBERS = 3000, 3.0, 20_000
_TOO_LONG = Outcome(error="it took too much time or memory", lost=True)
_OPERATORS = "binary_operator", "unary_operator", "postfix_operator"
_OPERANDS = "identifier", "function_call", "field_expression", "parenthesis"


@dataclass(frozen=True)
class Answer:
    """The m-file's `outcome`, and the `statements` that it ran and that no given case did.

    A statement is named by its file, its line and a number, as in "clip.m:4#7".
    """

    outcome: Outcome
    statements: frozenset[str] = frozenset()


class Live:
    """Answers calls in the probed copy at `workplace`, in which `statements` are numbered."""

    def __init__(
        self,
        subject: Subject,
        comparison: Comparison,
        workplace: Workplace,
        statements: Sequence[str],
    ) -> None:
        self._subject, self._reference, self._workplace = subject, comparison.reference, workplace
        self._comparison = comparison
        self._statements = statements
        self.clues = read_clues(subject, comparison.toolbox)
        self.numbers = self.clues.numbers
        self._known: frozenset[str] = frozenset()
        self._most_statements = self._most_numbers = np.inf
        self._seconds = subject.timeout
        self._made: list[tuple[Call, Outcome]] = []

    def rehearse(self, calls: Sequence[Call]) -> list[Outcome]:
        """Make the given `calls`, and learn from them what is usual for this function."""
        start = time.monotonic()
        answers, counts = zip(*self._run(calls), strict=True)
        seconds = _ROOM * (time.monotonic() - start) / len(calls)
        sizes = [numerics.size_of(answer.outcome.outputs) for answer in answers]
        self._seconds = min(self._seconds, max(_LEAST_SECONDS, seconds))
        self._most_statements = _LEAST_STATEMENTS + _ROOM * max(counts)
        self._most_numbers = _LEAST_NUMBERS + _ROOM * max(sizes)
        self._known = frozenset().union(*(answer.statements for answer in answers))
        return [each.outcome for each in _marked(answers, self._subject, self._reference)]

    def answers(self, calls: Sequence[Call]) -> Sequence[Answer | None]:
        answers = [answer for answer, _ in self._run(calls)]
        self._made += zip(calls, map(_stored, answers), strict=True)
        return _marked(answers, self._subject, self._reference)

    def store(self, searched: int) -> None:
        """Hand the calls to the recording, if one is made. The first `searched` are the search.

        The m-file's numbers go along, since a replay has no parser to find them with.
        """
        if self._comparison.options.recording is not None:
            name = self._subject.name
            self._reference.explored[name] = self._made[:searched]
            self._reference.explored[_follow_ups_of(name)] = self._made[searched:]
            self._reference.explored[_numbers_of(name)] = [(Call.of(name, self.numbers), Outcome())]

    def _run(self, calls: Sequence[Call]) -> Iterator[tuple[Answer, int]]:
        take = Call.of(_PROBE, (0, self._most_statements))
        batch = [take, *(each for call in calls for each in (call, take))]
        _, *outcomes = self._workplace.run(self._comparison.session, batch, self._seconds)
        for outcome, taken in zip(outcomes[::2], outcomes[1::2], strict=True):
            count, *numbers = taken.outputs[0].astype(int).flat if taken.outputs else [0]
            is_large = numerics.size_of(outcome.outputs) > self._most_numbers
            if outcome.lost or is_large or count > self._most_statements:
                yield Answer(_TOO_LONG), count
            else:
                reached = frozenset(self._statements[number - 1] for number in numbers)
                yield Answer(outcome, reached - self._known), count


class Replay:
    """Answers the calls that a recording holds. `searched` are those that its search made."""

    def __init__(self, subject: Subject, comparison: Comparison) -> None:
        reference = comparison.reference
        self._subject, self._reference = subject, reference
        searched = reference.explored.get(subject.name, [])
        follow_ups = reference.explored.get(_follow_ups_of(subject.name), [])
        self.searched = [call for call, _ in searched]
        holders = reference.explored.get(_numbers_of(subject.name), [])
        self.numbers = [np.asarray(x).item() for call, _ in holders for x in call.inputs]
        made = [*searched, *follow_ups]
        self._stored = {replace(call, name=subject.name).fingerprint(): x for call, x in made}

    def answers(self, calls: Sequence[Call]) -> Sequence[Answer | None]:
        """None stands for a call that was not recorded."""
        keys = [call.fingerprint() for call in calls]
        found = {key: _restored(self._stored[key]) for key in keys if key in self._stored}
        marked = _marked(list(found.values()), self._subject, self._reference)
        return list(map(dict(zip(found, marked, strict=True)).get, keys))


@contextmanager
def live(subject: Subject, comparison: Comparison) -> Iterator[Live]:
    sources = comparison.toolbox.sources([subject.name])
    copies = counting_statements(_with_orderings_watched(sources), _PROBE)
    statements = [f"{site.file}:{site.line}#{k}" for k, site in enumerate(copies.sites)]
    tools = [_TOOLS, UNATTENDED]
    with in_scratch(comparison.toolbox, copies.changed, tools, subject.calls) as workplace:
        yield Live(subject, comparison, workplace, statements)


def lines_of(statements: frozenset[str]) -> tuple[str, ...]:
    """The statements' lines, as in "clip.m:4", in the order of the code."""
    parts = (re.split("[:#]", each) for each in statements)
    lines = {(":".join(file), int(line)) for *file, line, _ in parts}
    return tuple(f"{file}:{line}" for file, line in sorted(lines))


def _marked(answers: Sequence[Answer], subject: Subject, reference: Reference) -> list[Answer]:
    """`answers`, marked where Octave did not run as MATLAB would."""
    raw = [answer.outcome for answer in answers]
    outcomes = limits.marked(raw, reference.toolbox, subject.name, reference.replayed)
    return [replace(x, outcome=y) for x, y in zip(answers, outcomes, strict=True)]


def _follow_ups_of(name: str) -> str:
    """The recording's key for the calls that shrank a function's findings and tested rounding."""
    return f"{name}, followed up"


def _numbers_of(name: str) -> str:
    """The recording's key for a call whose arguments are the numbers in a function's code."""
    return f"{name}, numbers"


def _stored(answer: Answer) -> Outcome:
    """In a recording, the statements are one more output, as lines of text."""
    text = "\n".join(sorted(answer.statements))
    return replace(answer.outcome, outputs=(*answer.outcome.outputs, text))


def _restored(outcome: Outcome) -> Answer:
    if outcome.error is not None:
        return Answer(outcome)
    *outputs, text = outcome.outputs
    return Answer(replace(outcome, outputs=tuple(outputs)), frozenset(text.splitlines()))


def _with_orderings_watched(sources: Mapping[str, bytes]) -> dict[str, bytes]:
    """The m-files, changed so that a call is unverified if it asks which complex number is less.

    MATLAB and Octave answer that differently. The user's own cases seldom ask it, but explored
    ones do wherever the code has a condition.
    """
    changed = dict(sources)
    for key, data in sources.items():
        if key.endswith(".m") and not (source := Source(data)).root.has_error:
            changed[key] = source.edited(_around_orderings(source))
    return changed


def _around_orderings(source: Source) -> Iterator[Edit]:
    for comparison in descendants(source.root, "comparison_operator"):
        if any(part.type in ("<", "<=", ">", ">=") for part in comparison.children):
            for operand in _operands(comparison):
                if not re.search(r"\b(end|nargin|nargout)\b", source.text(operand)):
                    yield Edit(operand.start_byte, operand.start_byte, "pyport_ordered(")
                    yield Edit(operand.end_byte, operand.end_byte, ")")


def _operands(node: "Node") -> Iterator["Node"]:
    """The terms that a call can be put around without changing how the code is read."""
    for part in children(node):
        if part.type in _OPERATORS:
            yield from _operands(part)
        elif part.type in _OPERANDS:
            yield part
