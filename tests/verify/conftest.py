import pytest

from pyport.verify import compare


@pytest.fixture
def m_file(tmp_path):
    """Write a function with this body, and give its path."""

    def write(body, name="legacy", signature="y = {}(x, varargin)"):
        path = tmp_path / f"{name}.m"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"function {signature.format(path.stem)}\n{body}\nend\n", encoding="utf-8")
        return path

    return write


@pytest.fixture
def check(octave):
    """`compare`, on the shared Octave."""
    return lambda *arguments, **keywords: compare(*arguments, session=octave, **keywords)
