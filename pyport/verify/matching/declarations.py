"""The differences that a port is declared to have, read from Python or from a TOML file."""

import difflib
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeAlias

from pyport.verify.matching.equality import Tolerance
from pyport.verify.octave.header import Header

Declare: TypeAlias = Mapping[str, Any] | str | os.PathLike[str] | None

# Each list of places, and whether those may be inputs and outputs.
_SIDES = {
    "columns": (True, False),
    "matrices": (True, False),
    "struct_arrays": (True, False),
    "handles": (True, False),
    "dropped": (True, False),
    "from_zero": (True, True),
    "ignore": (False, True),
    "up_to_sign": (False, True),
    "up_to_order": (False, True),
    "up_to_basis": (False, True),
    "tolerance": (False, True),
}
_PLACE = re.compile(r"(\*|\w+)((?:\.\w+)*)(?:\(:,\[?((?:[1-9]\d{0,4}(?::\d{1,5})?[, ]*)+)\]?\))?")


class Place(NamedTuple):
    """An argument or an output, the `fields` that lead into it, and `columns`, counted from 0."""

    name: str
    fields: tuple[str, ...]
    columns: tuple[int, ...]

    @classmethod
    def parse(cls, text: Any, kind: str) -> Self:
        found = (
            _PLACE.fullmatch(re.sub(r"(?<=[(,:]) +", "", text)) if isinstance(text, str) else None
        )
        if found is None:
            raise ValueError(f'{kind}: {text!r} is no place, as are "x", "out2" and "s.bus(:,1:2)"')
        if found[3] and kind not in ("from_zero", "ignore"):
            raise ValueError(f"{kind} takes no columns, as in {text!r}")
        if found[2] and kind in ("tolerance", "dropped"):
            raise ValueError(f"{kind} takes no fields, as in {text!r}")
        spans = re.findall(r"(\d+)(?::(\d+))?", found[3] or "")
        columns = (k for first, last in spans for k in range(int(first) - 1, int(last or first)))
        return cls(found[1], tuple(found[2].split(".")[1:]), tuple(dict.fromkeys(columns)))

    def positions(self, names: Sequence[str], prefix: str, count: int) -> list[int]:
        """Which of `count` inputs or outputs this is, where the m-file calls them `names`."""
        is_open = bool({"varargin", "varargout"} & set(names))
        named = [*names, *[names[-1]] * count] if is_open else names
        return [
            index
            for index in range(count)
            if self.name in ("*", f"{prefix}{index + 1}", *named[index : index + 1])
        ]


@dataclass(frozen=True)
class Rules:
    """What is declared for one function. `said` puts it in words."""

    header: Header
    places: Mapping[str, Sequence[Place]] = field(default_factory=dict)
    tolerances: Sequence[tuple[Place, Mapping[str, float]]] = ()
    keywords: Mapping[str, str] | None = None
    port: str | None = None
    said: tuple[str, ...] = ()

    def inputs(self, kind: str, count: int) -> Iterator[tuple[int, Place]]:
        for place in self.places.get(kind, ()):
            yield from ((k, place) for k in place.positions(self.header.inputs, "arg", count))

    def outputs(self, kind: str, count: int) -> Iterator[tuple[int, Place]]:
        for place in self.places.get(kind, ()):
            yield from ((k, place) for k in place.positions(self.header.outputs, "out", count))


