"""Turn a user's cases, or a saved call, into calls for the m-file and arguments for the port."""

import copy
import numbers
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from pyport._wording import listed
from pyport.verify.cases.files import FromMatlab
from pyport.verify.declarations import adapting
from pyport.verify.declarations.rules import Place, Rules
from pyport.verify.octave.driver import Call
from pyport.verify.reference.provider import Saved
from pyport.verify.reference.workspace import Workspace
from pyport.verify.remarks import Caution, Note, Reason
from pyport.verify.values.converting import to_python
from pyport.verify.values.types import MatlabValue, Opaque, PortValue, cell, fingerprint
from pyport.verify.values.walking import leaves, parts_of

Cases: TypeAlias = Iterable[Any] | Mapping[str, Any]
_DIGITS_OF_A_SEED = 7  # hexadecimal ones, which leave it well within the 32 bits that a seed has


class Case(NamedTuple):
    """One input. `arguments` are in Python's form, and `call` has them in MATLAB's.

    A case that `is_captured` asks for as many outputs as its caller did. `left_out` says which
    other calls of its function were seen but not kept, and `packages` which it was captured with.
    """

    label: str
    arguments: tuple[Any, ...]
    call: Call
    is_captured: bool = False
    left_out: tuple[str, ...] = ()
    packages: tuple[str, ...] = ()


def read_table(cases: Cases, name: str, nout: int, rules: Rules) -> list[Case]:
    """The cases of the function `name`, each asking for `nout` outputs unless it was captured."""
    if not isinstance(nout, numbers.Integral) or nout < 1:
        raise ValueError(f"nout must be a whole number from 1 up, not {nout!r}")
    if isinstance(cases, str) or not isinstance(cases, Iterable):
        raise TypeError(f"cases must be a list of argument tuples, not {cases!r}")
    table = []
    for label, given in cases.items() if isinstance(cases, Mapping) else enumerate(cases):
        try:
            table.append(_case(str(label), given, name, int(nout), rules))
        except TypeError as error:
            raise TypeError(f"Case {label} cannot be sent to Octave for {name}: {error}") from None
    return _with_seeds(table) if rules.shared_random else table


def _with_seeds(table: list[Case]) -> list[Case]:
    """Give each case random numbers of its own, which do not change as other cases come and go.

    So a seed is made from the case's arguments, and from how often they have been given before.
    """
    repeats = Counter[str]()
    seeded = []
    for case in table:
        arguments = fingerprint(cell(case.call.inputs))
        seed = int(fingerprint(f"{arguments}/{repeats[arguments]}")[:_DIGITS_OF_A_SEED], 16)
        repeats[arguments] += 1
        seeded.append(case._replace(call=replace(case.call, seed=seed)))
    return seeded


def _case(label: str, given: PortValue, name: str, nout: int, rules: Rules) -> Case:
    """One case, from what was `given`: a stored call, a tuple or list of arguments, or just one."""
    if isinstance(given, FromMatlab):
        arguments = given.arguments or tuple(map(to_python, given.inputs))
        if given.nargout is not None:
            call = Call(name, given.inputs, max(given.nargout, 1))
            return Case(label, arguments, call, True, given.left_out, given.packages)
    else:
        # Copied at once, since a generator may reuse its buffer for the next case.
        arguments = copy.deepcopy(tuple(given) if isinstance(given, tuple | list) else (given,))
    return Case(label, arguments, Call.of(name, adapting.for_matlab(rules, arguments), nout))


