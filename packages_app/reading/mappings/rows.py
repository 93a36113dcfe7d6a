"""Mappings as they are shown: with the labels of their terms, and what has become of those that are out of use."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.texts import LocalText
from packages_app.content.obo_ids import replacement_by_id
from packages_app.models import Package, PageVersion, key_of
from packages_app.reading.mappings.sets import MappingSet, Row, mapping_id, rows_with_an_end_in, term_homes
from packages_app.reading.pages.listing import Listing
from packages_app.reading.pages.pages import said_about
from packages_app.reading.terms.redirects import deleted_among, heirs_of
from packages_app.reading.terms.terms import Term
from packages_app.storage.mappings.sets import set_ids
from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL, OWL, RDFS, SKOS
from reasoner.syntax.names import local_name
from reasoner.syntax.sssom.matches import NO_ID, NO_TERM_FOUND, TermMatch, match_in
from reasoner.syntax.sssom.schema import Cells, in_order, items_of

Selection = Literal["all", "unreviewed", "flagged"]

# What the subject is to the object.
PREDICATE_WORDS = {
    SKOS + "exactMatch": "is an exact match of",
    SKOS + "closeMatch": "is a close match of",
    SKOS + "broadMatch": "is narrower than",
    SKOS + "narrowMatch": "is broader than",
    SKOS + "relatedMatch": "is related to",
    OWL + "equivalentClass": "is equivalent to",
    RDFS + "subClassOf": "is a kind of",
    OWL + "sameAs": "is the same as",
    OBO_IN_OWL + "hasDbXref": "is cross-referenced to",
}


@dataclass(frozen=True)
class Fate:
    """Why a term is out of use: it is "obsolete", "renamed" or "removed". `heir` stands for it now."""

    word: str
    heir: Term | None = None


@dataclass(frozen=True)
class MappedTerm:
    """One end of a mapping. A literal has only a label, and "no term found" nothing. `home` has its page, if any.

    `label` is the same for every reader. A page shows `local`.
    """

    iri: str = ""
    id: str = ""
    label: str = ""
    home: Package | None = None
    fate: Fate | None = None
    local: LocalText = field(default=LocalText(""), compare=False)


@dataclass(frozen=True)
class ShownMapping:
    """`cells` are the row's own, and `propagated` what the header says of every row."""

    id: str
    package: Package
    match: TermMatch
    subject: MappedTerm
    object: MappedTerm
    cells: Cells
    propagated: Cells

    @property
    def ends(self) -> tuple[MappedTerm, MappedTerm]:
        return self.subject, self.object

    @property
    def page(self) -> str:
        return self.subject.iri or self.match.object

    @property
    def columns(self) -> list[tuple[str, str]]:
        cells = self.propagated | self.cells
        return [(name, cells[name]) for name in in_order(cells)]

    @property
    def words(self) -> str:
        if known := PREDICATE_WORDS.get(self.match.predicate):
            return known.replace("is ", "is not ", 1) if self.match.is_denied else known
        return "not " * self.match.is_denied + (self.cells.get("predicate_label") or self.cells["predicate_id"])

    @property
    def justification(self) -> str:
        name = local_name(self.cells["mapping_justification"].partition(":")[2])
        return "".join(f" {letter.lower()}" if letter.isupper() else letter for letter in name).strip()

    @property
    def reviewers(self) -> list[str]:
        return items_of(self.cells.get("reviewer_label") or self.cells.get("reviewer_id", ""))

    @property
    def is_disputed(self) -> bool:
        return self.cells.get("reviewer_agreement", "").startswith("-")

    @property
    def is_flagged(self) -> bool:
        return bool(self.subject.fate or self.object.fate)

    def __str__(self) -> str:
        subject, object = (f"{end.label} {end.id}".strip() or "no term" for end in self.ends)
        return f"{subject} {self.words} {object}"


