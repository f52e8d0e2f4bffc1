"""Find Octave, and own the bridge process that runs it: start it, talk to it, leave no trace."""

import contextlib
import json
import os
import queue
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from pyport._extras import install_hint, is_installed, require
from pyport._stopping import cleaning_up_on_sigterm

_PREFIX = "pyport-"
_scratch_folders: set[Path] = set()  # all that there have been, as a log may outlast its folder
_MORE_THAN_A_BLOCK = 2**17  # bytes. Fewer might still fit into a file's last block on a full disk.


class OctaveError(RuntimeError):
    """Octave is missing, did not start, hung or died."""


def octave_command() -> list[str] | None:
    """The program and its options: OCTAVE_EXECUTABLE, or an Octave on the PATH. None if missing."""
    chosen = os.environ.get("OCTAVE_EXECUTABLE")
    if not chosen:
        program, options = shutil.which("octave-cli") or shutil.which("octave"), []
    elif not (program := shutil.which(chosen)):
        # Such as "flatpak run org.octave.Octave". On Windows, a backslash escapes nothing.
        words = shlex.split(chosen.replace("\\", "/") if os.name == "nt" else chosen)
        name, *options = words or [chosen]
        program = shutil.which(name)
    else:
        options = []
    return [str(Path(program).absolute()), *options] if program else None


def why_no_octave() -> str | None:
    """What stands in the way of running Octave, with its remedy, or None. It starts nothing."""
    reasons = []
    if octave_command() is None:
        chosen = os.environ.get("OCTAVE_EXECUTABLE")
        reasons.append(
            f"GNU Octave was not found at OCTAVE_EXECUTABLE={chosen}"
            if chosen
            else "GNU Octave was not found: install it, or set OCTAVE_EXECUTABLE to its path"
        )
    if not (is_installed("oct2py") and is_installed("psutil")):
        reasons.append(f"running Octave needs the 'octave' extra: {install_hint('octave')}")
    return "; ".join(reasons) or None


def scratch_parent() -> Path | None:
    """A folder that a sandboxed Octave can reach, as its /tmp is its own. None for any other."""
    parts = Path((octave_command() or [""])[0]).parts
    if "snap" in parts:
        parent = Path.home() / "snap" / "octave" / "common"
    elif "flatpak" in parts:
        parent = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    else:
        return None
    parent.mkdir(parents=True, exist_ok=True)
    return parent


def is_scratch(path: Path) -> bool:
    """Whether `path` lies in a temporary folder that this process has made for a run."""
    return not _scratch_folders.isdisjoint([path, *path.parents])


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder that Octave can reach. It is removed even if the process gets SIGTERM."""
    options: dict[str, Any] = {"dir": scratch_parent(), "ignore_cleanup_errors": True}
    with cleaning_up_on_sigterm(), tempfile.TemporaryDirectory(prefix=_PREFIX, **options) as name:
        _scratch_folders.add(folder := Path(name).resolve())
        yield folder


def check_room(folder: Path) -> None:
    """Raise `OctaveError` if the largest file in `folder` cannot grow.

    Octave says nothing when a disk fills up as it saves, and leaves half a file.
    """
    largest = max(filter(Path.is_file, folder.iterdir()), key=lambda file: file.stat().st_size)
    try:
        with largest.open("ab") as stream:
            stream.write(bytes(_MORE_THAN_A_BLOCK))
    except OSError as error:
        raise OctaveError(
            f"There is no room for Octave's files in {folder.parent}: {error.strerror}. Free some "
            "space or raise the limit on file size, or set TMPDIR to a folder on another disk"
        ) from None


def home_of(program: Path) -> dict[str, str]:
    """The variable that conda's Octave needs to find its library, unless it has been activated."""
    prefix = program.resolve().parent.parent
    return {"OCTAVE_HOME": str(prefix)} if (prefix / "conda-meta").is_dir() else {}


def _command_settings(command: list[str]) -> dict[str, str]:
    """The environment variables that tell oct2py which Octave to start.

    A path that would need quotes goes on the PATH instead: on Windows, oct2py's kernel would take
    the quotes for part of the name.
    """
    program, settings = Path(command[0]), {}
    if shlex.quote(command[0]) != command[0]:
        command = [program.name, *command[1:]]
        settings["PATH"] = os.pathsep.join([str(program.parent), *os.get_exec_path()])
    return settings | home_of(program) | {"OCTAVE_EXECUTABLE": shlex.join(command)}


