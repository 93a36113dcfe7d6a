"""Registering standing queries, and choosing how restrictions are read."""

import uuid
from typing import Any

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.questions import question_jobs
from packages_app.actions.terms import new_iris
from packages_app.actions.terms.creator_notes import declarations, stamps
from packages_app.content.conventions import conventions_of
from packages_app.content.home_pages import place
from packages_app.content.lines import Line
from packages_app.content.mentions import terms_in
from packages_app.content.summary import storable
from packages_app.errors import Busy, Forbidden, Invalid
from packages_app.jobs import dispatch
from packages_app.models import Kind, Package, Role, Shortfalls, StandingQuery
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.rules import standing
from packages_app.reasoning.rules.standing_jobs import STANDING, Reading, StandingUpdate, reading_of
from packages_app.reasoning.rules.standing_views import find_query, shortfalls
from packages_app.sparql import asking
from reasoner import owl
from reasoner.rules.horn.patterns import PathAtom, QueryPattern
from reasoner.sparql.queries import with_full_iris
from reasoner.syntax import manchester

MOST_QUERIES = 100
MOST_PROPOSED = 1000


def register(gate: Gate, package: Package, name: str, text: str, is_sparql: bool) -> StandingQuery:
    """For anyone with an account who may read the package."""
    gate.require_writer()
    package, name = gate.readable(package), " ".join(storable(name).split())
    if not 0 < len(name) <= 100 or len(text) > question_jobs.MAX_QUESTION:
        raise Invalid(
            f"A query's name has from 1 to 100 characters, and its text up to {question_jobs.MAX_QUESTION:,}."
        )
    names = WikiNames(gate, package, editing=True)
    if is_sparql:
        text = with_full_iris(asking.read(gate, package, storable(text)))
        _check_names(standing.pattern_for(text, True), names)
    else:
        axiom = owl.SubClassOf(manchester.read_class_expression(text, names), owl.THING)
        text = question_jobs.checked_statement(gate, package, axiom)
    with writing():
        if gate.user is None or StandingQuery.objects.filter(owner=gate.user).count() >= MOST_QUERIES:
            raise Forbidden(f"An account may have {MOST_QUERIES} standing queries.")
        query = StandingQuery.objects.create(
            package=package, owner=gate.user, name=name, text=text, is_sparql=is_sparql
        )
        _start(package)
    return query


def _check_names(pattern: QueryPattern, names: WikiNames) -> None:
    """A misspelt name would give no rows for ever."""
    links = (part for atom in owl.walk(pattern) if isinstance(atom, PathAtom) for part in owl.walk(atom))
    for iri in {part.iri for part in links if isinstance(part, owl.IRI) and not owl.vocabulary.is_built_in(part.iri)}:
        if not names.term(iri).kinds & (Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY):
            raise Invalid(f"<{iri}> is no object or data property of this package.")
    for iri in terms_in(pattern):
        if not (owl.vocabulary.is_built_in(iri) or names.term(iri).kinds):
            raise Invalid(f"This package has no term <{iri}>.")


def unregister(gate: Gate, number: int) -> None:
    with writing():
        gate.require_writer()
        find_query(gate, number).query.delete()


def set_reading(gate: Gate, package: Package, reading: Reading) -> None:
    with writing():
        package = gate.require(package, Role.MANAGER)
        if reading == "owl":
            Shortfalls.objects.filter(package=package).delete()
        else:
            Shortfalls.objects.update_or_create(package=package, defaults={"proposes": reading == "propose"})
        StandingQuery.objects.filter(package=package).update(at=None)
        record(gate, "reading of restrictions set", package, detail=reading)
        _start(package)


def propose_missing(gate: Gate, package: Package) -> int:
    """A proposal with an individual for each that something must have, and lacks. Gives its number."""
    package = gate.require(package, Role.CONTRIBUTOR)
    if reading_of(package) != "propose":
        raise Invalid(f"{package.name} hasn't chosen to have missing individuals proposed.")
    if (found := shortfalls(gate, package)) is None:
        raise Busy("The data is still being checked. Try again in a moment.", 2)
    names, wanted = WikiNames(gate, package), dict[tuple[str, Any], int]()
    for each in found[0]:
        if isinstance(each.lacking, owl.ObjectSomeValuesFrom) and each.individual.iri:
            key = each.individual.iri, each.lacking
            wanted[key] = max(wanted.get(key, 0), min(each.least - len(each.found), MOST_PROPOSED))
    missing = [(who, kind, number) for (who, kind), count in wanted.items() for number in range(count)][:MOST_PROPOSED]
    if not missing:
        raise Invalid("No individual is known to be missing. A missing value has to be filled in by hand.")
    labels = [
        f"{manchester.render_text(kind.filler, names)[:80]} of {names.term(who).label[:80]}".replace("'", "")
        + f" {number + 1}" * bool(number)
        for who, kind, number in missing
    ]
    gate = gate.in_proposal(None)
    lines, label = list[Line](), owl.AnnotationProperty(conventions_of(package).label)
    for (who, kind, _), text, iri in zip(missing, labels, new_iris.mint_iris(gate, package, labels), strict=True):
        new, ends = owl.NamedIndividual(iri), [owl.NamedIndividual(who), owl.NamedIndividual(iri)]
        is_inverse = isinstance(kind.property, owl.ObjectInverseOf)
        link, (source, target) = (kind.property.property, ends[::-1]) if is_inverse else (kind.property, ends)
        lines += [owl.Declaration(new), owl.AnnotationAssertion(label, owl.IRI(iri), owl.Literal(text))]
        lines += [owl.ClassAssertion(kind.filler, new), owl.ObjectPropertyAssertion(link, source, target)]
        lines += stamps(gate, package, iri)
    edits = [PageEdit(package, page, its_lines) for page, its_lines in place(lines).items()]
    edits += declarations(gate, package, lines)
    result = pipeline.save(gate, Plan.of(edits, "Add the individuals that restrictions call for"))
    assert result.proposal
    return result.proposal


def _start(package: Package) -> None:
    """A job of its own, since one that is under way may have read the queries already."""
    dispatch.share(Gate.system(), STANDING, package, StandingUpdate(uuid.uuid4().hex))
