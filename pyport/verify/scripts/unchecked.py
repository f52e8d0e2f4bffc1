"""Say what a pass would leave unchecked, where the two scripts' names are not the same.

Two scripts nearly always begin with the same constants. If their results then go by other names,
every variable that they have in common agrees, however wrong the port is.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pyport.verify.matching.equality import Tolerance, as_numbers, differences
from pyport.verify.matching.verdict import is_blank
from pyport.verify.remarks import Advice, Caution, Reason, kind_of
from pyport.verify.reports.case_result import CaseResult
from pyport.verify.reports.script_report import Variable
from pyport.verify.scripts.leaving_out import LeftOut
from pyport.verify.scripts.pairing import Side, whole
from pyport.verify.values.types import PortValue, is_sparse


def result_never_reached(
    compared: Sequence[CaseResult],
    partners: Mapping[str, str],
    lone: Sequence[str],
    port_lone: Sequence[str],
    reference: Side,
    port: Side,
) -> CaseResult | None:
    """The reference's last result as unverified, if its inputs alone would otherwise pass.

    `lone` and `port_lone` are the variables of each side that have no partner, in order.
    """
    if not compared or port.stopped_early or any(each.status != "agree" for each in compared):
        return None
    if _has_a_result([each.label for each in compared], partners, reference, port):
        return None
    if not reference.is_saved:
        results = [name for name in lone if reference.is_computed(name)]
    elif lone and (port_results := [name for name in port_lone if port.is_computed(name)]):
        # Only the Python script can tell what is computed. Its last result points to a saved one.
        results = [_nearest_in_size(port.variables[port_results[-1]], lone, reference)]
    else:
        results = []
    if results:
        name, advice = results[-1], tuple(how_to_pair(results, port_lone, reference, port))
    elif _holds_a_result(reference):
        name, advice = "ans", (Advice("assign-the-result"),)
    else:
        return None
    return CaseResult(
        name, name, "unverified", Reason("only-inputs"), None, None, (), advice=advice
    )


def has_only_inputs(
    compared: Sequence[str],
    partners: Mapping[str, str],
    lone: Sequence[str],
    reference: Side,
    port: Side,
) -> bool:
    """Whether these are only inputs and constants, of a script that went on to work with them.

    Its results are then what it printed or plotted, or are among the `lone` saved variables.
    """
    if not compared or _has_a_result(compared, partners, reference, port):
        return False
    if reference.is_saved:
        return bool(lone)
    shown = reference.outline.shows.intersection(compared)
    return bool(shown) and all(name in shown or _is_typed(name, reference) for name in compared)


def _has_a_result(
    names: Sequence[str], partners: Mapping[str, str], reference: Side, port: Side
) -> bool:
    """Whether any of these variables is computed from another, and so is no input or constant."""
    if reference.is_saved:
        return any(port.is_computed(whole(partners[name])) for name in names)
    return any(map(reference.is_computed, names))


def _holds_a_result(reference: Side) -> bool:
    """Whether ans has more than a status. fclose and its like leave one whole number there."""
    ans = reference.variables.get("ans")
    numbers = None if ans is None or is_sparse(ans) else as_numbers(ans)
    if numbers is None or is_blank(numbers):
        return False
    return numbers.size > 1 or numbers.item() != np.round(numbers.item() + 0)


def how_to_pair(
    lone: Sequence[str], port_lone: Sequence[str], reference: Side, port: Side
) -> Iterator[str]:
    """Advice for variables that found no partner, with a guess at one pair if there can be any."""
    if lone and port_lone:
        # The last is likeliest to be the result, and so is the Python variable nearest in size.
        partner = _nearest_in_size(reference.variables[lone[-1]], port_lone, port)
        yield Advice("pair-names", lone[-1], partner=partner)
    elif lone:
        yield Advice("no-python-results")


def _nearest_in_size(value: PortValue, names: Sequence[str], side: Side) -> str:
    """Which of `names` has most nearly as many numbers as `value`. In a tie, it is the last."""
    size = _size(value)
    return min(reversed(names), key=lambda name: abs(_size(side.variables[name]) - size))


def _size(value: PortValue) -> int:
    numbers = as_numbers(value)
    return 0 if numbers is None else int(numbers.size)


def cautions(
    variables: Sequence[Variable],
    left_out: Mapping[str, Sequence[LeftOut]],
    reference: Side,
    port: Side,
) -> Iterator[str]:
    """A caution for each result of the reference that nothing checks, or that shows nothing."""
    compared = [each.name for each in variables if each.status in ("agree", "mismatch")]
    if not compared:
        return
    if missed := list(_never_checked(variables, compared, reference, port)):
        yield Caution("unchecked-variables", missed)
    for variable in variables:
        yield from _on_results_left_out(variable, left_out.get(variable.name, ()))
    if _holds_a_result(reference) and "ans" not in {each.name for each in variables}:
        yield Caution("result-in-ans")
    # What is written out, such as NaN or [], is a constant. Any other may be a failed computation.
    agreed = (each.name for each in variables if each.status == "agree")
    blank = [x for x in agreed if is_blank(reference.variables[x]) and not _is_typed(x, reference)]
    if blank:
        yield Caution("blank-variables", blank)
    if all(_is_typed(name, reference) for name in compared) and not missed:
        yield Caution("only-constants")


def _on_results_left_out(variable: Variable, parts: Sequence[LeftOut]) -> Iterator[Caution]:
    for part in parts:
        name = part.name_in(variable.name)
        if variable.port_name and kind_of(part.reason) in ("unreadable", "unreadable-object"):
            yield Caution("unreadable-variable", name)
        elif part.is_a_result:
            yield Caution("variable-not-compared", name, reason=part.reason)


def _is_typed(name: str, reference: Side) -> bool:
    """Whether the script only writes its value out, with no variable, function or operator."""
    statements = reference.outline.of(name)
    return bool(statements) and all(each.kind == "constant" for each in statements)


def _never_checked(
    variables: Sequence[Variable], compared: Sequence[str], reference: Side, port: Side
) -> Iterator[str]:
    """The reference's variables that have no partner, and that are no step to one that has.

    A step is checked by what is computed from its values. But the port may keep that step under
    another name, and wrongly. So if it has such variables of the step's size, one must agree.
    """
    steps = {step for name in compared for step in reference.outline.steps_to(name)}
    unpaired = [port.variables[x.port_name] for x in variables if x.status == "only-port"]
    for name in (each.name for each in variables if each.status == "only-reference"):
        value = reference.variables[name]
        rivals = [other for other in unpaired if _size(other) == _size(value) > 1]
        is_found = any(not any(differences(value, other, Tolerance())) for other in rivals)
        if name not in steps or (rivals and not is_found):
            yield name
