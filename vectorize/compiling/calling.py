"""Load a kernel's machine code, and call it as numba's own wrapper would.

The function returns a status, and takes where to put its result, where to put an exception, and then its arguments
taken apart into numbers. An array is two unused pointers, its size, item size, address, shape and strides.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from ctypes import c_bool, c_double, c_int64
from functools import cache
from typing import Any, NamedTuple

import numpy as np

# For each argument: a number's Python type, an array's (dtype, dimensions, contiguity), or a tuple's type and parts.
Kinds = tuple[Any, ...]
# What a function returns: None, a number's dtype, or a tuple's type and parts.
Layout = Any

ARRAY_WORDS = 5
RETURNED, RETURNED_NONE = 0, -2
_NUMBERS = {"b": bool, "i": int, "u": int, "f": float, "c": complex}
_WORDS = {bool: (c_bool,), int: (c_int64,), float: (c_double,), complex: (c_double, c_double)}


class MachineCode(NamedTuple):
    code: bytes  # an object file
    entry: str
    imports: tuple[str, ...]  # the functions that it calls and does not hold
    result: Layout


def flatten(arguments: tuple[Any, ...]) -> tuple[Kinds, list[Any]]:
    """Return what tells one compiled version from another, and the numbers to call it with."""
    kinds: list[Any] = []
    words: list[Any] = []
    for value in arguments:
        kind = type(value)
        if kind is float or kind is int or kind is bool:
            kinds.append(kind)
            words.append(value)
        elif isinstance(value, np.ndarray):
            kinds.append((value.dtype, value.ndim, value.flags.c_contiguous))
            words += (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
        elif isinstance(value, tuple):
            parts, numbers = flatten(value)
            kinds.append((kind, parts))
            words += numbers
        else:
            kinds.append(kind := _NUMBERS[np.dtype(kind).kind])
            words += (float(value.real), float(value.imag)) if kind is complex else (kind(value),)
    return tuple(kinds), words


def load(machine: MachineCode, kinds: Kinds) -> Callable[..., Any]:
    """Return a function of the numbers that `flatten` gives."""
    from llvmlite import binding

    engine = _engine()
    if not all(map(binding.address_of_symbol, machine.imports)):
        # On some systems numba brings its own mathematical functions.
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()
    engine.add_object_file(binding.ObjectFileRef.from_data(machine.code))
    engine.finalize_object()
    prototype = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *_word_types(kinds))
    function, result_type = prototype(engine.get_function_address(machine.entry)), _structure((machine.result,))

    def call(*words: Any) -> Any:
        result, exception = result_type(), ctypes.c_void_p()
        if function(ctypes.byref(result), ctypes.byref(exception), *words) not in (RETURNED, RETURNED_NONE):
            raise RuntimeError(f"the kernel {machine.entry} failed")
        return _value(machine.result, result.part0)

    return call


@cache
def _engine() -> Any:
    from llvmlite import binding

    if binding.llvm_version_info < (20,):
        binding.initialize()
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
    return binding.create_mcjit_compiler(binding.parse_assembly(""), machine)


def _word_types(kinds: Kinds) -> Iterator[Any]:
    for kind in kinds:
        if isinstance(kind, type):
            yield from _WORDS[kind]
        elif isinstance(kind[0], np.dtype):
            yield from [ctypes.c_ssize_t] * (ARRAY_WORDS + 2 * kind[1])
        else:
            yield from _word_types(kind[1])


def _structure(parts: tuple[Layout, ...]) -> Any:
    def member(part: Layout) -> Any:
        if isinstance(part, tuple):
            return _structure(part[1])
        if part is None:
            return ctypes.c_void_p
        return c_double * 2 if part.kind == "c" else np.ctypeslib.as_ctypes_type(part)

    return type("Result", (ctypes.Structure,), {"_fields_": [(f"part{i}", member(p)) for i, p in enumerate(parts)]})


def _value(layout: Layout, raw: Any) -> Any:
    if not isinstance(layout, tuple):
        return None if layout is None else complex(*raw) if layout.kind == "c" else raw
    kind, parts = layout
    return tuple.__new__(kind, [_value(part, getattr(raw, f"part{i}")) for i, part in enumerate(parts)])
