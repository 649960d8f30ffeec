"""The kinds of value that kernels have, and how they lie in memory: in words of 8 bytes."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias, get_args, get_origin, get_type_hints

import numpy as np

INT, FLOAT, WORD, FLAG, HALF = "q", "d", "Q", "?", "I"
"""As `struct` names them. A word has no sign. Outside an array, a flag or half word is an INT."""
_NUMBERS = {int: INT, bool: INT, float: FLOAT}
ELEMENTS = {np.int64: INT, np.float64: FLOAT, np.uint64: WORD, np.bool_: FLAG, np.uint32: HALF}
_DTYPES = {element: np.dtype(scalar) for scalar, element in ELEMENTS.items()}


class Untranslatable(Exception):
    """A kernel does something that only numba and Python can."""


@dataclass(frozen=True)
class Array:
    """In memory: the address of its numbers, and then each axis's length and stride."""

    element: str
    axes: int


@dataclass(frozen=True, eq=False)
class Record:
    """A named tuple. In memory, its fields follow one another."""

    names: tuple[str, ...]
    kinds: tuple["Kind", ...]


Kind: TypeAlias = str | Array | Record


@cache
def kind_of(hint: Any) -> Kind:
    if hint in _NUMBERS:
        return _NUMBERS[hint]
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True)
        return Record(tuple(fields), tuple(map(kind_of, fields.values())))
    if not hasattr(hint, "__metadata__"):
        raise Untranslatable(hint)
    array, axes = get_args(hint)
    if (element := ELEMENTS.get(get_args(get_args(array)[1])[0])) is None:
        raise Untranslatable(hint)
    return Array(element, axes)


@cache
def signature(function: Any) -> tuple[Record, tuple[Kind, ...]]:
    """Its arguments, and the numbers that it returns."""
    hints = get_type_hints(function, include_extras=True)
    hint = hints.pop("return")
    several = get_origin(hint) is tuple or hint is type(None)
    results = tuple(map(kind_of, get_args(hint) if several else (hint,)))
    if not all(isinstance(kind, str) for kind in results):
        raise Untranslatable(hint)
    return Record(tuple(hints), tuple(map(kind_of, hints.values()))), results


@cache
def words(kind: Kind) -> str:
    """Its format for `struct`, which has a letter for each word."""
    if isinstance(kind, Record):
        return "".join(map(words, kind.kinds))
    return WORD + 2 * kind.axes * INT if isinstance(kind, Array) else kind


def packed(kind: Record, values: tuple[Any, ...]) -> bytes:
    """The arrays are not copied, so they must outlive it."""
    return struct.pack(words(kind), *_numbers(kind, values))


def _numbers(kind: Kind, value: Any) -> Iterator[float]:
    if isinstance(kind, Record):
        for inner, field in zip(kind.kinds, value, strict=True):
            yield from _numbers(inner, field)
    elif isinstance(kind, Array):
        if (value.dtype, value.ndim) != (_DTYPES[kind.element], kind.axes):
            raise TypeError(f"found {value.ndim} axes of {value.dtype}, expected {kind}")
        yield value.ctypes.data
        for axis in zip(value.shape, value.strides, strict=True):
            yield from axis
    else:
        yield float(value) if kind == FLOAT else int(value)
