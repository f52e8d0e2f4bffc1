"""The MATLAB functions whose namesakes in Python do something else, and what to write for them."""

import ast
import copy
import functools
from collections.abc import Iterator
from dataclasses import dataclass, field

from pyport._data import table_of


@dataclass(frozen=True)
class Namesake:
    """One entry of namesakes.toml, which explains the fields."""

    uses: list[str]
    differs: str
    matlab: str
    naive: str
    advised: str
    given: dict[str, str] = field(default_factory=dict)
    compared: str | None = None

    def translations(self, node: ast.AST, numpy: str) -> Iterator[str]:
        """The advised form of `node`, if that has the naive form. `numpy` is NumPy's name there."""
        (naive,) = _statements(self.naive)
        pattern = naive.value if isinstance(naive, ast.Expr) else naive
        for form in _forms(node, numpy):
            parts: dict[str, ast.AST] = {"np": ast.Name(numpy)}
            if _matches(pattern, form, parts):
                advised = copy.deepcopy(_statements(self.advised))
                yield "; ".join(ast.unparse(_Filler(parts).visit(each)) for each in advised)


@functools.cache
def _statements(code: str) -> list[ast.stmt]:
    return ast.parse(code).body


def _forms(node: ast.AST, numpy: str) -> Iterator[ast.AST]:
    """`node`, and if it is a call such as x.std(), the same as np.std(x)."""
    yield node
    match node:
        case ast.Call(ast.Attribute(owner, name), arguments, keywords):
            yield ast.Call(ast.Attribute(ast.Name(numpy), name), [owner, *arguments], keywords)


def _matches(pattern: ast.AST, node: ast.AST, parts: dict[str, ast.AST]) -> bool:
    """Whether `node` has the form of `pattern`, whose arguments stand for any. It fills `parts`."""
    match pattern, node:
        case ast.Call(function, arguments), ast.Call(callee, given, []) if len(arguments) == len(
            given
        ):
            name = ast.unparse(function)
            if isinstance(function, ast.Attribute) and not name.startswith(("np.", "scipy.")):
                is_same = _matches(function, callee, parts)  # a method
            else:
                is_same = name.rpartition(".")[2] == ast.unparse(callee).rpartition(".")[2]
                parts[name] = callee
            parts.update({ast.unparse(x): y for x, y in zip(arguments, given, strict=True)})
            return is_same
        case ast.Attribute(owner, name), ast.Attribute(other, other_name):
            return name == other_name and _matches(owner, other, parts)
        case ast.BinOp(left, operator, right), ast.BinOp() if type(operator) is type(node.op):
            return _matches(left, node.left, parts) and _matches(right, node.right, parts)
        case ast.Assign([target], value), ast.Assign([other_target], other):
            return _matches(target, other_target, parts) and _matches(value, other, parts)
        case ast.Tuple(items), ast.Tuple(others) if len(items) == len(others):
            return all(_matches(x, y, parts) for x, y in zip(items, others, strict=True))
        case ((ast.Name() | ast.Constant()), _):
            parts[ast.unparse(pattern)] = node
            return True
    return False


class _Filler(ast.NodeTransformer):
    def __init__(self, parts: dict[str, ast.AST]) -> None:
        self._parts = parts

    def visit(self, node: ast.AST) -> ast.AST:
        found: ast.AST | None = self._parts.get(ast.unparse(node))
        return found or self.generic_visit(node)


@functools.cache
def namesakes() -> tuple[Namesake, ...]:
    """The whole table."""
    entries = table_of("verify/diagnosis/namesakes.toml")["namesake"]
    return tuple(Namesake(**entry) for entry in entries)
