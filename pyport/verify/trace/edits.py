"""The small edits that may mend a port. Each changes one line, and none is known to be right.

They undo the slips that people make in translating: an index off by one, an axis, a transpose, an
order, an alias, a default. The table of namesakes adds the translations of MATLAB's functions.
"""

import ast
import copy
import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeAlias, TypeVar

from pyport.verify.diagnosis.namesakes import namesakes
from pyport.verify.trace.python_trace import LineEdit, parsed

Option: TypeAlias = tuple[ast.AST, str, str]  # a node, the text to put in its place, and why

_OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub], ast.Sub: [ast.Add], ast.Mult: [ast.MatMult, ast.Div, ast.Pow],
    ast.MatMult: [ast.Mult], ast.Div: [ast.FloorDiv, ast.Mult], ast.FloorDiv: [ast.Div],
    ast.BitXor: [ast.Pow], ast.BitAnd: [ast.BitOr], ast.BitOr: [ast.BitAnd],
    ast.And: [ast.Or], ast.Or: [ast.And], ast.Eq: [ast.NotEq], ast.NotEq: [ast.Eq],
    ast.Lt: [ast.LtE, ast.Gt], ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt], ast.GtE: [ast.Gt, ast.LtE],
}  # fmt: skip
_KEYWORDS = [
    "axis=0", "axis=1", "axis=-1", "ddof=1", "order='F'", "dtype=float", "dtype=complex", "ord=2",
    "keepdims=True", "indexing='ij'",
]  # fmt: skip
# Functions that are easily taken for each other.
_SIBLINGS = [
    "sin cos tan", "arcsin arccos arctan", "min max", "minimum maximum", "argmin argmax",
    "floor ceil round trunc", "log log10 log2", "zeros ones", "triu tril", "any all",
    "sum mean median", "real imag abs", "std var", "hstack vstack", "fft ifft",
    "fftshift ifftshift", "deg2rad rad2deg", "radians degrees", "dot vdot multiply outer",
]  # fmt: skip
_EASILY_LEFT_OUT = "abs", "real", "sqrt", "floor", "sort"
_VALUES = ast.Name, ast.Call, ast.Subscript, ast.Attribute, ast.BinOp
_SCOPES = ast.FunctionDef, ast.Lambda, ast.Module


