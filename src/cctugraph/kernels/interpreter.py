"""Run a kernel without the compiler, with the outcome that the compiled kernel would have.

The kernel's source is rewritten once: its operators become those of `machine`, and its loops call
back now and then. A run that does not reach its end leaves the arguments as it found them, so the
compiled kernel can take over at any time. For Python integers it is rewritten in another way.
"""

import ast
import builtins
import itertools
import linecache
import textwrap
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from functools import cache, partial
from types import ModuleType
from typing import Any

import numpy as np

from . import machine
from .machine import Doubt

Function = Callable[..., Any]

_TURNS = 256  # of any loops, between two calls back

_sources: dict[Function, list[str]] = {}
_watcher: ContextVar[Callable[[], None]] = ContextVar("watcher")
_turns = itertools.cycle([False] * (_TURNS - 1) + [True])


class _Stopped(BaseException):
    """Carries an exception of the watcher's past the handler of the kernel's own."""


def register(function: Function) -> None:
    """Keep the lines of the function's file, which may change on disk before they are needed."""
    _sources[function] = linecache.getlines(function.__code__.co_filename, function.__globals__)


def bytes_in(args: tuple[Any, ...]) -> int:
    return sum(getattr(leaf, "nbytes", 0) for leaf in _leaves(args))


def interpret(
    function: Function, args: tuple[Any, ...], watch: Callable[[], None], flag: Any = None
) -> Any:
    """``function(*args)``, or `Doubt`. `watch` is called every millisecond or so, and may raise.

    `flag` is an array among the arguments that other threads write, so it is never put back.
    """
    saved = [
        (leaf, leaf.copy()) for leaf in _leaves(args) if _is_mutable(leaf) and leaf is not flag
    ]
    token = _watcher.set(watch)
    try:
        with np.errstate(all="raise"):
            return _boxed(_translated(function, _Translator)(*args))
    except BaseException as error:
        for array, before in saved:
            if not np.array_equal(array, before):
                array[...] = before
        if isinstance(error, _Stopped):
            raise error.args[0] from None
        if isinstance(error, Exception):  # such as a division by zero, which compiled code survives
            raise Doubt(f"{function.__name__}: {error!r}") from error
        raise
    finally:
        _watcher.reset(token)


def on_python_integers(function: Function, *args: Any) -> Any:
    """``function(*args)`` with no bound on any integer, even one that it reads from int64."""
    with suppress(Doubt):  # an installation without sources
        function = _translated(function, _Widener)
    return _boxed(function(*_boxed(args)))


def _leaves(args: tuple[Any, ...]) -> Iterator[Any]:
    for arg in args:
        if isinstance(arg, tuple):
            yield from _leaves(arg)
        else:
            yield arg


def _is_mutable(leaf: Any) -> bool:
    if type(leaf) is np.ndarray:
        return bool(leaf.flags.writeable)
    if isinstance(leaf, int) and machine.LOW <= leaf <= machine.HIGH:
        return False
    if leaf is None or isinstance(leaf, float | np.generic):
        return False
    raise Doubt(f"an argument of type {type(leaf).__name__}")


