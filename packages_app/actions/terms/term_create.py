"""New terms without an editor: one from its words, or many from an indented list."""

from collections.abc import Sequence
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.transactions import check_absolute
from packages_app.actions.terms.creator_notes import declarations, stamps
from packages_app.actions.terms.new_iris import ever_used, mint_iris, next_iris
from packages_app.actions.thesauri.concept_edits import require_place
from packages_app.actions.thesauri.habit_edits import kept_to_habits
from packages_app.content.conventions import conventions_of
from packages_app.content.summary import storable
from packages_app.content.thesauri import skos_kind
from packages_app.errors import EditConflict, Invalid
from packages_app.models import Kind, Package
from packages_app.reading.packages.report import labelled
from packages_app.reading.pages.scripts import entity_of, first_lines
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.thesauri.habits import Habits
from packages_app.storage.terms.mentions import known
from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl import skos

MOST_AT_ONCE = 1000
MAX_LABEL = 500
_BULLETS = ("- ", "* ", "• ", "+ ")


@dataclass(frozen=True)
class ListedTerm:
    """`above` is the place in the list of the item that this one stands under."""

    label: str
    above: int | None = None
    definition: str = ""


def read_list(text: str) -> list[ListedTerm]:
    """A label a line, indented under its parent, with perhaps a definition after a `|`."""
    items: list[ListedTerm] = []
    path: list[tuple[int, int]] = []
    rows: dict[str, int] = {}
    for row, line in enumerate(storable(text).expandtabs(4).splitlines(), 1):
        if not (words := line.strip()):
            continue
        depth = len(line) - len(line.lstrip())
        label, _, definition = (words[2:] if words.startswith(_BULLETS) else words).partition("|")
        label = " ".join(label.split())
        if not 0 < len(label) <= MAX_LABEL:
            raise InputError(f"a label has from 1 to {MAX_LABEL} characters", line=row)
        if (first := rows.setdefault(label.casefold(), row)) != row:
            raise InputError(f"'{label}' is on line {first} too. Add its other parent later", line=row)
        while path and path[-1][0] >= depth:
            path.pop()
        items.append(ListedTerm(label, path[-1][1] if path else None, definition.strip()))
        path.append((depth, len(items) - 1))
        if len(items) > MOST_AT_ONCE:
            raise Invalid(f"A list has up to {MOST_AT_ONCE:,} terms. For more, upload a spreadsheet.")
    if not items:
        raise Invalid("The list is empty. Write one label on each line.")
    return items


def taken_labels(gate: Gate, package: Package, items: Sequence[ListedTerm]) -> list[str]:
    """The IRIs of the terms that already have one of the labels."""
    return [page.iri for page in labelled(gate, package, [item.label for item in items])]


def unused_iri(gate: Gate, package: Package, iri: str) -> str:
    """For an IRI that somebody made up."""
    if ever_used(gate, package, check_absolute(iri)):
        raise Invalid(f"<{iri}> is or was the IRI of another term, and an IRI is never used twice. Choose another.")
    return iri


def creating(
    gate: Gate, package: Package, items: Sequence[ListedTerm], kind: Kind, parent: str, summary: str, *, reserve: bool
) -> tuple[Plan, list[str]]:
    """The plan and the new IRIs. Without `reserve` they are only for a preview."""
    package = require_editable(gate, package)
    of_skos, habits = skos_kind(kind), Habits(gate, package)
    if kind == Kind.LABEL:
        raise Invalid("A SKOS-XL label is made by giving its text to a concept.")
    if of_skos and of_skos != Kind.CONCEPT and (parent or any(item.above is not None for item in items)):
        raise Invalid("A scheme or a collection stands under nothing.")
    if parent and of_skos:
        require_place(gate, package, parent)
    elif parent:
        require_kind(gate, package, parent, Kind.CLASS if kind == Kind.INDIVIDUAL else kind)
    iris = (mint_iris if reserve else next_iris)(gate, package, [item.label for item in items])
    own, pages = conventions_of(package), []
    for item, iri in zip(items, iris, strict=True):
        above = parent if item.above is None else iris[item.above]
        if of_skos:
            lines = habits.first_lines(iri, of_skos, item.label, above, parent)
        else:
            lines = first_lines(package, iri, kind, item.label, above)
        if item.definition:
            text = owl.Literal.tagged(item.definition, own.language)
            name = owl.AnnotationProperty(skos.DEFINITION if of_skos else own.definition)
            lines.append(owl.AnnotationAssertion(name, owl.IRI(iri), text))
        pages.append(PageEdit(package, iri, [*lines, *stamps(gate, package, iri)]))

    def edits() -> list[PageEdit]:
        if known([package.pk], gate.hidden(package.pk).visible(iris)):
            raise EditConflict("One of these terms was made in the meantime. Try again.")
        made = kept_to_habits(gate, pages)
        return [*made, *declarations(gate, package, (line for page in made for line in page.add))]

    return Plan(edits, summary or (f"Add '{items[0].label}'" if len(items) == 1 else f"Add {len(items)} terms")), iris


def require_kind(gate: Gate, package: Package, iri: str, kind: Kind) -> None:
    names, wanted = WikiNames(gate, package, editing=True), type(entity_of(kind, iri))
    term = names.describe([iri]).get(iri)
    if term is None and iri != owl.THING.iri:
        raise Invalid(f"No term that {package.name} may use has the IRI <{iri}>.")
    of_skos = skos_kind(kind)
    if of_skos not in names.term(iri).kinds if of_skos else wanted not in (term.kinds if term else {owl.Class}):
        raise Invalid(f"'{names.term(iri).label}' is another kind of term.")
