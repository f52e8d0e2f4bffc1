"""The differences that a port is declared to have, read from Python or from a TOML file.

There are two sorts of declaration. One lists places, as in ``from_zero = ["k", "s.index"]``, and
has a row in `_LISTS`. The other has a value of its own, as in ``fixed = {axis = 0}``: it has a row
in `_SETTINGS`, and a field of the same name in `Rules`. This module only reads and checks them.
adapting.py carries out those for the arguments, and declared_outputs.py those for the outputs.
"""

import difflib
import itertools
import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeAlias

from pyport.verify.declarations.scope import Exclusion, check_exclusions, exclusions_for
from pyport.verify.matching.equality import Tolerance
from pyport.verify.mcode.statements import Header
from pyport.verify.port.finding import function_named
from pyport.verify.values.types import Port
from pyport.verify.values.walking import ValuePath

Declare: TypeAlias = Mapping[str, Any] | str | os.PathLike[str] | None
Table: TypeAlias = Mapping[str, Any]
Declaration: TypeAlias = object  # as the user wrote it: nothing is known until it is checked


class UnknownNameError(ValueError):
    """The `declaration` lists an argument or an output, `name`, that the m-file does not have."""

    def __init__(self, message: str, declaration: str = "", name: str = "") -> None:
        super().__init__(message)
        self.declaration, self.name = declaration, name


class _Takes(NamedTuple):
    """Which places a declaration may list."""

    inputs: bool = False
    outputs: bool = False
    fields: bool = True
    columns: bool = False


_LISTS = {
    "columns": _Takes(inputs=True),
    "matrices": _Takes(inputs=True),
    "integers": _Takes(inputs=True),
    "floats": _Takes(inputs=True),
    "none": _Takes(inputs=True),
    "struct_arrays": _Takes(inputs=True),
    "handles": _Takes(inputs=True),
    "dropped": _Takes(inputs=True, fields=False),
    "from_zero": _Takes(inputs=True, outputs=True, columns=True),
    "masks": _Takes(inputs=True, outputs=True),
    "ignore": _Takes(outputs=True, columns=True),
    "up_to_sign": _Takes(outputs=True),
    "up_to_order": _Takes(outputs=True),
    "up_to_basis": _Takes(outputs=True),
    "tolerance": _Takes(outputs=True, fields=False),  # a table, whose keys are the places
}
_PLACE = re.compile(
    r"(?P<name>\*|\w+)(?P<fields>(?:\.\w+)*)"
    r"(?:\(:,\[?(?P<columns>(?:[1-9]\d{0,4}(?::\d{1,5})?[, ]*)+)\]?\))?"
)
_OPEN_ENDED = {"varargin", "varargout"}
# With one of those, "arg7" may exist whatever the header says. No real call has more than this.
_MOST_ARGUMENTS = 99


class Place(NamedTuple):
    """An argument or an output, the `fields` that lead into it, and `columns`, counted from 0."""

    name: str
    fields: ValuePath = ()
    columns: tuple[int, ...] = ()

    @classmethod
    def parse(cls, text: Declaration, kind: str) -> Self:
        """The place that `text` names, in the declaration `kind`."""
        found = None
        if isinstance(text, str):
            found = _PLACE.fullmatch(re.sub(r"(?<=[(,:]) +", "", text))
        if found is None:
            raise ValueError(
                f'{kind}: {text!r} is no place. Write one such as "x", "out2" or "s.bus(:,1:2)"'
            )
        if found["columns"] and not _LISTS[kind].columns:
            raise ValueError(f"{kind} takes no columns, as in {text!r}")
        if found["fields"] and not _LISTS[kind].fields:
            raise ValueError(f"{kind} takes no fields, as in {text!r}")
        columns: list[int] = []
        for first, last in re.findall(r"(\d+)(?::(\d+))?", found["columns"] or ""):
            columns += range(int(first) - 1, int(last or first))
        fields = found["fields"].split(".")[1:]
        return cls(found["name"], tuple(fields), tuple(dict.fromkeys(columns)))

    def positions(self, names: Sequence[str], prefix: str, count: int | None = None) -> list[int]:
        """Which of `count` inputs or outputs this is, where the m-file calls them `names`.

        `prefix` is "arg" or "out". With no `count`, there are as many as the m-file can have.
        """
        is_open_ended = not _OPEN_ENDED.isdisjoint(names)
        if count is None:
            count = _MOST_ARGUMENTS if is_open_ended else len(names)
        found = []
        for index in range(count):
            spellings = ["*", f"{prefix}{index + 1}"]
            if index < len(names):
                spellings.append(names[index])
            elif is_open_ended:
                spellings.append(names[-1])
            if self.name in spellings:
                found.append(index)
        return found


