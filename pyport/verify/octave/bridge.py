"""The process that holds oct2py. `OctaveSession` runs this file as a script, in a scratch folder.

oct2py has a process to itself because importing it starts an Octave, writes to the terminal and
changes the environment; because it swallows Ctrl-C and can wait for ever on a hung Octave; and
because at exit it deletes any ``octave-workspace`` in the working folder.

Each line on standard input asks for one run of the driver. One line of JSON answers it.
"""

import contextlib
import gc
import importlib
import json
import os
import queue
import re
import shutil
import signal
import sys
import tempfile
import threading
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO

import psutil

# These are for Jupyter and for data frames, and would be half of the time that the imports take.
_UNUSED = ["IPython", "IPython.display", "pandas"]
_UNUSED += [f"metakernel.{x}" for x in ("_metakernel", "magic", "parser", "process_metakernel")]
_UNUSED_IN_NUMPY = ["f2py", "testing", "polynomial"]  # SciPy loads every part that NumPy lists


def _watch(requests: TextIO, pending: "queue.Queue[str]", scratch: Path) -> None:
    """Pass requests on. When they end the owner is gone, however it died, so clean up for it."""
    for line in requests:
        pending.put(line)
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
            child.wait(timeout=1)
    os.chdir(scratch.parent)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


class _Unused(ModuleType):
    """Stands in for a module of which names are imported, and never used."""

    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)
        return type(name, (), {"help_links": ()})  # which is all that is read of one


def _import_the_kernel() -> Any:
    """octave_kernel, through which oct2py talks to Octave, without Jupyter if that can be done."""
    before = set(sys.modules)
    sys.modules.update({name: _Unused(name) for name in _UNUSED})
    try:
        return importlib.import_module("octave_kernel.kernel")
    except Exception:  # a later version may need more of them
        for name in sys.modules.keys() - before:
            del sys.modules[name]
        return importlib.import_module("octave_kernel.kernel")


def _start_octave() -> Any:
    """oct2py's session, with a few habits of its kernel changed."""
    gc.disable()  # or the collector looks through the modules over and over as they load
    inherited = dict(os.environ)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # or NumPy's idle threads would spin as it loads
    numpy = importlib.import_module("numpy")
    vars(numpy).update({name: _Unused(name) for name in _UNUSED_IN_NUMPY})
    os.environ.clear()
    os.environ.update(inherited)  # which Octave is to get
    kernel = _import_the_kernel()
    # It takes any printed "debug> " for the debugger's prompt, which our stand-ins never let come.
    kernel.STDIN_PROMPT_REGEX = re.compile(rf"\A.+?{kernel.STDIN_PROMPT}", re.DOTALL)
    # For Snap and Flatpak it makes a folder in the user's home, and leaves it when it is killed.
    folder = tempfile.mkdtemp(dir=Path.cwd())
    kernel.OctaveEngine._get_temp_dir = lambda self: folder
    # It would start a whole Octave just to see that there is one.
    kernel.OctaveEngine._validate_executable = lambda self, program: ""
    import oct2py

    if not hasattr(oct2py, "octave"):
        raise RuntimeError("oct2py could not start it")
    oct2py.octave.restart = lambda: None  # the owner decides what follows a dead Octave
    kernel.OctaveEngine.plot_settings = None  # which are set now, and need not be for each call
    gc.freeze()
    gc.enable()
    return oct2py.octave


def main() -> None:
    """Start Octave, and then run the driver once for each request.

    The same reply, which is Octave's version, says that it has started and that a run is done. The
    results go through files.
    """
    # An Octave that starts just as this process ends is stopped by its terminal's hang-up.
    # Under nohup, it would inherit the order to ignore that.
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
    # The pipes move to private descriptors, out of reach of what oct2py and Octave read and print.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    pending: queue.Queue[str] = queue.Queue()
    watcher = threading.Thread(target=_watch, args=(requests, pending, Path.cwd()))
    watcher.start()
    try:
        octave = _start_octave()
        said = octave._engine.eval("warning off Octave:shadowed-function; disp(OCTAVE_VERSION)")
        reply = json.dumps({"version": said.split()[-1]})
        # By its whole path the first time, for which oct2py puts its folder on Octave's path.
        driver = str(Path.cwd() / "pyport_tools" / "pyport_driver")
        while True:
            print(reply, file=replies)
            if pending.get().strip() == "go home":
                # With its working folder gone, Octave can run no m-file, not even oct2py's.
                octave._engine.eval("builtin('cd', builtin('getenv', 'OCT2PY_TEMP_DIR'));")
            octave.feval(driver, quiet=True, stream_handler=lambda line: None)
            driver = "pyport_driver"
    except Exception as error:
        with contextlib.suppress(OSError):
            print(json.dumps({"error": f"{type(error).__name__}: {error}"}), file=replies)
    watcher.join()


if __name__ == "__main__":
    main()
