"""Writes LLVM's instructions for numbers, arrays and records, with the meaning that numba gives."""

import struct
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from rollplan.heuristics.search.kernels.quick.layout import (
    FLAG,
    FLOAT,
    HALF,
    INT,
    WORD,
    Array,
    Kind,
    Record,
    Untranslatable,
    words,
)

_WHOLE = {"Add": "add", "Sub": "sub", "Mult": "mul", "LShift": "shl", "RShift": "ashr"}
_WHOLE |= {"BitAnd": "and", "BitOr": "or", "BitXor": "xor"}
_REAL = {"Add": "fadd", "Sub": "fsub", "Mult": "fmul", "Div": "fdiv"}
_TESTS = {"Lt": "slt", "LtE": "sle", "Gt": "sgt", "GtE": "sge", "Eq": "eq", "NotEq": "ne"}
_REAL_TESTS = {"Lt": "olt", "LtE": "ole", "Gt": "ogt", "GtE": "oge", "Eq": "oeq", "NotEq": "une"}
_NARROW = {FLAG: "i8", HALF: "i32"}
MATHS = "floor", "ceil", "fabs", "log", "exp", "sqrt"


class Value(NamedTuple):
    """A register or a constant. For an array or a record, it is the address of its words."""

    kind: Kind
    name: str

    def __str__(self) -> str:
        return f"{type_of(self.kind)} {self.name}"


def type_of(kind: Kind) -> str:
    return ("double" if kind == FLOAT else "i64") if isinstance(kind, str) else "ptr"


def constant(number: float) -> Value:
    if isinstance(number, float):
        return Value(FLOAT, f"0x{struct.pack('>d', number).hex()}")
    return Value(INT, str(int(number)))


def common(one: Kind, other: Kind) -> Kind:
    """The kind that can hold both."""
    if one != other and {one, other} != {INT, FLOAT}:
        raise Untranslatable(one, other)
    return one if one == other else FLOAT


ZERO, ONE = constant(0), constant(1)


