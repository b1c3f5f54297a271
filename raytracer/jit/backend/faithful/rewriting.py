"""Passes over a user's function in Numba's IR, which run before its types are inferred."""

import contextlib
import inspect
import operator
from collections.abc import Hashable
from typing import Any

from numba.core import analysis, bytecode, compiler_machinery, interpreter, ir, ir_utils, types

from raytracer.jit.backend.faithful.library import OF_ONE_SEQUENCE
from raytracer.jit.backend.faithful.operators import negative_power
from raytracer.jit.backend.faithful.sequences import components, uniform
from raytracer.jit.backend.faithful.stand_ins import STAND_INS, Call, stand_in

_TAKE_SEQUENCES = (enumerate, zip, len, tuple)
SHORT_LOOP = 16  # turns
_CONSTANTS = (ir.Const, ir.Global, ir.FreeVar)


class _Pass(compiler_machinery.FunctionPass):
    def __init__(self) -> None:  # Numba declares it abstract
        super().__init__()


class _Interpreter(interpreter.Interpreter):
    def _remove_unused_temporaries(self) -> None:
        """Numba would remove the value of `x := y` too, though the expression still needs it."""


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class Translate(_Pass):
    _name = "translate_user_bytecode"

    def run_pass(self, state: Any) -> bool:
        state.func_ir = _Interpreter(state.func_id).interpret(bytecode.ByteCode(state.func_id))
        return True


class _Body:
    """Replaces a block's statements, one at a time."""

    def __init__(self, block: Any) -> None:
        self.old, self._block, self.loc = block.body, block, block.loc
        block.body = []

    def keep(self, statement: Any) -> None:
        self._block.body.append(statement)

    def assign(self, value: Any, target: Any = None) -> Any:
        target = target or self._block.scope.redefine("$faithful", self.loc)
        self.keep(ir.Assign(value, target, self.loc))
        return target

    def name(self, function: Any) -> Any:
        return self.assign(ir.Global(function.__name__, function, self.loc))

    def call(self, function: Any, *arguments: Any) -> Any:
        return self.assign(ir.Expr.call(self.name(function), list(arguments), (), self.loc))


def _fail_unless(call: Call) -> None:
    call.fail_if(call.builder.not_(call.values[0]))


_require = stand_in("require", lambda condition: types.none, _fail_unless)


def variables_read(statement: Any) -> list[Any]:
    if not isinstance(statement, ir.Assign):
        return list(statement.list_vars())
    value = statement.value
    return [value] if isinstance(value, ir.Var) else getattr(value, "list_vars", list)()


def _read_before_set(blocks: dict[int, Any]) -> set[str]:
    """Return the variables that some path from the function's start reads before it sets them."""
    uses = analysis.compute_use_defs(blocks)
    needed, changed = {label: set(uses.usemap[label]) for label in blocks}, True
    while changed:
        changed = False
        for label, block in reversed(blocks.items()):
            for following in block.terminator.get_targets():
                more = needed[following] - uses.defmap[label] - needed[label]
                needed[label] |= more
                changed |= bool(more)
    return needed[min(blocks)]


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class CheckUnsetVariables(_Pass):
    """Gives a flag to each variable that may be read before it is set, and tests the flag."""

    _name = "check_unset_variables"

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks
        first, unset = blocks[min(blocks)], _read_before_set(blocks)
        flags = {name: first.scope.redefine("$is_set", first.loc) for name in sorted(unset)}
        for block in blocks.values():
            body = _Body(block)
            for flag in flags.values() if block is first else ():
                body.assign(ir.Const(False, body.loc), flag)
            for statement in body.old:
                body.loc = statement.loc
                for variable in variables_read(statement):
                    if variable.name in flags:
                        body.call(_require, flags[variable.name])
                body.keep(statement)
                if isinstance(statement, ir.Assign) and statement.target.name in flags:
                    body.assign(ir.Const(True, body.loc), flags[statement.target.name])
        state.func_ir._definitions = ir_utils.build_definitions(blocks)
        return True


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class UseStandIns(_Pass):
    _name = "use_stand_ins"

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        code._definitions = ir_utils.build_definitions(code.blocks)
        for block in code.blocks.values():
            body = _Body(block)
            for statement in body.old:
                body.loc = statement.loc
                if isinstance(statement, ir.Assign):
                    statement.value = _rewritten(code, body, statement.value)
                body.keep(statement)
        code._definitions = ir_utils.build_definitions(code.blocks)
        return True


