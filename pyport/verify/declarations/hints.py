"""Propose declarations that may mend a failing case. One is advice only once it has been run."""

import itertools
import json
from collections.abc import Iterator, Sequence

import numpy as np

from pyport.verify.declarations import adapting
from pyport.verify.declarations.rules import Declaration, Rules, Table
from pyport.verify.declarations.scope import argument_name
from pyport.verify.matching.equality import Difference, Tolerance, differences, fields_of
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.port.finding import parameters, positional_names
from pyport.verify.remarks import Advice
from pyport.verify.values.types import (
    Arguments,
    Opaque,
    Port,
    PortValue,
    is_numbers,
    plain,
)
from pyport.verify.values.walking import has_parts, parts_of, path_text, walk


def as_toml(table: Table) -> str:
    def written(value: Declaration) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f"{name} = {written(x)}" for name, x in value.items()) + "}"
        return json.dumps(value)

    return "\n".join(f"{kind} = {written(value)}" for kind, value in table.items())


def on_the_case(
    call: Call, arguments: Arguments, reference: Outcome, port: Outcome
) -> Iterator[Advice]:
    """Plain facts about how the m-file got its arguments. To try those would take Octave."""
    if reference.lost or port.lost:
        yield Advice("skip")
    for number, each in enumerate(call.inputs, start=1):
        if isinstance(each, str) and each.startswith("@"):
            yield Advice("handles", each, number=number)
        items = list(parts_of(each).values()) if type(each) is np.ndarray else []
        if reference.error and items and all(isinstance(x, dict) for x in items):
            yield Advice("struct-arrays", number)
    has_1d = any(is_numbers(each) and each.ndim == 1 for each in arguments)
    if has_1d and "nonconformant" in (reference.error or ""):
        yield Advice("m-file-takes-column")


def for_inputs(rules: Rules, arguments: Arguments, port: Port) -> Iterator[Table]:
    values = adapting.values_for_port(rules, arguments)
    yield from _rearrangements([argument_name(rules.header, index) for index in values], port)
    if texts := [each for each in arguments[:-1] if isinstance(each, str) and each.isidentifier()]:
        yield {"keywords": True}
        known = {plain(x.name): x.name for x in parameters(port)[len(arguments) - 2 * len(texts) :]}
        unused = [name for key, name in known.items() if key not in map(plain, texts)]
        unknown = (x for x in texts if plain(x) not in known)
        yield {"keywords": dict(zip(unknown, unused, strict=False))}
    by_kind: dict[str, list[str]] = {}
    for path, value in walk(values):
        if path and not has_parts(value):
            fields = tuple(step for step in path[1:] if isinstance(step, str))
            place = argument_name(rules.header, int(path[0])) + path_text(fields)
            for kind in _kinds_that_change(value):
                by_kind.setdefault(kind, []).append(place)
    for kind, places in by_kind.items():
        places = list(dict.fromkeys(places))
        yield from ({kind: [place]} for place in places[:_MOST_PLACES])
        if kind == "columns" and places[2:]:  # which is shorter, and serves other functions too
            yield {kind: True}
        if places[1:]:
            yield {kind: places}


_MOST_PLACES = 8  # that are tried one by one, since a struct may have hundreds


def _kinds_that_change(value: PortValue) -> Iterator[str]:
    array = adapting.dense_numbers(value)
    if array is None:
        return
    holds = {
        "none": array.size == 0,
        "columns": array.ndim == 0 or array.shape[1:] == (1,),
        "matrices": array.ndim < 2,
        "floats": type(value) is int,
        "masks": array.dtype.kind == "f" and adapting.is_zeros_and_ones(array),
        "integers": array.dtype.kind == "f" and adapting.is_whole(array),
        "from_zero": adapting.is_whole(array) and bool((array >= 1).all()),
    }
    yield from (kind for kind, does in holds.items() if does and (array.size or kind == "none"))


def _rearrangements(names: list[str], port: Port) -> Iterator[Table]:
    """The port may take its arguments in other places, take fewer, or need an axis."""
    keywords = {plain(each.name): each.name for each in parameters(port)}
    positions = [plain(name) for name in positional_names(port)]
    moved = (x for k, x in enumerate(names) if positions[k : k + 1] != [plain(x)])
    misplaced = [x for x in moved if plain(x) in keywords]
    if misplaced and sorted(map(plain, names)) == sorted(positions[: len(names)]):
        yield {"order": sorted(names, key=lambda name: positions.index(plain(name)))}
    elif misplaced:
        yield {"by_name": {name: keywords[plain(name)] for name in misplaced}}
    if len(names) > len(positions):
        yield from ({"dropped": [name]} for name in names)
    if "axis" in keywords and "dim" in names:
        yield {"by_name": {"dim": "axis"}, "from_zero": ["dim"]}
    elif "axis" in keywords:
        yield {"fixed": {"axis": 0}}


def _named(names: Sequence[str], outcome: Outcome) -> list[str]:
    names = [name for name in names if name != "varargout"]
    return [names[k] if names[k:] else f"out{k + 1}" for k in range(len(outcome.outputs))]


def for_indices(names: Sequence[str], reference: Outcome) -> Iterator[Table]:
    """For a port that has shown no outputs, go by the m-file's alone."""
    for name, value in zip(_named(names, reference), reference.outputs, strict=True):
        if is_numbers(value) and adapting.is_whole(value):
            yield {"from_zero": [name]}


def for_outputs(names: Sequence[str], matlab: Outcome, python: Outcome) -> Iterator[Table]:
    named, expected, found = _named(names, matlab), matlab.outputs, python.outputs
    if 0 < len(found) < len(expected):
        for lacking in itertools.combinations(named[::-1], len(expected) - len(found)):
            yield {"ignore": list(lacking)}
        return
    by_kind: dict[str, list[str]] = {}
    for name, reference, port in zip(named, expected, found, strict=False):
        for each in differences(reference, port, Tolerance()):
            # A declaration takes in all the elements of a cell.
            place = name + path_text(tuple(step for step in each.path if isinstance(step, str)))
            for kind, suffix in _kinds_for(each):
                by_kind.setdefault(kind, []).append(place + suffix)
    for kind, places in by_kind.items():
        if kind != "ignore" or not set(named) <= set(places):  # or nothing would be left
            yield {kind: list(dict.fromkeys(places))}


def _kinds_for(difference: Difference) -> Iterator[tuple[str, str]]:
    """Each declaration that could take a difference away, with what to add to its place."""
    reference = difference.reference
    if isinstance(reference, Opaque):
        yield "ignore", ""
    elif difference.is_gap and (found := fields_of(difference.port, reference)):
        missing = [name for name in reference if name not in found]
        yield from (("ignore", f".{name}") for name in missing if len(missing) < len(reference))
    elif is_numbers(reference) and not difference.tolerated:
        if difference.wrong is None or reference.dtype == bool:
            yield "masks", ""
        elif adapting.is_whole(reference):
            yield "from_zero", ""
        elif min(reference.shape) > 1 and not np.allclose(-reference, difference.port):
            # Such as eigenvectors. If every column has the other sign, a slip is more likely.
            yield from (("up_to_sign", ""), ("up_to_order", ""))
