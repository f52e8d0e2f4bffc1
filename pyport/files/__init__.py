"""Read sampled signals from users' files, and write them back.

read_signal       a MAT, Octave, NumPy, text or .xlsx file, or standard input, as a `Signal`
check_even        name the place of a dropped, repeated or misplaced sample
check_order       the same for a repeated or out-of-order one, where gaps are allowed
write_signal      write .mat, .npz or CSV at full precision
check_output      fail early on a target that `write_signal` would refuse
SignalFileError   any problem with a user's file
"""

from pyport._extras import lazy_names

# The harness needs only the readers of MAT files, and should not wait for the rest.
__getattr__, __dir__, __all__ = lazy_names(globals())