def _definition(code: Any, value: Any) -> Any:
    return ir_utils.guard(ir_utils.get_definition, code, value)


def _constant(code: Any, value: Any) -> Any:
    """Return what a constant, a global or a module's attribute is now, or else None."""
    value = _definition(code, value)
    if isinstance(value, ir.Expr) and value.op == "getattr":
        module = _constant(code, value.value)
        return getattr(module, value.attr, None) if inspect.ismodule(module) else None
    return value.value if isinstance(value, _CONSTANTS) else None


def _rewritten(code: Any, body: _Body, value: Any) -> Any:
    if not isinstance(value, ir.Var) and (known := _constant(code, value)) is not None:
        if callable(known) and isinstance(known, Hashable):
            known = STAND_INS.get(known, known)
        if isinstance(value, ir.Const):
            return value
        return ir.Global(value.attr if isinstance(value, ir.Expr) else value.name, known, body.loc)
    match value.op if isinstance(value, ir.Expr) else None:
        case "binop" | "inplace_binop" | "unary":
            function = value.immutable_fn if value.op == "inplace_binop" else value.fn
            if function in STAND_INS:
                operands = [value.value] if value.op == "unary" else [value.lhs, value.rhs]
                call = ir.Expr.call(body.name(STAND_INS[function]), operands, (), body.loc)
                return _rewritten_call(code, body, call, function)
        case "call":
            return _rewritten_call(code, body, value, _constant(code, value.func))
        case "getiter":
            value.is_short = _is_short_range(code, value.value)
            value.value = body.call(uniform, body.call(components, value.value))
        case "exhaust_iter":
            value.value = body.call(components, value.value)
        case "getitem":
            value.value = body.call(uniform, value.value)
    return value


def _rewritten_call(code: Any, body: _Body, call: Any, function: Any) -> Any:
    if call.vararg:
        call.vararg = body.call(components, call.vararg)
        return call
    if not callable(function) or not call.args:
        return call
    last = call.args[-1]
    if function in _TAKE_SEQUENCES:
        call.args = [body.call(uniform, body.call(components, each)) for each in call.args]
    elif function in (min, max) and len(call.args) == 1:
        call.func = body.name(OF_ONE_SEQUENCE[function])
    elif function in (pow, operator.pow) and _is_negated(code, last):
        call.func = body.name(negative_power)
    elif function is float and isinstance(text := _constant(code, last), str):
        with contextlib.suppress(ValueError):
            return ir.Const(float(text), body.loc)
    return call


def _is_short_range(code: Any, variable: Any) -> bool:
    call = _definition(code, variable)
    if not (
        isinstance(call, ir.Expr) and call.op == "call" and _constant(code, call.func) is range
    ):
        return False
    try:
        return len(range(*(_constant(code, each) for each in call.args))) <= SHORT_LOOP
    except (TypeError, ValueError, OverflowError):  # an argument is not a constant, or is invalid
        return False


def _is_negated(code: Any, variable: Any) -> bool:
    """Whether an exponent is written as `-i`, `-2 * i`, `-i - 1` or the like."""
    value = _definition(code, variable)
    if isinstance(value, ir.Expr) and value.op == "binop":
        return value.fn in (operator.add, operator.sub, operator.mul) and _is_negated(
            code, value.lhs
        )
    if isinstance(value, ir.Expr) and value.op == "unary":
        return value.fn is operator.neg
    return isinstance(known := _constant(code, variable), int) and known < 0
