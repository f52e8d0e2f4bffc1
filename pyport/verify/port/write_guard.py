"""Keep Python code that runs in a scratch copy from writing outside it, as by an absolute path.

Python announces each change of a file to its audit hooks, and a hook that raises an error stops
the change. This guards against accidents and is no sandbox: another program that the code starts,
or compiled code that opens files itself, is not seen. pyport_file.m does the same in Octave.
"""

import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyport.verify.octave.file_log import add_audit_hook
from pyport.verify.octave.process import is_scratch

# For each event, which of its arguments name what it changes, and which has the folder that a
# relative name starts from, if any does.
_CHANGES: dict[str, list[tuple[int, int | None]]] = {
    "open": [(0, None)],
    "os.remove": [(0, 1)],
    "os.rename": [(0, 2), (1, 3)],
    "os.rmdir": [(0, 1)],
    "os.truncate": [(0, None)],
    "shutil.rmtree": [(0, 1)],
}
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_TRUNC
# Libraries keep their caches and settings in these parts of a home folder.
_CACHES = ".cache", ".config", ".matplotlib", "Library/Caches", "AppData"


@dataclass(frozen=True)
class _Guard:
    """Guards `who`, in all threads but the `bystanders`.

    The `temporary` folder had the entries `there_before` when the guard was set.
    """

    who: str
    temporary: Path
    there_before: set[str]
    bystanders: set[threading.Thread]

    def may_change(self, path: Path) -> bool:
        if is_scratch(path) or "__pycache__" in path.parts:
            return True
        if path.exists() and not (path.is_file() or path.is_dir()):  # such as /dev/null
            return True
        if path.is_relative_to(self.temporary):  # where only new things may be changed
            return self.there_before.isdisjoint(path.relative_to(self.temporary).parts[:1])
        return any(path.is_relative_to((Path.home() / each).resolve()) for each in _CACHES)


_guards: list[_Guard] = []


@contextmanager
def writing_only_in_scratch(who: str = "port") -> Iterator[None]:
    """Let this thread and new ones change only scratch copies, new temporary files and caches."""
    temporary = Path(tempfile.gettempdir()).resolve()
    bystanders = set(threading.enumerate()) - {threading.current_thread()}
    guard = _Guard(who, temporary, {entry.name for entry in temporary.iterdir()}, bystanders)
    add_audit_hook(_hook)
    _guards.append(guard)
    try:
        yield
    finally:
        _guards.remove(guard)


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    """Refuse an audit event that would change a file which the running code may not change."""
    if event not in _CHANGES or not _guards:
        return
    if event == "open" and not arguments[2] & _WRITING:  # they are the path, mode and flags
        return
    guards = [each for each in _guards if threading.current_thread() not in each.bystanders]
    for name, folder in _CHANGES[event]:
        # A number stands for a file or a folder that is open already, as within shutil.rmtree.
        if isinstance(arguments[name], int) or (folder and arguments[folder] not in (None, -1)):
            continue
        path = Path(os.fsdecode(arguments[name])).resolve()
        for guard in guards:
            if not guard.may_change(path):
                raise PermissionError(
                    f"pyport did not let the {guard.who} change {path}, which is outside the "
                    "scratch copy of its folder. Give that file a relative path"
                )
