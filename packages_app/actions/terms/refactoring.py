"""Renaming, merging, deprecating, moving and deleting a term. Each is a plan for one change, which can be undone."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.actions.commit.checks import require_editable, require_usable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.pages.page_edit import Revision, edits_of, open_page, require_unreleased
from packages_app.actions.terms.creator_notes import declarations
from packages_app.actions.terms.references import joined, lines_naming, may_be_used_unseen, renamed, says_nothing
from packages_app.actions.terms.term_create import require_kind, unused_iri
from packages_app.content.conventions import OBO_REPLACEMENT, conventions_of
from packages_app.content.home_pages import shared_with, subject_of
from packages_app.content.lines import Line, is_said
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Kind, Package, PageVersion, key_of
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.pages import own_lines, said_about
from packages_app.reading.pages.scripts import below, current_version, entity_of
from packages_app.reading.terms.ancestry import ancestry
from packages_app.reading.terms.redirects import is_released
from packages_app.reading.terms.terms import Term, describe
from packages_app.storage.pages.store import Stored
from reasoner import owl
from reasoner.owl.vocabulary import (
    OBO_IN_OWL,
    OWL_DEPRECATED,
    RDFS_COMMENT,
    WIKINT_VISIBILITY,
    XSD_BOOLEAN,
    is_built_in,
)
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES

_OBSOLETE = "obsolete "
_OBO_ID = OBO_IN_OWL + "id"


def renaming(gate: Gate, package: Package, term: str, new: str, summary: str = "", stub: bool = False) -> Plan:
    """Gives a term another IRI. The old one stays as a stub if asked for, or if others may depend on it."""
    old = _at_home(gate, package, term)

    def edits() -> list[PageEdit]:
        if is_built_in(new):
            raise Invalid(f"<{new}> belongs to OWL itself. Choose another IRI.")
        require_usable(gate, package, [new])
        unused_iri(gate, package, new)
        found = []
        for stated in lines_naming(gate, package, term):
            found.append(PageEdit(stated.package, stated.page, remove=[stated.line]))
            # In a file of the OBO format this annotation is the ID, so it belongs to the old IRI.
            if not (stated.page == term and _noted(stated.line) == _OBO_ID):
                page = new if stated.page == term else stated.page
                found.append(PageEdit(stated.package, page, [renamed(stated.line, term, new)]))
        if stub or must_stay(gate, package, term):
            found += _stub(gate, package, term, new)
        return found

    return Plan(edits, summary or f"Rename '{old.label}' to <{new}>", options=_redirecting(package, term, new))


def merging(gate: Gate, package: Package, term: str, into: str, summary: str = "") -> Plan:
    """All that is said of the term is said of the other, its labels as synonyms. A deprecated stub stays."""
    old, target = _with_heir(gate, package, term, into)

    def edits() -> list[PageEdit]:
        stated = lines_naming(gate, package, term)
        heir = said_about(gate, package, into)
        found = _repointed(gate, stated, term, into, lambda each: _inherited(each, term, heir))
        return found + _stub(gate, package, term, into)

    summary = summary or f"Merge '{old.label}' into '{target.label}'"
    return Plan(edits, summary, options=_redirecting(package, term, into))


def deprecating(gate: Gate, package: Package, term: str, replacement: str = "", summary: str = "") -> Plan:
    """The term keeps its words and loses its own logic. Its uses go to the replacement, if there is one."""
    old = _with_heir(gate, package, term, replacement)[0] if replacement else _at_home(gate, package, term)

    def is_own(stated: Stated) -> bool:
        return stated.page == term and set(shared_with(stated.line)) <= {term}

    def edits() -> list[PageEdit]:
        stated = lines_naming(gate, package, term)
        logic = [each for each in stated if is_own(each) and isinstance(each.line, owl.LogicalAxiom)]
        found = [PageEdit(each.package, term, remove=[each.line]) for each in logic]
        if replacement:
            found += _repointed(gate, [each for each in stated if not is_own(each)], term, replacement)
        own, lines = conventions_of(package), own_lines(gate, package, term)
        labels = [line for line in lines if _noted(line) == own.label and own.replacement == OBO_REPLACEMENT]
        outdated = [line for line in lines if _noted(line) in (OWL_DEPRECATED, replacement and own.replacement)]
        marks = [*map(_obsolete, labels), *_marks(package, term, replacement)]
        return [*found, PageEdit(package, term, marks, [*labels, *outdated]), *declarations(gate, package, marks)]

    return Plan(edits, summary or f"Deprecate '{old.label}'")


def moving(gate: Gate, package: Package, term: str, parent: str, instead_of: str = "", summary: str = "") -> Plan:
    """Puts a term under `parent`, in place of one of its named parents or of all. Their sources go along."""
    terms = describe(gate, require_editable(gate, package), [term, parent])
    me = entity_of(terms[term].kinds, term)

    def edits() -> list[PageEdit]:
        opened = open_page(gate, package, term, current_version(gate, package, term))
        if opened.is_new or not opened.shown or (wanted := below(me, parent)) is None:
            raise NotFound(f"{package.name} has no page for a class, a property or an individual with this IRI.")
        require_kind(gate, package, parent, Kind.CLASS if isinstance(me, owl.NamedIndividual) else terms[term].kinds)
        if not isinstance(me, owl.NamedIndividual) and term in ancestry(gate, package, [parent]).parents:
            raise Invalid(f"'{terms[parent].label}' is itself below '{terms[term].label}': that makes a circle.")
        links = {iri: lines for iri, lines in parent_links(me, opened.shown).items() if instead_of in ("", iri)}
        if instead_of and not links:
            raise Invalid(f"{package.name} doesn't state that '{terms[term].label}' stands under <{instead_of}>.")
        going = [line for lines in links.values() for line in lines]
        kept = [line for line in opened.shown if line not in going]
        coming = [replace(wanted, annotations=line.annotations) for line in going] or [wanted]
        edit = joined(package, term, kept, coming)
        lines = [*(line for line in kept if line not in edit.remove), *edit.add]
        return edits_of(gate, Revision(package, term, opened.hidden, opened.shown, lines))

    return Plan(edits, summary or f"Move '{terms[term].label}' under '{terms[parent].label}'")


def parent_links(me: owl.Entity, lines: Sequence[Line]) -> dict[str, list[owl.Axiom]]:
    """The axioms that put a term directly under a named one, by that one's IRI."""
    links = defaultdict(list)
    for line in lines:
        if isinstance(line, owl.Axiom):
            bare = owl.without_annotations(line)
            for iri in owl.mentioned_iris(bare):
                if below(me, iri) == bare:
                    links[iri].append(line)
    return links


