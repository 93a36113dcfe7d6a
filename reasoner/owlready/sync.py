"""The counterpart of owlready2's `sync_reasoner`."""

import warnings
from typing import Any

import owlready2
from msgspec.structs import replace

from reasoner import owl
from reasoner.front import Reasoner
from reasoner.limits import Budget, Limits
from reasoner.owlready.reading import reasoner_for, world_of
from reasoner.owlready.writing import WorldWriter
from reasoner.services.results import Gap, GapKind, Result

# Spelled as owlready2 spells it.
_INFERENCES = "http://inferrences/"
_SECONDS_TO_EXPLAIN = 10.0
_MOST_TOLD = 10


class IncompleteWarning(UserWarning):
    """What was written is proved, but more may follow."""


class Synced(Result, frozen=True):
    """`added` are the axioms that were written. `reasoner` answers further questions about the world as it was."""

    added: tuple[owl.Axiom, ...]
    reasoner: Reasoner


def sync_reasoner(
    x: Any = None,
    infer_property_values: bool = False,
    *,
    infer_data_property_values: bool = False,
    infer_same_individuals: bool = False,
    limits: Limits | None = None,
    debug: int = 0,
    keep_tmp_file: bool = False,
    ignore_unsupported_datatypes: bool = False,
) -> Synced:
    """Reasons over a world, the world of an ontology, or a list of ontologies, and writes back what strictly follows.

    Raises owlready2's `OwlReadyInconsistentOntologyError`, with the axioms that clash, and then writes nothing. Warns
    with `IncompleteWarning` if the result has gaps. The last three arguments have no effect; they are owlready2's.
    """
    budget = Budget(limits)
    world, reasoner = world_of(x), reasoner_for(x)
    consistency = reasoner.consistent(limits=budget.left())
    if consistency.holds is False:
        raise owlready2.OwlReadyInconsistentOntologyError(_clash(reasoner, budget.left()))
    gaps, added = list(consistency.gaps), list[owl.Axiom]()
    if consistency.holds:
        classes = reasoner.classify(limits=budget.left())
        properties = reasoner.classify_properties(limits=budget.left())
        types = reasoner.realise(limits=budget.left())
        gaps += [*classes.gaps, *properties.gaps, *types.gaps]
        wanted: list[type[owl.Axiom]] = [owl.ObjectPropertyAssertion] * bool(infer_property_values)
        wanted += [owl.DataPropertyAssertion] * bool(infer_data_property_values)
        wanted += [owl.SameIndividual] * bool(infer_same_individuals)
        facts = reasoner.facts(limits=budget.left()) if wanted else None
        with world:
            writer = WorldWriter(_target(x, world))
            writer.hierarchy(classes, owl.Class)
            writer.hierarchy(properties.objects, owl.ObjectProperty)
            writer.hierarchy(properties.data, owl.DataProperty)
            writer.types(types, classes)
            if facts:
                writer.facts(fact for fact in facts.strict if type(fact) in wanted)
                gaps += facts.gaps
            writer.update_python()
        gaps, added = gaps + writer.gaps, writer.added
    synced = Synced(tuple(added), reasoner, gaps=_distinct(gaps))
    if synced.gaps:
        warnings.warn(_shortfall(synced), IncompleteWarning, stacklevel=2)
    return synced


def _target(x: Any, world: Any) -> Any:
    entered = owlready2.CURRENT_NAMESPACES.get()
    if entered and entered[-1].world is world:
        return entered[-1].ontology
    return x if isinstance(x, owlready2.Ontology) else world.get_ontology(_INFERENCES)


def _distinct(gaps: list[Gap]) -> tuple[Gap, ...]:
    """Each call after the time is up reports that anew, with the little that was left to it."""
    late = [gap for gap in gaps if gap.kind is GapKind.OUT_OF_TIME]
    timely = (gap for gap in gaps if gap.kind is not GapKind.OUT_OF_TIME)
    return (*[Gap(GapKind.OUT_OF_TIME, "the time limit was reached")] * bool(late), *dict.fromkeys(timely))


def _clash(reasoner: Reasoner, limits: Limits) -> str:
    seconds = _SECONDS_TO_EXPLAIN if limits.seconds is None else min(limits.seconds, _SECONDS_TO_EXPLAIN)
    found = reasoner.explain_inconsistency(limits=replace(limits, seconds=seconds))
    lines = [f"\n  {reasoner.terms.show(axiom)}" for axioms in found.sets for axiom in axioms]
    return "The ontology is inconsistent." + " These axioms can't all hold:" * bool(lines) + "".join(lines)


def _shortfall(synced: Synced) -> str:
    lines = ["Some inferences may be missing:"]
    for gap in synced.gaps[:_MOST_TOLD]:
        left_out = gap.axiom or gap.triple
        lines.append(
            f"left out, because {gap.reason}: {synced.reasoner.terms.show(left_out)}" if left_out else gap.reason
        )
    if (more := len(synced.gaps) - _MOST_TOLD) > 0:
        lines.append(f"and {more:,} more, in the result's gaps")
    return "\n  ".join(lines)
