"""An m-file's first line of code: the names of its function's inputs and outputs.

It is read without the parser, which a replay does not need to have installed.
"""

import re
from typing import NamedTuple

_GAP = r"(?:[ \t]|\.\.\.[^\n]*\n)*"
_BEFORE_CODE = re.compile(
    r"(?:\xef\xbb\xbf|\s|[%#]\{[ \t\r]*\n(?s:.*?)\n[ \t]*[%#]\}|[%#][^\r\n]*)*+"
)
_HEADER = re.compile(
    rf"function\b{_GAP}(?:(\[(?:\.\.\.[^\n]*\n|[^]])*+\]|\w+){_GAP}={_GAP})?[\w.]+"
    rf"(?:{_GAP}\(((?:\.\.\.[^\n]*\n|[^)])*+)\))?"
)


class Header(NamedTuple):
    """`end` is the place of the byte that follows it."""

    inputs: list[str]
    outputs: list[str]
    end: int

    def followed_by(self, data: bytes, statement: str) -> bytes:
        """The m-file `data` with `statement` as its first, on the same line."""
        return data[: self.end] + f"; {statement}; ".encode() + data[self.end :]


def header_of(data: bytes) -> Header | None:
    """None for a script or a class."""
    found = _HEADER.match(data.decode("latin-1"), _start_of_code(data))
    if found is None:
        return None
    outputs, inputs = (
        re.findall(r"\w+|~", re.sub(r"\.\.\..*|=[^,]*", "", part or "")) for part in found.groups()
    )
    return Header(inputs, outputs, found.end())


def is_class(data: bytes) -> bool:
    return data.startswith(b"classdef", _start_of_code(data))


def is_script(data: bytes) -> bool:
    return not data.startswith((b"classdef", b"function"), _start_of_code(data))


def _start_of_code(data: bytes) -> int:
    skipped = _BEFORE_CODE.match(data.decode("latin-1"))
    return skipped.end() if skipped else 0
