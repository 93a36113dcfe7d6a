"""All that is stated above a class or a property, in the same few queries however deep it lies."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from django.db.models import F

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.summary import summarise
from packages_app.models import PACKAGE_PAGE, Kind, Origin, PageVersion, Use, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.entries import term_pages
from packages_app.storage.pages.store import COLUMNS, Stored
from packages_app.storage.terms.ancestors import with_ancestors
from reasoner import owl

_MOST_PROPERTIES = 200
# Most of a page is annotations, which needn't be read for this.
_TELLING = ("Sub", "EquivalentClasses(", "<")
_pages_above = Prepared(
    lambda packages, keys: (
        PageVersion.objects.live()
        .filter(package__within=packages, key__in=with_ancestors(packages, keys))
        .exclude(key=key_of(PACKAGE_PAGE))
        .order_by("package")
        .values_list(*COLUMNS)
    )
)


@dataclass(frozen=True)
class Ancestry:
    """Both are keyed by the terms asked about and then their ancestors, the nearest first."""

    parents: dict[str, list[str]]
    lines: dict[str, list[Stated]]

    def restrictions(self, term: str) -> Iterator[tuple[owl.ClassExpression, Stated]]:
        """What every member of the class must satisfy, apart from belonging to named classes."""
        me = owl.Class(term)
        for stated in self.lines.get(term, ()):
            above: Sequence[owl.ClassExpression] = ()
            if isinstance(stated.line, owl.SubClassOf) and stated.line.sub == me:
                above = (stated.line.sup,)
            elif isinstance(stated.line, owl.EquivalentClasses) and me in stated.line.operands:
                above = stated.line.operands
            for each in above:
                parts = each.operands if isinstance(each, owl.ObjectIntersectionOf) else (each,)
                yield from ((part, stated) for part in parts if not isinstance(part, owl.Class))

    def without(self, ids: Collection[str], term: str) -> "Ancestry":
        """What is left above the term if the axioms with these ids are taken away."""
        if not ids:
            return self
        return _walk([term], {iri: [each for each in self.lines[iri] if each.id not in ids] for iri in self.lines})


@dataclass(frozen=True)
class Inherited:
    restriction: owl.ClassExpression
    stated: Stated
    by_default: bool = False


def ancestry(gate: Gate, origin: Origin, terms: Sequence[str]) -> Ancestry:
    """The way up ends at a hidden term."""
    scope = gate.scope(origin)
    stated: dict[str, list[Stated]] = defaultdict(list)
    rows = _pages_above(scope.shown, set(map(key_of, terms))) if scope.shown and terms else []
    for page in restrict(gate, Stored.from_rows(rows), scope):
        package = gate.graph.packages[page.package]
        stated[page.iri] += [Stated(line, package, page.iri) for line in page.lines_starting(*_TELLING)]
    return _walk(scope.hidden.visible(terms), stated)


def _walk(terms: Sequence[str], stated: dict[str, list[Stated]]) -> Ancestry:
    found, waiting = Ancestry({}, {}), list(terms)
    # The list grows while it is walked.
    for term in waiting:
        if term not in found.parents:
            found.lines[term] = stated.get(term, [])
            found.parents[term] = summarise(term, [each.line for each in found.lines[term]]).used_as(Use.PARENT)
            waiting += found.parents[term]
    return found


def inherited(above: Ancestry, term: str, weaker: Collection[str], overridden: Collection[str]) -> list[Inherited]:
    """The restrictions of a class's ancestors that it doesn't state itself.

    `weaker` are the ids of the axioms that are ranked under another, and `overridden` of those that fail for the class.
    Either may be the restriction's own axiom, or a step on the way up to it.
    """
    strict = _handed_down(above.without(weaker, term), term)
    certain = {owl.identity(each.restriction) for each in strict}
    usual = _handed_down(above.without(overridden, term), term) if weaker else []
    return strict + [replace(each, by_default=True) for each in usual if owl.identity(each.restriction) not in certain]


def _handed_down(above: Ancestry, term: str) -> list[Inherited]:
    seen = {owl.identity(restriction) for restriction, _ in above.restrictions(term)}
    found = []
    for ancestor in above.parents:
        for restriction, stated in above.restrictions(ancestor):
            if (identity := owl.identity(restriction)) not in seen:
                seen.add(identity)
                found.append(Inherited(restriction, stated))
    return found


def called_for(gate: Gate, origin: Origin, classes: Sequence[str]) -> dict[owl.Entity, owl.Value | None]:
    """The properties that a member of the classes is expected to have, each with what its values should be."""
    above, scope = ancestry(gate, origin, classes), gate.scope(origin)
    found: dict[owl.Entity, owl.Value | None] = {}
    for ancestor in above.parents:
        for restriction, _ in above.restrictions(ancestor):
            forbids = getattr(restriction, "cardinality", 1) == 0 and "Min" not in type(restriction).__name__
            name = getattr(restriction, "property", None)
            if isinstance(name, owl.Entity) and hasattr(restriction, "filler") and not forbids:
                found.setdefault(name, restriction.filler)
    pages = term_pages(gate, scope.shown).alias(fits=F("kinds").bitand(int(Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY)))
    naming = pages.filter(fits__gt=0, mentions__key__among=map(key_of, above.parents))
    for page in restrict(gate, naming.order_by("sort_name")[:_MOST_PROPERTIES], scope):
        lines = page.lines
        ranges = [line.range for line in lines if isinstance(line, owl.ObjectPropertyRange | owl.DataPropertyRange)]
        for line in lines:
            if isinstance(line, owl.ObjectPropertyDomain | owl.DataPropertyDomain):
                domains = line.domain.operands if isinstance(line.domain, owl.ObjectUnionOf) else (line.domain,)
                fits = any(isinstance(each, owl.Class) and each.iri in above.parents for each in domains)
                if fits and isinstance(line.property, owl.Entity):
                    found.setdefault(line.property, next(iter(ranges), None))
    return found
