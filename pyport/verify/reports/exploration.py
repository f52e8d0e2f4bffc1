"""What exploring found, as plain data and in words."""

import json
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from pyport._json import Json, under
from pyport._wording import listed
from pyport.verify.declarations.scope import KINDS, UNUSUAL
from pyport.verify.reports.case_result import CaseResult, case_facts, first_sentence, pictures
from pyport.verify.reports.content import Block, Facts

# How an explored input came out. Only "differ" speaks against the port.
Fate = Literal[
    "agree",
    "differ",
    "rounding",
    "rejected",
    "too-long",
    "unlike-matlab",
    "not-an-int",
    "out-of-scope",
]
_FATES: dict[Fate, str] = {
    "agree": "{} agree",
    "differ": "{} differ",
    "rounding": "{} differ only by rounding",
    "rejected": "the m-file rejects {}",
    "too-long": "{} took too much time or memory",
    "unlike-matlab": "Octave may not act like MATLAB on {}",
    "not-an-int": "the port needs an int in {}",
    "out-of-scope": "{} are out of scope",
}
_LONGEST_CALL = 70  # characters, in the one line that an unusual finding gets
_HOW_TO_LEAVE_OUT = '--html has each in full. To leave them out, declare out_of_scope = ["unusual"]'
_HOW_TO_EXPLORE = "To try such inputs, give --explore (in Python, explore=True)."


@dataclass(frozen=True)
class Finding:
    """A small input on which the port differs from the m-file.

    `description` says what kind of input it is, and `kinds` has the names of those kinds.
    `matlab` and `python` are the call, ready to be pasted, and `result` is how it came out.
    `out_of_scope` has the entries of the declaration that would stop such inputs being tried.
    `case` can be given to `compare` among its cases.
    """

    description: str
    kinds: tuple[str, ...]
    matlab: str
    python: str
    result: CaseResult
    out_of_scope: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    case: Any = field(default=None, repr=False, compare=False)

    @property
    def is_unusual(self) -> bool:
        """Whether its class, shape or sign is unlike that of the user's own cases."""
        return not UNUSUAL.isdisjoint(self.kinds)

    def to_dict(self, result: Json) -> Json:
        """The finding for JSON, given its `result` in that form."""
        own = under("description kinds matlab python out_of_scope notes", self)
        return own | {"result": result}

    def in_a_line(self) -> str:
        result = self.result
        problem = first_sentence(result.problem) or result.mismatches[0].in_words()
        if found := result.divergence:
            problem = f"it diverges at {found.file}:{found.line}"
        shorten = partial(textwrap.shorten, width=_LONGEST_CALL, placeholder=" ...")
        return f"  {self.description}, as in {shorten(self.matlab)}: {shorten(problem)}"

    def facts(self, limit: int) -> Iterator[tuple[str, str]]:
        yield "in MATLAB", self.matlab
        yield "in Python", self.python
        yield from case_facts(self.result, limit)
        for note in self.notes:
            yield "note", note
        if self.out_of_scope:
            line = f"out_of_scope = {json.dumps(self.out_of_scope)}"
            yield "or declare", f"{line}, if the port is not meant for such input"


@dataclass(frozen=True)
class Exploration:
    """The `findings`, and the `counts` of the inputs that were tried, by how they came out.

    `seed` is None if the inputs came from a recording. `new_lines` are the m-files' lines that
    exploring reached and no given case did. `cautions` say what could not be done.
    """

    seed: int | None
    counts: Mapping[Fate, int] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    new_lines: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    is_interrupted: bool = False

    @property
    def passed(self) -> bool:
        return not (self.findings or self.is_interrupted)

    def verdict(self) -> str:
        """What to add to the report's last line."""
        if self.is_interrupted:
            return "; exploring was interrupted"
        if len(self.findings) == 1:
            return "; exploring found an input that differs"
        if self.findings:
            return f"; exploring found {len(self.findings)} inputs that differ"
        if self.counts.get("agree"):
            return "; exploring found no difference"
        return "; exploring compared nothing"

    def to_dict(self, of_result: Callable[[CaseResult], Json]) -> Json:
        return under("seed new_lines", self) | {
            "counts": {fate: self.counts.get(fate, 0) for fate in _FATES},
            "findings": [each.to_dict(of_result(each.result)) for each in self.findings],
        }

    def blocks(self, limit: int, is_whole: bool = False) -> list[Block]:
        """The first `limit` findings. Unless it `is_whole`, each unusual one gets only a line."""
        told = [each for each in self.findings if is_whole or not each.is_unusual]
        blocks: list[Block] = []
        for number, finding in enumerate(told[:limit], start=1):
            blocks.append(
                Facts(f"Finding {number}: {finding.description}", list(finding.facts(limit)))
            )
            blocks += pictures(finding.result)
        if others := [finding.description for finding in told[limit:]]:
            blocks.append(f"... and further findings: {'; '.join(others)}")
        if unusual := [each.in_a_line() for each in self.findings if each.is_unusual]:
            blocks.append(
                "\n".join(["The port differs on unusual inputs:", *unusual, _HOW_TO_LEAVE_OUT])
            )
        return blocks

    def remark(self) -> str:
        """A few words on the findings, for the function's row in a folder's table."""
        if self.is_interrupted:
            return "exploring was interrupted"
        kinds = (KINDS[each.kinds[0]] for each in self.findings)
        return f"found by exploring: {listed(dict.fromkeys(kinds), 3)}"


def summary_of(explorations: Sequence[Exploration]) -> str:
    """One line on the inputs that were tried, or "" if there were none."""
    counts = sum((Counter(each.counts) for each in explorations), Counter[Fate]())
    if not counts:
        return ""
    seed = explorations[0].seed
    origin = "from the recording" if seed is None else f"with seed {seed}"
    tally = ", ".join(words.format(counts[fate]) for fate, words in _FATES.items() if counts[fate])
    summary = f"Explored {counts.total()} further inputs {origin}: {tally}."
    if lines := list(dict.fromkeys(line for each in explorations for line in each.new_lines)):
        summary += f" They reached code that no case ran: {listed(lines, 4)}."
    return summary


def note_on_untried(kinds: Sequence[str]) -> str:
    """The line that tells of the `kinds` of input that none of a function's cases had."""
    return f"No case has {_either(kinds)}. {_HOW_TO_EXPLORE}" if kinds else ""


def note_on_untried_in_folder(kinds_by_function: Sequence[Sequence[str]]) -> str:
    counts = Counter(kind for kinds in kinds_by_function for kind in kinds)
    usual = [kind for kind in KINDS if 2 * counts[kind] > len(kinds_by_function)]
    return f"Most functions have no case with {_either(usual)}. {_HOW_TO_EXPLORE}" if usual else ""


def _either(kinds: Sequence[str]) -> str:
    *others, last = (KINDS[kind] for kind in kinds)
    return f"{', '.join(others)} or {last}" if others else last
