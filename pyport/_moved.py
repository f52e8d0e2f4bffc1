"""Let the modules of earlier releases be imported, though their names now live elsewhere."""

import functools
import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType


@functools.cache
def _homes() -> dict[str, list[str]]:
    from pyport._data import table_of  # not at the top, as few runs need it

    table = table_of("_moved.toml")
    return {f"pyport.{old}": [f"pyport.{each}" for each in new] for old, new in table.items()}


class MovedModules:
    """A finder and loader for `sys.meta_path`. It is asked last, so a real module always wins."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith("pyport.") or name not in _homes():
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, specification: ModuleSpec) -> None:
        """Leave that to Python."""

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(_homes()[module.__name__]):
            names = vars(importlib.import_module(home))
            vars(module).update({key: x for key, x in names.items() if not key.startswith("__")})


def keep_old_paths() -> None:
    sys.meta_path.append(MovedModules())
