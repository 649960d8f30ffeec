"""Translates a kernel, with all that it calls, into one module of LLVM's language."""

import ast
import inspect
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from rollplan.heuristics.search.kernels.quick.expressions import (
    Expressions,
    Values,
    parts_of,
    result_type,
    symbol,
)
from rollplan.heuristics.search.kernels.quick.instructions import MATHS, ONE, ZERO, Value
from rollplan.heuristics.search.kernels.quick.layout import INT, Kind, Untranslatable, signature

ENTRY = "entry"
"""The function that Python calls, with the addresses of the arguments and of the results."""


def module_of(kernel: Any) -> str:
    outer, (parameters, _) = Expressions(kernel, {}), signature(kernel)
    given = [outer.code.field(Value(parameters, "%given"), name) for name in parameters.names]
    for place, value in enumerate(parts_of(outer.call_kernel(kernel, given))):
        outer.code.do(f"store {value}, ptr {outer.code.word('%results', place)}")
    texts = [f"declare double @llvm.{name}.f64(double)" for name in MATHS]
    texts += "declare ptr @calloc(i64, i64)", "declare void @free(ptr)"
    texts.append(f"define void @{ENTRY}(ptr %given, ptr %results) {{\n{outer.code}\nret void\n}}")
    functions = [kernel]
    for function in functions:
        text, callees = _translated(function)
        texts.append(text)
        functions += [callee for callee in dict.fromkeys(callees) if callee not in functions]
    return "\n".join(texts)


@cache
def _definitions(module: str) -> dict[str, ast.FunctionDef]:
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}


@cache
def _translated(function: Any) -> tuple[str, list[Any]]:
    """A variable may turn out to need a wider kind than it was read with. Then it starts again."""
    kinds: dict[str, Kind] = {}
    while True:
        body = _Function(function, kinds)
        text = body.text(_definitions(function.__module__)[function.__name__])
        if not body.widened:
            return text, body.callees


class _Function(Expressions):
    """A function's statements."""

    def text(self, definition: ast.FunctionDef) -> str:
        parameters, self._results = signature(self._function)
        given = [Value(kind, f"%given{n}") for n, kind in enumerate(parameters.kinds)]
        for name, value in zip(parameters.names, given, strict=True):
            self.assign(name, value)
        self._block(definition.body)
        self.code.free()
        kind, name = result_type(self._results), symbol(self._function)
        head = f"define internal {kind} @{name}({', '.join(map(str, given))}) nounwind"
        return f"{head} {{\n{self.code}\nret {kind} zeroinitializer\n}}"

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        code = self.code
        match node:
            case ast.Expr(ast.Constant()) | ast.Pass():
                pass
            case ast.Expr(value):
                self.value(value)
            case ast.Assign(targets, source):
                found = self.value(source)
                for target in targets:
                    self._store(target, found)
            case ast.AnnAssign(target, _, ast.expr() as source):
                self._store(target, self.value(source))
            case ast.AugAssign(ast.Subscript(owner, index), operator, source):
                array, indices = self.one(owner), self.indices(index)
                before, how = code.read(array, indices), type(operator).__name__
                code.write(array, indices, code.operate(how, before, self.one(source)))
            case ast.AugAssign(target, operator, source):
                self._store(target, self.value(ast.BinOp(target, operator, source)))
            case ast.If(test, body, otherwise):
                other, end = code.label(), code.label()
                code.unless(self.one(test), other)
                self._block(body)
                code.jump(end, other)
                self._block(otherwise)
                code.jump(end, end)
            case ast.While(test, body, []):
                self._repeat(partial(self.one, test), partial(self._block, body))
            case ast.For(target, over, body, []):
                self._for(target, over, body)
            case ast.Continue() | ast.Break():
                code.jump(self._loops[-1][isinstance(node, ast.Break)])
            case ast.Return(value):
                self._return(parts_of(self.value(value)) if value else ())
            case _:
                raise Untranslatable(ast.unparse(node))

    def _store(self, target: ast.expr, value: Values) -> None:
        match target:
            case ast.Name(name):
                self.assign(name, value)
            case ast.Subscript(owner, index) if isinstance(value, Value):
                self.code.write(self.one(owner), self.indices(index), value)
            case ast.Tuple(targets) if not isinstance(value, Value) and len(targets) == len(value):
                for each, part in zip(targets, value, strict=True):
                    self._store(each, part)
            case _:
                raise Untranslatable(ast.unparse(target))

    def _return(self, values: tuple[Value, ...]) -> None:
        code, kind, result = self.code, result_type(self._results), "zeroinitializer"
        for place, value in enumerate(map(code.cast, values, self._results)):
            result = code.let(INT, f"insertvalue {kind} {result}, {value}, {place}").name
        code.free()
        code.do(f"ret {kind} {result}\n{code.label()}:")

    def _repeat(self, test: Callable[[], Value], body: Callable[[], None]) -> None:
        code = self.code
        again, end = code.label(), code.label()
        code.jump(again, again)
        code.unless(test(), end)
        self._loops.append((again, end))
        body()
        self._loops.pop()
        code.jump(again, end)

    def _for(self, target: ast.expr, over: ast.expr, body: list[ast.stmt]) -> None:
        code = self.code
        if isinstance(over, ast.Call) and self.outside(over.func) is range:
            given = [self.one(argument) for argument in over.args]
            first, end, step = (*([ZERO] if len(given) == 1 else []), *given, ONE)[:3]
            self._count(target, body, first, end, step, lambda at: at)
        elif isinstance(values := self.value(over), Value):
            self._count(
                target, body, ZERO, code.length(values), ONE, lambda at: code.read(values, [at])
            )
        else:
            last = code.label()
            for value in values:
                self._loops.append((following := code.label(), last))
                self._store(target, value)
                self._block(body)
                self._loops.pop()
                code.jump(following, following)
            code.jump(last, last)

    def _count(
        self,
        target: ast.expr,
        body: list[ast.stmt],
        first: Value,
        end: Value,
        step: Value,
        element: Callable[[Value], Value],
    ) -> None:
        code, counter = self.code, f"<{id(target)}>"
        self.assign(counter, first)

        def test() -> Value:
            ahead = code.operate("Sub", end, self.variable(counter))
            return code.compare("Gt", code.operate("Mult", ahead, step), ZERO)

        def turn() -> None:
            at = self.variable(counter)
            self.assign(counter, code.operate("Add", at, step))
            self._store(target, element(at))
            self._block(body)

        self._repeat(test, turn)
