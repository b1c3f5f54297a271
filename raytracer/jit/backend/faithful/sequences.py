"""Stand-ins that let compiled code loop over a Vec3, or over a tuple of mixed types."""

from typing import Any

from numba.core import types
from numba.core.registry import cpu_target

from raytracer.jit.backend.faithful.stand_ins import Call, is_narrow, stand_in
from raytracer.jit.backend.simd import Triple, parts_of, require_vector


def narrow_types_lost(have: Any, wanted: Any) -> set[Any]:
    """Return the types, such as uint8, whose sums wrap in NumPy and which a cast would hide."""
    have, wanted = (k.type if isinstance(k, types.Optional) else k for k in (have, wanted))
    if isinstance(have, types.BaseTuple) and isinstance(wanted, types.BaseTuple):
        return set().union(*map(narrow_types_lost, have, wanted))
    return {have} if is_narrow(have) and have != types.unliteral(wanted) else set()


def _components(call: Call) -> Any:
    (kind,), (value,) = call.kinds, call.values
    if not isinstance(kind, Triple):
        return value
    require_vector(call.context, call.builder, kind, value)
    return call.context.make_tuple(call.builder, call.result, parts_of(call.builder, value))


def _uniform_type(kind: Any) -> Any:
    if not isinstance(kind, types.BaseTuple) or not len(kind):
        return kind
    entry = cpu_target.typing_context.unify_types(*map(types.unliteral, kind))
    if entry is None or any(narrow_types_lost(each, entry) for each in kind):
        return kind
    return types.UniTuple(entry, len(kind))


def _uniform(call: Call) -> Any:
    (kind,), (value,) = call.kinds, call.values
    if kind == call.result:
        return value
    entries = [
        call.cast(call.builder.extract_value(value, i), have, call.result.dtype)
        for i, have in enumerate(kind)
    ]
    return call.context.make_tuple(call.builder, call.result, entries)


# A Vec3 as a tuple, and a tuple with one type for its entries. Both leave other values as they are.
components = stand_in(
    "components", lambda k: types.UniTuple(k.part, 3) if isinstance(k, Triple) else k, _components
)
uniform = stand_in("uniform", _uniform_type, _uniform)
