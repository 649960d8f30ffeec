"""Compiles kernels from their type annotations, once, into the user's cache folder."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from threading import Lock
from types import ModuleType
from typing import Annotated, Any, TypeAlias, TypeVar, cast, get_args, get_type_hints

import numba
import numpy as np
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from rollplan.heuristics.search.kernels.cache import cache_folder, is_intact, vetted

F = TypeVar("F", bound=Callable[..., Any])

Floats: TypeAlias = Annotated[NDArray[np.float64], 1]
Floats2: TypeAlias = Annotated[NDArray[np.float64], 2]
Floats3: TypeAlias = Annotated[NDArray[np.float64], 3]
Ints: TypeAlias = Annotated[NDArray[np.int64], 1]
Ints2: TypeAlias = Annotated[NDArray[np.int64], 2]
Ints3: TypeAlias = Annotated[NDArray[np.int64], 3]
Flags2: TypeAlias = Annotated[NDArray[np.bool_], 2]
Words: TypeAlias = Annotated[NDArray[np.uint64], 1]
Rng: TypeAlias = Words

# Counting references to arrays would take longer than the search. Code without it cannot allocate.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_compiling = Lock()
stand_ins: list[Callable[[Any], Callable[..., Any]]] = []
"""While there is one, nothing waits for numba. It gives what to call in a kernel's place."""


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """What Python calls."""

    def __call__(self, *given: Any, **named: Any) -> Any:
        for stand_in in stand_ins[-1:]:
            return stand_in(self)(*given, **named)
        return super().__call__(*given, **named)


class _Part(CPUDispatcher):  # type: ignore[misc]
    """What only kernels call. numba gives Python no way in, and a kernel may be run by Python."""

    def __call__(self, *given: Any, **named: Any) -> Any:
        from rollplan.heuristics.search.kernels.quick.machine_code import quick

        return quick(self.py_func)(*given, **named)


def _jit(kind: type, function: F, **options: bool) -> F:
    compiled = numba.njit(**{**_OPTIONS, **options})(function)
    compiled.__class__ = kind
    return cast(F, compiled)


def inline(function: F) -> F:
    """A part of a kernel that is copied into it. Passing tuples of arrays is slow otherwise."""
    return _jit(_Part, function, forceinline=True, no_cpython_wrapper=True)


def step(function: F) -> F:
    """A part that is called seldom or works long, and so need not slow the compiling down."""
    return _jit(_Part, function, no_cpython_wrapper=True)


def loop(function: F) -> F:
    """A function that Python calls, and that allocates nothing."""
    return _cached(function, _jit(_Kernel, function))


def kernel(function: F) -> F:
    """A function that Python calls, and that may allocate."""
    return _cached(function, _jit(_Kernel, function, _nrt=True))


def _cached(function: F, compiled: Any) -> F:
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder(function.__module__))
    with suppress(RuntimeError):  # Nowhere is writable, so it is compiled on every start.
        compiled.enable_caching()
    numba.config.CACHE_DIR = usual
    return cast(F, compiled)


def is_ready(kernels: tuple[Any, ...]) -> bool:
    """Whether they are loaded, or can be without compiling."""
    waiting = [function for function in kernels if not function.signatures]
    return not waiting or (
        all(map(_is_cached, waiting)) and is_intact(cache_folder(waiting[0].__module__))
    )


def compile_kernels(kernels: tuple[Any, ...], announce: Callable[[], None]) -> None:
    """Loads or compiles one kind's kernels, unless something stands in for them.

    It calls `announce` before any slow compiling.
    """
    if not stand_ins:
        load(kernels, lambda share: None if share else announce())


def load(kernels: tuple[Any, ...], progress: Callable[[float], None]) -> None:
    """Compiles those that are not cached, and tells the share of that which is done, from 0."""
    with _compiling:
        waiting = [function for function in kernels if not function.signatures]
        if not waiting:
            return
        folder = cache_folder(waiting[0].__module__)
        with vetted(folder) as sound:
            uncached = [function for function in waiting if not (sound and _is_cached(function))]
            steps = dict.fromkeys(each for function in uncached for each in _with_callees(function))
            for done, function in enumerate(steps):
                progress(done / len(steps))
                _compile(function, cached=sound)
            for function in waiting:
                _compile(function, cached=sound)


def _is_cached(function: Any) -> bool:
    """For this install. numba keeps each one's code apart, in a folder named for its path."""
    stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
    own = function.stats.cache_path
    return bool(own) and any(Path(own).glob(f"{stem}-*.nbc"))


def _with_callees(function: Any) -> Iterator[Any]:
    """Callees go first, or numba would compile each anew for every constant passed to it."""
    source = function.py_func
    names = source.__code__.co_names
    modules = [vars(m) for m in map(source.__globals__.get, names) if isinstance(m, ModuleType)]
    for scope in source.__globals__, *modules:
        for callee in (scope[name] for name in names if name in scope):
            if numba.extending.is_jitted(callee) and callee is not function:
                yield from _with_callees(callee)
    yield function


def _compile(function: Any, *, cached: bool) -> None:
    if function.signatures:
        return
    hints = get_type_hints(function.py_func, include_extras=True)
    if not cached:
        function._cache.disable()
    try:
        function.compile(tuple(_type(hints[name]) for name in hints if name != "return"))
    except OSError:  # On a full disk it is compiled, and only cannot be kept.
        if not function.signatures:
            raise
    function.disable_compile()


def _type(hint: Any) -> Any:
    if hint in (int, float, bool):
        return numba.typeof(hint())
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True).values()
        return numba.types.BaseTuple.from_types([_type(field) for field in fields], hint)
    array, dimensions = get_args(hint)
    (scalar,) = get_args(get_args(array)[1])
    return numba.types.Array(numba.from_dtype(np.dtype(scalar)), dimensions, "C")
