"""Has LLVM turn a translated kernel into machine code, and calls that."""

import ctypes
import inspect
import struct
from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import get_host_cpu_features

from rollplan.heuristics.search.kernels.quick.functions import ENTRY, module_of
from rollplan.heuristics.search.kernels.quick.layout import (
    Untranslatable,
    packed,
    signature,
    words,
)

_CALL = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p)


@cache
def quick(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function in machine code, or as it is if it cannot be translated."""
    try:
        return MachineCode(function)
    except Untranslatable:
        return function


class MachineCode:
    """A kernel that is called as its Python function is."""

    def __init__(self, function: Any) -> None:
        text, (self._parameters, results) = module_of(function), signature(function)
        self._signature = inspect.signature(function)
        self._results = struct.Struct("".join(map(words, results)))
        self._engine = _compiled(text)
        self._call = _CALL(self._engine.get_function_address(ENTRY))

    def __call__(self, *given: Any, **named: Any) -> Any:
        given = self._signature.bind(*given, **named).args if named else given
        room = ctypes.create_string_buffer(self._results.size)
        self._call(packed(self._parameters, given), room)
        results = self._results.unpack(room)
        return results[0] if len(results) == 1 else results or None


def _compiled(text: str) -> Any:
    """Variables go into registers. More optimising would take longer than it saves."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    machine = target.create_target_machine(
        llvm.get_host_cpu_name(), get_host_cpu_features(), 1, jit=True
    )
    module = llvm.parse_assembly(text)
    module.data_layout = str(machine.target_data)
    module.verify()
    passes = llvm.ModulePassManager()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.PipelineTuningOptions(1)))
    engine = llvm.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine
