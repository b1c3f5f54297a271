"""The types of values that have lanes, and of Vec3, whose three parts may have them too."""

import operator
from contextvars import ContextVar
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_constant
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_cast, lower_getattr_generic, register_model, typeof_impl

from raytracer.core.vector import Vec3, color_pair
from raytracer.jit import lanes
from raytracer.jit.backend.operations import I1, I32, I64, Plain, convert, operation, shuffle, splat

# The scalar types, in their order of promotion.
SCALARS = {
    types.boolean: I1,
    types.int32: I32,
    types.int64: I64,
    types.float32: ir.FloatType(),
    types.float64: ir.DoubleType(),
}
_COMPONENTS = {"x": 0, "y": 1, "z": 2}
_SWIZZLES = {"yzx": [1, 2, 0], "zxy": [2, 0, 1]}
IN_USER_CODE = ContextVar("the function being compiled is a user's", default=False)


class Numeric(Plain):
    def unify(self, context: Any, other: Any) -> Any:
        """Lets a function give a plain 0 on one path, and a colour or lanes on another."""
        kind = common(self, other)
        may_be_number = NUMBER_OR_VEC3 in (self, other) or not isinstance(other, Triple)
        return NUMBER_OR_VEC3 if IN_USER_CODE.get() and kind == VEC3 and may_be_number else kind


class Simd(Numeric):
    """An LLVM vector, which LLVM lowers to whatever the CPU has."""

    def __init__(self, scalar: Any, width: int) -> None:
        self.scalar, self.width = scalar, width
        super().__init__(f"{scalar}x{width}", ir.VectorType(SCALARS[scalar], width))


class Triple(Numeric):
    """A Vec3: three floats, or three vectors of them."""

    def __init__(self, part: Any) -> None:
        self.part = part
        name = f"Vec3({part})" if isinstance(part, Simd) else "Vec3"
        super().__init__(name, ir.ArrayType(getattr(part, "llvm", ir.DoubleType()), 3))


class NumberOrVec3(Triple):
    """A user's value that is a number on some paths. A fourth part is 1 on those, and else 0."""

    def __init__(self) -> None:
        super().__init__(types.float64)
        self.llvm = ir.ArrayType(ir.DoubleType(), 4)


class NarrowVec3(Triple):
    """A user's Vec3 of small integers from a table, such as uint8, whose sums wrap in NumPy."""


VEC3, LANES = Triple(types.float64), Simd(types.float32, lanes.EIGHT)
NUMBER_OR_VEC3, NARROW_VEC3 = NumberOrVec3(), NarrowVec3(types.float64)
for _kind in (Simd, Triple, NumberOrVec3, NarrowVec3):
    register_model(_kind)(Plain.Model)
typeof_impl.register(Vec3)(lambda value, context: VEC3)
lower_constant(Triple)(lambda context, builder, kind, value: kind.llvm([*map(float, value)]))


def common(*kinds: Any) -> Any:
    """Return the types' common type, or None. A plain number takes the lanes' precision."""
    parts = [types.unliteral(getattr(kind, "part", kind)) for kind in kinds]
    if not all(
        isinstance(part, Simd | types.Integer | types.Float | types.Boolean) for part in parts
    ):
        return None
    wide = [part for part in parts if isinstance(part, Simd)]
    if len({part.width for part in wide}) > 1:
        return None
    triple = any(isinstance(kind, Triple) for kind in kinds)
    scalar = max((part.scalar for part in wide), key=list(SCALARS).index, default=types.boolean)
    if not isinstance(scalar, types.Float) and (triple or _any_of(types.Float, parts)):
        scalar = types.float64
    elif scalar == types.boolean and _any_of(types.Integer, parts):
        scalar = types.int64
    result = Simd(scalar, wide[0].width) if wide else scalar
    return Triple(result) if triple else result


def _any_of(family: type, kinds: list[Any]) -> bool:
    return any(isinstance(kind, family) for kind in kinds)


def parts_of(builder: Any, triple: Any) -> list[Any]:
    return [builder.extract_value(triple, axis) for axis in range(3)]


def number_flag(builder: Any, kind: Any, value: Any) -> Any:
    """Return 1.0 if the value is a number in Python, and 0.0 if it is a Vec3."""
    if kind == NUMBER_OR_VEC3:
        return builder.extract_value(value, 3)
    return ir.DoubleType()(float(not isinstance(kind, Triple)))


def require_vector(context: Any, builder: Any, kind: Triple, value: Any) -> None:
    """Fail if the value is a number in Python, where it has no components."""
    if kind == NUMBER_OR_VEC3:
        flag = number_flag(builder, kind, value)
        with cgutils.if_unlikely(builder, builder.fcmp_ordered("!=", flag, flag.type(0))):
            context.call_conv.return_exc(builder)


