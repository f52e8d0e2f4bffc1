"""The kinds of input that exploring knows, and the declaration that puts some out of scope."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pyport._data import table_of
from pyport.verify.mcode.statements import Header

KINDS: dict[str, str] = table_of("verify/declarations/kinds.toml")
# The other kinds keep the class, the shape and the sign of the user's own cases.
UNUSUAL = frozenset(list(KINDS)[: list(KINDS).index("half")])
_ENTRY = re.compile(r"\s*([\w-]+)(?:\s+in\s+(\w+)((?:\.\w+)*))?\s*")


class Exclusion(NamedTuple):
    """A kind that is out of scope: in one `argument` and its `fields`, or if that is "", in all."""

    kind: str
    argument: str = ""
    fields: tuple[str, ...] = ()

    def __str__(self) -> str:
        if not self.argument:
            return self.kind
        return f"{self.kind} in {'.'.join([self.argument, *self.fields])}"

    def is_about(self, kind: str) -> bool:
        return kind == self.kind or (self.kind == "unusual" and kind in UNUSUAL)

    def covers(self, header: Header, position: int, fields: Sequence[str]) -> bool:
        """Whether this is about these `fields` of the argument at `position`, counted from 0."""
        names = ["", f"arg{position + 1}", argument_name(header, position)]
        if "varargin" in header.inputs[: position + 1]:
            names.append("varargin")
        return self.argument in names and tuple(fields[: len(self.fields)]) == self.fields

    def fits(self, header: Header) -> bool:
        """Whether the function with this header has the argument."""
        if number := re.fullmatch(r"arg([1-9]\d*)", self.argument):
            return "varargin" in header.inputs or int(number[1]) <= len(header.inputs)
        return self.argument in ("", *header.inputs)


def argument_name(header: Header, position: int) -> str:
    """The m-file's name for the argument at `position`, or one like "arg3" if it has none."""
    if position < len(header.inputs) and header.inputs[position] not in ("varargin", "~"):
        return header.inputs[position]
    return f"arg{position + 1}"


def check_exclusions(table: Mapping[str, Any], headers: Sequence[Header], owner: str) -> None:
    """Refuse an entry of ``out_of_scope`` whose argument none of these functions has."""
    for exclusion in _exclusions_in(table):
        if exclusion.argument and not any(map(exclusion.fits, headers)):
            raise ValueError(f"out_of_scope: {exclusion.argument} is no input of {owner}")


def exclusions_for(
    header: Header, shared: Mapping[str, Any], own: Mapping[str, Any]
) -> list[Exclusion]:
    """A function's `own` entries add to the `shared` ones. Its own ``false`` turns those off."""
    if own.get("out_of_scope") is False:
        return []
    exclusions = dict.fromkeys([*_exclusions_in(shared), *_exclusions_in(own)])
    return [exclusion for exclusion in exclusions if exclusion.fits(header)]


def _exclusions_in(table: Mapping[str, Any]) -> Iterator[Exclusion]:
    value = table.get("out_of_scope") or []
    for text in value if isinstance(value, list | tuple) else [value]:
        found = _ENTRY.fullmatch(text) if isinstance(text, str) else None
        if found is None:
            raise ValueError(f'out_of_scope: write {text!r} in the form "nan" or "nan in x"')
        kind, argument, fields = found.groups("")
        if kind.lower() not in (*KINDS, "unusual"):
            near = difflib.get_close_matches(kind.lower(), [*KINDS, "unusual"], 1)
            advice = f"Is it {near[0]}?" if near else f"The kinds are: {', '.join(KINDS)}"
            raise ValueError(f"out_of_scope: there is no kind of input {kind!r}. {advice}")
        yield Exclusion(kind.lower(), argument, tuple(fields.split(".")[1:]))
