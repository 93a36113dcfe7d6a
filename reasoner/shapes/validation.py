"""Validating nodes, within limits."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

from reasoner.errors import Cancelled, InputError, OutOfMemory, OutOfTime, Stopped
from reasoner.limits import Budget, Limits
from reasoner.shapes.confinement import confined
from reasoner.shapes.graphs import RdfTerm, TripleIndex, TripleSource
from reasoner.shapes.results import ShapeProblem, ShapeViolation, Validation
from reasoner.shapes.shape_set import Shapes
from reasoner.sparql.evaluation import Bounds
from reasoner.swrl.errors import Runaway


def validate(
    shapes: Shapes,
    data: TripleSource,
    nodes: Iterable[RdfTerm] | None = None,
    *,
    limits: Limits | None = None,
    bounds: Bounds | None = None,
) -> Validation:
    """All targets, or those among `nodes`. `limits` are for the whole; a shape past `bounds` at a node is left out."""
    budget, run = Budget(limits), _Run(shapes, data, bounds or Bounds())
    try:
        pairs = []
        for node in shapes.focus_nodes(data, shapes.active) if nodes is None else nodes:
            budget.check()
            pairs += [(shape, node) for shape in shapes.targeting(data, node)]
        while pairs:
            pairs = run.until_a_fault(pairs, budget)
    except (OutOfTime, OutOfMemory) as stop:
        return Validation(run.violations, run.problems, str(stop))
    return Validation(run.violations, run.problems)


class _Run:
    def __init__(self, shapes: Shapes, data: TripleSource, bounds: Bounds) -> None:
        self._shapes, self._data, self._bounds = shapes, data, bounds
        self.violations: list[ShapeViolation] = []
        self.problems = list(shapes.problems)

    def until_a_fault(self, pairs: Sequence[tuple[str, RdfTerm]], budget: Budget) -> list[tuple[str, RdfTerm]]:
        """Gives the pairs that are left, without those of the shape at fault."""
        # Here, so that reading shapes doesn't pay for loading pySHACL.
        from reasoner.shapes.engine import Evaluator

        done = 0
        try:
            for found in confined(partial(self._work, Evaluator, pairs), self._bounds, budget, self._data.triples):
                if isinstance(found, str):
                    raise InputError(found)
                self.violations += found
                done += 1
                budget.report("Validating", done, len(pairs))
        except Cancelled:
            raise
        except (InputError, Stopped) as fault:
            # If it is the whole that is past its limits, no shape is at fault.
            budget.next_look = 0
            budget.check()
            stopped = isinstance(fault, Stopped)
            self.problems.append(ShapeProblem(pairs[done][0], str(fault), ill_formed=False, was_stopped=stopped))
            return [pair for pair in pairs[done:] if pair[0] != pairs[done][0]]
        return []

    def _work(
        self, evaluator_for: Any, pairs: Sequence[tuple[str, RdfTerm]], ask: Callable[..., Any]
    ) -> Iterator[list[ShapeViolation] | str]:
        data = self._data if type(self._data) is TripleIndex else SimpleNamespace(triples=cache(ask))
        evaluator = evaluator_for(self._shapes, data)
        for shape, node in pairs:
            try:
                yield sorted(evaluator.violations(shape, node), key=repr)
            except MemoryError:
                raise
            except RecursionError:
                yield "it leads through too long a chain of nodes"
            except Runaway:
                yield "its pattern takes too long over a value"
            except InputError as error:
                yield error.cause
            except Exception as error:
                yield f"it can't be evaluated: {str(error)[:200] or type(error).__name__}"
