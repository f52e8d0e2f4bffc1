"""Read the package's files that are not Python, each by its path within the package."""

import functools
import tomllib
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent


@functools.cache
def text_of(path: str) -> str:
    return (PACKAGE / path).read_text(encoding="utf-8")


@functools.cache
def table_of(path: str) -> dict[str, Any]:
    return tomllib.loads(text_of(path))


def m_files_in(folder: str) -> dict[str, str]:
    """The text of each, by its name."""
    return {x.name: text_of(f"{folder}/{x.name}") for x in (PACKAGE / folder).glob("*.m")}