class Editor:
    """Proposes edits of one file. `used` has the m-file's words, and `numbers` its numbers."""

    def __init__(
        self, file: str, lines: tuple[str, ...], used: Collection[str], numbers: Collection[float]
    ) -> None:
        self._file, self._lines, self._used, self._numbers = file, lines, used, numbers
        nodes = list(ast.walk(parsed(lines)))
        self._parents = {child: node for node in nodes for child in ast.iter_child_nodes(node)}
        aliases = (x for x in nodes if isinstance(x, ast.alias) and x.name == "numpy")
        self._np = next((x.asname or x.name for x in aliases), "np")
        self._on_line: dict[int, list[ast.expr | ast.stmt]] = {}
        for node in nodes:
            if isinstance(node, ast.expr | ast.Assign | ast.AugAssign):
                self._on_line.setdefault(node.end_lineno or 0, []).append(node)

    def lines_of_statement(self, line: int) -> range:
        """All the lines of the simple statement or the condition that is on `line`."""
        holders = [x for each in self._on_line.get(line, ()) for x in (each, *self._above(each))]
        spans = [
            x for x in holders if isinstance(x, ast.expr | ast.stmt) and not hasattr(x, "body")
        ]
        last = max((x.end_lineno or 0 for x in spans), default=line)
        return range(min((x.lineno for x in spans), default=line), last + 1)

    def likely(self, line: int) -> Iterator[LineEdit]:
        for node in self._on_line.get(line, ()):
            for entry in namesakes():
                if not set(entry.uses).isdisjoint(self._used):
                    for text in entry.translations(node, self._np):
                        yield from self._edits([(node, text, entry.differs)], is_explained=True)
            if node.lineno == line:
                yield from self._edits(self._options(node))
            elif isinstance(node, ast.Call):  # of several lines, so a keyword goes on its last
                before, after = self._around(line, *[(node.end_col_offset or 0) - 1] * 2)
                for keyword in _KEYWORDS:
                    text = f"{before.rstrip(' ,')}, {keyword}{after}"
                    yield LineEdit(self._file, line, text, f"give {keyword}")

    def unlikely(self, line: int) -> Iterator[LineEdit]:
        """Another variable in the place of each one. These are many, and so are tried last."""
        for node in self._on_line.get(line, ()):
            if isinstance(node, ast.Name) and self._is_a_value(node):
                scopes = (x for x in self._above(node) if isinstance(x, _SCOPES))
                names = dict.fromkeys(_variables_in(next(scopes)))
                others = [name for name in names if node.id in names and name != node.id]
                yield from self._edits((node, name, f"use {name} for {node.id}") for name in others)

    def _edits(self, options: Iterable[Option], is_explained: bool = False) -> Iterator[LineEdit]:
        for node, text, why in options:
            assert isinstance(node, ast.expr | ast.stmt)
            if node.lineno == node.end_lineno:
                before, after = self._around(node.lineno, node.col_offset, node.end_col_offset)
                is_bracketed = before.endswith("(") and after.startswith(")")
                text = text if is_bracketed else self._bracketed(text, node)
                yield LineEdit(self._file, node.lineno, before + text + after, why, is_explained)

    def _around(self, line: int, start: int, end: int | None) -> tuple[str, str]:
        """The text of a line before and after these columns, which count bytes."""
        data = self._lines[line - 1].rstrip("\r\n").encode()
        return data[:start].decode(), data[end:].decode()

    def _bracketed(self, text: str, node: ast.AST) -> str:
        """`text`, in brackets if it would otherwise bind differently in the place of `node`."""
        parent = self._parents[node]
        is_in_text = isinstance(parent, ast.JoinedStr | ast.FormattedValue)
        if is_in_text or not isinstance(parent, ast.expr):
            return text
        new = ast.parse(text).body[0]
        assert isinstance(new, ast.Expr)
        whole = ast.unparse(_with_child(parent, node, new.value))
        is_bare = whole == ast.unparse(_with_child(parent, node, ast.Name(ast.unparse(new.value))))
        return text if is_bare else f"({text})"

    def _above(self, node: ast.AST) -> Iterator[ast.AST]:
        while node in self._parents:
            node = self._parents[node]
            yield node

    def _is_a_value(self, node: ast.AST) -> bool:
        """Whether it is read as data, and is no function, module or target."""
        parent = self._parents[node]
        is_callee = isinstance(parent, ast.Call) and parent.func is node
        is_owner = isinstance(parent, ast.Attribute) and not isinstance(node, ast.Call)
        is_module = is_owner and ast.unparse(node).partition(".")[0] in (self._np, "math", "scipy")
        return not (is_callee or is_module or isinstance(getattr(node, "ctx", None), ast.Store))

    def _options(self, node: ast.AST) -> Iterator[Option]:
        if isinstance(node, _VALUES) and self._is_a_value(node):
            yield from self._for_any_value(node)
        for changed, why in self._changes(node):
            yield node, ast.unparse(changed), why

    def _for_any_value(self, node: ast.expr) -> Iterator[Option]:
        text = ast.unparse(node)
        tight = f"({text})" if isinstance(node, ast.BinOp) else text
        if not text.endswith(" - 1"):  # or that is better dropped
            yield node, f"{text} + 1", "add 1"
        if not text.endswith(" + 1"):
            yield node, f"{text} - 1", "subtract 1"
        yield node, f"-{tight}", "change the sign"
        yield node, f"{tight}.T", "transpose it"
        yield node, f"{tight}.copy()", "copy it, so that a later change leaves the first alone"
        yield node, f"{self._np}.conj({text})", "conjugate it"
        yield node, f"{tight}.astype(float)", "compute in floats"
        for name in _EASILY_LEFT_OUT:
            if name in self._used:
                yield node, f"{self._np}.{name}({text})", f"take {name}, as the m-file does"

    def _changes(self, node: ast.AST) -> Iterator[tuple[ast.AST, str]]:
        """Other nodes for the place of `node`, each with what it changes."""
        match node:
            case ast.Constant(bool(flag)):
                yield ast.Constant(not flag), f"give {not flag}"
            case ast.Constant(int(number) | float(number)):
                for other in dict.fromkeys([number + 1, number - 1, -number, *self._numbers]):
                    yield ast.Constant(other), f"change {number:g} to {other:g}"
            case ast.Constant("C" | "F" as order):
                yield ast.Constant("F" if order == "C" else "C"), "use the other order"
            case ast.UnaryOp(_, operand):
                yield operand, "drop the sign"
                if isinstance(operand, ast.BinOp):
                    yield _with(operand, left=_with(node, operand=operand.left)), "bracket the sign"
            case ast.Attribute(owner, "T" | "real"):
                yield owner, f"drop .{node.attr}"
            case ast.Subscript(_, index):
                yield from ((_with(node, slice=each), why) for each, why in _other_indices(index))
            case ast.AugAssign(target, operator, value):
                made_anew = ast.Assign([target], ast.BinOp(target, operator, value), lineno=0)
                yield made_anew, "make a new array"
            case ast.Tuple([first, second]) | ast.List([first, second]):
                if not isinstance(self._parents[node], ast.Subscript):
                    yield _with(node, elts=[second, first]), "swap the two"
            case ast.Compare(_, [operator]):
                for kind in _OPERATORS.get(type(operator), ()):
                    yield _with(node, ops=[kind()]), "use another comparison"
            case ast.BinOp():
                yield from _other_formulas(node)
            case ast.Call():
                yield from self._other_calls(node)
        if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
            for kind in _OPERATORS.get(type(node.op), ()):
                yield _with(node, op=kind()), "use another operator"

    def _other_calls(self, call: ast.Call) -> Iterator[tuple[ast.AST, str]]:
        for text in _KEYWORDS:
            name, _, value = text.partition("=")
            others = [each for each in call.keywords if each.arg != name]
            given = ast.keyword(name, ast.Name(value))
            yield _with(call, keywords=[*others, given]), f"give {text}"
        for keyword in call.keywords:
            others = [each for each in call.keywords if each is not keyword]
            yield _with(call, keywords=others), f"drop {keyword.arg}"
        for first, second in itertools.combinations(range(len(call.args)), 2):
            yield _with(call, args=_swapped(call.args, first, second)), "swap two arguments"
        if len(call.args) == 1 and isinstance(inner := call.args[0], ast.BinOp):
            yield _with(inner, left=_with(call, args=[inner.left])), "close the bracket sooner"
        if call.args:
            yield call.args[0], f"drop the call of {ast.unparse(call.func)}"
            yield _with(call, args=call.args[:-1]), "drop the last argument"
        if isinstance(call.func, ast.Attribute):
            yield call.func.value, f"drop .{call.func.attr}"
        name = ast.unparse(call.func).rpartition(".")[2]
        for sibling in (x for group in map(str.split, _SIBLINGS) if name in group for x in group):
            callee = ast.unparse(call.func).removesuffix(name) + sibling
            yield _with(call, func=ast.Name(callee)), f"call {sibling}"
        if isinstance(call.func, ast.Name):  # Python's sum(A, 2) adds 2, for one
            numpys = ast.Name(f"{self._np}.{name}")
            for shift in (0, 1):
                arguments = [_moved(each, -shift) for each in call.args]
                yield _with(call, func=numpys, args=arguments), f"call NumPy's {name}"


