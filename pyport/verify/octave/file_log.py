"""Learn which files a run read and changed, so that no output replaces one that it read.

Each of Octave's functions that takes a file's name has a stand-in, which notes the name in a log
and then calls the function. Those that need some care are in file_tools/, and the rest are made
from stand_ins.toml. Compiled code that opens files by itself is not seen.

Python announces each file that it opens to its audit hooks. Octave's reads come from its file log.
"""

import functools
import os
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyport.verify.octave.copying import real_file

# The outputs that exist already, by their device and inode, each with whether it has been read.
_was_read: dict[tuple[int, int], bool] = {}


@dataclass
class FileLog:
    """The files that some calls used, each by its absolute path.

    `read` has those whose content the calls took as they found it, and those that they looked for
    in vain. `changed` has those that they wrote, moved or deleted, and `replaced` those among them
    that were there before. `read_back` has those that they read after changing them. `searched`
    has the folders that they entered or added to the path. If `functions` is a set, it is given
    the names of the functions that they called. It becomes None where those cannot be known.
    `supplied` has the functions for which our own m-files answered. If their use `is_forbidden`,
    a call that goes to use a file is stopped, and is unverified.
    """

    read: set[Path] = field(default_factory=set)
    changed: set[Path] = field(default_factory=set)
    replaced: set[Path] = field(default_factory=set)
    read_back: set[Path] = field(default_factory=set)
    searched: set[Path] = field(default_factory=set)
    functions: set[str] | None = None
    supplied: set[str] = field(default_factory=set)
    is_forbidden: bool = False

    def add_functions(self, names: Collection[str]) -> None:
        """Take in what the profiler saw in one batch. Code that uses it itself spoils that."""
        if self.functions is None or not names or "profile" in names:
            self.functions = None
        else:
            self.functions.update(names)

    def add(self, notes: bytes, start: int) -> None:
        """Take in the `notes` of pyport_file.m on a run that began at the file time `start`."""
        existed: dict[Path, bool] = {}
        for note in notes.split(b"\0")[:-1]:
            use, was_there, name = note.split(b" ", 2)
            file = Path(os.fsdecode(name))
            existed.setdefault(file, was_there == b"1")
            if use == b"mention":
                use = _use_by_a_command(file, existed[file], start)
            if use == b"search":
                self.searched.add(file)
            elif use == b"read":
                (self.read_back if file in self.changed else self.read).add(file)
            elif use == b"write":
                self.changed.add(file)
        for file, was_there_at_first in existed.items():
            if was_there_at_first and file in self.changed:
                self.replaced.add(file)
            elif file not in self.replaced and not os.path.lexists(file):
                self.changed.discard(file)  # a temporary file, which has come and gone


def _use_by_a_command(file: Path, existed: bool, start: int) -> bytes:
    """What a shell command did with a word of its own, as far as the file now shows it."""
    if not os.path.isfile(file):  # noqa: PTH113 (Path raises on a word that is too long for a name)
        return b"write" if existed and not os.path.lexists(file) else b""
    return b"write" if not existed or file.stat().st_ctime_ns > start else b"read"


@contextmanager
def sparing(*outputs: str | os.PathLike[str] | None) -> Iterator[None]:
    """Raise ValueError at the end of the block if one of `outputs` was read or imported in it.

    A block within another also knows what the outer one has seen of the same file.
    """
    existing = {_identity(each): each for each in outputs if each and Path(each).is_file()}
    added = existing.keys() - _was_read.keys()
    _was_read.update(dict.fromkeys(added, False))
    if existing:
        add_audit_hook(_hook)
    try:
        yield
        if existing:  # a module may have been imported from its cache, with its source unopened
            files = [getattr(x, "__dict__", {}).get("__file__") for x in [*sys.modules.values()]]
            note_read(Path(file) for file in files if isinstance(file, str))
        for identity, output in existing.items():
            if _was_read[identity]:
                raise ValueError(f"{output} is left as it is, since this run also uses that file")
    finally:
        for identity in added:
            del _was_read[identity]


def note_read(files: Iterable[Path]) -> None:
    """Count these as read. One in a scratch copy counts as the real file that it stands for."""
    for file in files if _was_read else ():
        with suppress(OSError, ValueError):
            if (identity := _identity(real_file(file.absolute()))) in _was_read:
                _was_read[identity] = True


def _identity(file: str | os.PathLike[str]) -> tuple[int, int]:
    facts = Path(file).stat()
    return facts.st_dev, facts.st_ino


# A hook can never be removed, so each is added once, and is idle between runs.
add_audit_hook = functools.cache(sys.addaudithook)


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _was_read or isinstance(arguments[0], int):
        return
    name, _, flags = arguments
    is_copied = sys._getframe(1).f_globals.get("__name__") == "shutil"  # as into a scratch copy
    if not flags & os.O_WRONLY and not is_copied:
        note_read([Path(os.fsdecode(name))])
