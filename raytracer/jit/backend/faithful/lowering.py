"""Emits a user's function, and refuses each step that is not known to mean what Python means."""

import operator
from collections import defaultdict
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numba.core import cgutils, errors, ir, lowering, types
from numba.core.analysis import compute_cfg_from_blocks

from raytracer.core.compiled import COMPILED
from raytracer.jit.backend.faithful.operators import ARITHMETIC, WRAPPING, wrapped
from raytracer.jit.backend.faithful.origins import FACTS, facts_of, variables_read
from raytracer.jit.backend.faithful.rewriting import SHORT_LOOP
from raytracer.jit.backend.faithful.sequences import narrow_types_lost
from raytracer.jit.backend.faithful.stand_ins import ORIGINALS, Call, is_whole
from raytracer.jit.backend.memory import StructType
from raytracer.jit.backend.operations import I64, loop_metadata
from raytracer.jit.backend.simd import NARROW_VEC3, VEC3, Triple
from raytracer.util import limits

REFUSED = "not as in Python: "  # marks a reason within the text of Numba's errors
_SAME_IN_NUMBA = (bool, len, enumerate, zip, tuple, slice)
_SAFE_ON_INTS = (np.abs, np.sign, np.minimum, np.maximum, np.searchsorted, np.argmin, np.argmax)
# The code of a large table holds only its address, so the table must outlive its name.
_TABLES: dict[int, Any] = {}