def _other_formulas(node: ast.BinOp) -> Iterator[tuple[ast.AST, str]]:
    left, right = node.left, node.right
    yield _with(node, left=right, right=left), "swap the two sides"
    yield left, f"drop {ast.unparse(right)}"
    yield right, f"drop {ast.unparse(left)}"
    if isinstance(left, ast.Call) and len(left.args) == 1:
        yield _with(left, args=[_with(node, left=left.args[0])]), "close the bracket later"
    if isinstance(left, ast.BinOp):
        yield _with(left, right=_with(node, left=left.right)), "move the brackets"
    if isinstance(right, ast.BinOp):
        yield _with(right, left=_with(node, right=right.left)), "move the brackets"


def _other_indices(index: ast.expr) -> Iterator[tuple[ast.expr, str]]:
    """A bound that is written out is an expression, and so gets its own edits."""
    if isinstance(index, ast.Slice):
        yield _with(index, lower=None if index.lower else ast.Constant(1)), "move the start"
        yield _with(index, upper=None if index.upper else ast.Constant(-1)), "move the end"
    elif isinstance(index, ast.Tuple):
        for k, each in enumerate(index.elts):
            for other, why in _other_indices(each):
                yield _with(index, elts=[*index.elts[:k], other, *index.elts[k + 1 :]]), why
            if k:
                yield _with(index, elts=_swapped(index.elts, k - 1, k)), "swap two indices"


def _moved(node: ast.expr, by: int) -> ast.expr:
    if isinstance(node, ast.Constant) and type(node.value) is int:
        return ast.Constant(node.value + by)
    return node


def _swapped(items: Sequence[ast.expr], first: int, second: int) -> list[ast.expr]:
    swapped = list(items)
    swapped[first], swapped[second] = items[second], items[first]
    return swapped


_Node = TypeVar("_Node", bound=ast.AST)


def _with(node: _Node, **fields: ast.AST | Sequence[ast.AST] | None) -> _Node:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _with_child(parent: ast.AST, old: ast.AST, new: ast.AST) -> ast.AST:
    for name, value in ast.iter_fields(parent):
        if value is old:
            return _with(parent, **{name: new})
        if isinstance(value, list) and old in value:
            return _with(parent, **{name: [new if each is old else each for each in value]})
    return parent


def _variables_in(scope: ast.AST) -> Iterator[str]:
    for node in ast.walk(scope):
        if isinstance(node, ast.arg):
            yield node.arg
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