def saved_call(
    saved: Workspace, name: str, rules: Rules, names: Mapping[str, str]
) -> tuple[Case, Rules, Saved]:
    """The call of the function `name`, its rules with unsaved outputs ignored, and its outputs.

    `names` has the saved names that are not the header's.
    """
    inputs, outputs = _saved_names(saved, name, rules, names)
    given = _up_to_the_last_saved(inputs, saved)
    if inputs and not given and inputs != ["varargin"]:
        raise ValueError(_lacks(saved, f"none of the arguments of {name} ({listed(inputs)})"))
    arguments = tuple(_arguments(saved, given, name))
    asked = _up_to_the_last_saved(outputs, saved)
    reasons = {variable: _why_unreadable(variable, saved) for variable in outputs}
    if all(reasons.values()):
        raise ValueError(_lacks(saved, f"no output of {name} that can be read ({listed(outputs)})"))
    # An output that cannot be read keeps its place as empty text, and is declared ignored.
    values = tuple("" if reasons[each] else saved.variables[each] for each in asked)
    ignored = [Place(f"out{k + 1}") for k, each in enumerate(asked) if reasons[each]]
    places = {**rules.places, "ignore": [*rules.places.get("ignore", ()), *ignored]}

    call = Call(name, arguments, len(asked))
    # As in a captured call, the port may return more outputs than were saved.
    case = Case(saved.path.name, tuple(map(to_python, arguments)), call, is_captured=True)
    note = Note("saved-call", name, outputs=asked, inputs=given)
    cautions = [Caution("output-not-saved", x, reason=why) for x, why in reasons.items() if why]
    return case, replace(rules, places=places), Saved(saved, values, (note,), tuple(cautions))


def _arguments(saved: Workspace, variables: list[str], function: str) -> Iterator[MatlabValue]:
    for variable in variables:
        if variable not in saved.variables:
            raise ValueError(_lacks(saved, f"no {variable}, which is an argument of {function}"))
        if reason := _why_unreadable(variable, saved):
            raise ValueError(f"The argument {variable} in {saved.path.name} {reason}")
        value = saved.variables[variable]
        yield from parts_of(value).values() if variable == "varargin" else [value]


def _saved_names(
    saved: Workspace, name: str, rules: Rules, names: Mapping[str, str]
) -> tuple[list[str], list[str]]:
    """The variables that stand for the function's inputs, and those for its outputs."""
    header, unused = rules.header, dict(names)

    def renamed(own: list[str], prefix: str) -> list[str]:
        """The saved name of each. One declared by position, as for "arg2", wins over the rest."""
        places = [f"{prefix}{number}" for number in range(1, len(own) + 1)]
        for each in (*own, *places):
            unused.pop(each, None)
        by_name = [names.get(each, each) for each in own]
        return [names.get(place, each) for place, each in zip(places, by_name, strict=True)]

    inputs = renamed(header.inputs, "arg")
    outputs = renamed([each for each in header.outputs if each != "varargout"], "out")
    if unused:
        raise ValueError(f"names: {min(unused)} is no input or output of {name}")
    if missing := sorted(set(names.values()) - saved.variables.keys()):
        raise ValueError(f"names: {_lacks(saved, f'no {missing[0]}')}")
    if both := [each for each in inputs if each in outputs]:
        place = f"out{outputs.index(both[0]) + 1}"
        raise ValueError(
            f"{both[0]} is both an argument and an output of {name}, and a workspace holds only "
            f"one of the two. Save the output under another name, and declare that, as in: "
            f'names = {{{place} = "result"}}'
        )
    return inputs, outputs


def _up_to_the_last_saved(variables: list[str], saved: Workspace) -> list[str]:
    """A call may leave out its last arguments, and its last outputs."""
    counts = [count for count, each in enumerate(variables, start=1) if each in saved.variables]
    return variables[: max(counts, default=0)]


def _why_unreadable(variable: str, saved: Workspace) -> str:
    """The reason, as words that follow the variable's name. It is "" if it can be read."""
    if variable not in saved.variables:
        return Reason("not-saved")
    if variable in saved.unread:
        return Reason("saved-but-unread", saved.unread[variable])
    kinds = [leaf.kind for leaf in leaves(saved.variables[variable]) if isinstance(leaf, Opaque)]
    return Reason("saved-as-an-object", kinds[0]) if kinds else ""


def _lacks(saved: Workspace, what: str) -> str:
    return (
        f"{saved.path.name} has {what}. It holds: {listed(saved.variables)}. If one was saved "
        'under another name, declare that, as in: names = {x = "signal"}'
    )
