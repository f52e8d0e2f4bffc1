"""Decide which variables of two scripts stand for each other, by their names or as declared."""

import io
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any, Self

import numpy as np

from pyport._wording import listed
from pyport.verify.declarations.rules import (
    Declare,
    Rules,
    UnknownNameError,
    load_declarations,
    read_declarations,
)
from pyport.verify.matching.equality import as_struct
from pyport.verify.mcode.statements import Header
from pyport.verify.octave.driver import Outcome
from pyport.verify.scripts.outline import Outline
from pyport.verify.values.types import PortValue, plain
from pyport.verify.values.walking import parts_of


@dataclass(frozen=True)
class Side:
    """The `variables` that a script ended with, its `outline`, and the `outcome` of its run.

    A workspace that `is_saved` has an empty outline, and `unread` says why a value is missing.
    """

    variables: Mapping[str, Any]
    outline: Outline
    outcome: Outcome = field(default_factory=Outcome)
    is_saved: bool = False
    unread: Mapping[str, str] = field(default_factory=dict)

    @property
    def stopped_early(self) -> bool:
        return self.outcome.error is not None or bool(self.outcome.unverified)

    def has(self, name: str) -> bool:
        try:
            value_of(name, self.variables)
        except KeyError:
            return False
        return True

    def is_computed(self, name: str) -> bool:
        """Whether it is made from another variable, as a script's inputs are not."""
        others = (self.outline.origins(name) - {name}) & self.variables.keys()
        return not all(is_code(self.variables[each]) for each in others)  # as np is


def value_of(name: str, variables: Mapping[str, PortValue]) -> PortValue:
    """The variable `name`, which may lead into one, as ``solution.y`` does. Raises KeyError."""
    first, *parts = name.split(".")
    value = variables[first]
    for part in parts:
        value = (as_struct(value) or {})[part]
    return value


def whole(name: str) -> str:
    """The variable that a name such as ``solution.y`` leads into."""
    return name.partition(".")[0]


def partners(names: Collection[str], port: Side, declared: Mapping[str, str]) -> dict[str, str]:
    """The port's name for each of the reference's `names` that it has.

    A declared name comes first, and then the same name. What is left is matched without regard to
    case or underscores, so that numPoints finds num_points, and lambda finds lambda_.
    """
    found = {name: partner for name, partner in declared.items() if port.has(partner)}
    free = port.variables.keys() - declared.values()
    undeclared = [name for name in names if name not in declared]
    for name in undeclared:
        # A name may have come by ``from numpy import *``, and then be some function.
        if name in free and (port.outline.of(name) or not is_code(port.variables[name])):
            found[name] = name
    left = [name for name in undeclared if name not in found]
    port_left = [name for name in sorted(free - set(found.values())) if port.outline.of(name)]
    for name in left:
        alike = [other for other in left if plain(other) == plain(name)]
        port_alike = [other for other in port_left if plain(other) == plain(name)]
        is_one_letter = len(name) == len("".join(port_alike)) == 1  # N and n are two things
        if len(alike) == len(port_alike) == 1 and not is_one_letter:
            found[name] = port_alike[0]
    return found


def without_partner(port: Side, taken: Collection[str]) -> list[str]:
    """The port's own results, in order, but for the names `taken`."""
    others = port.variables.keys() - map(whole, taken)
    return port.outline.in_order(name for name in sorted(others) if _is_own_data(name, port))


def _is_own_data(name: str, port: Side) -> bool:
    """Whether the script sets it, and it is not private, code, a file, a figure or a counter."""
    value = port.variables[name]
    is_tool = is_code(value) or isinstance(value, io.IOBase) or is_drawing(value)
    is_set = bool(port.outline.of(name)) and not name.startswith("_")
    return is_set and not is_tool and not port.outline.is_loop_counter(name)


def is_code(value: PortValue) -> bool:
    return callable(value) or isinstance(value, ModuleType)


def is_drawing(value: PortValue) -> bool:
    """Whether it is a figure or a part of one, or a list of those, as plot returns."""
    if isinstance(value, list | tuple | np.ndarray):
        value = next(iter(parts_of(value).values()), None)
    return type(value).__module__.startswith(("matplotlib.", "mpl_toolkits."))


@dataclass(frozen=True)
class Declared:
    """What is declared for the script `name`. `names` gives the port's name for a variable.

    The `others` can be checked only once the script has run, since they name its variables.
    """

    name: str
    names: Mapping[str, str]
    others: Mapping[str, Any]

    @classmethod
    def read(cls, declare: Declare, name: str, shared_random: bool = False) -> Self:
        others = load_declarations(declare)
        if shared_random:
            others["shared_random"] = True
        names = others.pop("names", {})
        if not (isinstance(names, Mapping) and all(isinstance(x, str) for x in names.values())):
            raise ValueError(f'names must be a table such as {{y = "result"}}, not {names!r}')
        return cls(name, names, others)

    @property
    def shares_random(self) -> bool:
        return self.others.get("shared_random") is True

    def speaks_of(self, variable: str) -> bool:
        """Whether the variable is paired with another, or is ignored."""
        ignored = self.others.get("ignore", ())
        ignored = ignored if isinstance(ignored, list | tuple) else [ignored]
        return variable in self.names or variable in ignored

    def only_for(self, variables: Collection[str]) -> Self:
        """These declarations, less what they say of variables that a stopped script never set."""

        def applies(place: str) -> bool:
            return re.split(r"[.(]", str(place))[0] in {"*", *variables}

        others = dict(self.others)
        for kind, value in others.items():
            if isinstance(value, Mapping):
                others[kind] = {place: each for place, each in value.items() if applies(place)}
            elif not isinstance(value, bool):
                others[kind] = list(filter(applies, [value] if isinstance(value, str) else value))
        names = {name: partner for name, partner in self.names.items() if applies(name)}
        return replace(self, names=names, others=others)

    def check_names(self, variables: Collection[str], port: Side) -> None:
        """Refuse a pair in `names` that either side lacks. A port that stopped may lack its own."""
        for name, port_name in self.names.items():
            if name not in variables:
                raise ValueError(f"names: the reference has no {name}, only {listed(variables)}")
            if not (port.has(port_name) or port.stopped_early):
                raise ValueError(f"names: the Python script has no variable {port_name}")

    def rules_for(self, variables: Sequence[str]) -> Rules:
        """The rules for a function whose outputs are these variables."""
        headers = {self.name: Header([], list(variables), 0)}
        try:
            rules = read_declarations(self.others, headers, whole=False)[self.name]
        except UnknownNameError as error:  # whose words are for a function
            lacking = f"the reference has no {error.name}, only {listed(variables)}"
            raise ValueError(f"{error.declaration}: {lacking}") from None
        if not self.names:
            return rules
        pairs = ", ".join(f"{name} as {port_name}" for name, port_name in self.names.items())
        return replace(rules, said=(f"names: {pairs}", *rules.said))
