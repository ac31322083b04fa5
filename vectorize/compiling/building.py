"""Compile a kernel into one object file. All use of numba's private parts is here and in `entry`.

numba would optimise and assemble every function alone, and again within each caller. Here it only translates them.
They are then joined and optimised once, as a whole, which takes less time and gives faster code.
"""

from __future__ import annotations

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import BuiltinFunctionType, SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types import Array, none
from numba.core.types.containers import BaseTuple
from numba.core.types.functions import Function
from numba.core.types.misc import unliteral
from numba.np.numpy_support import as_dtype

from vectorize.compiling.calling import Kinds, Layout, MachineCode
from vectorize.compiling.entry import entry_module
from vectorize.compiling.functions import Compiled
from vectorize.compiling.plain import with_callees

# Kernels allocate nothing, so they need no reference counts, which would cost more than their arithmetic.
# There is no fast-math: the same input must give the same bytes.
OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
# Kernels have no closures, array expressions or optional arguments.
IDLE_PASSES = {"InlineClosureLikes", "NopythonRewrites", "InlineOverloads", "DeadBranchPrune"}
_SIGNATURES: dict[tuple[Any, ...], Any] = {}


class _Translation(JITCodeLibrary):
    """A function's intermediate code, which is never run as it is."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _: str) -> int:
        return 0


class _Translator(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Translation(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes[:] = [step for step in pipeline.passes if step[0].__name__ not in IDLE_PASSES]
        return [pipeline]


@contextmanager
def _remembering_types(context: Any) -> Iterator[None]:
    """For each operator in each line, numba would go through all of its overloads again, numpy's included."""
    resolve = context.resolve_function_type

    def remembered(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(function, BuiltinFunctionType | Function):
            return resolve(function, arguments, keywords)
        if (key := (function, *arguments)) not in _SIGNATURES:
            _SIGNATURES[key] = resolve(function, arguments, keywords)
        return _SIGNATURES[key]

    context.resolve_function_type = remembered
    try:
        yield
    finally:
        del context.resolve_function_type


def build(kernel: Compiled, kinds: Kinds) -> MachineCode:
    signature, dispatcher = tuple(map(_type_of, kinds)), _dispatcher(kernel)
    with global_compiler_lock, _remembering_types(dispatcher.typingctx):
        dispatcher.compile(signature)
        translated = dispatcher.overloads[signature]
        library = translated.target_context.codegen().create_library(kernel.name)
        module = library._final_module
        name, callee = f"{kernel.name}_{uuid.uuid4().hex[:12]}", translated.fndesc.llvm_func_name
        callee_type = translated.target_context.call_conv.get_function_type(translated.signature.return_type, signature)
        entry = entry_module(name, callee, callee_type, kinds)
        entry.triple = module.triple
        library.add_ir_module(entry)
        # numba's own helpers are linked only where they are already wanted, so they come last.
        for part in sorted(dict.fromkeys(_parts(translated.library)), key=lambda own: type(own) is not _Translation):
            module.link_in(part._final_module if type(part) is _Translation else part._get_module_for_linking(), True)
        for value in (*module.functions, *module.global_variables):
            if not value.is_declaration and value.name != name:
                value.linkage = "internal"
        library.enable_object_caching()
        library.finalize()
    imports = (own.name for own in module.functions if own.is_declaration and not own.name.startswith("llvm."))
    return MachineCode(library._get_compiled_object(), name, tuple(imports), _layout(translated.signature.return_type))


@cache
def _dispatcher(compiled: Compiled) -> Any:
    function = with_callees(compiled, _dispatcher)
    dispatcher = numba.njit(function, pipeline_class=_Translator, forceinline=compiled.inlined, **OPTIONS)
    # Or it would compile a further copy for each constant that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return dispatcher


def _parts(library: Any) -> Iterator[Any]:
    yield library
    for callee in dict.fromkeys(library._linking_libraries) if type(library) is _Translation else ():
        yield from _parts(callee)


def _type_of(kind: Any) -> Any:
    if isinstance(kind, type):
        return numba.typeof(kind())
    if isinstance(kind[0], np.dtype):
        return Array(numba.from_dtype(kind[0]), kind[1], "C" if kind[2] else "A")
    return BaseTuple.from_types(list(map(_type_of, kind[1])), kind[0])


def _layout(returned: Any) -> Layout:
    if isinstance(returned, BaseTuple):
        return getattr(returned, "instance_class", tuple), tuple(map(_layout, returned))
    return None if returned == none else as_dtype(unliteral(returned))
