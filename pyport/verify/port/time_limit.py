"""Stop Python code that runs too long, without moving it to another process.

A port may be a lambda, or a function in a notebook, which no other process could load. So it is
stopped by an exception. That cannot reach into one long call of compiled code, such as a huge
matrix product: the exception is raised when that call returns.
"""

import ctypes
import gc
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

# The exception is raised again at this interval, in case the code caught it with a bare `except`.
_REPEAT_SECONDS = 0.1
_LONGEST_SECONDS = 1e6  # 11 days. Timers overflow on much more.
# In a large process, such as a notebook's, one garbage collection can outlast a short limit and
# stop code that is quick. So the collector waits until a limit shorter than this has ended.
_SHORT_SECONDS = 2.0


class TimeIsUp(BaseException):
    """Raised inside the code that ran too long. Like Ctrl-C, it passes ``except Exception``."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `TimeIsUp` in the block once it has run for `seconds`, even if it swallows that."""
    limit = _Limit(caller=sys._getframe(2))  # past this generator and contextlib
    is_main_thread = threading.current_thread() is threading.main_thread()
    # Only a signal can cut a sleep or a wait short, but Windows and other threads have none.
    timer = _by_signal if is_main_thread and hasattr(signal, "setitimer") else _by_watchdog
    usual_tracer = sys.gettrace()
    collector_waits = seconds < _SHORT_SECONDS and gc.isenabled()
    try:
        if collector_waits:
            gc.disable()
        with timer(min(seconds, _LONGEST_SECONDS), limit.error_type()):
            yield
    except Exception:
        if not limit.alarms:  # or else the code answered the alarm with an error of its own
            raise
    finally:
        limit.is_over = True
        if collector_waits:
            gc.enable()
        if limit.alarms > 1:
            sys.settrace(usual_tracer)
    if limit.alarms:
        raise TimeIsUp


class _Limit:
    """Counts the alarms of one time limit, and deals with code that goes on after the first.

    A loop with a bare ``except`` would catch each alarm. So from the second on, every line of the
    code below the `caller` raises the error again. That includes the lines of its handlers.
    """

    def __init__(self, caller: FrameType) -> None:
        self.caller, self.alarms, self.is_over = caller, 0, False

    def error_type(self) -> type[TimeIsUp]:
        """The error to raise. Python makes it in the thread that is to stop, as it is raised."""
        limit = self

        class Alarm(TimeIsUp):
            def __init__(self) -> None:
                limit.alarms += 1
                if limit.alarms > 1:
                    limit.trace_from(sys._getframe(1))

        return Alarm

    def trace_from(self, frame: FrameType | None) -> None:
        if self.is_over:
            return
        sys.settrace(lambda *event: None)  # which leaves new calls alone, such as those that tidy
        while frame and frame is not self.caller:
            module = str(frame.f_globals.get("__name__"))
            if not module.startswith(("pyport.verify", "contextlib")):  # which must tidy up
                frame.f_trace = _Raiser(self, frame)
            frame = frame.f_back


class _Raiser:
    """A frame's trace function, which raises `TimeIsUp` at its next line."""

    def __init__(self, limit: _Limit, frame: FrameType) -> None:
        self._limit, self._frame, self._has_raised = limit, frame, False

    def __call__(self, frame: FrameType, event: str, argument: object) -> Callable[..., object]:
        if event != "line" or self._limit.is_over:
            return self
        self._has_raised = True
        del self  # or the traceback would keep it alive
        raise TimeIsUp

    def __del__(self) -> None:
        # Python drops a trace function that has raised, and stops tracing. An outer handler may
        # still swallow the error, so this is the moment to begin again.
        if self._has_raised:
            self._limit.trace_from(self._frame)


@contextmanager
def _by_signal(seconds: float, error: type[TimeIsUp]) -> Iterator[None]:
    def stop(number: int, frame: object) -> None:
        raise error

    start = time.monotonic()
    earlier_handler = signal.signal(signal.SIGALRM, stop)
    earlier_delay, earlier_interval = signal.setitimer(signal.ITIMER_REAL, seconds, _REPEAT_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier_handler or signal.SIG_DFL)
        if earlier_delay:  # someone else's timer, such as pytest-timeout's, runs on
            remaining = max(earlier_delay - (time.monotonic() - start), _REPEAT_SECONDS)
            signal.setitimer(signal.ITIMER_REAL, remaining, earlier_interval)


@contextmanager
def _by_watchdog(seconds: float, error: type[TimeIsUp]) -> Iterator[None]:
    """The limit where there is no signal: a second thread raises `error` in this one."""
    raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
    thread, finished = ctypes.c_ulong(threading.get_ident()), threading.Event()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            raise_in_thread(thread, ctypes.py_object(error))
            wait = _REPEAT_SECONDS

    watchdog = threading.Thread(target=watch, daemon=True)
    watchdog.start()
    try:
        yield
    finally:
        finished.set()
        watchdog.join()
