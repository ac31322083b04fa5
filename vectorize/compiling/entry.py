"""The function through which `calling` enters a kernel. It lays out the arguments as numba's convention has them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import Any

from llvmlite import ir

from vectorize.compiling.calling import Kinds, word_kinds

WORD, BYTE = ir.IntType(64), ir.IntType(8)
# The words of numpy's PyArrayObject, after those that every object has.
DATA, SHAPE, STRIDES = (object.__basicsize__ // 8 + field for field in (0, 2, 3))
RETURNED, RETURNED_NONE = 0, -2


def entry_module(name: str, callee: str, callee_type: Any, kinds: Kinds) -> Any:
    """Return a module whose function `name` calls `callee`, and tells whether that returned."""
    module = ir.Module(name)
    entry = ir.Function(module, ir.FunctionType(BYTE, [callee_type.args[0], WORD.as_pointer()]), name)
    builder, (result, words) = ir.IRBuilder(entry.append_basic_block()), entry.args
    parts = (
        part
        for place, kind in enumerate(word_kinds(kinds))
        for part in _parts(builder, _word(builder, words, place), kind)
    )
    arguments = [_as(builder, part, wanted) for part, wanted in zip(parts, callee_type.args[2:], strict=True)]
    exception = builder.alloca(callee_type.args[1].pointee)
    status = builder.call(ir.Function(module, callee_type, callee), [result, exception, *arguments])
    returned = (builder.icmp_signed("==", status, status.type(code)) for code in (RETURNED, RETURNED_NONE))
    builder.ret(builder.zext(builder.or_(*returned), BYTE))
    return module


def _word(builder: Any, address: Any, place: int) -> Any:
    return builder.load(builder.gep(_as(builder, address, WORD.as_pointer()), [WORD(place)]))


def _parts(builder: Any, word: Any, kind: Any) -> Iterator[Any]:
    """An array is two pointers that kernels do not use, its size, item size, address, shape and strides."""
    if isinstance(kind, type):
        yield word
        return
    dtype, dimensions, _ = kind
    shape, strides = (
        [_word(builder, _word(builder, word, field), axis) for axis in range(dimensions)] for field in (SHAPE, STRIDES)
    )
    yield from (WORD(0), WORD(0), reduce(builder.mul, shape, WORD(1)), WORD(dtype.itemsize))
    yield from (_word(builder, word, DATA), *shape, *strides)


def _as(builder: Any, word: Any, wanted: Any) -> Any:
    if word.type == wanted:
        return word
    if isinstance(wanted, ir.PointerType):
        return builder.inttoptr(word, wanted)
    return builder.trunc(word, wanted) if isinstance(wanted, ir.IntType) else builder.bitcast(word, wanted)
