"""Import a package only when it is first used, and say how to install one that is optional.

`pyport --help` and the pytest plugin import these packages, and must not wait for SciPy.
"""

import importlib
import importlib.util
import re
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


def install_hint(extra: str) -> str:
    """The command that installs `extra`. It names a path, as the project is not on PyPI."""
    return f'run  pip install ".[{extra}]"  in the pyport checkout'


def is_installed(module: str) -> bool:
    """Whether a top-level module could be imported, without importing it."""
    return importlib.util.find_spec(module) is not None


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, which `purpose` needs and the extra named `extra` provides."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}, from the '{extra}' extra ({error}): "
            f"{install_hint(extra)}"
        ) from error


def lazy_names(
    namespace: dict[str, Any],
) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """Make ``__getattr__``, ``__dir__`` and ``__all__`` for the package whose globals these are.

    Its names are those that its ``__init__.pyi`` imports, which type checkers and editors read too.
    """
    stub = Path(namespace["__file__"]).with_suffix(".pyi").read_text(encoding="utf-8")
    home_of = {name: home for home, name in re.findall(r"from (\S+) import (\w+)", stub)}

    def load(name: str) -> Any:
        if name not in home_of:
            raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")
        namespace[name] = getattr(importlib.import_module(home_of[name]), name)
        return namespace[name]

    public = [name for name in home_of if not name.startswith("_")]
    return load, lambda: sorted({*namespace, *home_of}), public