@lower_cast(types.Number, NumberOrVec3)
@lower_cast(types.Boolean, NumberOrVec3)
@lower_cast(Triple, NumberOrVec3)
def _flagged(context: Any, builder: Any, have: Any, kind: Triple, value: Any) -> Any:
    parts = parts_of(builder, context.cast(builder, value, have, VEC3))
    return cgutils.pack_array(builder, [*parts, number_flag(builder, have, value)])


@lower_cast(types.Number, Simd)
@lower_cast(types.Boolean, Simd)
def _spread(context: Any, builder: Any, have: Any, kind: Simd, value: Any) -> Any:
    return splat(builder, context.cast(builder, value, have, kind.scalar), kind.width)


@lower_cast(Simd, Simd)
def _convert(context: Any, builder: Any, have: Simd, kind: Simd, value: Any) -> Any:
    return convert(builder, value, kind.llvm, signed=have.scalar != types.boolean)


@lower_cast(types.Number, Triple)
@lower_cast(types.Boolean, Triple)
@lower_cast(Simd, Triple)
def _grey(context: Any, builder: Any, have: Any, kind: Triple, value: Any) -> Any:
    return cgutils.pack_array(builder, [context.cast(builder, value, have, kind.part)] * 3)


@lower_cast(Triple, Triple)
def _convert_parts(context: Any, builder: Any, have: Triple, kind: Triple, value: Any) -> Any:
    parts = [context.cast(builder, x, have.part, kind.part) for x in parts_of(builder, value)]
    return cgutils.pack_array(builder, parts)


@infer_getattr
class _TripleAttributes(AttributeTemplate):
    key = Triple

    def generic_resolve(self, kind: Triple, name: str) -> Any:
        if name in _SWIZZLES:
            return VEC3 if kind == NUMBER_OR_VEC3 else kind
        return kind.part if name in _COMPONENTS else None


@lower_getattr_generic(Triple)
def _component(context: Any, builder: Any, kind: Triple, value: Any, name: str) -> Any:
    require_vector(context, builder, kind, value)
    if name in _COMPONENTS:
        return builder.extract_value(value, _COMPONENTS[name])
    return cgutils.pack_array(builder, [builder.extract_value(value, i) for i in _SWIZZLES[name]])


@infer_getattr
class _SimdAttributes(AttributeTemplate):
    key = Simd

    def resolve_swapped(self, kind: Simd) -> Any:
        return kind


@lower_getattr_generic(Simd)
def _swapped(context: Any, builder: Any, kind: Simd, value: Any, name: str) -> Any:
    return shuffle(builder, value, [lane ^ kind.width // 2 for lane in range(kind.width)])


@operation(operator.getitem, Simd, types.Integer, returns=lambda kind, lane: kind.scalar)
def _lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_element(*arguments)


@operation(operator.getitem, Triple, types.Integer, returns=lambda kind, axis: kind.part)
def _along(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    require_vector(context, builder, signature.args[0], arguments[0])
    axis = context.cast(builder, arguments[1], signature.args[1], types.int64)
    if context.enable_boundscheck:  # in a user's model, an index means what it does in Python
        axis = builder.select(
            builder.icmp_signed("<", axis, I64(0)), builder.add(axis, I64(3)), axis
        )
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", axis, I64(3))):
            context.call_conv.return_exc(builder)
    result, *others = parts_of(builder, arguments[0])
    for number, part in enumerate(others, 1):
        result = builder.select(builder.icmp_signed("==", axis, I64(number)), part, result)
    return result


def _made_of(*given: Any) -> Any:
    usable = len(given) in (1, 3) and not _any_of(Triple, list(given))
    return common(VEC3, *given) if usable else None


@operation(Vec3, returns=_made_of)
def _make_triple(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pairs = zip(arguments, signature.args, strict=True)
    parts = [context.cast(builder, *pair, signature.return_type.part) for pair in pairs]
    return cgutils.pack_array(builder, parts * (3 // len(parts)))


@operation(lanes.Lanes, returns=lambda *given: LANES)
def _make_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector, pairs = LANES.llvm(None), list(zip(arguments, signature.args, strict=True))
    for lane, pair in enumerate(pairs * (LANES.width // len(pairs))):
        vector = builder.insert_element(
            vector, context.cast(builder, *pair, LANES.scalar), I32(lane)
        )
    return vector


def _is_color(kind: Any) -> bool:
    return common(kind, VEC3) == VEC3 and not isinstance(kind, types.Boolean)


def pair_type(given: Any) -> Any:
    parts = list(given) if isinstance(given, types.BaseTuple) and len(given) == 2 else [given]
    return types.UniTuple(VEC3, 2) if all(map(_is_color, parts)) else None


@operation(color_pair, types.Type, returns=pair_type)
def _color_pair(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if _is_color(signature.args[0]):
        parts = [context.cast(builder, arguments[0], signature.args[0], VEC3), VEC3.llvm(None)]
        return context.make_tuple(builder, signature.return_type, parts)
    return context.cast(builder, arguments[0], signature.args[0], signature.return_type)
