"""Optional dependencies: import one when it is first used, or say how to install it."""

import importlib
import importlib.util
from types import ModuleType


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
