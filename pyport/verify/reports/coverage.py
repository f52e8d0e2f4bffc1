"""Which lines of the m-files the cases ran."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyport._json import under
from pyport.verify.reports.content import Block, Listing, Table

_MOST_ROWS_FOR_UNRUN_FILES = 5  # with more files that never ran, the report only names them


@dataclass(frozen=True)
class FileCoverage:
    """The lines on which `statements` begin, of which none or only some ran."""

    statements: list[int]
    missed: list[int]
    partly: list[int]
    source: str


@dataclass(frozen=True)
class Coverage:
    """`notes` say what could not be counted."""

    files: dict[str, FileCoverage]
    notes: tuple[str, ...] = ()

    @property
    def missed(self) -> dict[str, list[int]]:
        """For each m-file, the lines that no case ran."""
        return {name: file.missed for name, file in self.files.items()}

    def to_dict(self) -> dict[str, Any]:
        """As a report stores it."""
        return under("missed notes", self) | {
            "statements": {name: file.statements for name, file in self.files.items()},
            "partly": {name: file.partly for name, file in self.files.items()},
        }

    def summary(self) -> str:
        if not self.files:
            return "no lines were counted"
        total = sum(len(file.statements) for file in self.files.values())
        return f"the cases ran {total - sum(map(len, self.missed.values()))} of {total} lines"

    def blocks(self, with_source: bool) -> list[Block]:
        notes = "\n".join(f"Coverage: {note}" for note in self.notes)
        if not self.files:
            return [notes]
        unrun = [name for name, file in self.files.items() if file.missed == file.statements]
        if len(unrun) <= _MOST_ROWS_FOR_UNRUN_FILES:
            unrun = []
        run = {name: x for name, x in self.files.items() if name not in unrun}
        gaps = {name: x for name, x in run.items() if x.missed or x.partly}
        rows = [[name, _spans(x.partly, x), _spans(x.missed, x)] for name, x in gaps.items()]
        title = f"Coverage: {self.summary()}"
        heads = ["m-file", "run in part", "never run"]
        blocks: list[Block] = [Table(title, heads, rows) if rows else title]
        if unrun:
            blocks.append(f"Never entered: {', '.join(unrun)}")
        blocks.append(notes)
        for name, file in self.files.items() if with_source else ():
            if name in unrun:
                continue
            marks = dict.fromkeys(file.statements, "run") | dict.fromkeys(file.partly, "partly")
            blocks.append(Listing(name, file.source, marks | dict.fromkeys(file.missed, "missed")))
        return blocks


def _spans(lines: Sequence[int], file: FileCoverage) -> str:
    """Such as "lines 4, 9-12", where a span holds no statement of another kind."""
    chosen = set(lines)
    runs = (
        list(run) for is_in, run in itertools.groupby(file.statements, chosen.__contains__) if is_in
    )
    spans = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    if not lines:
        return ""
    return f"lines {spans}" if len(lines) > 1 else f"line {spans}"
