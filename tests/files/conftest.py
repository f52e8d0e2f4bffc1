"""Fixtures that put a file's content through the reader."""

import subprocess

import pytest

from pyport.files import SignalFileError, check_even, read_signal


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file with no telling suffix, and check its spacing."""

    def read(content, **flags):
        path = tmp_path / "signal.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        signal = read_signal(path, **flags)
        check_even(signal)
        return signal

    return read


@pytest.fixture
def refusal(read):
    """The message that some content is refused with. Every one must name the file."""

    def refusal(content, **flags):
        with pytest.raises(SignalFileError, match=r"signal\.dat: ") as caught:
            read(content, **flags)
        return str(caught.value).partition("signal.dat: ")[2]

    return refusal


@pytest.fixture(scope="session")
def run_octave():
    """Run code in a folder and give what it printed."""

    def run(code, folder):
        command = ["octave-cli", "--norc", "--quiet", "--eval", code]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
