"""Compile `lanes` into LLVM's vector instructions, through numba's public extension interface."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

import vectorize.compiling.lanes as lanes

ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}
INDEX = ir.IntType(32)


class Vector(types.Type):
    def __init__(self, dtype: Any, is_choice: bool = False) -> None:
        self.dtype, self.count, self.is_choice = dtype, 8 * lanes.LANE_BYTES // dtype.bitwidth, is_choice
        super().__init__(f"{'Choice' if is_choice else 'Lanes'}({dtype})")


class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        element = ir.IntType(1) if kind.is_choice else manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


def teach_numba() -> None:
    register_model(Vector)(_Model)
    for name, instruction in ARITHMETIC.items():
        for function in (getattr(operator, name), getattr(operator, f"i{name}")):
            _on_lanes(function, _numbers, partial(_arithmetic, instruction))
    _on_lanes(operator.lt, _choice, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
    _on_lanes(operator.gt, _choice, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
    _on_lanes(operator.and_, _choice, lambda builder, a, b: builder.and_(a, b))
    _on_lanes(abs, _numbers, partial(_intrinsic, "fabs"), 1)
    _on_lanes(lanes.root, _numbers, partial(_intrinsic, "sqrt"), 1)
    _on_lanes(lanes.running_totals, _numbers, _running_totals, 1)
    _on_lanes(lanes.total, lambda kind: kind.dtype, _total, 1)
    _on_lanes(lanes.any_lane, lambda _: types.boolean, _any, 1)
    _on_lanes(lanes.first_lane, lambda _: types.int64, _first, 1)
    _on_lanes(lanes.where, _numbers, lambda builder, *values: builder.select(*values), 3)
    _on_lanes(lanes.bounded, _numbers, _bounded, 3)

    _typed(operator.getitem, lambda values, lane: values.dtype if isinstance(values, Vector) else None)
    lower_builtin(operator.getitem, Vector, types.Integer)(lambda _, builder, __, own: builder.extract_element(*own))
    _typed(lanes.counting, lambda: Vector(types.float64))
    lower_builtin(lanes.counting)(lambda context, _, call, __: _constant(context, call, range(lanes.DOUBLES)))
    _typed(lanes.in_lanes, lambda numbers: Vector(types.float64))
    lower_builtin(lanes.in_lanes, types.Any)(_in_lanes)
    _typed(lanes.zeros, lambda array: Vector(array.dtype))
    lower_builtin(lanes.zeros, types.Array)(lambda context, _, call, __: _constant(context, call, None))
    _typed(lanes.load, lambda array, row, column: Vector(array.dtype) if array.layout == "C" else None)
    _typed(lanes.store, lambda array, row, column, values: types.none if array.layout == "C" else None)
    lower_builtin(lanes.load, types.VarArg(types.Any))(_move)
    lower_builtin(lanes.store, types.VarArg(types.Any))(_move)
    _typed(lanes.fused, lambda a, b, c: types.float64)
    lower_builtin(lanes.fused, *[types.float64] * 3)(lambda _, builder, __, own: builder.fma(*own))


def _typed(function: Any, typer: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: typer)


def _numbers(kind: Vector) -> Vector:
    return Vector(kind.dtype)


def _choice(kind: Vector) -> Vector:
    return Vector(kind.dtype, is_choice=True)


def _on_lanes(function: Any, result: Callable[[Vector], Any], emit: Callable[..., Any], operands: int = 2) -> None:
    """Define a function of lanes, among whose operands a number stands for itself in every lane."""

    def typer(*kinds: Any) -> Any:
        return next((result(kind) for kind in kinds if isinstance(kind, Vector)), None)

    def lower(context: Any, builder: Any, call: Any, given: Any) -> Any:
        kind = _numbers(next(kind for kind in call.args if isinstance(kind, Vector)))

        def spread(value: Any, own: Any) -> Any:
            if isinstance(own, Vector):
                return value
            blank = ir.Constant(context.get_value_type(kind), None)
            first = builder.insert_element(blank, context.cast(builder, value, own, kind.dtype), INDEX(0))
            return _shuffled(builder, first, [0] * kind.count)

        return emit(builder, *map(spread, given, call.args))

    # numba reads a typer's parameters.
    typers: list[Any] = [lambda a: typer(a), lambda a, b: typer(a, b), lambda a, b, c: typer(a, b, c)]
    _typed(function, typers[operands - 1])
    lower_builtin(function, Vector, *[types.Any] * (operands - 1))(lower)
    if operands == 2:
        lower_builtin(function, types.Number, Vector)(lower)


def _arithmetic(instruction: str, builder: Any, first: Any, second: Any) -> Any:
    return getattr(builder, instruction)(first, second, flags=("contract",))


def _intrinsic(name: str, builder: Any, values: Any) -> Any:
    name = f"llvm.{name}.v{values.type.count}{values.type.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(values.type, [values.type]), name)
    return builder.call(function, [values])


def _shuffled(builder: Any, values: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(values, values, ir.Constant(ir.VectorType(INDEX, len(order)), order))


def _total(builder: Any, values: Any) -> Any:
    while half := values.type.count // 2:
        values = builder.fadd(*(_shuffled(builder, values, list(range(start, start + half))) for start in (0, half)))
    return builder.extract_element(values, INDEX(0))


def _running_totals(builder: Any, values: Any) -> Any:
    count, step = values.type.count, 1
    while step < count:
        order = ir.Constant(ir.VectorType(INDEX, count), list(range(count - step, 2 * count - step)))
        values = builder.fadd(values, builder.shuffle_vector(ir.Constant(values.type, None), values, order))
        step *= 2
    return values


def _any(builder: Any, choice: Any) -> Any:
    bits = ir.IntType(choice.type.count)
    return builder.icmp_unsigned("!=", builder.bitcast(choice, bits), bits(0))


def _first(builder: Any, choice: Any) -> Any:
    bits = builder.bitcast(choice, ir.IntType(choice.type.count))
    return builder.zext(builder.cttz(bits, cgutils.false_bit), ir.IntType(64))


def _bounded(builder: Any, values: Any, low: Any, high: Any) -> Any:
    raised = builder.select(builder.fcmp_ordered(">", values, low), values, low)
    return builder.select(builder.fcmp_ordered("<", raised, high), raised, high)


def _constant(context: Any, call: Any, numbers: range | None) -> Any:
    return ir.Constant(context.get_value_type(call.return_type), numbers and list(map(float, numbers)))


def _in_lanes(context: Any, builder: Any, call: Any, given: Any) -> Any:
    values = _constant(context, call, None)
    for lane, kind in enumerate(call.args[0]):
        number = context.cast(builder, builder.extract_value(given[0], lane), kind, types.float64)
        values = builder.insert_element(values, number, INDEX(lane))
    return values


def _move(context: Any, builder: Any, call: Any, given: Any) -> Any:
    """Load lanes, or store them if they are given."""
    array, kind = context.make_array(call.args[0])(context, builder, given[0]), Vector(call.args[0].dtype)
    row, column = (context.cast(builder, given[i], call.args[i], types.intp) for i in (1, 2))
    first = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    for index in (first, builder.add(first, first.type(kind.count - 1))) if context.enable_boundscheck else ():
        cgutils.do_boundscheck(context, builder, index, array.nitems)
    address = builder.bitcast(builder.gep(array.data, [first]), context.get_value_type(kind).as_pointer())
    if len(given) == 3:
        return builder.load(address, align=kind.dtype.bitwidth // 8)
    builder.store(given[3], address, align=kind.dtype.bitwidth // 8)
    return context.get_dummy_value()
