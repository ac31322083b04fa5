"""Load a kernel's machine code, and call it.

Its entry takes where to put its result, and its arguments as 8-byte words: numbers, and the addresses of array objects.
"""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

# For each argument: a number's Python type, an array's (dtype, dimensions, contiguity), or a tuple's type and parts.
Kinds = tuple[Any, ...]
# What a function returns: None, a number's dtype, or a tuple's type and parts.
Layout = Any

_NUMBERS = {"b": bool, "i": int, "u": int, "f": float, "c": complex}


class MachineCode(NamedTuple):
    code: bytes  # an object file
    entry: str
    imports: tuple[str, ...]  # the functions that it calls and does not hold
    result: Layout


def flatten(arguments: tuple[Any, ...]) -> tuple[Kinds, list[Any]]:
    """Return what tells one compiled version from another, and the words to call it with."""
    kinds: list[Any] = []
    words: list[Any] = []
    for value in arguments:
        kind = type(value)
        if isinstance(value, np.ndarray):
            kinds.append((value.dtype, value.ndim, value.flags.c_contiguous))
            words.append(id(value))
        elif kind is float or kind is int or kind is bool:
            kinds.append(kind)
            words.append(value)
        elif kind is complex:
            kinds.append(kind)
            words += value.real, value.imag
        elif isinstance(value, tuple):
            parts, numbers = flatten(value)
            kinds.append((kind, parts))
            words += numbers
        else:
            kinds.append(kind := _NUMBERS[np.dtype(kind).kind])
            words += (float(value.real), float(value.imag)) if kind is complex else (kind(value),)
    return tuple(kinds), words


def load(machine: MachineCode, kinds: Kinds) -> Callable[..., Any]:
    """Return a function of the words that `flatten` gives."""
    from llvmlite import binding

    engine = _engine()
    if not all(map(binding.address_of_symbol, machine.imports)):
        # On some systems numba brings its own mathematical functions.
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()
    engine.add_object_file(binding.ObjectFileRef.from_data(machine.code))
    engine.finalize_object()
    function = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p, ctypes.c_char_p)(
        engine.get_function_address(machine.entry)
    )
    pack = struct.Struct("".join("d" if kind is float else "q" for kind in word_kinds(kinds))).pack
    result_type, value = _structure((machine.result,)), _reader(machine.result)

    def call(*words: Any) -> Any:
        result = result_type()
        if not function(ctypes.byref(result), pack(*words)):
            raise RuntimeError(f"the kernel {machine.entry} failed")
        return value(result.part0)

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


def word_kinds(kinds: Kinds) -> Iterator[Any]:
    """Yield the kind of each word that `flatten` gives."""
    for kind in kinds:
        if kind is complex:
            yield from (float, float)
        elif isinstance(kind, type) or isinstance(kind[0], np.dtype):
            yield kind
        else:
            yield from word_kinds(kind[1])


def _structure(parts: tuple[Layout, ...]) -> Any:
    def member(part: Layout) -> Any:
        if isinstance(part, tuple):
            return _structure(part[1])
        if part is None:
            return ctypes.c_void_p
        return ctypes.c_double * 2 if part.kind == "c" else np.ctypeslib.as_ctypes_type(part)

    return type("Result", (ctypes.Structure,), {"_fields_": [(f"part{i}", member(p)) for i, p in enumerate(parts)]})


def _reader(layout: Layout) -> Callable[[Any], Any]:
    """Return what makes Python's value of a result as ctypes has it."""
    if layout is None:
        return lambda _: None
    if not isinstance(layout, tuple):
        return (lambda raw: complex(raw[0], raw[1])) if layout.kind == "c" else lambda raw: raw
    kind, parts = layout[0], [(f"part{i}", _reader(part)) for i, part in enumerate(layout[1])]
    return lambda raw: tuple.__new__(kind, [value(getattr(raw, name)) for name, value in parts])
