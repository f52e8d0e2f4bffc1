from pyport.files.errors import SignalFileError as SignalFileError
from pyport.files.model import Signal as Signal
from pyport.files.reading import read_signal as read_signal
from pyport.files.spacing import check_even as check_even
from pyport.files.spacing import check_order as check_order
from pyport.files.writing import check_output as check_output
from pyport.files.writing import write_signal as write_signal
