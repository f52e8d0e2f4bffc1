"""Choose what Octave needs in order to run some code as today's MATLAB would.

supplied.toml lists the calls that our own m-files answer, and differences.toml those that only get
a caution. A function in either gets a *wrapper*, which tests for such a call and otherwise hands it
to Octave. The wrappers are methods of the built-in classes, since Octave's ``builtin`` can get past
a method, but not past a function of the same name. A wrapper costs time on every call, so code gets
only those that it can need.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from pyport._data import table_of
from pyport.verify.mcode.statements import (
    Statement,
    calls_in,
    functions_called,
    items_in,
    statements,
    words_of,
)
from pyport.verify.mcode.tokens import Token, code_of
from pyport.verify.octave.driver import Call, classes_in
from pyport.verify.values.types import Handle
from pyport.verify.values.walking import leaves

_INTEGERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
_ANY_CLASS = ["double", "single", "logical", "char", "cell", *_INTEGERS]
# With one of these, code can reach other code that we have not read.
_REACH_FURTHER = {"addpath", "cd", "chdir", "eval", "evalin", "path", "run", "str2func"}
_WHOLE_NUMBER_FORMAT = re.compile(r"%[-+ #\d.*]*l?[diuoxXcs]")

_SOLVERS: dict[str, float] = table_of("verify/octave/differences.toml")["solvers"]
_PARTS: dict[str, str] = table_of("verify/octave/stand_ins.toml")["wrapper"]


@dataclass(frozen=True)
class Supplied:
    """One entry of supplied.toml, which explains the fields."""

    functions: list[str]
    by: str
    covers: str
    when: str = "true"
    plain: str | None = None
    classes: Sequence[str] = tuple(_ANY_CLASS)


@dataclass(frozen=True)
class KnownDifference:
    """One entry of differences.toml, which explains the fields."""

    function: str
    when: str
    says: str
    example: str
    harmless: str | None = None
    classes: Sequence[str] = ("double", "single")
    package: str | None = None
    source: str | None = None


@dataclass(frozen=True)
class Needs:
    """What some code needs: the functions to be `answered` for, and those to be `watched`.

    `called` has the names that it calls and does not define, by which packages are chosen.
    """

    answered: frozenset[str] = frozenset()
    watched: frozenset[str] = frozenset()
    called: frozenset[str] = frozenset()


@cache
def supplied() -> dict[str, Supplied]:
    """Each function's entry, by its name."""
    entries = [Supplied(**entry) for entry in table_of("verify/octave/supplied.toml")["supplied"]]
    return {name: entry for entry in entries for name in entry.functions}


@cache
def known_differences() -> dict[str, KnownDifference]:
    table = table_of("verify/octave/differences.toml")
    return {entry["function"]: KnownDifference(**entry) for entry in table["difference"]}


def needs_of(sources: Mapping[str, bytes], calls: Sequence[Call] = ()) -> Needs:
    """The needs of these m-files, and of any code among the arguments of `calls`."""
    code = [data for key, data in sources.items() if key.endswith(".m")]
    code += [f"@{kind}".encode() for call in calls for kind in classes_in(call)]
    for leaf in leaves(tuple(value for call in calls for value in call.inputs)):
        if isinstance(leaf, Handle):
            code.append(leaf.code.encode())
        elif isinstance(leaf, str) and leaf in supplied():  # which may go to feval
            code.append(f"@{leaf}".encode())
    own = {Path(key).stem for key in sources if not re.search("/(private/|[@+])", key)}
    named = set[str]().union(*map(_functions_in_need, code))
    if not named.isdisjoint(_REACH_FURTHER):
        named |= {name for name, entry in supplied().items() if not entry.plain}
        named |= {*known_differences(), *_SOLVERS}
    mentioned = named.union(*map(functions_called, code))
    if any(b"\\" in data for data in code):
        mentioned.add("mldivide")
    return Needs(
        answered=frozenset((named & supplied().keys()) - own),
        watched=frozenset((mentioned & {*known_differences(), *_SOLVERS}) - own),
        called=frozenset(calls_in(code)) - {Path(key).stem for key in sources},
    )


@lru_cache(maxsize=2048)
def _functions_in_need(data: bytes) -> frozenset[str]:
    """The names that the code may call, less the built-in ones that it calls only plainly.

    A variable of that name is no reason to leave one out, as it may belong to another function.
    """
    found = set()
    calls_by_name = not functions_called(data).isdisjoint({"feval", "cellfun", "arrayfun"})
    for statement in statements(data):
        for index, token in enumerate(statement):
            if token.kind in ("char", "string") and calls_by_name:
                found.add(token.content)
            elif token.kind == "name" and not _is_plain_call(statement, index):
                found.add(token.text)
    is_code_in_text = not functions_called(data).isdisjoint({"eval", "evalc", "str2func"})
    return frozenset(found | set(re.findall(r"\w+", code_of(data)) if is_code_in_text else ()))


def _is_plain_call(statement: Statement, index: int) -> bool:
    entry = supplied().get(statement[index].text)
    if entry is None or entry.plain is None:
        return False
    if words_of(statement[index + 1 : index + 2]) != ["("]:
        return words_of(statement[index - 1 : index]) != ["@"]  # or else it is a variable
    return bool(re.fullmatch(entry.plain, ",".join(map(_form, items_in(statement, index + 1)))))


def _form(argument: Sequence[Token]) -> str:
    """The sign by which a pattern in supplied.toml knows this argument."""
    text, first = "".join(words_of(argument)), argument[0]
    if len(argument) == 1 and first.kind in ("char", "string"):
        return "%" if _WHOLE_NUMBER_FORMAT.search(text) else "'"
    if len(argument) == 1 and first.kind == "number":
        return "1"
    if text.endswith("}") and ":" in text:
        return "*"
    return text if text == "[]" else "x"


def wrappers(needs: Needs) -> dict[str, str]:
    """The text of each wrapper, by its place in a folder on Octave's path."""
    files: dict[str, str] = {}
    for name in needs.answered | needs.watched:
        steps = list(_steps(name, needs))
        for kind in {kind for classes, _ in steps for kind in classes}:
            body = "".join(code for classes, code in steps if kind in classes)
            head, tail = (_PARTS[part].format(name=name) for part in ("head", "handing_on"))
            files[f"@{kind}/{name}.m"] = head + body + tail
    return files


def _steps(name: str, needs: Needs) -> Iterator[tuple[Collection[str], str]]:
    """What a wrapper does before it hands on, each after the classes for which it does so."""
    if name in needs.answered:
        entry = supplied()[name]
        yield entry.classes, _PARTS["answering"].format(name=name, when=entry.when, by=entry.by)
    if name in needs.watched and name in _SOLVERS:
        code = _PARTS["noting"].format(name=name, tolerance=_SOLVERS[name])
        yield ("function_handle", "char", "double"), code
    if name in needs.watched and name in known_differences():
        known = known_differences()[name]
        sentence = f"Octave is not MATLAB in a call that the m-file made. {known.says}"
        quoted = sentence.removesuffix(".").replace("'", "''")
        code = _PARTS["cautioning"].format(name=name, when=known.when, sentence=quoted)
        yield known.classes, code