def read_declarations(
    declare: Declare, headers: Mapping[str, Header], whole: bool
) -> dict[str, Rules]:
    """The rules of each function. Unless these are the `whole` folder, others may be named too."""
    if isinstance(declare, str | os.PathLike):
        try:
            text = Path(declare).expanduser().read_bytes()
            is_wide = text[:2] in (b"\xff\xfe", b"\xfe\xff")
            content = tomllib.loads(text.decode("utf-16" if is_wide else "utf-8-sig", "replace"))
            return read_declarations(content, headers, whole)
        except ValueError as error:
            raise ValueError(f"{declare}: {error}") from None
    shared = dict(declare or {})
    own = _table(shared.pop("functions", {}), "functions")
    if whole:
        _check_names(own, headers, "function")
    if "port" in shared:
        raise ValueError("port belongs to one function: put it under functions.NAME")
    if whole or not own:
        _check_places(shared, list(headers.values()), "any function")
    rules = {}
    for name, header in headers.items():
        mine = _table(own.get(name, {}), f"functions.{name}")
        _check_places(mine, [header], name)
        rules[name] = _rules(header, shared, mine)
    return rules


def _table(value: Any, name: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{name} must be a table, not {value!r}")
    return value


def _check_names(
    given: Mapping[str, Any], known: Sequence[str] | Mapping[str, Any], kind: str
) -> None:
    for name in given:
        if name not in known:
            near = difflib.get_close_matches(name, list(known), 1)
            raise ValueError(
                f"there is no {kind} {name!r}" + "".join(f". Is it {x}?" for x in near)
            )


def _entries(kind: str, value: Any) -> list[Any]:
    if isinstance(value, bool) and kind != "tolerance":
        return ["*"] * value
    if kind == "tolerance":
        return list(_table(value, kind))
    return list(value) if isinstance(value, list | tuple) else [value]


def _fits(place: Place, kind: str, header: Header) -> bool:
    sides = zip(_SIDES[kind], ((header.inputs, "arg"), (header.outputs, "out")), strict=True)
    return any(
        place.positions(names, prefix, 99 if {"varargin", "varargout"} & {*names} else len(names))
        for is_allowed, (names, prefix) in sides
        if is_allowed
    )


def _check_places(table: Mapping[str, Any], headers: Sequence[Header], owner: str) -> None:
    _check_names(table, [*_SIDES, "keywords", "port"], "declaration")
    for kind in _SIDES.keys() & table.keys():
        for text in _entries(kind, table[kind]):
            place = Place.parse(text, kind)
            if place.name != "*" and not any(_fits(place, kind, each) for each in headers):
                sides = " or ".join(
                    x for x, ok in zip(("input", "output"), _SIDES[kind], strict=True) if ok
                )
                raise ValueError(f"{kind}: {place.name} is no {sides} of {owner}")
    for text, limits in table.get("tolerance", {}).items():
        _check_names(_table(limits, f"tolerance.{text}"), ["rtol", "atol"], "tolerance")
        if not all(isinstance(each, int | float) for each in limits.values()):
            raise ValueError(f"tolerance.{text} must hold numbers, not {dict(limits)}")
        Tolerance(**limits)


def _rules(header: Header, shared: Mapping[str, Any], own: Mapping[str, Any]) -> Rules:
    places, said, tolerances = {}, [], []
    for kind in _SIDES:
        tables = [own] if own.get(kind) is False else [shared, own]
        entries = {
            text: table[kind][text] if kind == "tolerance" else None
            for table in tables
            if kind in table
            for text in _entries(kind, table[kind])
            if _fits(Place.parse(text, kind), kind, header)
        }
        places[kind] = list(dict.fromkeys(Place.parse(text, kind) for text in entries))
        tolerances += [(Place.parse(text, kind), x) for text, x in entries.items() if x]
        words = (
            text + "".join(f" {k}={v:g}" for k, v in (x or {}).items())
            for text, x in entries.items()
        )
        said += [f"{kind}: {', '.join(words)}"] * bool(entries)
    keywords = own.get("keywords", shared.get("keywords", False))
    renamed = {} if isinstance(keywords, bool) else _table(keywords, "keywords, unless true,")
    said += ["keywords" + "".join(f", {old} as {new}" for old, new in renamed.items())] * bool(
        keywords
    )
    return Rules(
        header, places, tolerances, renamed if keywords else None, own.get("port"), tuple(said)
    )
