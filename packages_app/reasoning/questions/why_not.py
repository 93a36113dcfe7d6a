"""Why a statement doesn't follow: what a worker finds for whoever asked, and what a viewer may see of it now."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import msgspec

from packages_app.access.gate import Gate
from packages_app.jobs.stored import origin_of, statement_of
from packages_app.models import Job
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import SpokenNames, WikiNames
from packages_app.reasoning.loading.loader import Knowledge, Source, StoredGap
from packages_app.reasoning.questions.result_filter import ResultFilter, ShownGap
from reasoner import Answer, Limits, Reasoner, owl
from reasoner.counterexamples import definitions, find_countermodel, sketch
from reasoner.syntax import english
from reasoner.syntax.functional import read_axiom, write_axiom
from reasoner.syntax.manchester import Piece


class StoredCondition(msgspec.Struct):
    statement: str
    answer: str
    by_default: bool
    complete: bool


class StoredDefinition(msgspec.Struct):
    source: Source | None
    conditions: list[StoredCondition]


class StoredThing(msgspec.Struct):
    """Terms are IRIs. A value is given as an assertion of it."""

    names: list[str]
    classes: list[str]
    links: list[tuple[str, int]]
    values: list[str]


class StoredWhyNot(msgspec.Struct):
    answer: str
    gaps: list[StoredGap]
    definitions: list[StoredDefinition] = []
    things: list[StoredThing] = []
    more: bool = False
    why_none: str = ""
    # The packages whose axioms the counter-example was made from.
    made_from: list[int] = []
    pages_loaded: int = 0
    packages_loaded: list[int] = []


_HOLDER = owl.AnonymousIndividual("it")


def work_out(
    knowledge: Knowledge, seen_by: ResultFilter, statement: owl.Axiom, limits: Callable[[], Limits]
) -> StoredWhyNot:
    """The answers use all axioms. A model would show the shape of hidden ones, so it is made without them."""
    verdict = knowledge.reasoner.ask(statement, limits=limits())
    stored = StoredWhyNot(verdict.answer, knowledge.gaps(verdict.gaps))
    stored.pages_loaded, stored.packages_loaded = knowledge.pages_loaded, knowledge.packages_loaded
    if verdict.answer in (Answer.YES, Answer.CONFLICT):
        return stored

    def is_seen(axiom: owl.Axiom) -> bool:
        return seen_by.sees_all or isinstance(seen_by.stated(knowledge.source(axiom)), Stated)

    for found in definitions(knowledge.reasoner, statement, may_use=is_seen, limits=limits()):
        conditions = [
            StoredCondition(write_axiom(claim), said.answer, said.by_default, not said.stopped)
            for _, claim, said in found.requirements
        ]
        stored.definitions.append(StoredDefinition(knowledge.source(found.axiom) if found.axiom else None, conditions))
    if knowledge.owners:
        stored.why_none = "a model can't be checked against the axioms of a sealed package"
        return stored
    seen = list(filter(is_seen, knowledge.axioms))
    reasoner = knowledge.reasoner if seen_by.sees_all else Reasoner(seen)
    model = find_countermodel(reasoner, statement, limits=limits())
    things, stored.more = sketch(model)
    stored.why_none, stored.made_from = model.why_none, sorted({knowledge.axioms[axiom].package for axiom in seen})
    stored.things = [
        StoredThing(
            [who.iri for who in thing.names],
            [term.iri for term in thing.classes],
            [(prop.iri, at) for prop, at in thing.links],
            [write_axiom(owl.DataPropertyAssertion(prop, _HOLDER, literal)) for prop, literal in thing.values],
        )
        for thing in things
    ]
    return stored


@dataclass(frozen=True)
class ShownCondition:
    """`statement` says that the subject meets it. Unless `complete`, the reasoner was stopped."""

    statement: owl.Axiom
    answer: str
    by_default: bool
    complete: bool

    @property
    def state(self) -> Literal["met", "missing", "ruled out", "undecided"]:
        if self.answer == Answer.UNKNOWN:
            return "missing" if self.complete else "undecided"
        return "met" if self.answer == Answer.YES else "ruled out"


@dataclass(frozen=True)
class ShownDefinition:
    """Without `stated`, the conditions are those that the question lists."""

    stated: Stated | None
    conditions: list[ShownCondition]


@dataclass(frozen=True)
class ShownThing:
    """Things are numbered from 1, and a link leads to a number."""

    number: int
    names: list[owl.NamedIndividual]
    classes: list[owl.Class]
    links: list[tuple[owl.ObjectProperty, int]]
    values: list[tuple[owl.DataProperty, owl.Literal]]

    @property
    def parts(self) -> list[owl.Value]:
        return [
            *self.names,
            *self.classes,
            *(prop for prop, _ in self.links),
            *(part for pair in self.values for part in pair),
        ]


@dataclass(frozen=True)
class WhyNot:
    statement: owl.Axiom
    answer: str
    definitions: list[ShownDefinition]
    things: list[ShownThing]
    more: bool
    why_none: str
    gaps: list[ShownGap]
    names: WikiNames

    def said_of(self, thing: ShownThing) -> list[list[Piece]]:
        """Phrases to follow its name. The first thing also gets what makes the statement false."""
        names, space = SpokenNames(self.names), Piece(" ")
        said = [english.predicate(each, names) for each in thing.classes]
        for prop, number in thing.links:
            said.append(
                [*english.verb(prop, names), space, *english.thing_name(number, self.things[number - 1].names, names)]
            )
        said += [english.predicate(owl.DataHasValue(*pair), names) for pair in thing.values]
        match self.statement:
            case owl.SubClassOf(_, denied) | owl.ClassAssertion(denied) if thing.number == 1 and denied != owl.NOTHING:
                opposite = (
                    denied.operand if isinstance(denied, owl.ObjectComplementOf) else owl.ObjectComplementOf(denied)
                )
                said.append([Piece("but " * bool(said)), *english.predicate(opposite, names)])
        return said or [[Piece("is in no named class")]]


def shown(gate: Gate, job: Job, stored: StoredWhyNot) -> WhyNot:
    origin, statement = origin_of(job), statement_of(job)
    assert statement is not None
    seen_by, found = ResultFilter(gate, origin), []
    for each in stored.definitions:
        stated = seen_by.stated(each.source) if each.source else None
        if stated is None or isinstance(stated, Stated):
            conditions = [
                ShownCondition(read_axiom(c.statement), c.answer, c.by_default, c.complete) for c in each.conditions
            ]
            found.append(ShownDefinition(stated, conditions))
    things, why_none = [_shown_thing(*each) for each in enumerate(stored.things, 1)], stored.why_none
    iris = {part.iri for thing in things for part in thing.parts if isinstance(part, owl.Entity)}
    if things and not (seen_by.visible(iris) == iris and set(stored.made_from).issubset(gate.scope(origin).shown)):
        things, why_none = [], "what you may see has changed since, so ask again"
    gaps = seen_by.gaps(stored.gaps)
    values = [statement, *(part for thing in things for part in thing.parts)]
    values += [each.stated.line for each in found if each.stated] + [gap.axiom.line for gap in gaps if gap.axiom]
    names = WikiNames(gate, origin).preload(values)
    return WhyNot(statement, stored.answer, found, things, stored.more and bool(things), why_none, gaps, names)


def _shown_thing(number: int, stored: StoredThing) -> ShownThing:
    facts = [fact for fact in map(read_axiom, stored.values) if isinstance(fact, owl.DataPropertyAssertion)]
    return ShownThing(
        number,
        list(map(owl.NamedIndividual, stored.names)),
        list(map(owl.Class, stored.classes)),
        [(owl.ObjectProperty(iri), at + 1) for iri, at in stored.links],
        [(fact.property, fact.target) for fact in facts],
    )
