"""Find the port of each m-file's function in a Python package."""

import importlib
import inspect
import re
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from types import ModuleType

from pyport.verify.port.running import ExitCalled, staying_in_this_process
from pyport.verify.values.types import Port, plain

_Style = Callable[[str], str]  # gives the form in which two names are compared
_Found = dict[Port, str]  # each function, with the name that it was found under
BY_POSITION = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD


class Ports:
    """The functions of a module or a package, of which only the modules in need are imported."""

    def __init__(self, package: ModuleType) -> None:
        self._package = package

    def find(self, name: str) -> Port | None:
        """The port of the function `name`. Raises LookupError if it cannot be settled."""
        # An exact match comes first. Failing that, names are matched without regard to case or
        # underscores, so that peakGain.m finds peak_gain.
        for style in (str, plain):
            found = self._candidates(name, style)
            if len(found) > 1:
                names = ", ".join(sorted(f"{x.__module__}:{called}" for x, called in found.items()))
                raise LookupError(f"its port could be any of {names}: declare which, as port")
            if found:
                return next(iter(found))
        return None

    def _candidates(self, name: str, style: _Style) -> _Found:
        """The functions that the package offers at its top, or else those in its modules."""
        *folders, last = name.split(".")
        at_top = _functions_named(self._package, last, style)
        if at_top and not folders:
            return at_top
        modules = [x for x, names in self._defined.items() if style(last) in map(style, names)]
        # Of several, prefer a module that is named after the function, or after its +package.
        for wanted in (last, *reversed(folders)):
            namesakes = [each for each in modules if plain(wanted) in map(plain, each.split("."))]
            modules = namesakes or modules
        found: _Found = {}
        for module in modules:
            found |= _functions_named(_imported(module), last, style)
        return found or at_top

    def named(self, text: str) -> Port:
        """A port declared as "function" or as "module:function"."""
        module, _, name = text.rpartition(":")
        port = getattr(_imported(module), name, None) if module else self.find(name)
        if not callable(port):
            raise LookupError(f"its declared port {text} does not exist")
        return port

    @cached_property
    def _defined(self) -> dict[str, list[str]]:
        """The functions of each module, read from its text so that nothing is imported."""
        found = {}
        for root in map(Path, getattr(self._package, "__path__", ())):
            for file in sorted(root.rglob("*.py")):
                parts = file.relative_to(root).with_suffix("").parts
                is_importable = all(part.isidentifier() for part in parts)
                if is_importable and {"test", "tests", "__main__"}.isdisjoint(parts):
                    module = ".".join([self._package.__name__, *parts]).removesuffix(".__init__")
                    found[module] = re.findall(
                        r"(?m)^def (_?[A-Za-z]\w*)", file.read_text("latin-1")
                    )
        return found


def function_named(text: str) -> Port:
    """The function that is written as "module:function". Raises LookupError if there is none."""
    module, _, name = text.rpartition(":")
    function: Port | None = getattr(_imported(module), name, None)
    if not callable(function):
        raise LookupError(f"{module} has no function {name}")
    return function


def _functions_named(module: ModuleType, name: str, style: _Style) -> _Found:
    public = (each for each in dir(module) if not each.startswith("__"))
    items = {each: getattr(module, each) for each in public if style(each) == style(name)}
    found = {item: called for called, item in items.items() if callable(item)}
    # A function from private/ may well be ported as _name, but a public one of that name wins.
    return {item: called for item, called in found.items() if called[0] != "_"} or found


def _imported(name: str) -> ModuleType:
    try:
        with staying_in_this_process():
            return importlib.import_module(name)
    except (Exception, SystemExit, ExitCalled) as error:
        raise LookupError(f"{name} cannot be loaded: {type(error).__name__}: {error}") from error


def parameters(port: Port) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(port).parameters.values())
    except ValueError:  # a function written in C, which may take any keyword
        return [inspect.Parameter("any", inspect.Parameter.VAR_KEYWORD)]


def positional_names(port: Port) -> list[str]:
    return [each.name for each in parameters(port) if each.kind in BY_POSITION]