def _boxed(value: Any) -> Any:
    """Compiled code returns Python's scalars, which do not wrap in the caller's hands."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, tuple | list):
        return getattr(value, "_make", type(value))(map(_boxed, value))
    return value


def _call_back() -> None:
    try:
        _watcher.get()()
    except Exception as error:
        raise _Stopped(error) from None


def _doubt(reason: str, *args: Any, **options: Any) -> None:
    raise Doubt(reason)


def _block(lines: list[str]) -> Iterator[str]:
    """The first definition, by its indentation. `inspect` would tokenize, which is slow."""
    begun, margin = False, len(lines[0]) - len(lines[0].lstrip()) if lines else 0
    for line in lines:
        if begun and line[: margin + 1].strip() and not line.lstrip().startswith((")", "#")):
            return
        begun = begun or line.lstrip().startswith("def ")
        yield line


@cache
def _translated(function: Function, way: Any) -> Function:
    code, lines = function.__code__, _sources[function]
    tree = ast.parse(textwrap.dedent("".join(_block(lines[code.co_firstlineno - 1 :]))))
    definition = tree.body[0]
    if not isinstance(definition, ast.FunctionDef) or definition.name != code.co_name:
        raise Doubt("the source is missing")
    translator = way(function)
    definition.decorator_list, definition.args.defaults = [], []
    translator.visit(definition)
    exec(compile(tree, f"<{function.__qualname__}>", "exec"), translator.space)
    translated: Function = translator.space.pop(definition.name)
    translated.__defaults__ = function.__defaults__
    return translated


class _Rewriter(ast.NodeTransformer):
    """Rewrites one function. `space` collects the globals of the new one."""

    def __init__(self, function: Function) -> None:
        code = function.__code__
        cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
        self._outer = vars(builtins) | function.__globals__ | {n: c.cell_contents for n, c in cells}
        for name in (*code.co_varnames, *code.co_cellvars, "_"):  # a prompt sets the builtin `_`
            self._outer.pop(name, None)
        self.space = dict(self._outer)

    def _name(self, value: Any, at: ast.AST) -> ast.Name:
        name = f"_{len(self.space)}_"
        self.space[name] = value
        return ast.copy_location(ast.Name(name, ast.Load()), at)

    def _call(self, function: Any, at: ast.AST, *args: ast.expr) -> ast.Call:
        return ast.copy_location(ast.Call(self._name(function, at), list(args), []), at)

    def _helper(self, function: Function, at: ast.AST) -> ast.Name:
        """It is translated only if the run gets there, and then takes the place of this stub."""

        def stub(*args: Any, **options: Any) -> Any:
            self.space[name.id] = _translated(function, way)
            return self.space[name.id](*args, **options)

        name = self._name(stub, at)
        way: Any = type(self)
        return name

    def _lookup(self, node: ast.expr) -> Any:
        """The global that a name or a module's attribute stands for; else the node itself."""
        if isinstance(node, ast.Name):
            return self._outer.get(node.id, node)
        if isinstance(node, ast.Attribute):
            if isinstance(module := self._lookup(node.value), ModuleType):
                return getattr(module, node.attr)
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        if node.arg in self._outer:
            raise Doubt("an inner scope hides a global name")
        node.annotation = None
        return node


_PYTHON_TYPES = dict.fromkeys(machine.INTEGER - {int, bool, np.uint64}, int) | {np.bool_: bool}


def _widened(value: Any) -> Any:
    """A uint64 stays: it is a word of bits, which is meant to wrap."""
    return value if (kind := _PYTHON_TYPES.get(type(value))) is None else kind(value)


def _entries(items: Any) -> Any:
    return map(_widened, items) if type(items) is np.ndarray else items


class _Widener(_Rewriter):
    """A NumPy integer wraps, and refuses to meet a long one. So each becomes Python's where it
    appears: as an entry, as the value of a call, in a loop, or in unpacking."""

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        return self._call(_widened, node, node) if isinstance(node.ctx, ast.Load) else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        function = self._lookup(node.func)
        self.generic_visit(node)
        if function in _sources:
            node.func = self._helper(function, node)
            return node
        if function is np.int64:
            node.func = self._name(int, node)
        if function in (enumerate, zip, list):
            node.args = [self._call(_entries, arg, arg) for arg in node.args]
        return self._call(_widened, node, node)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if not isinstance(node.op, ast.Invert):
            return self.generic_visit(node)
        return self._call(
            lambda a: not a if type(a) is bool else ~a, node, self.visit(node.operand)
        )

    def visit_For(self, node: ast.For | ast.comprehension) -> ast.AST:
        self.generic_visit(node)
        node.iter = self._call(_entries, node.iter, node.iter)
        return node

    visit_comprehension = visit_For

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.targets[0], ast.Tuple) and not isinstance(node.value, ast.Tuple):
            node.value = self._call(_entries, node, node.value)
        return node


