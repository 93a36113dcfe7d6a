"""What moving, merging and deleting a term take besides, or instead, if it is a concept."""

from collections.abc import Sequence
from itertools import chain

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.thesauri.habit_edits import kept_to_habits, label_pages
from packages_app.actions.thesauri.scheme_changes import scheme_changes
from packages_app.content.lines import Line, difference
from packages_app.content.member_lists import with_members
from packages_app.content.renaming import renamed
from packages_app.content.thesauri import UP, labels_named, steps_up
from packages_app.errors import Invalid, NotFound
from packages_app.models import Kind, Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from packages_app.reading.thesauri.surroundings import implied_lines, pages_of, parents_above
from reasoner import owl
from reasoner.owl import skos


def require_place(gate: Gate, package: Package, iri: str) -> Term:
    """The concept or scheme under which a concept is to stand."""
    term = WikiNames(gate, package, editing=True).term(iri)
    if term.package is None:
        raise Invalid(f"No term that {package.name} may use has the IRI <{iri}>.")
    if not term.kinds & (Kind.CONCEPT | Kind.SCHEME):
        raise Invalid(f"'{term.label}' is neither a concept nor a scheme.")
    return term


def concept_places(gate: Gate, package: Package, term: str) -> dict[str, list[Line]]:
    """By the IRI of each broader concept, and of each scheme whose top it is: the package's plain line that says so."""
    own = pages_of(gate, [package.pk], [term])[term]
    if not own:
        raise NotFound(f"{package.name} has no page for this concept.")
    found: dict[str, list[Line]] = {}
    for line in (*own, *implied_lines(gate, package, {term: own}, UP)[term]):
        for child, parent in steps_up([line]):
            if child == term:
                found.setdefault(parent, []).append(line)
    return found


def concept_move(gate: Gate, package: Package, term: Term, parent: str, instead_of: str) -> list[PageEdit]:
    """Under a scheme, it becomes one of its top concepts."""
    if Kind.CONCEPT not in term.kinds:
        raise Invalid(f"'{term.label}' is no concept, so it has no place under another.")
    places, above = concept_places(gate, package, term.iri), require_place(gate, package, parent)
    if term.iri in parents_above(gate, package, parent):
        raise Invalid(f"'{above.label}' is itself below '{term.label}': that makes a circle.")
    # The tree also shows a concept under a scheme that it is merely in.
    if instead_of not in ("", *places) and Kind.SCHEME not in WikiNames(gate, package).term(instead_of).kinds:
        raise Invalid(f"{package.name} doesn't state that '{term.label}' stands under <{instead_of}>.")
    going = [line for iri, lines in places.items() if instead_of in ("", iri) and iri != parent for line in lines]
    sources = tuple(dict.fromkeys(note for line in going for note in getattr(line, "annotations", ())))
    name = skos.BROADER if Kind.CONCEPT in above.kinds else skos.TOP_CONCEPT_OF
    coming = skos.Claim(owl.IRI(term.iri), name, owl.IRI(parent)).as_annotation(sources)
    edits = kept_to_habits(gate, [PageEdit(package, term.iri, [coming] * (parent not in places), going)])
    return [*edits, *scheme_changes(gate, package, term.iri, parent, [instead_of] if instead_of else list(places))]


def places_it(line: Line, term: str) -> bool:
    """Whether the line gives the concept its place in the tree, which a deprecated one loses."""
    return any(child == term for child, _ in steps_up([line]))


class MergedLabels:
    """The heir of a concept keeps its preferred labels, and gets no text a second time as another kind of label."""

    def __init__(self, gate: Gate, package: Package, term: str, heir: str) -> None:
        shown = gate.scope(package).shown
        pages = pages_of(gate, shown, [term, heir])
        lines = [*pages[term], *pages[heir]]
        claims = skos.claims_of(chain(lines, *pages_of(gate, shown, labels_named(lines)).values()))
        self._texts: dict[object, object] = {label: text for label, name, text in claims if name == skos.LITERAL_FORM}
        theirs = [*skos.claims_of(pages[heir]), *skos.plain_labels(heir, claims)]
        self._had = {(name, text) for _, name, text in theirs if name in skos.LABELS}
        self._me = owl.IRI(term)
        self._dropped: set[object] = set()
        repeated = [line for line in pages[term] if self.adapted(line) is None]
        self._dropped = {claim.value for claim in skos.claims_of(repeated)}
        self.edits = [
            PageEdit(package, iri, remove=own) for iri, own in label_pages(gate, package, repeated, term).items()
        ]

    def adapted(self, line: Line | None) -> Line | None:
        """`line` is of the merged term's page."""
        claim = skos.claim_of(line)
        if claim is None or claim.subject != self._me:
            return None if claim and claim.subject in self._dropped else line
        is_plain = claim.property in skos.LABELS
        text = claim.value if is_plain else self._texts.get(claim.value) if claim.property in skos.PLAIN_OF else None
        if text is None or (claim.property, text) in self._had:
            return line
        if any(text == each for _, each in self._had):
            return None
        taken = {getattr(each, "language", "") for name, each in self._had if name == skos.PREF_LABEL}
        if (
            skos.PLAIN_OF.get(claim.property, claim.property) == skos.PREF_LABEL
            and getattr(text, "language", "") in taken
        ):
            demoted = skos.ALT_LABEL if is_plain else skos.XL_OF[skos.ALT_LABEL]
            return renamed(line, {claim.property: demoted}) if line else None
        return line


def without_concept(gate: Gate, package: Package, term: str, uses: Sequence[Stated]) -> list[PageEdit]:
    """Its SKOS-XL labels go with it, and the lists that it was in close up."""
    own = [each.line for each in uses if (each.package, each.page) == (package, term)]
    found = [PageEdit(package, iri, remove=lines) for iri, lines in label_pages(gate, package, own, term).items()]
    listing = {
        (each.package, each.page)
        for each in uses
        if each.page != term and (claim := skos.claim_of(each.line)) and claim.property == skos.FIRST
    }
    for where, page in listing:
        lines = pages_of(gate, [where.pk], [page])[page]
        members = [iri for iri in skos.listed_members(page, skos.claims_of(lines)) if iri != term]
        found.append(PageEdit(where, page, *difference(lines, with_members(page, lines, members))))
    return found
