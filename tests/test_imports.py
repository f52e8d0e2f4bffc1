"""The layers of docs/architecture.md."""

import re
from pathlib import Path

import pytest

import pyport

MAY_IMPORT = {
    "faithful": set(),
    "transform": set(),
    "files": set(),
    "verify": {"files"},
    "xarray": {"transform"},
    "paper": {"faithful", "transform", "verify"},
    "pipeline": {"faithful", "transform", "files"},
}


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_imports_run_one_way(part):
    files = (Path(pyport.__file__).parent / part).rglob("*.py")
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    used = set(re.findall(r"(?m)^\s*(?:from|import) pyport\.([a-z]\w*)", source))
    assert used - {part} == MAY_IMPORT[part]
