"""What a report says, as data: each remark has a kind and a subject, and no words of its own.

Code makes a remark by its kind, as in ``Caution("private-functions", files)``. The sentence for
each kind stands in reports/sentences.toml. Code that needs to know what a remark is about asks for
its `kind` or its `subject`. A remark is also a `str` with that sentence, since reports have always
given their cautions and notes to users as text.
"""

import string
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Self, TypeAlias

from pyport._data import table_of
from pyport._wording import listed

Fact: TypeAlias = str | float | Path | Iterable[str] | None


class Remark(str):
    """One sentence of a report. The `details` are any facts that it names beside its subject."""

    kind: str
    subject: Fact
    details: Mapping[str, Fact]

    def __new__(cls, kind: str, subject: Fact = "", **details: Fact) -> Self:
        subject, details = _kept(subject), {name: _kept(each) for name, each in details.items()}
        template = sentences()[cls.__name__][kind]
        remark = super().__new__(cls, _Filler().format(template, subject=subject, **details))
        remark.kind, remark.subject, remark.details = kind, subject, details
        return remark

    def __getnewargs_ex__(self) -> tuple[tuple[str, Fact], dict[str, Fact]]:
        return (self.kind, self.subject), dict(self.details)


class Caution(Remark):
    """A reason to doubt a verdict that does not overturn it. It fails a strict run."""


class Note(Remark):
    """A fact about how the comparison was made."""


class Reason(Remark):
    """Why a case differs, is unverified or was not compared."""


class Advice(Remark):
    """What the user could try."""


def kind_of(text: str | None) -> str:
    """The kind of a remark. It is "" for any other text, such as the message of an error."""
    return text.kind if isinstance(text, Remark) else ""


def merged(remarks: Iterable[str]) -> list[str]:
    """Each remark once. Those that differ only in a list of names become one, with all of them."""
    found: dict[Hashable, str] = {}
    for each in remarks:
        key = sort_of(each)
        if isinstance(each, Remark) and isinstance(each.subject, tuple):
            names = dict.fromkeys([*getattr(found.get(key), "subject", ()), *each.subject])
            each = type(each)(each.kind, names, **each.details)
        found[key] = each
    return list(found.values())


def sort_of(remark: str) -> Hashable:
    """What two remarks share if they can be merged."""
    if isinstance(remark, Remark) and isinstance(remark.subject, tuple):
        return type(remark), remark.kind, *remark.details.items()
    return remark


class Frame(str):
    """One line of a stack, which reads as "smooth.m:12 in helper".

    `line` is 0 if it is not known, and `function` is "" for the file's own function or script.
    """

    file: str
    line: int
    function: str

    def __new__(cls, file: str, line: int, function: str = "") -> Self:
        site = f"{file}:{line}" if line > 0 else file
        frame = super().__new__(cls, f"{site} in {function}" if function else site)
        frame.file, frame.line, frame.function = file, max(line, 0), function
        return frame

    def __getnewargs__(self) -> tuple[str, int, str]:  # type: ignore[override]
        return self.file, self.line, self.function


def sentences() -> dict[str, dict[str, str]]:
    """Each class's templates, by their kinds."""
    return table_of("verify/reports/sentences.toml")


def _kept(fact: Fact) -> Fact:
    """Names may come from a generator, which could be read only once."""
    return tuple(fact) if isinstance(fact, Iterable) and not isinstance(fact, str) else fact


class _Filler(string.Formatter):
    """Fills in a template. For a list of names, {subject:3} shows the first three."""

    def format_field(self, value: Fact, format_spec: str) -> str:
        if isinstance(value, tuple):
            return listed(value, int(format_spec or len(value)))
        return format(value, format_spec)