def deleting(gate: Gate, package: Package, term: str, summary: str = "") -> Plan:
    """Takes away the term's pages and every axiom that names it. From a list of terms it is only struck out."""
    old = _at_home(gate, package, term)

    def edits() -> list[PageEdit]:
        require_unreleased(gate, package, term)
        found = []
        for stated in lines_naming(gate, package, term):
            found.append(PageEdit(stated.package, stated.page, remove=[stated.line]))
            if (rest := _struck_out(stated.line, term)) is not None:
                found.append(PageEdit(stated.package, _home_of(rest, stated, term, PACKAGE_PAGE), [rest]))
        return found

    return Plan(edits, summary or f"Delete '{old.label}' and its uses", Operation.DELETE)


def must_stay(gate: Gate, package: Package, term: str) -> bool:
    return is_released(package, term) or may_be_used_unseen(gate, package)


def _at_home(gate: Gate, package: Package, iri: str) -> Term:
    package = require_editable(gate, package)
    own_lines(gate, package, iri)
    term = describe(gate, package, [iri])[iri]
    if iri == PACKAGE_PAGE or is_built_in(iri):
        raise Invalid("This is not one of the package's terms.")
    if term.package is not None and term.package != package:
        raise Forbidden(f"The home of '{term.label}' is {term.package.name}. Do this there.")
    return term


def _with_heir(gate: Gate, package: Package, term: str, heir: str) -> tuple[Term, Term]:
    old, new = _at_home(gate, package, term), describe(gate, package, [heir])[heir]
    if term == heir:
        raise Invalid("Choose another term than this one.")
    require_kind(gate, package, heir, old.kinds)
    if new.deprecated:
        raise Invalid(f"'{new.label}' is deprecated itself. Choose a term that is in use.")
    if old.visibility != new.visibility:
        raise Invalid(
            f"'{old.label}' is {old.visibility} and '{new.label}' is {new.visibility}, so this would change who sees "
            "their axioms. Give both the same visibility first."
        )
    return old, new


