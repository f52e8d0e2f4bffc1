"""Parse an m-file, and edit it with every line left at its number."""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from pyport._extras import require

if TYPE_CHECKING:
    from tree_sitter import Node


# The grammar is MATLAB's. It is shown these words of the same length, so no place moves.
_OCTAVES_OWN = {
    rb"#": b"%",
    rb"!": b"~",
    rb"\bend(if|for|parfor|while|switch|function|_try_catch|_unwind_protect)\b": b"end",
    rb"\bunwind_protect_cleanup\b": b"catch",
    rb"\bunwind_protect\b": b"try",
    rb"(?<![=<>~])\.?[-+*/^|&]=": b"=",
    rb"(?<=[\w)])(\+\+|--)(?=[ \t]*[;\n])": b"=1",
}


class Edit(NamedTuple):
    """Put `text` in place of the bytes from `start` to `end`."""

    start: int
    end: int
    text: str


class Source:
    """An m-file's bytes, and its syntax tree. Text is Latin-1, which keeps any encoding whole."""

    def __init__(self, data: bytes) -> None:
        self.data = re.sub(rb"\r\n?", b"\n", data.removeprefix(codecs.BOM_UTF8)) + b"\n"
        self.root = _parse(self.data)

    def text(self, node: "Node") -> str:
        return self.data[node.start_byte : node.end_byte].decode("latin-1")

    def edited(self, edits: Iterable[Edit]) -> bytes:
        """Edits at one place are made in the order given."""
        parts, done = [], 0
        for start, end, text in sorted(edits, key=lambda edit: edit.start):
            lost_lines = self.data.count(b"\n", start, end) - text.count("\n")
            parts += [self.data[done:start], text.encode("latin-1"), b"\n" * lost_lines]
            done = end
        return b"".join([*parts, self.data[done:]])


def _parse(data: bytes) -> "Node":
    tree_sitter = require("tree_sitter", "octave", "Reading m-files")
    grammar = require("tree_sitter_matlab", "octave", "Reading m-files")
    plain = re.sub(rb"[\x80-\xff]", b"_", data)
    for pattern, word in _OCTAVES_OWN.items():
        plain = re.sub(pattern, partial(_in_place_of, word), plain)
    root: Node = tree_sitter.Parser(tree_sitter.Language(grammar.language())).parse(plain).root_node
    return root


def _in_place_of(word: bytes, found: re.Match[bytes]) -> bytes:
    return word.ljust(len(found[0]))


def children(node: "Node | None", *kinds: str) -> list["Node"]:
    """The named children of these kinds, or of any kind that is code."""
    found = node.named_children if node else []
    if kinds:
        return [each for each in found if each.type in kinds]
    return [each for each in found if each.type not in ("comment", "line_continuation")]


def child(node: "Node | None", kind: str) -> "Node | None":
    return next(iter(children(node, kind)), None)


def descendants(node: "Node", kind: str, skip: str = "") -> Iterator["Node"]:
    """The nodes of `kind` below `node` in the text's order, but for those within a `skip`."""
    pending = node.named_children[::-1]
    while pending:
        found = pending.pop()
        if found.type == kind:
            yield found
        if found.type != skip:
            pending += found.named_children[::-1]