def shown(within: MappingSet, rows: Sequence[Row]) -> list[ShownMapping]:
    matches = [(row, match) for row in rows if (match := match_in(row))]
    iris = {iri for _, match in matches for iri in match.terms}
    schema, homes = within.schema.covering(rows), term_homes(within.gate, within.package, iris)
    fates = _fates(within, iris, homes)

    def end(iri: str, side: str, cells: Cells) -> MappedTerm:
        label, term = cells.get(f"{side}_label", ""), homes.get(iri)
        if iri in (NO_ID, NO_TERM_FOUND):
            return MappedTerm(label=label if iri == NO_ID else "")
        label, local = (term.label, term.local) if term and term.labelled else (label, LocalText(label))
        return MappedTerm(iri, cells[f"{side}_id"], label, term.package if term else None, fates.get(iri), local)

    found = []
    for row, match in matches:
        cells = schema.cells(row)
        ends = end(match.subject, "subject", cells), end(match.object, "object", cells)
        found.append(ShownMapping(mapping_id(row), within.package, match, *ends, cells, within.propagated))
    return found


def list_mappings(
    within: MappingSet, text: str = "", only: Selection = "all", offset: int = 0, limit: int = 50
) -> Listing[ShownMapping]:
    """Those with each word of the text in a cell or a label."""
    words = text.casefold().split()

    def is_wanted(mapping: ShownMapping) -> bool:
        if (only == "flagged" and not mapping.is_flagged) or (only == "unreviewed" and mapping.reviewers):
            return False
        labels = (end.local.text for end in mapping.ends)
        said = " ".join([str(mapping), *labels, *mapping.cells.values()]).casefold() if words else ""
        return all(word in said for word in words)

    found = (each for rows in within.rows() for each in shown(within, rows) if is_wanted(each))
    items = list(islice(found, offset, offset + limit + 1))
    return Listing(items[:limit], len(items) > limit)


def mappings_of(gate: Gate, term: str, offset: int = 0, limit: int = 100) -> Listing[ShownMapping]:
    """In every set that the viewer may read, with the term at either end."""
    found = [(within, row) for within, row, _ in islice(rows_with_an_end_in(gate, [term]), offset, offset + limit + 1)]
    sets = dict.fromkeys(within for within, _ in found[:limit])
    items = [each for one in sets for each in shown(one, [row for within, row in found[:limit] if within is one])]
    return Listing(items, len(found) > limit)


def _fates(within: MappingSet, iris: set[str], homes: dict[str, Term]) -> dict[str, Fate]:
    gate, sets = within.gate, set_ids()
    found: dict[str, Fate] = {}
    if gone := iris - homes.keys():
        readable = [each.pk for each in gate.packages() if each.pk not in sets and not each.archived]
        emptied = PageVersion.objects.newest().filter(size=0, package__within=readable, key__among=map(key_of, gone))
        for package in (gate.graph.packages[pk] for pk in sorted(set(emptied.values_list("package", flat=True)))):
            found |= dict.fromkeys(deleted_among(gate, package, gone), Fate("removed"))
            found |= {iri: Fate("renamed", heir.term) for iri, heir in heirs_of(gate, package, gone).items()}
    return found | {iri: Fate("obsolete", _replacement(within, term)) for iri, term in homes.items() if term.deprecated}


def _replacement(within: MappingSet, term: Term) -> Term | None:
    assert term.package is not None
    if heir := heirs_of(within.gate, term.package, [term.iri]).get(term.iri):
        return heir.term
    named = {
        replacement_by_id(line) or getattr(line.value, "iri", "")
        for line in said_about(within.gate, term.package, term.iri)
        if isinstance(line, owl.AnnotationAssertion) and line.property.iri == conventions_of(term.package).replacement
    }
    heirs = list(term_homes(within.gate, within.package, named - {""}).values())
    return heirs[0] if len(named) == len(heirs) == 1 and not heirs[0].deprecated else None