@dataclass(frozen=True)
class Rules:
    """What is declared for one function. `said` puts it in words.

    `places` has what the declarations in `_LISTS` name. The fields from `keywords` on are those of
    `_SETTINGS`. In `order` and `by_name`, an argument of the m-file is its position, from 0.
    """

    header: Header
    places: Mapping[str, Sequence[Place]] = field(default_factory=dict)
    tolerances: Sequence[tuple[Place, Mapping[str, float]]] = ()
    said: tuple[str, ...] = ()
    out_of_scope: Sequence[Exclusion] = ()
    keywords: Mapping[str, str] | None = None
    order: Sequence[int] = ()
    by_name: Mapping[int, str] = field(default_factory=dict)
    fixed: Mapping[str, Any] = field(default_factory=dict)
    port: str | None = None
    skip: str | None = None
    shared_random: bool = False
    to_port: Port | None = None
    from_port: Port | None = None
    tables: tuple[Table, Table] = ({}, {})  # as they were written: for all functions, and for this

    def with_declared(self, more: Table) -> "Rules":
        return _rules(self.header, self.tables[0], with_entries(self.tables[1], more))

    def changes_arguments(self, earlier: "Rules") -> bool:
        """Whether the port may be called otherwise under these rules than under `earlier` ones."""

        def on_arguments(rules: Rules) -> list[object]:
            lists = [[*rules.inputs(x, _MOST_ARGUMENTS)] for x in _LISTS if _LISTS[x].inputs]
            return [*lists, rules.keywords, rules.order, rules.by_name, rules.fixed]

        return on_arguments(self) != on_arguments(earlier)

    def inputs(self, kind: str, count: int) -> Iterator[tuple[int, Place]]:
        """Each of `count` arguments that the declaration `kind` names, with the place in it."""
        for place in self.places.get(kind, ()):
            for index in place.positions(self.header.inputs, "arg", count):
                yield index, place

    def outputs(self, kind: str, count: int) -> Iterator[tuple[int, Place]]:
        """Each of `count` outputs that the declaration `kind` names, with the place in it."""
        for place in self.places.get(kind, ()):
            for index in place.positions(self.header.outputs, "out", count):
                yield index, place

    def wholly_ignored(self, count: int) -> set[int]:
        """Which of `count` outputs are ignored, and not only in some fields or columns."""
        ignored = self.outputs("ignore", count)
        return {index for index, place in ignored if not (place.fields or place.columns)}


def _read_keywords(value: Declaration, header: Header) -> Mapping[str, str]:
    return {} if value is True else _table_of_names(value, "keywords, unless it is true,")


def _read_order(value: Declaration, header: Header) -> list[int]:
    if not isinstance(value, list | tuple):
        raise ValueError(f'order must list arguments, as in ["y", "x"], not {value!r}')
    positions = [_one_argument(each, header, "order") for each in value]
    if len(set(positions)) < len(positions):
        raise ValueError(f"order names an argument twice, in {value!r}")
    return positions


def _read_by_name(value: Declaration, header: Header) -> dict[int, str]:
    table = _table_of_names(value, "by_name")
    if len(set(table.values())) < len(table):
        raise ValueError(f"by_name gives two arguments the same keyword, in {dict(table)}")
    return {_one_argument(each, header, "by_name"): keyword for each, keyword in table.items()}


def _read_port(value: Declaration, header: Header) -> str:
    if not isinstance(value, str):
        raise ValueError(f'port must be text such as "module:function", not {value!r}')
    return value


def _read_skip(value: Declaration, header: Header) -> str:
    if not (value is True or isinstance(value, str)):
        raise ValueError(f"skip must be true, or the reason as text, not {value!r}")
    return "as declared" if value is True else value


def _read_shared_random(value: Declaration, header: Header) -> bool:
    if value is not True:
        raise ValueError(f"shared_random must be true or false, not {value!r}")
    return True


def _read_conversion(value: Declaration, header: Header) -> Port:
    if isinstance(value, str) and ":" in value:
        try:
            return function_named(value)
        except LookupError as error:
            raise ValueError(str(error)) from None
    if not callable(value):
        raise ValueError(
            f'a conversion is a function, or text such as "module:function", not {value!r}'
        )
    return value


class _Setting(NamedTuple):
    """`read` checks a declared value, and gives what `Rules` holds of it."""

    read: Callable[[Any, Header], Any]
    is_for_one_function: bool = False