class FaithfulLower(lowering.Lower):
    @cached_property
    def _loops(self) -> dict[int, Any]:
        return dict(compute_cfg_from_blocks(self.blocks).loops())

    @cached_property
    def _iterations(self) -> Any:
        return cgutils.alloca_once(self.builder, I64)  # it starts at 0

    def pre_block(self, block: Any) -> None:
        """End an infinite loop with an error. LLVM drops the count where it knows the length."""
        super().pre_block(block)
        if any(block is self.blocks[start] for start in self._loops):
            builder = self.builder
            iterations = builder.add(builder.load(self._iterations), I64(1))
            builder.store(iterations, self._iterations)
            with cgutils.if_unlikely(
                builder, builder.icmp_signed(">", iterations, I64(limits.LOOP_ITERATIONS))
            ):
                self.call_conv.return_exc(builder)

    def post_lower(self) -> None:
        """Ask for short loops to be unrolled. With its checks, LLVM would find one too long."""
        super().post_lower()
        for start in filter(self._is_short, self._loops):
            advice = loop_metadata(self.module, ["llvm.loop.unroll.full"])
            for end in (self._ends[id(self.blocks[label])] for label in self._loops[start].body):
                if self.blkmap[start] in end.operands:
                    end.set_metadata("llvm.loop", advice)

    @cached_property
    def _ends(self) -> dict[int, Any]:
        """The last instruction of each block that has been emitted, by the block's id."""
        return {}

    def post_block(self, block: Any) -> None:
        super().post_block(block)
        self._ends[id(block)] = self.builder.block.terminator

    def _is_short(self, start: int) -> bool:
        """Whether a loop has few turns and holds no other, which would multiply its length."""
        loop = self._loops[start]
        if len(loop.body & self._loops.keys()) > 1 or not any(
            self.blocks[start].find_exprs("iternext")
        ):
            return False
        for label in loop.entries:
            for iterator in self.blocks[label].find_exprs("getiter"):
                kind = self._kind(iterator.value)
                if isinstance(kind, types.UniTuple):
                    return len(kind) <= SHORT_LOOP
                return bool(iterator.is_short)
        return False

    def lower_inst(self, statement: Any) -> Any:
        if isinstance(statement, ir.SetAttr):
            field = self.fndesc.calltypes[statement].args[1]
            if self._kind(statement.value) == NARROW_VEC3:
                self._refuse("this Vec3 holds a table's small integers; put float() around each")
            if field == VEC3 and self._kind(statement.value) != VEC3:
                facts = facts_of(self.func_ir)
                facts.learn(facts.number_fields, {statement.attr})
            self._check_cast(statement.value, field)
        return super().lower_inst(statement)

    def lower_assign(self, kind: Any, statement: Any) -> Any:
        value = statement.value
        if isinstance(value, ir.Global) and isinstance(kind, types.Array | types.BaseTuple):
            _TABLES[id(value.value)] = value.value
        elif isinstance(value, ir.Var):
            self._check_cast(value, kind)
        elif (function := self._wrapping(statement)) and statement.target.name in self._masked:
            kinds = list(map(self._kind, value.args))
            values = [self.loadvar(each.name) for each in value.args]
            return wrapped(function, Call(self.context, self.builder, kinds, values, kind))
        return super().lower_assign(kind, statement)

    def lower_expr(self, kind: Any, expression: Any) -> Any:
        match expression.op:
            case "call":
                self._check_call(expression)
            case "cast":
                self._check_cast(expression.value, kind)
            case "binop" | "inplace_binop":  # one that has no stand-in
                operands = self._kind(expression.lhs), self._kind(expression.rhs)
                if expression.fn not in (operator.is_, operator.is_not):
                    self._refuse("this operator cannot be compiled; keep to arithmetic")
                are_bools = set(operands) == {types.boolean} and not _may_be_numpy(expression)
                if not (types.none in operands or are_bools or _are_members(operands)):
                    self._refuse("`is` can be compiled only beside None; use ==")
            case "getattr":
                if (
                    isinstance(self._kind(expression.value), StructType)
                    and expression.attr[0] == "_"
                ):
                    self._refuse(f"the material has no '{expression.attr}'; use another name")
            case "getitem" | "static_getitem":
                index = expression.index if expression.op == "getitem" else expression.index_var
                if isinstance(self._kind(expression.value), types.NumpyFlatType):
                    return self._flat_entry(expression.value, index, kind)
                self._check_index(self._kind(expression.value), index and self._kind(index))
        return super().lower_expr(kind, expression)

    def _kind(self, variable: Any) -> Any:
        return types.unliteral(self.typeof(variable.name))

    def _refuse(self, reason: str) -> NoReturn:
        raise errors.TypingError(REFUSED + reason, loc=self.loc)

    def _check_cast(self, variable: Any, wanted: Any) -> None:
        lost, facts = narrow_types_lost(self._kind(variable), wanted), facts_of(self.func_ir)
        facts.learn(facts.narrow_types, lost)
        if types.uint64 in lost or (lost and self.func_ir.func_id.func not in FACTS):
            self._refuse(
                "one variable holds both a table's integers and other numbers; "
                "put int() or float() around the table's entry"
            )

    def _check_call(self, call: Any) -> None:
        callee = self._kind(call.func)
        function = getattr(callee, "typing_key", None)
        kinds = [*map(self._kind, call.args), *(self._kind(call.vararg) if call.vararg else ())]
        if ORIGINALS.get(function) in ARITHMETIC and set(kinds) == {types.boolean}:
            if _may_be_numpy(call):
                self._refuse("NumPy's True and False are not 1 and 0; put int() around each")
        elif function is range:
            if not all(map(is_whole, kinds)):
                self._refuse("range takes whole numbers; put int() around each")
        elif not (
            isinstance(callee, types.ExceptionClass | types.NamedTupleClass)
            or function in _SAME_IN_NUMBA
            or (function is hasattr and isinstance(kinds[0], StructType))
            or function in COMPILED
            or str(getattr(function, "__module__", "")).startswith("raytracer.")
            or _is_plain_numpy(callee, kinds, self.fndesc.calltypes[call].return_type)
        ):
            name = getattr(function, "__name__", None) or str(function or "this function")
            self._refuse(f"'{name}' may differ when compiled; use arithmetic and the math module")

    def _check_index(self, container: Any, index: Any) -> None:
        if isinstance(container, types.Array):
            parts = index if isinstance(index, types.BaseTuple) else [index]
            if not all(isinstance(part, types.Integer | types.SliceType) for part in parts):
                self._refuse("a table's index must be a whole number; put int() around it")
        elif not isinstance(getattr(container, "type", container), types.BaseTuple | Triple):
            self._refuse("only a tuple, a Vec3 or a NumPy array can be indexed; use one of those")

    def _flat_entry(self, flat: Any, index: Any, wanted: Any) -> Any:
        """Return `table.flat[index]`, for which Numba checks no bounds."""
        if not isinstance(self._kind(index), types.Integer):
            self._refuse("a table's index must be a whole number; put int() around it")
        builder, kind, entries = self.builder, self._kind(flat), self.loadvar(flat.name)
        call = Call(self.context, builder, [self._kind(index)], [self.loadvar(index.name)], wanted)
        (i,), size = call.integers(), call.by_numba(len, [kind], [entries])
        i = builder.select(builder.icmp_signed("<", i, I64(0)), builder.add(i, size), i)
        call.fail_if(builder.icmp_unsigned(">=", i, size))
        entry = call.by_numba(operator.getitem, [kind, types.int64], [entries, i])
        return call.cast(entry, kind.array_type.dtype, wanted)

    def _integer_operator(self, statement: Any) -> Any:
        """Return the operator whose int64 result the statement assigns, if there is one."""
        value: Any = getattr(statement, "value", None)
        if getattr(value, "op", None) != "call" or self._kind(statement.target) != types.int64:
            return None
        if value.vararg or any(self._kind(each) != types.int64 for each in value.args):
            return None
        return ORIGINALS.get(getattr(self._kind(value.func), "typing_key", None))

    def _wrapping(self, statement: Any) -> Any:
        return function if (function := self._integer_operator(statement)) in WRAPPING else None

    def _masks(self, statement: Any) -> bool:
        """Whether the statement keeps only low bits of an int, as `h & 255` and `h % 256` do."""
        function = self._integer_operator(statement)
        if function not in (operator.and_, operator.mod):
            return False
        a, b = (getattr(self.typeof(x.name), "literal_value", -1) for x in statement.value.args)
        return bool(max(a, b) >= 0 if function is operator.and_ else b > 0 and b.bit_count() == 1)

    @cached_property
    def _masked(self) -> set[str]:
        """The variables of which only low bits are ever used, as in a hash. They may wrap."""
        sources: dict[str, list[str]] = defaultdict(list)
        whole: list[str] = []
        for statement in (each for block in self.blocks.values() for each in block.body):
            if isinstance(statement, ir.Del) or self._masks(statement):
                continue
            read, function = [v.name for v in variables_read(statement)], self._wrapping(statement)
            copies = isinstance(statement, ir.Assign) and isinstance(statement.value, ir.Var)
            if function or (copies and self._kind(statement.target) == types.int64):
                sources[statement.target.name] += read
                whole += [statement.value.args[1].name] if function is operator.lshift else []
            else:
                whole += read
        for name in whole:
            whole += sources.pop(name, [])
        return set(self.fndesc.typemap) - set(whole)


def _may_be_numpy(expression: Any) -> bool:
    return "may_be_numpy" in expression._kws  # `rewriting` sets it


def _are_members(kinds: tuple[Any, ...]) -> bool:
    return all(isinstance(kind, types.EnumMember) for kind in kinds)


def _is_plain_numpy(callee: Any, kinds: list[Any], result: Any) -> bool:
    """Whether a call is one of NumPy's that makes a float64, a bool or a safe int from float64."""
    if isinstance(callee, types.BoundFunction):
        known, kinds = isinstance(callee.this, types.Array), [callee.this, *kinds]
    else:
        function = getattr(callee, "typing_key", None)
        known = function is not None and vars(np).get(getattr(function, "__name__", "")) is function
    plain = all(k == types.int64 or getattr(k, "dtype", k) == types.float64 for k in kinds)
    is_safe = result == types.int64 and getattr(callee, "typing_key", None) in _SAFE_ON_INTS
    return known and plain and (is_safe or result in (types.float64, types.boolean))
