"""Find a declaration that makes a port pass, by trying each that may."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from pyport._wording import counted
from pyport.verify.comparison import Subject
from pyport.verify.declarations.adapting import is_whole
from pyport.verify.declarations.hints import as_toml
from pyport.verify.matching.equality import Tolerance
from pyport.verify.octave.copying import CopyTooLargeError
from pyport.verify.octave.driver import Outcome
from pyport.verify.port.running import quietly
from pyport.verify.remarks import Note
from pyport.verify.reports.case_result import CaseResult, Fix
from pyport.verify.values.types import is_numbers
from pyport.verify.values.walking import parts_at

_SECONDS = 2.0  # for one function. This runs after every failure, even without --trace.


def mending_declaration(
    subject: Subject,
    references: Sequence[Outcome],
    index: int,
    port: Outcome,
    result: CaseResult,
    tolerance: Tolerance,
) -> Fix | None:
    """The plainest under which no case fails. The case at `index` had this `port` and `result`."""
    if port.lost or any(each.lost or each.unverified for each in references):
        return None
    deadline = time.monotonic() + _SECONDS
    pairs = list(zip(subject.cases, references, strict=True))
    lead = pairs.pop(index)
    with suppress(CopyTooLargeError), subject.in_scratch(subject.calls), quietly():
        for table in subject.declarations_to_try(*lead, port, result):
            if time.monotonic() > deadline:
                break
            try:
                changed = replace(subject.declaring(table), timeout=min(subject.timeout, _SECONDS))
            except ValueError:  # it does not go with what is declared already
                continue
            is_called_anew = changed.rules.changes_arguments(subject.rules)
            first = changed.run(*lead) if is_called_anew else port
            if changed.faults(*lead, first, tolerance) or _has_a_fraction_for_an_index(changed):
                continue
            if any(changed.faults(*x, changed.run(*x), tolerance) for x in pairs):
                continue
            if is_called_anew and not subject.faults(*lead, subject.run(*lead), tolerance):
                return None  # it passes the second time with no declaration too
            tested_on = Note("tested-on-cases", counted(len(references), "case"))
            return Fix("", 0, "", as_toml(table), "a declaration", tested_on)
    return None


def _has_a_fraction_for_an_index(subject: Subject) -> bool:
    """To take 1 from such an argument may mend a slip in rounding, but only by chance."""
    for call in subject.calls:
        for position, place in subject.rules.inputs("from_zero", len(call.inputs)):
            indices = () if place.columns else parts_at(call.inputs[position], place.fields)
            if any(is_numbers(each) and not is_whole(each) for each in indices):
                return True
    return False
