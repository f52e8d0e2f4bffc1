"""Read sampled signals from users' files, and write them back.

read_signal       a MAT, Octave, NumPy, text or .xlsx file, or standard input, as a `Signal`
check_even        name the place of a dropped, repeated or misplaced sample
check_order       the same for a repeated or out-of-order one, where gaps are allowed
write_signal      write .mat, .npz or CSV at full precision
check_output      fail early on a target that `write_signal` would refuse
SignalFileError   any problem with a user's file
"""

from pyport.files.errors import SignalFileError
from pyport.files.model import Signal
from pyport.files.reading import read_signal
from pyport.files.spacing import check_even, check_order
from pyport.files.writing import check_output, write_signal

__all__ = [
    "Signal",
    "SignalFileError",
    "check_even",
    "check_order",
    "check_output",
    "read_signal",
    "write_signal",
]