_SETTINGS = {
    "keywords": _Setting(_read_keywords),
    "order": _Setting(_read_order, is_for_one_function=True),
    "by_name": _Setting(_read_by_name, is_for_one_function=True),
    "fixed": _Setting(lambda value, header: _table(value, "fixed")),
    "port": _Setting(_read_port, is_for_one_function=True),
    "skip": _Setting(_read_skip, is_for_one_function=True),
    "shared_random": _Setting(_read_shared_random),
    "to_port": _Setting(_read_conversion),
    "from_port": _Setting(_read_conversion),
}


def read_declarations(
    declare: Declare, headers: Mapping[str, Header], whole: bool, shared_random: bool = False
) -> dict[str, Rules]:
    """The rules of each function. Unless these are the `whole` folder, others may be named too.

    The option `shared_random` counts as that declaration at the top.
    """
    content = load_declarations(declare)
    if shared_random:
        content["shared_random"] = True
    with _naming_the_file(declare):
        return _read_tables(content, headers, whole)


def load_declarations(declare: Declare) -> dict[str, Any]:
    """The declarations as a dict of their own, not yet checked."""
    if not isinstance(declare, str | os.PathLike):
        return dict(_table(declare or {}, "declare"))
    data = Path(declare).expanduser().read_bytes()
    is_wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")  # as Windows PowerShell writes files
    with _naming_the_file(declare):
        content = tomllib.loads(data.decode("utf-16" if is_wide else "utf-8-sig", "replace"))
        # In a comment such a letter does no harm, but a value may be passed to the port.
        if "\N{REPLACEMENT CHARACTER}" in repr(content):
            raise ValueError("a value has a letter that is not in UTF-8: save the file as UTF-8")
    return content


@contextmanager
def _naming_the_file(declare: Declare) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        if isinstance(declare, str | os.PathLike):
            raise ValueError(f"{declare}: {error}") from None
        raise


def _read_tables(content: Table, headers: Mapping[str, Header], whole: bool) -> dict[str, Rules]:
    """Check the declarations, and make the rules of each function in `headers`.

    `whole` says that these are all the functions of a folder. If they are not, the file may also
    speak of other functions, so less of it can be checked.
    """
    shared = dict(content)
    by_function = _table(shared.pop("functions", {}), "functions")
    if whole:
        _check_names(by_function, headers, "function")
    _check_names(shared, [*_LISTS, *_SETTINGS, "out_of_scope"], "declaration")
    # In a file for a whole toolbox, the top may name places that only the other functions have.
    if whole or not by_function:
        _check_places(shared, list(headers.values()), "any function")
    for kind, setting in _SETTINGS.items():
        if kind in shared and setting.is_for_one_function and (whole or by_function):
            raise ValueError(f"{kind} belongs to one function: put it under functions.NAME")
    if not whole and (misplaced := shared.keys() & {"port", "skip"}):
        raise ValueError(f"{min(misplaced)} is for a folder: put it under functions.NAME")
    rules = {}
    for name, header in headers.items():
        own = _table(by_function.get(name, {}), f"functions.{name}")
        _check_names(own, [*_LISTS, *_SETTINGS, "out_of_scope"], "declaration")
        _check_places(own, [header], name)
        rules[name] = _rules(header, shared, own)
    return rules


def with_entries(table: Table, more: Table) -> dict[str, Declaration]:
    """`table` with `more` declarations. Two lists of one kind are joined."""
    both = [x for x in more.keys() & table.keys() & _LISTS.keys() if isinstance(more[x], list)]
    return {**table, **more} | {kind: [*_entries(kind, table[kind]), *more[kind]] for kind in both}


def _rules(header: Header, shared: Table, own: Table) -> Rules:
    """A function's `own` lists add to the `shared` ones, and its own settings replace them."""
    places: dict[str, list[Place]] = {}
    tolerances, said = [], []
    for kind in _LISTS:
        entries = _entries_for(header, kind, shared, own)
        places[kind] = list(dict.fromkeys(Place.parse(text, kind) for text in entries))
        for text, limits in entries.items():
            if limits:
                tolerances.append((Place.parse(text, kind), _checked_limits(text, limits)))
        if entries:
            said.append(f"{kind}: {', '.join(_entry_in_words(*each) for each in entries.items())}")
    settings = {}
    for kind, setting in _SETTINGS.items():
        if value := own.get(kind, shared.get(kind)):
            settings[kind] = setting.read(value, header)
            if kind not in ("port", "skip"):  # which a folder's table shows anyway
                said.append(_setting_in_words(kind, value))
    if exclusions := exclusions_for(header, shared, own):
        said.append(f"out_of_scope: {', '.join(map(str, exclusions))}")
    settings["tables"] = shared, own
    return Rules(header, places, tolerances, tuple(said), exclusions, **settings)


