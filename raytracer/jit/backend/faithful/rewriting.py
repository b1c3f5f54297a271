"""Passes over a user's function in Numba's IR, which run before its types are inferred."""

import contextlib
import operator
from collections.abc import Hashable
from types import CellType, FunctionType
from typing import Any

from numba.core import (
    analysis,
    bytecode,
    compiler_machinery,
    interpreter,
    ir,
    ir_utils,
    typed_passes,
)

from raytracer.core.compiled import COMPILED
from raytracer.jit.backend.faithful import guards, origins
from raytracer.jit.backend.faithful.library import OF_ONE_SEQUENCE
from raytracer.jit.backend.faithful.operators import negative_power
from raytracer.jit.backend.faithful.origins import (
    FACTS,
    applied,
    constant,
    definition,
    facts_of,
    holders,
    variables_read,
)
from raytracer.jit.backend.faithful.sequences import components, uniform
from raytracer.jit.backend.faithful.stand_ins import STAND_INS
from raytracer.jit.backend.simd import NUMBER_OR_VEC3
from raytracer.jit.references import plain_function

_TAKE_SEQUENCES = (enumerate, zip, len, tuple)
SHORT_LOOP = 16  # turns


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
        steps = bytecode.ByteCode(state.func_id)
        steps.exception_entries = ()  # a lane that raises fails, and Python runs the handler
        state.func_ir = _Interpreter(state.func_id).interpret(steps)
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


def _assignments(code: Any, operation: str) -> list[Any]:
    found = (each for block in code.blocks.values() for each in block.find_insts(ir.Assign))
    return [each for each in found if getattr(each.value, "op", None) == operation]


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class DefineInnerFunctions(_Pass):
    """Makes a helper of each lambda or inner function that is passed on, and so not inlined."""

    _name = "define_inner_functions"

    def run_pass(self, state: Any) -> bool:
        from raytracer.jit.backend.functions import make_callable  # which runs these passes

        code, facts = state.func_ir, facts_of(state.func_ir)
        for statement in _assignments(code, "make_function"):
            code._definitions = ir_utils.build_definitions(code.blocks)
            inner, names = statement.value, state.func_id.func.__globals__
            captured = [constant(code, name) for name in inner.code.co_freevars]
            defaults = _constants(code, inner.defaults) if inner.defaults else ()
            if all(each is not None for each in (*captured, *defaults)):
                cells = tuple(map(CellType, captured))
                function = FunctionType(inner.code, names, None, defaults, cells)
                FACTS[function] = facts
                facts.helpers.add(inner.code)
                COMPILED.append(function)
                make_callable(function)
                statement.value = ir.Global(function.__name__, function, statement.loc)
        code._definitions = ir_utils.build_definitions(code.blocks)
        return True


def _constants(code: Any, value: Any) -> tuple[Any, ...]:
    """Return a tuple's entries, or else the one value, with None for each that is not constant."""
    built = definition(code, value)
    if isinstance(built, tuple) or getattr(built, "op", None) == "build_tuple":
        return tuple(constant(code, each) for each in getattr(built, "items", built))
    return known if isinstance(known := constant(code, value), tuple) else (known,)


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
                        body.call(guards.require, flags[variable.name])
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
        checks = _Checks(code)
        for block in code.blocks.values():
            body = _Body(block)
            for statement in body.old:
                body.loc = statement.loc
                if isinstance(statement, ir.Assign):
                    checks.rewrite(body, statement)
                else:
                    body.keep(statement)
        code._definitions = ir_utils.build_definitions(code.blocks)
        state.typingctx.refresh()  # to see the functions that these passes have defined
        state.targetctx.refresh()
        return True


