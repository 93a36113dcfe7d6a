"""The one place that talks to z3."""

import threading
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from reasoner.constraints.formulas import AllOf, Comparison, Formula, Not, Number, Whole, variables_of
from reasoner.limits import Budget
from reasoner.swrl.errors import Runaway

# How many decimal places a variable may have. None stands for any real number.
Places = Mapping[Any, int | None]
_FIRST_MILLISECONDS = 250
_MOST_KEPT = 20_000


class _Thread(threading.local):
    """A context of z3 serves one thread, and takes long to make."""

    context: Any = None
    calls = 0


_thread = _Thread()


def calls_made() -> int:
    """By this thread, for benchmarks."""
    return _thread.calls


class Undecided(Runaway):
    pass


class Solution(NamedTuple):
    """Either a point, or the indexes of some formulas that can't hold together."""

    point: dict[Any, Number] | None
    core: Sequence[int] = ()


class Solver:
    def __init__(self, budget: Budget) -> None:
        import z3

        if _thread.context is None:
            _thread.context = z3.Context()
            # Python may collect its objects in another thread.
            z3.Z3_enable_concurrent_dec_ref(_thread.context.ref())
        self._z3, self._context, self._budget = z3, _thread.context, budget
        self._solver = z3.SimpleSolver(ctx=self._context)
        self._solver.set(ctrl_c=False, timeout=_FIRST_MILLISECONDS)
        self._constants: dict[tuple[Hashable, bool], Any] = {}
        self._variables: dict[Formula, list[Any]] = {}
        self._translated: dict[tuple[Formula, tuple[int | None, ...]], Any] = {}

    def solve(self, formulas: Sequence[Formula], places: Places) -> Solution:
        """Gives a value to each variable of `places`, which must have all that the formulas use."""
        z3, solver = self._z3, self._solver
        assumptions = [self._translate(formula, places) for formula in formulas]
        solver.push()
        try:
            if not self._check(assumptions):
                # Equal terms are one object within z3, so addresses tell them apart.
                core = {each.ast.value for each in solver.unsat_core()}
                return Solution(None, [index for index, each in enumerate(assumptions) if each.ast.value in core])
            model, point = solver.model(), dict[Any, Number]()
            for variable, count in places.items():
                value = model.eval(self._constant(variable, count), model_completion=True)
                number = Fraction(z3.Z3_get_numeral_string(self._context.ref(), value.as_ast())) / 10 ** (count or 0)
                point[variable] = number.numerator if number.denominator == 1 else number
            return Solution(point)
        finally:
            solver.pop()

    def _check(self, assumptions: list[Any]) -> bool:
        """In ever longer slices of time, between which the budget may stop it."""
        z3, solver, milliseconds = self._z3, self._solver, _FIRST_MILLISECONDS
        array = (z3.Ast * len(assumptions))(*(each.as_ast() for each in assumptions))
        try:
            while True:
                self._budget.check()
                _thread.calls += 1
                if found := z3.Z3_solver_check_assumptions(self._context.ref(), solver.solver, len(array), array):
                    return bool(found == z3.Z3_L_TRUE)
                if solver.reason_unknown() not in ("timeout", "canceled"):
                    raise Undecided("the solver couldn't decide the constraints")
                left = self._budget.left().seconds
                milliseconds = min(2 * milliseconds, 2**30 if left is None else int(1000 * left) + 50)
                solver.set(timeout=milliseconds)
        finally:
            if milliseconds != _FIRST_MILLISECONDS:
                solver.set(timeout=_FIRST_MILLISECONDS)

    def _constant(self, variable: Hashable, places: int | None) -> Any:
        key = variable, places is None
        if key not in self._constants:
            make = self._z3.Real if places is None else self._z3.Int
            self._constants[key] = make(f"v{len(self._constants)}", self._context)
        return self._constants[key]

    def _translate(self, formula: Formula, places: Places) -> Any:
        if formula not in self._variables:
            if len(self._variables) > _MOST_KEPT:
                self._variables.clear()
                self._translated.clear()
            self._variables[formula] = variables_of(formula)
        key = formula, tuple([places[variable] for variable in self._variables[formula]])
        if (found := self._translated.get(key)) is None:
            found = self._translated[key] = self._built(formula, places)
        return found

    def _built(self, formula: Any, places: Places) -> Any:
        z3, context = self._z3, self._context
        if isinstance(formula, Not):
            inner = self._translate(formula.operand, places)
            return z3.BoolRef(z3.Z3_mk_not(context.ref(), inner.as_ast()), context)
        if isinstance(formula, Whole):
            constant = self._constant(formula.variable, count := places[formula.variable])
            return z3.IsInt(constant) if count is None else constant % 10**count == 0
        if isinstance(formula, Comparison):
            return self._compared(formula, places)
        parts = [self._translate(operand, places) for operand in formula.operands]
        make = z3.Z3_mk_and if isinstance(formula, AllOf) else z3.Z3_mk_or
        array = (z3.Ast * len(parts))(*(each.as_ast() for each in parts))
        return z3.BoolRef(make(context.ref(), len(parts), array), context)

    def _compared(self, comparison: Comparison, places: Places) -> Any:
        """A variable with n places is an integer that is 10ⁿ times as large."""
        z3 = self._z3
        scale = max((places[variable] or 0 for variable, _ in comparison.terms), default=0)
        is_real = any(places[variable] is None for variable, _ in comparison.terms)
        number, total = z3.RealVal if is_real else z3.IntVal, None
        for variable, coefficient in comparison.terms:
            term = self._constant(variable, count := places[variable])
            term = z3.ToReal(term) if is_real and count is not None else term
            factor = coefficient * 10 ** (scale - (count or 0))
            term = term if factor == 1 else number(factor, self._context) * term
            total = term if total is None else total + term
        total = number(0, self._context) if total is None else total
        bound = number(comparison.bound * 10**scale, self._context)
        return (
            total <= bound if comparison.sign == "<=" else total < bound if comparison.sign == "<" else total == bound
        )