def _entries(kind: str, value: Declaration) -> dict[str, Any]:
    """The places that one declaration lists, as text. Each has its limits if it is a tolerance."""
    if kind == "tolerance":
        return dict(_table(value, kind))
    if isinstance(value, bool):
        return {"*": None} if value else {}
    texts = value if isinstance(value, list | tuple) else [value]
    for text in texts:
        Place.parse(text, kind)  # refuses what is not text, before it is used as a key
    return dict.fromkeys(map(str, texts))


def _entries_for(header: Header, kind: str, shared: Table, own: Table) -> dict[str, Any]:
    """The entries that apply to one function. Its own ``false`` turns the shared ones off."""
    entries: dict[str, Any] = {}
    if own.get(kind) is not False:
        for table in (shared, own):
            if kind in table:
                entries |= _entries(kind, table[kind])
    return {x: entries[x] for x in entries if _has_place(Place.parse(x, kind), kind, header)}


def _has_place(place: Place, kind: str, header: Header) -> bool:
    """Whether the function with this header has the place, on a side that `kind` is for."""
    if _LISTS[kind].inputs and place.positions(header.inputs, "arg"):
        return True
    return _LISTS[kind].outputs and bool(place.positions(header.outputs, "out"))


def _check_places(table: Table, headers: Sequence[Header], owner: str) -> None:
    """Refuse a place that none of these functions has. `owner` names them in the message."""
    check_exclusions(table, headers, owner)
    for kind, takes in _LISTS.items():
        if kind not in table:
            continue
        for text, limits in _entries(kind, table[kind]).items():
            place = Place.parse(text, kind)
            if place.name != "*" and not any(_has_place(place, kind, each) for each in headers):
                side = "input" if takes.inputs else "output"
                if takes.inputs and takes.outputs:
                    side = "input or output"
                message = f"{kind}: {place.name} is no {side} of {owner}"
                raise UnknownNameError(message, kind, place.name)
            if kind == "tolerance":
                _checked_limits(text, limits)


def _checked_limits(text: str, limits: Declaration) -> Mapping[str, float]:
    table = _table(limits, f"tolerance.{text}")
    _check_names(table, ["rtol", "atol", "tol"], "tolerance")
    if not all(isinstance(each, int | float) for each in table.values()):
        raise ValueError(f"tolerance.{text} must hold numbers, not {dict(table)}")
    Tolerance(**table)  # which refuses what is negative or infinite
    return table


def _one_argument(text: Declaration, header: Header, kind: str) -> int:
    """The position of the argument that `text` names."""
    positions = Place(str(text)).positions(header.inputs, "arg")
    if len(positions) != 1:
        raise ValueError(
            f"{kind}: {text!r} does not name one argument. The m-file's are "
            f"({', '.join(header.inputs)}), or by their positions arg1, arg2 and so on"
        )
    return positions[0]


def _table(value: Declaration, name: str) -> Table:
    if not isinstance(value, Mapping):
        raise ValueError(f"{name} must be a table, not {value!r}")
    return value


def _table_of_names(value: Declaration, name: str) -> Mapping[str, str]:
    table = _table(value, name)
    if not all(isinstance(each, str) for each in table.values()):
        raise ValueError(f"{name} must give the port's keywords as text, not {dict(table)}")
    return table


def _check_names(given: Iterable[str], known: Collection[str], kind: str) -> None:
    for name in given:
        if name not in known:
            message = f"there is no {kind} {name!r}"
            if near := difflib.get_close_matches(str(name), list(known), 1):
                message += f". Is it {near[0]}?"
            raise ValueError(message)


def _entry_in_words(text: str, limits: Mapping[str, float] | None) -> str:
    """Such as "y", or for a tolerance "y rtol=1e-06"."""
    return " ".join([text, *(f"{name}={value:g}" for name, value in (limits or {}).items())])


def _setting_in_words(kind: str, value: Declaration) -> str:
    """Such as "keywords", "order: y, x" or "by_name: dim as axis"."""
    if isinstance(value, Mapping):
        pair = "{}={!r}" if kind == "fixed" else "{} as {}"
        value = list(itertools.starmap(pair.format, value.items()))
    if isinstance(value, list | tuple):
        return f"{kind}: {', '.join(map(str, value))}"
    return kind if value is True else f"{kind}: {getattr(value, '__name__', value)}"