class _Checks:
    """Adds the checks that only some models need, which depend on the model's `Facts`."""

    def __init__(self, code: Any) -> None:
        self.code, self.facts = code, facts_of(code)
        self.numpy = holders(code, origins.from_numpy)
        kinds = sorted(self.facts.narrow_types, key=str)
        self.narrow = {kind: holders(code, origins.from_table_of(kind.name)) for kind in kinds}
        self.ints = holders(code, origins.from_int) if self.facts.tests_types else ()

    def rewrite(self, body: _Body, statement: Any) -> None:
        code, facts, old = self.code, self.facts, statement.value
        function, operands = applied(code, old), variables_read(statement)
        is_call = getattr(old, "op", None) == "call"
        may_wrap = function and not (is_call and origins.helpers_called(code, old))
        if function is operator.truediv and facts.catches:
            body.call(guards.require_nonzero, old.args[-1] if is_call else old.rhs)
        statement.value = new = _rewritten(code, body, old)
        if function and any(each.name in self.numpy for each in operands):
            if function is operator.add:
                new.func = body.name(guards.numpy_sum)
            new.may_be_numpy = True
        if function is isinstance and len(old.args) == 2:
            self._test_type(body, old)
        elif getattr(new, "op", None) == "getattr" and new.attr in facts.number_fields:
            statement.value = body.call(guards.number_if_grey, body.assign(new))
        body.keep(statement)
        for kind, names in self.narrow.items():
            if may_wrap and statement.target.name in names:
                limits = [body.assign(ir.Const(x, body.loc)) for x in (kind.minval, kind.maxval)]
                passed = new.args if getattr(new, "op", None) == "call" else ()
                body.call(guards.require_in_range, *limits, statement.target, *passed)

    def _test_type(self, body: _Body, call: Any) -> None:
        value, classes = call.args[0], _constants(self.code, call.args[1])
        if all(isinstance(each, type) for each in classes):
            test = guards.instance_test(classes, value.name in self.ints, value.name in self.numpy)
            call.func, call.args = body.name(test), [value]


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class PruneTypeTests(_Pass):
    """Drops the branches that `isinstance` rules out, whose steps may not suit the value's type."""

    _name = "prune_type_tests"

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        tests = {
            statement: classes
            for statement in _assignments(code, "call")
            if isinstance(function := constant(code, statement.value.func), FunctionType)
            and (classes := guards.TESTED_CLASSES.get(function))
        }
        while tests and (answers := self._answers(state, tests)):
            for block in code.blocks.values():
                body = _Body(block)
                for statement in body.old:
                    if statement in answers:  # the test stays, and must give that answer
                        body.loc, answer = statement.loc, ir.Const(answers[statement], body.loc)
                        both = body.assign(statement.value), body.assign(answer)
                        body.call(guards.require, body.call(STAND_INS[operator.eq], *both))
                        statement.value = answer
                        del tests[statement]
                    body.keep(statement)
            code._definitions = ir_utils.build_definitions(code.blocks)
            analysis.dead_branch_prune(code, state.args)
        return True

    def _answers(self, state: Any, tests: dict[Any, Any]) -> dict[Any, bool]:
        typed_passes.PartialTypeInference().run_pass(state)
        kinds = {test: state.typemap.get(test.value.args[0].name) for test in tests}
        return {
            test: issubclass(usual, tests[test])
            for test, kind in kinds.items()
            if kind not in (None, NUMBER_OR_VEC3) and (usual := guards.usual_class(kind))
        }


def _rewritten(code: Any, body: _Body, value: Any) -> Any:
    if not isinstance(value, ir.Var) and (known := constant(code, value)) is not None:
        if callable(known) and isinstance(known, Hashable):
            known = STAND_INS.get(known, plain_function(known))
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
            return _rewritten_call(code, body, value, constant(code, value.func))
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
    elif function in (pow, operator.pow) and _may_be_fraction(code, last):
        call.func = body.name(negative_power)
    elif function is float and isinstance(text := constant(code, last), str):
        with contextlib.suppress(ValueError):
            return ir.Const(float(text), body.loc)
    return call


def _is_short_range(code: Any, variable: Any) -> bool:
    call = definition(code, variable)
    if not (isinstance(call, ir.Expr) and call.op == "call" and constant(code, call.func) is range):
        return False
    try:
        return len(range(*(constant(code, each) for each in call.args))) <= SHORT_LOOP
    except (TypeError, ValueError, OverflowError):  # an argument is not a constant, or is invalid
        return False


def _may_be_fraction(code: Any, exponent: Any) -> bool:
    """Whether to compile a power of two ints as a float. As an int, a fraction fails its lane."""
    facts = facts_of(code)
    if code.func_id.code in facts.by_numba:  # whose own `2 ** -1` is 0
        return False
    if facts.float_powers and constant(code, exponent) is None:
        facts.has_float_power = True
        return True
    return _is_negated(code, exponent)


def _is_negated(code: Any, variable: Any) -> bool:
    """Whether an exponent is written as `-i`, `-2 * i`, `-i - 1` or the like."""
    value = definition(code, variable)
    if isinstance(value, ir.Expr) and value.op == "binop":
        return value.fn in (operator.add, operator.sub, operator.mul) and _is_negated(
            code, value.lhs
        )
    if isinstance(value, ir.Expr) and value.op == "unary":
        return value.fn is operator.neg
    return isinstance(known := constant(code, variable), int) and known < 0
