"""Has another process compile kernels into the cache, while quick code stands in for them."""

import gc
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from threading import Event, Thread
from typing import Any

from rollplan.heuristics.search.kernels import compiling
from rollplan.heuristics.search.kernels.cache import cache_folder, is_writable
from rollplan.heuristics.search.kernels.quick.machine_code import quick

_ONLY_NUMBA = {"relaxed_cost"}
"""These have no quick code, and would take Python longer than the compiling, or round otherwise."""


class _Closed(Exception):
    """The compiling is no longer wanted."""


class Compilation:
    """Kernels on their way. They can be called from the start, and give the same results."""

    def __init__(self, kernels: tuple[Any, ...]) -> None:
        self.share, self.done = 0.0, Event()
        self._kernels, self._closed = kernels, False
        for kernel in kernels:
            quick(kernel.py_func)
        writable = is_writable(cache_folder(kernels[0].__module__))
        self._child = _started(kernels) if writable else None
        compiling.stand_ins.append(self._stand_in)
        Thread(target=self._follow, name="rollplan-compile", daemon=True).start()

    def close(self) -> None:
        """Gives up what is not compiled yet. The kernels that are whole stay in the cache."""
        self._closed = True
        if self._child:
            self._child.kill()
        self.done.wait()

    def _stand_in(self, kernel: Any) -> Callable[..., Any]:
        if kernel.__name__ not in _ONLY_NUMBA:
            return quick(kernel.py_func)
        self.done.wait()
        return kernel  # type: ignore[no-any-return]

    def _follow(self) -> None:
        """Whatever the child has not left in the cache is compiled here."""
        try:
            with suppress(_Closed):
                if self._child:
                    with self._child as child:
                        for line in child.stdout or ():
                            with suppress(ValueError):  # numba's debugging prints there too.
                                self.share = float(line)
                self._advance(self.share)
                compiling.load(self._kernels, self._advance)
        finally:
            compiling.stand_ins.remove(self._stand_in)
            self.done.set()

    def _advance(self, share: float) -> None:
        if self._closed:
            raise _Closed
        self.share = share


def _started(kernels: tuple[Any, ...]) -> "subprocess.Popen[bytes]":
    names = [f"{kernel.__module__}:{kernel.__name__}" for kernel in kernels]
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", *names],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,
    )


def serve() -> None:
    """The child. It prints the share that is done, and ends when its parent does."""

    def follow() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    Thread(target=follow, daemon=True).start()
    gc.set_threshold(50_000)
    places = (name.split(":") for name in sys.argv[1:])
    kernels = tuple(getattr(import_module(module), name) for module, name in places)
    compiling.load(kernels, lambda share: print(share, flush=True))
    os._exit(0)