class Bridge:
    """One run of bridge.py, with the scratch folder that holds all that it and Octave write."""

    def __init__(self) -> None:
        if reason := why_no_octave():
            raise OctaveError(reason)
        psutil = require("psutil", "octave", "Running Octave")
        command = octave_command() or []
        self.scratch = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=scratch_parent())).resolve()
        _scratch_folders.add(self.scratch)
        self._family: list[Any] = []
        # Octave may still stand in the last job's folder, which its owner is free to remove.
        self._last_folder, self._its_identity = self.scratch, _identity(self.scratch)
        # The finalizer also runs at exit, and for a bridge that was dropped without being closed.
        self.close = weakref.finalize(self, _destroy, self._family, self.scratch, os.getpid())
        # A user's own settings for oct2py, such as its timeout, would overrule the session's.
        inherited = {x: os.environ[x] for x in os.environ if not x.upper().startswith("OCT2PY_")}
        environment = inherited | {
            **_command_settings(command),
            "OCTAVE_HISTFILE": str(self.scratch / "history"),
            "OCT2PY_TEMP_DIR": str(self.scratch),
            "OCT2PY_LOAD_OCTAVERC": "false",
            "OCT2PY_BACKEND": "disable",
            **dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(self.scratch)),
        }
        with (self.scratch / "log").open("wb") as log:
            self._process = psutil.Popen(
                [sys.executable, "-P", str(Path(__file__).with_name("bridge.py"))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self.scratch,
                env=environment,
                start_new_session=True,  # Ctrl-C is for the owner, who then closes the bridge
            )
        self._family.append(self._process)
        self._replies: queue.Queue[dict[str, str]] = queue.Queue()
        threading.Thread(
            target=_listen, args=(self._process.stdout, self._replies), daemon=True
        ).start()

    def wait_until_ready(self, timeout: float) -> str:
        """Wait for Octave to start, and return its version."""
        reply = self.reply(timeout)
        if reply is None:
            raise OctaveError(f"Octave did not start within {timeout:g} s, and was stopped")
        if "error" in reply:
            log = (self.scratch / "log").read_text(errors="replace").strip().splitlines()
            raise OctaveError(f"Octave did not start: {log[-1] if log else reply['error']}")
        # Remembered now, since an Octave whose bridge is killed is no longer its child.
        self._family.extend(self._process.children(recursive=True))
        return reply["version"]

    def request(self, folder: Path) -> None:
        """Ask for one run of the driver, in `folder`. If the bridge is dead, `reply` says so."""
        is_stranded = _identity(self._last_folder) != self._its_identity
        self._last_folder, self._its_identity = folder, _identity(folder)
        with contextlib.suppress(OSError):
            os.write(self._process.stdin.fileno(), b"go home\n" if is_stranded else b"\n")

    def reply(self, timeout: float) -> dict[str, str] | None:
        try:
            return self._replies.get(timeout=timeout)
        except queue.Empty:
            return None


def _identity(folder: Path) -> tuple[int, int] | None:
    """What changes if the folder is removed, or made anew. A temporary one is never stayed in."""
    if is_scratch(folder):
        return 0, 0
    return (folder.stat().st_ino, folder.stat().st_ctime_ns) if folder.is_dir() else None


_early_bridges: list[Bridge] = []


@contextlib.contextmanager
def starting_early() -> Iterator[None]:
    """Let Octave begin to start, for the first session in this block.

    That takes a second, in which the caller can import NumPy and the rest.
    """
    if not why_no_octave():
        _early_bridges.append(Bridge())
    try:
        yield
    finally:
        while _early_bridges:
            _early_bridges.pop().close()


def take_bridge() -> Bridge:
    """The one that was started early, or else a new one."""
    return _early_bridges.pop() if _early_bridges else Bridge()


def _listen(stream: IO[bytes], replies: "queue.Queue[dict[str, str]]") -> None:
    with stream:
        for line in stream:
            # A sitecustomize may print before the bridge runs.
            with contextlib.suppress(ValueError):
                replies.put(json.loads(line))
    replies.put({"error": "the process that holds oct2py ended"})


def _destroy(family: list[Any], scratch: Path, owner: int) -> None:
    """Stop the processes in `family`, of which the bridge is the first, and remove `scratch`."""
    import psutil

    if os.getpid() != owner:  # a forked child must leave its parent's Octave alone
        return
    if family:
        bridge = family[0]
        with contextlib.suppress(psutil.Error):
            family.extend(bridge.children(recursive=True))
        bridge.stdin.close()  # at which the bridge stops its Octave and ends
        with contextlib.suppress(psutil.Error):
            bridge.wait(timeout=2)
        for process in family:
            with contextlib.suppress(psutil.Error):
                process.kill()
        bridge.wait()
    shutil.rmtree(scratch, ignore_errors=True)
