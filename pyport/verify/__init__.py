"""Check a Python port against its MATLAB original, run in GNU Octave through oct2py.

OctaveSession                             one Octave, for many batches of calls
OctaveError, MFileError, RecordingError   what stops a comparison from being made
"""

from typing import TYPE_CHECKING

from pyport._lazy import lazy_names

__all__ = ["MFileError", "OctaveError", "OctaveSession", "RecordingError"]

if TYPE_CHECKING:
    from pyport.verify.process import OctaveError
    from pyport.verify.recording import RecordingError
    from pyport.verify.session import MFileError, OctaveSession
else:
    __getattr__, __dir__ = lazy_names(
        globals(),
        {
            "pyport.verify.process": ["OctaveError"],
            "pyport.verify.recording": ["RecordingError"],
            "pyport.verify.session": ["MFileError", "OctaveSession"],
        },
    )