class Instructions:
    """The body of one function."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._reserved: list[str] = []
        self._numbers = count()
        self._allocated: list[str] = []

    def __str__(self) -> str:
        return "\n".join([*self._reserved, *self._lines])

    def do(self, text: str) -> None:
        self._lines.append(text)

    def let(self, kind: Kind, text: str) -> Value:
        name = f"%r{next(self._numbers)}"
        self._lines.append(f"{name} = {text}")
        return Value(kind, name)

    def reserve(self, size: int = 1) -> str:
        """The address of so many words on the stack."""
        name = f"%r{next(self._numbers)}"
        self._reserved.append(f"{name} = alloca i64, i64 {size}\nstore i64 0, ptr {name}")
        return name

    def label(self) -> str:
        return f"b{next(self._numbers)}"

    def jump(self, target: str, then: str | None = None) -> None:
        """What is written next belongs to the block `then`."""
        self.do(f"br label %{target}\n{then or self.label()}:")

    def unless(self, value: Value, target: str) -> None:
        onward = self.label()
        self.do(f"br i1 {self._bit('NotEq', value, ZERO)}, label %{onward}, label %{target}")
        self.do(f"{onward}:")

    # Numbers

    def cast(self, value: Value, kind: Kind) -> Value:
        if value.kind == kind or {value.kind, kind} == {INT, WORD}:
            return Value(kind, value.name)
        if kind == FLOAT and value.kind in (INT, WORD):
            return self.let(
                kind, f"{'sitofp' if value.kind == INT else 'uitofp'} {value} to double"
            )
        if (value.kind, kind) == (FLOAT, INT):
            return self.let(INT, f"freeze {self.let(INT, f'fptosi {value} to i64')}")
        raise Untranslatable(value.kind, kind)

    def _alike(self, one: Value, other: Value) -> tuple[Value, Value]:
        if not isinstance(kind := common(one.kind, other.kind), str):
            raise Untranslatable(kind)
        return self.cast(one, kind), self.cast(other, kind)

    def _bit(self, test: str, one: Value, other: Value) -> str:
        one, other = self._alike(one, other)
        if test not in _TESTS or one.kind == WORD:
            raise Untranslatable(test)
        how = f"fcmp {_REAL_TESTS[test]}" if one.kind == FLOAT else f"icmp {_TESTS[test]}"
        return self.let(FLAG, f"{how} {one}, {other.name}").name

    def compare(self, test: str, one: Value, other: Value) -> Value:
        return self.let(INT, f"zext i1 {self._bit(test, one, other)} to i64")

    def choose(self, test: str, one: Value, other: Value) -> Value:
        """`one` if it passes the test against `other`, and otherwise that."""
        one, other = self._alike(one, other)
        return self.let(one.kind, f"select i1 {self._bit(test, one, other)}, {one}, {other}")

    def operate(self, operator: str, one: Value, other: Value) -> Value:
        one, other = self._alike(self.cast(one, FLOAT) if operator == "Div" else one, other)
        if operator in ("FloorDiv", "Mod") and one.kind == INT:
            return self.divide(one, other)[operator == "Mod"]
        how = (_REAL if one.kind == FLOAT else _WHOLE).get(operator)
        if how is None:
            raise Untranslatable(operator)
        how = "lshr" if (how, one.kind) == ("ashr", WORD) else how
        return self.let(one.kind, f"{how} {one}, {other.name}")

    def divide(self, one: Value, other: Value) -> tuple[Value, Value]:
        """Rounds down, as Python does. Division by zero gives zeros, as in NumPy."""
        if (one.kind, other.kind) != (INT, INT):
            raise Untranslatable("divmod")
        one = self.operate("Mult", one, self.compare("NotEq", other, ZERO))
        other = self.operate("Add", other, self.compare("Eq", other, ZERO))
        quotient, rest = (self.let(INT, f"{x} {one}, {other.name}") for x in ("sdiv", "srem"))
        unlike = self.compare("Lt", self.operate("BitXor", rest, other), ZERO)
        over = self.operate("BitAnd", unlike, self.compare("NotEq", rest, ZERO))
        rest = self.operate("Add", rest, self.operate("Mult", over, other))
        return self.operate("Sub", quotient, over), rest

    def maths(self, name: str, value: Value) -> Value:
        return self.let(FLOAT, f"call double @llvm.{name}.f64({self.cast(value, FLOAT)})")

    # Arrays and records

    def word(self, address: str, number: int) -> str:
        return self.let(WORD, f"getelementptr i64, ptr {address}, i64 {number}").name

    def load(self, kind: Kind, address: str) -> Value:
        return self.let(kind, f"load {type_of(kind)}, ptr {address}")

    def field(self, record: Value, name: str) -> Value:
        if not isinstance(record.kind, Record) or name not in record.kind.names:
            raise Untranslatable(name)
        *before, kind = record.kind.kinds[: record.kind.names.index(name) + 1]
        address = self.word(record.name, sum(len(words(each)) for each in before))
        return self.load(kind, address) if isinstance(kind, str) else Value(kind, address)

    def length(self, array: Value, axis: int = 0) -> Value:
        if not isinstance(array.kind, Array) or axis >= array.kind.axes:
            raise Untranslatable(array.kind)
        return self.load(INT, self.word(array.name, 1 + 2 * axis))

    def zeros(self, element: str, length: Value) -> Value:
        """A new array of one axis. It lasts until `free`."""
        array, length = self.reserve(3), self.cast(length, INT)
        size = constant(struct.calcsize(element))
        numbers = self.let(Array(element, 1), f"call ptr @calloc({length}, {size})")
        for place, value in enumerate((numbers, length, size)):
            self.do(f"store {value}, ptr {self.word(array, place)}")
        self._allocated.append(array)
        return Value(numbers.kind, array)

    def free(self) -> None:
        """The address of an array that was never made is still 0, which does no harm."""
        for array in self._allocated:
            self.do(f"call void @free({self.load(Array(INT, 1), array)})")

    def _from_the_end(self, index: Value, array: Value, axis: int) -> Value:
        if index.kind != INT or not isinstance(array.kind, Array) or axis >= array.kind.axes:
            raise Untranslatable(index.kind)
        if index.name.isdigit():
            return index
        sign = self.let(INT, f"ashr {index}, 63")
        back = self.let(INT, f"and {sign}, {self.length(array, axis).name}")
        return self.let(INT, f"add {index}, {back.name}")

    def _step(self, address: str, array: Value, axis: int, index: Value) -> str:
        stride = self.load(INT, self.word(array.name, 2 + 2 * axis))
        offset = self.let(INT, f"mul {index}, {stride.name}")
        return self.let(WORD, f"getelementptr i8, ptr {address}, {offset}").name

    def _locate(
        self, array: Value, indices: Sequence[Value | slice]
    ) -> tuple[str, str, list[tuple[int, Value]]]:
        """The kind and address of the first number, and the axes that remain with their lengths."""
        if not isinstance(array.kind, Array):
            raise Untranslatable(array.kind)
        address, remaining = self.load(array.kind, array.name).name, []
        whole = [slice(None)] * (array.kind.axes - len(indices))
        for axis, index in enumerate([*indices, *whole]):
            if isinstance(index, slice):
                length = self.length(array, axis)
                first, end = (
                    self.choose(
                        "Lt", self.choose("Gt", self._from_the_end(x, array, axis), ZERO), length
                    )
                    for x in (index.start or ZERO, index.stop or length)
                )
                remaining.append((axis, self.choose("Gt", self.operate("Sub", end, first), ZERO)))
            else:
                first = self._from_the_end(index, array, axis)
            address = self._step(address, array, axis, first)
        return array.kind.element, address, remaining

    def read(self, array: Value, indices: Sequence[Value | slice]) -> Value:
        """A number, or a view of some of them."""
        element, address, remaining = self._locate(array, indices)
        if not remaining and element in _NARROW:
            narrow = self.let(element, f"load {_NARROW[element]}, ptr {address}")
            return self.let(INT, f"zext {_NARROW[element]} {narrow.name} to i64")
        if not remaining:
            return self.load(element, address)
        view = self.reserve(1 + 2 * len(remaining))
        self.do(f"store ptr {address}, ptr {view}")
        for place, (axis, length) in enumerate(remaining):
            stride = self.load(INT, self.word(array.name, 2 + 2 * axis))
            self.do(f"store {length}, ptr {self.word(view, 1 + 2 * place)}")
            self.do(f"store {stride}, ptr {self.word(view, 2 + 2 * place)}")
        return Value(Array(element, len(remaining)), view)

    def write(self, array: Value, indices: Sequence[Value | slice], value: Value) -> None:
        element, address, remaining = self._locate(array, indices)
        if remaining:
            raise Untranslatable("an assignment to a slice")
        if element in _NARROW:
            wide = self.compare("NotEq", value, ZERO) if element == FLAG else self.cast(value, INT)
            narrow = self.let(element, f"trunc {wide} to {_NARROW[element]}")
            self.do(f"store {_NARROW[element]} {narrow.name}, ptr {address}")
        else:
            self.do(f"store {self.cast(value, element)}, ptr {address}")
