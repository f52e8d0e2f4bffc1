"""The blocks that a report is made of, and their two forms: text, and a page."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from pyport._html import element, facts, page, table

_STYLES = {"agree": "good", "both raise": "unsure", "DIFFER": "bad", "UNVERIFIED": "bad"}


@dataclass(frozen=True)
class Facts:
    title: str
    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


Block: TypeAlias = str | Facts | Table


def as_text(blocks: Iterable[Block]) -> str:
    return "\n\n".join("\n".join(_lines(block)) for block in blocks if block)


def _lines(block: Block) -> Iterator[str]:
    if isinstance(block, str):
        yield block
        return
    if block.title:
        yield block.title
    if isinstance(block, Facts):
        for name, text in block.pairs:
            yield f"  {name + ':':<15}{text}".replace("\n", "\n" + " " * 17)
    else:
        rows = [block.header, *block.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            yield "  ".join(map(str.ljust, row, widths)).rstrip()


def as_page(title: str, verdict: str, blocks: Iterable[Block]) -> str:
    style = "passed" if verdict.startswith("PASSED") else "failed"
    parts = [part for block in blocks for part in _html(block)]
    return page(title, [f"<p>{element('b', verdict, style)}</p>", *parts])


def _html(block: Block) -> Iterator[str]:
    if isinstance(block, str):
        for line in block.splitlines():
            yield element("p", line, "caution" if line.startswith("Caution") else None)
        return
    if block.title:
        yield element("h2", block.title)
    if isinstance(block, Facts):
        yield facts(block.pairs)
    else:
        yield table(block.header, block.rows, _STYLES)
