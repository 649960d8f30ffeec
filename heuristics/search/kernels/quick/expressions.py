"""Translates a kernel's expressions."""

import ast
import builtins
import math
from collections.abc import Callable
from functools import partial, reduce
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from rollplan.heuristics.search.kernels.quick.instructions import (
    MATHS,
    ZERO,
    Instructions,
    Value,
    common,
    constant,
    type_of,
)
from rollplan.heuristics.search.kernels.quick.layout import (
    ELEMENTS,
    FLOAT,
    INT,
    WORD,
    Array,
    Kind,
    Untranslatable,
    signature,
)

Values: TypeAlias = Any
"""A Value, or a tuple of Values or of such tuples."""

_NEW_ARRAYS = np.zeros, np.empty, np.empty_like
_CASTS = {int: INT, float: FLOAT, np.int64: INT, np.uint64: WORD}


def symbol(function: Any) -> str:
    return f"{function.__module__}.{function.__name__}"


def parts_of(value: Values) -> tuple[Value, ...]:
    return (value,) if isinstance(value, Value) else value


def result_type(results: tuple[Kind, ...]) -> str:
    return "{" + ", ".join(map(type_of, results)) + "}"


class Expressions:
    """Those of one function, and its variables."""

    def __init__(self, function: Any, kinds: dict[str, Kind]) -> None:
        self.code, self.callees = Instructions(), list[Any]()
        self.kinds = kinds
        """By variable. Each is widened to hold all that is assigned to it."""
        self.widened, self._function = False, function
        self._variables: dict[str, str | int] = {}
        """Each one's address or, for a tuple, its length."""
        self._loops: list[tuple[str, str]] = []
        """Where `continue` and `break` go."""

    def assign(self, name: str, value: Values) -> None:
        if not isinstance(value, Value):
            if self._variables.setdefault(name, len(value)) != len(value):
                raise Untranslatable(name)
            for place, part in enumerate(value):
                self.assign(f"{name}.{place}", part)
            return
        before = self.kinds.get(name, value.kind)
        kind = self.kinds[name] = common(before, value.kind)
        self.widened |= kind != before
        if name not in self._variables:
            self._variables[name] = self.code.reserve()
        self.code.do(f"store {self.code.cast(value, kind)}, ptr {self._variables[name]}")

    def variable(self, name: str) -> Values:
        if (place := self._variables.get(name)) is None:
            raise Untranslatable(name)
        if isinstance(place, int):
            return tuple(self.variable(f"{name}.{part}") for part in range(place))
        return self.code.load(self.kinds[name], place)

    def outside(self, node: ast.expr) -> Any:
        """What a name such as `math.inf` stands for. None if it is the function's own."""
        if isinstance(node, ast.Attribute):
            owner = self.outside(node.value)
            return getattr(owner, node.attr) if isinstance(owner, ModuleType) else None
        if not isinstance(node, ast.Name) or node.id in self._function.__code__.co_varnames:
            return None
        return self._function.__globals__.get(node.id, getattr(builtins, node.id, None))

    def one(self, node: ast.expr) -> Value:
        if not isinstance(value := self.value(node), Value):
            raise Untranslatable(ast.unparse(node))
        return value

    def value(self, node: ast.expr) -> Values:
        code = self.code
        if (found := self.outside(node)) is not None:
            return _literal(found)
        match node:
            case ast.Constant(number):
                return _literal(number)
            case ast.UnaryOp(ast.USub(), ast.Constant(int(number) | float(number))):
                return constant(-number)
            case ast.Name(name):
                return self.variable(name)
            case ast.Tuple(parts):
                return tuple(map(self.value, parts))
            case ast.Attribute(owner, name):
                return self._attribute(self.one(owner), name)
            case ast.Subscript(owner, index):
                return self._element(self.value(owner), index)
            case ast.UnaryOp(ast.USub(), operand):
                return code.operate("Mult", constant(-1), self.one(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return code.compare("Eq", self.one(operand), ZERO)
            case ast.BinOp(base, ast.Pow(), exponent):
                return self._power(base, exponent)
            case ast.BinOp(left, operator, right):
                return code.operate(type(operator).__name__, self.one(left), self.one(right))
            case ast.Compare() | ast.BoolOp() | ast.IfExp():
                return self._branching(node)
            case ast.Call(function, arguments, []) if self.outside(function) in _NEW_ARRAYS:
                return self._new_array(self.outside(function), arguments)
            case ast.Call(function, arguments, []):
                return self._call(self.outside(function), self._flat(arguments))
        raise Untranslatable(ast.unparse(node))

    def _flat(self, nodes: list[ast.expr]) -> list[Value]:
        """A lone tuple stands for its parts, as in `max(counts)`."""
        if len(nodes) == 1 and not isinstance(nodes[0], ast.Starred):
            return list(parts_of(self.value(nodes[0])))
        spread = (
            parts_of(self.value(x.value)) if isinstance(x, ast.Starred) else [self.one(x)]
            for x in nodes
        )
        return [value for values in spread for value in values]

    def _new_array(self, function: Any, given: list[ast.expr]) -> Value:
        """Of one axis, and outside any loop, so that there is one to free when the call ends."""
        model = self.one(given[0])
        element = ELEMENTS.get(self.outside(given[1])) if given[1:] else FLOAT
        if function is np.empty_like and isinstance(model.kind, Array) and model.kind.axes == 1:
            element, model = element if given[1:] else model.kind.element, self.code.length(model)
        if self._loops or element is None:
            raise Untranslatable(function)
        return self.code.zeros(element, model)

    def indices(self, node: ast.expr) -> list[Value | slice]:
        if isinstance(node, ast.Tuple):
            return [index for part in node.elts for index in self.indices(part)]
        if isinstance(node, ast.Slice) and node.step is None:
            return [slice(*(end and self.one(end) for end in (node.lower, node.upper)))]
        return list(parts_of(self.value(node)))

    def _element(self, owner: Values, index: ast.expr) -> Values:
        if isinstance(owner, Value):
            return self.code.read(owner, self.indices(index))
        if not (place := self.one(index).name).lstrip("-").isdigit():
            raise Untranslatable("a tuple's index that varies")
        return owner[int(place)]

    def _attribute(self, owner: Value, name: str) -> Values:
        if not isinstance(owner.kind, Array) or name not in ("shape", "size"):
            return self.code.field(owner, name)
        shape = tuple(self.code.length(owner, axis) for axis in range(owner.kind.axes))
        return shape if name == "shape" else reduce(partial(self.code.operate, "Mult"), shape)

    def _power(self, base: ast.expr, exponent: ast.expr) -> Value:
        value, times = self.one(base), self.one(exponent).name
        if isinstance(base, ast.Constant) and times.lstrip("-").isdigit():
            return constant(ast.literal_eval(base) ** int(times))
        if times not in ("2", "3"):
            raise Untranslatable("a power")
        return reduce(partial(self.code.operate, "Mult"), [value] * int(times))

    def _branching(self, node: ast.Compare | ast.BoolOp | ast.IfExp) -> Values:
        """Each way through it leaves its value in a variable of its own."""
        code, end, result = self.code, self.code.label(), f"<{id(node)}>"
        if isinstance(node, ast.IfExp):
            otherwise = code.label()
            code.unless(self.one(node.test), otherwise)
            self.assign(result, self.value(node.body))
            code.jump(end, otherwise)
            self.assign(result, self.value(node.orelse))
        elif isinstance(node, ast.BoolOp):
            for part in node.values:
                self.assign(result, value := self.one(part))
                if part is not node.values[-1]:
                    either = isinstance(node.op, ast.Or)
                    code.unless(code.compare("Eq", value, ZERO) if either else value, end)
        else:
            left = self.value(node.left)
            for test, part in zip(node.ops, node.comparators, strict=True):
                holds = self._compare(type(test).__name__, left, left := self.value(part))
                if len(node.ops) == 1:
                    return holds
                self.assign(result, holds)
                code.unless(holds, end)
        code.jump(end, end)
        return self.variable(result)

    def _compare(self, test: str, left: Values, right: Values) -> Value:
        code = self.code
        if isinstance(left, Value) and isinstance(right, Value):
            return code.compare(test, left, right)
        if test not in ("Eq", "NotEq") or type(left) is not type(right) or len(left) != len(right):
            raise Untranslatable(test)
        each = map(partial(self._compare, test), left, right)
        return reduce(partial(code.operate, "BitAnd" if test == "Eq" else "BitOr"), each)

    def _call(self, function: Any, given: list[Value]) -> Values:
        code = self.code
        if hasattr(function, "py_func"):
            return self.call_kernel(function.py_func, given)
        if function in (min, max) and len(given) > 1:
            test = "Lt" if function is min else "Gt"
            return reduce(lambda best, value: code.choose(test, value, best), given)
        if function is divmod:
            return code.divide(*given)
        if len(given) != 1:
            raise Untranslatable(function)
        return self._of_one(function)(given[0])

    def _of_one(self, function: Any) -> Callable[[Value], Value]:
        code = self.code
        if function in _CASTS:
            return lambda x: code.cast(x, _CASTS[function])
        if function in (math.floor, math.ceil):
            return lambda x: code.cast(code.maths(function.__name__, x), INT)
        if function in [getattr(math, name) for name in MATHS]:
            return partial(code.maths, function.__name__)
        if function is abs:
            return lambda x: code.choose("Gt", x, code.operate("Sub", ZERO, x))
        if function is bool:
            return lambda x: code.compare("NotEq", x, ZERO)
        if function is len:
            return code.length
        raise Untranslatable(function)

    def call_kernel(self, function: Any, given: list[Value]) -> Values:
        code, (parameters, results) = self.code, signature(function)
        if len(given) != len(parameters.kinds):
            raise Untranslatable(function)
        self.callees.append(function)
        arguments = ", ".join(map(str, map(code.cast, given, parameters.kinds)))
        kind = result_type(results)
        returned = code.let(INT, f"call {kind} @{symbol(function)}({arguments})").name
        parts = [code.let(x, f"extractvalue {kind} {returned}, {n}") for n, x in enumerate(results)]
        return parts[0] if len(parts) == 1 else tuple(parts)


def _literal(value: object) -> Values:
    if type(value) is tuple:
        return tuple(map(_literal, value))
    if not isinstance(value, int | float):
        raise Untranslatable(value)
    return constant(value)