class _Translator(_Rewriter):
    """Follows compiled arithmetic, and calls back from loops."""

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.AST:
        if (value := self._lookup(node)) is node:
            return node if isinstance(node, ast.Name) else self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load):
            raise Doubt("an inner scope hides a global name")
        return self._name(machine.constant(value), node)

    visit_Attribute = visit_Name

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        value = machine.constant(node.value)
        return node if value is node.value else self._name(value, node)

    def visit_Set(self, node: ast.Set | ast.SetComp) -> ast.AST:
        return self._call(partial(_doubt, "a set has another order"), node)

    visit_SetComp = visit_Set

    def visit_Call(self, node: ast.Call) -> ast.AST:
        callee, function = node.func, self._lookup(node.func)
        self.generic_visit(node)
        if function is not callee and function in _sources:
            node.func = self._helper(function, node)
        elif function is not callee:
            node.func = self._name(_stand_in(function), node)
        elif isinstance(callee, ast.Attribute) and callee.attr in machine.METHODS:
            node.func = self._name(machine.METHODS[callee.attr], node)
            node.args.insert(0, callee.value)
        elif isinstance(callee, ast.Attribute) and callee.attr not in machine.SAME_METHODS:
            node.func = self._name(partial(_doubt, f"no stand-in for .{callee.attr}"), node)
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if _is_literal(node):
            return self._folded(node)
        operation = machine.BINARY[type(node.op).__name__][0]
        return self._call(operation, node, self.visit(node.left), self.visit(node.right))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if _is_literal(node):
            return self._folded(node)
        if operation := machine.UNARY.get(type(node.op).__name__):
            return self._call(operation, node, self.visit(node.operand))
        return self.generic_visit(node)

    def _folded(self, node: ast.expr) -> ast.AST:
        """Python computes ``2**64 - 1`` before numba sees it."""
        return self._name(machine.constant(eval(compile(ast.Expression(node), "", "eval"))), node)

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        """``a[i] += b`` becomes ``_array = a; _index = i; _array[_index] = add(...)``."""
        self.generic_visit(node)
        target, steps = node.target, []

        def variable(name: str, context: ast.expr_context) -> ast.Name:
            return ast.copy_location(ast.Name(name, context), node)

        def place(context: ast.expr_context) -> ast.expr:
            if isinstance(target, ast.Name):
                return variable(target.id, context)
            array, index = variable("_array", ast.Load()), variable("_index", ast.Load())
            return ast.copy_location(ast.Subscript(array, index, context), node)

        if isinstance(target, ast.Subscript):
            steps.append(ast.Assign([variable("_array", ast.Store())], target.value))
            steps.append(ast.Assign([variable("_index", ast.Store())], target.slice))
        elif not isinstance(target, ast.Name):
            raise Doubt("an attribute is assigned")
        update = machine.BINARY[type(node.op).__name__][1]
        value = self._call(update, node, place(ast.Load()), node.value)
        steps.append(ast.Assign([place(ast.Store())], value))
        return [ast.copy_location(step, node) for step in steps]

    def visit_For(self, node: ast.For | ast.While) -> ast.AST:
        self.generic_visit(node)
        call_back = ast.copy_location(ast.Expr(self._call(_call_back, node)), node)
        look = ast.If(self._call(next, node, self._name(_turns, node)), [call_back], [])
        node.body.insert(0, ast.copy_location(look, node))
        return node

    visit_While = visit_For


def _is_literal(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp):
        return _is_literal(node.left) and _is_literal(node.right)
    if isinstance(node, ast.UnaryOp):
        return _is_literal(node.operand)
    return isinstance(node, ast.Constant)


def _stand_in(function: Any) -> Function:
    if isinstance(function, type) and issubclass(function, tuple | Exception):
        return function
    return machine.FUNCTIONS.get(function, partial(_doubt, f"no stand-in for {function!r}"))
