"""The patterns by which a new term can be made under a chosen parent."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from packages_app.access.gate import Gate
from packages_app.content.patterns.tables import PatternTable
from packages_app.models import Package
from packages_app.reading.patterns.making import PatternMaker
from packages_app.reading.patterns.pages import context_of, list_patterns
from packages_app.reading.patterns.words import OntologyWords
from packages_app.reading.terms.ancestry import ancestry
from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import RDFS_LABEL
from reasoner.patterns import DesignPattern
from reasoner.patterns.logic import LogicFiller, stand_ins
from reasoner.patterns.schema import DEFINED_CLASS, clauses_of


class PatternOffer(NamedTuple):
    """`wording` is its label with the variables' names. `variable` is the one that the parent fills, if any does."""

    package: Package
    name: str
    wording: str
    description: str
    variable: str = ""


def wording_of(pattern: DesignPattern) -> str:
    """Such as "lumen of [structure]"; "" if the pattern makes no label."""
    labels = (each.wording for each in pattern.annotations if each.property.iri == RDFS_LABEL and each.wording)
    clause = next((clause for wording in labels for clause in clauses_of(wording)), None)
    if clause is None:
        return ""
    slots = (
        f"[{name.replace('_', ' ')}]{piece}" for name, piece in zip(clause.variables, clause.pieces[1:], strict=True)
    )
    return clause.pieces[0] + "".join(slots)


def offers_under(gate: Gate, package: Package, parent: str = "") -> list[PatternOffer]:
    """Those whose terms come to stand below the parent, as stated. Without a parent, all that make a label."""
    words, context, found = OntologyWords.in_wiki(gate, package), context_of(gate, package), []
    for home, table in list_patterns(gate, package):
        with suppress(InputError):
            pattern = PatternMaker(PatternTable(table.name, table.text), words).pattern if table.text else None
            if pattern and gate.may_propose(home) and (wording := wording_of(pattern)):
                offer = PatternOffer(home, table.name, wording, pattern.description)
                fitting = _fitting(gate, context, pattern, parent) if parent else iter([""])
                if (variable := next(fitting, None)) is not None:
                    found.append(offer._replace(variable=variable))
    return found


def _fitting(gate: Gate, context: Package, pattern: DesignPattern, parent: str) -> Iterator[str]:
    """For each of the pattern's own parents that fits: the variable that takes `parent`, or ""."""

    def is_below(sub: str, sup: owl.Value | None) -> bool:
        return sup == owl.THING or (isinstance(sup, owl.Class) and sup.iri in ancestry(gate, context, [sub]).parents)

    values = stand_ins(pattern) | {DEFINED_CLASS: owl.THING.iri}
    names, filler = {value: name for name, value in values.items()}, LogicFiller(pattern)
    for template in (each for each in pattern.logic if each.axiom_type in ("equivalentTo", "subClassOf")):
        for whole in filler.expressions(template.wording, {name: [value] for name, value in values.items()}):
            for part in whole.operands if isinstance(whole, owl.ObjectIntersectionOf) else (whole,):
                if not isinstance(part, owl.Class):
                    continue
                variable = pattern.variables.get(names.get(part.iri, ""))
                if variable and is_below(parent, variable.range):
                    yield variable.name
                elif isinstance(top := variable.range if variable else part, owl.Class) and is_below(
                    top.iri, owl.Class(parent)
                ):
                    yield ""