def _repointed(
    gate: Gate,
    uses: Sequence[Stated],
    old: str,
    new: str,
    adapted: Callable[[Stated], Line | None] = lambda stated: stated.line,
) -> list[PageEdit]:
    edits = [PageEdit(each.package, each.page, remove=[each.line]) for each in uses]
    coming: dict[tuple[Package, str], list[Line]] = defaultdict(list)
    for stated in uses:
        if (line := adapted(stated)) is not None and not says_nothing(line := renamed(line, old, new)):
            coming[stated.package, _home_of(line, stated, old, new)].append(line)
    pages = PageVersion.objects.live().filter(
        package__among={package.pk for package, _ in coming}, key__among={key_of(page) for _, page in coming}
    )
    present = {(each.package, each.iri): each.lines for each in restrict(gate, Stored.stream(pages))}
    for (package, page), lines in coming.items():
        edits.append(joined(package, page, present.get((package.pk, page), []), lines))
    for package in {package for package, _ in coming}:
        edits += declarations(gate, package, [line for edit in edits if edit.package == package for line in edit.add])
    return edits


def _home_of(line: Line, was: Stated, old: str, otherwise: str) -> str:
    subject = subject_of(line)
    return was.page if was.page != old else subject if isinstance(subject, str) else otherwise


def _inherited(stated: Stated, term: str, heir: Sequence[Line]) -> Line | None:
    """What a line of a merged term becomes. The heir keeps its own label, definition and origin."""
    line, own = stated.line, conventions_of(stated.package)
    if stated.page == term and isinstance(line, owl.Declaration) and not line.annotations:
        return None
    if stated.page != term or not isinstance(line, owl.AnnotationAssertion) or line.subject != owl.IRI(term):
        return line
    name = line.property.iri
    if name in (*_identifying(stated.package), OWL_DEPRECATED, own.replacement):
        return None
    if name == own.label or name in LABEL_PROPERTIES:
        rivals, demoted = {own.label, *LABEL_PROPERTIES}, [*own.synonyms, RDFS_COMMENT][0]
    elif name == own.definition or (name in DEFINITIONS and name != RDFS_COMMENT):
        rivals, demoted = {name, own.definition}, RDFS_COMMENT
    else:
        return line
    others = [each for each in heir if isinstance(each, owl.AnnotationAssertion) and each.property.iri in rivals]
    if any(each.value == line.value for each in others):
        return line
    is_taken = any(_language(each) == _language(line) for each in others)
    return replace(line, property=owl.AnnotationProperty(demoted)) if is_taken else line


def _stub(gate: Gate, package: Package, term: str, replacement: str) -> list[PageEdit]:
    lines, naming = own_lines(gate, package, term), {conventions_of(package).label, *LABEL_PROPERTIES}
    kept = [line for line in lines if isinstance(line, owl.Declaration) or _noted(line) in _identifying(package)]
    labels = [_obsolete(line) for line in lines if _noted(line) in naming]
    marks = _marks(package, term, replacement)
    return [PageEdit(package, term, [*kept, *labels, *marks]), *declarations(gate, package, marks)]


def _identifying(package: Package) -> set[str]:
    own = conventions_of(package)
    return {own.creator, own.date, _OBO_ID, WIKINT_VISIBILITY} - {""}


def _marks(package: Package, term: str, replacement: str) -> list[Line]:
    values: dict[str, owl.AnnotationValue] = {OWL_DEPRECATED: owl.Literal("true", XSD_BOOLEAN)}
    if replacement:
        values[conventions_of(package).replacement] = owl.IRI(replacement)
    return [owl.AnnotationAssertion(owl.AnnotationProperty(name), owl.IRI(term), each) for name, each in values.items()]


def _obsolete(label: Line) -> Line:
    assert isinstance(label, owl.AnnotationAssertion)
    if not isinstance(label.value, owl.Literal) or label.value.lexical.startswith(_OBSOLETE):
        return label
    return replace(label, value=replace(label.value, lexical=_OBSOLETE + label.value.lexical))


def _struck_out(line: Line, term: str) -> Line | None:
    """What is left of an axiom that lists terms as equals, if it still says something."""
    if not is_said(line) or not isinstance(line, owl.Axiom) or isinstance(line, owl.DisjointUnion):
        return None
    rest = tuple(each for each in getattr(line, "operands", ()) if term not in owl.mentioned_iris(each))
    shorter = replace(line, operands=rest) if len(rest) > 1 else None
    return None if shorter is None or term in owl.mentioned_iris(shorter) else shorter


def _redirecting(package: Package, old: str, new: str) -> Options:
    return Options(vouched={new}, redirects=[(package, old, new)])


def _noted(line: Line) -> str | None:
    return line.property.iri if isinstance(line, owl.AnnotationAssertion) else None


def _language(line: owl.AnnotationAssertion) -> str:
    return getattr(line.value, "language", "") or "en"
