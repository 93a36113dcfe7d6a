"""Renaming, merging, deprecating, moving and deleting a term. Each is a plan for one change, which can be undone.

A plan with a `sample` reaches only some of the term's uses. It is for a quick preview, and must not be saved.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.actions.commit.checks import require_editable, require_usable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.mappings.row_edits import following_edits, unfollowed_notes
from packages_app.actions.pages.page_edit import require_unreleased
from packages_app.actions.pages.project_edit import ProjectRevision, open_term, revising_term, version_of_term
from packages_app.actions.patterns.row_parents import reparenting
from packages_app.actions.redirects.edit_follow import declares
from packages_app.actions.shapes.shape_mend import mending_shapes
from packages_app.actions.terms.creator_notes import declarations
from packages_app.actions.terms.new_iris import prefix_of
from packages_app.actions.terms.obo_notes import comments_on, has_obo_file, note_on, one_comment
from packages_app.actions.terms.references import Sample, joined, lines_naming, may_be_used_unseen
from packages_app.actions.terms.term_create import require_kind, unused_iri
from packages_app.actions.terms.term_places import keeper_of, places_of, require_keepable
from packages_app.actions.thesauri.concept_edits import MergedLabels, concept_move, places_it, without_concept
from packages_app.content.conventions import OBO_REPLACEMENT, conventions_of
from packages_app.content.home_pages import shared_with
from packages_app.content.lines import Line, by_identity, is_said
from packages_app.content.mentions import KIND_OF, terms_in
from packages_app.content.renaming import (
    APART,
    OBO_ID,
    Succession,
    identifying,
    inherited,
    is_deprecation,
    noted,
    page_for,
    renamed,
    repointed,
)
from packages_app.content.thesauri import TWO_WAY, skos_kind
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Kind, Package, PageVersion, Redirect, Visibility, key_of
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.pages import said_about
from packages_app.reading.pages.scripts import below, entity_of
from packages_app.reading.projects.term_files import TermFile
from packages_app.reading.terms.ancestry import ancestry
from packages_app.reading.terms.entries import term_pages
from packages_app.reading.terms.redirects import heirs_of, require_no_heir
from packages_app.reading.terms.terms import Term, describe
from packages_app.reading.thesauri.surroundings import spells_a_label
from packages_app.storage.pages.store import Stored
from packages_app.storage.releases.released import is_released
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import (
    OWL_DEPRECATED,
    RDFS_LABEL,
    WIKINT_VISIBILITY,
    XSD_BOOLEAN,
    is_built_in,
)
from reasoner.syntax.names import LABEL_PROPERTIES

OBSOLETE = "obsolete "


def renaming(
    gate: Gate,
    package: Package,
    term: str,
    new: str,
    summary: str = "",
    stub: bool = False,
    *,
    sample: Sample | None = None,
) -> Plan:
    """Gives a term another IRI. The old one stays as a stub if asked for, or if others may depend on it."""
    package = places_of(gate, package, term).home
    old, succession = _in_use(gate, package, term), Succession(package, term, new)

    def edits() -> list[PageEdit]:
        if is_built_in(new):
            raise Invalid(f"<{new}> belongs to OWL itself. Choose another IRI.")
        found, marks = list[PageEdit](), list[Stated]()
        if _was_its_iri(gate, package, term, new):
            for old_stub in restrict(gate, term_pages(gate, gate.graph.own_files(package.pk)).filter(key=key_of(new))):
                file = gate.graph.packages[old_stub.package]
                marks += [Stated(line, file, new) for line in old_stub.lines if _makes_a_stub(package, line)]
            found += [PageEdit(each.package, new, remove=[each.line]) for each in marks]
        else:
            require_usable(gate, gate.lead(package), [new])
            unused_iri(gate, package, new)
        for stated in lines_naming(gate, package, term, sample):
            if stated in marks:
                continue
            found.append(PageEdit(stated.package, stated.page, remove=[stated.line]))
            # In a file of the OBO format this annotation is the ID, so it belongs to the old IRI.
            if not (stated.page == term and noted(stated.line) == OBO_ID):
                page = new if stated.page == term else stated.page
                found.append(PageEdit(stated.package, page, [renamed(stated.line, {term: new})]))
        if stub or must_stay(gate, package, term):
            found += _stub(gate, package, term, new)
        return found + following_edits(gate, succession)

    return Plan(edits, summary or f"Rename '{old.label}' to <{new}>", options=_redirecting(gate, succession))


def _makes_a_stub(package: Package, line: Line) -> bool:
    """Whatever else a stub's page says, somebody has added since."""
    own = conventions_of(package)
    marks = {own.label, *LABEL_PROPERTIES, OWL_DEPRECATED, own.replacement, *identifying(own)} - {OBO_ID}
    return declares([line]) or noted(line) in marks


def _was_its_iri(gate: Gate, package: Package, term: str, iri: str) -> bool:
    heir = heirs_of(gate, package, [iri]).get(iri)
    return heir is not None and heir.is_renamed and heir.term.iri == term


def merging(
    gate: Gate, package: Package, term: str, into: str, summary: str = "", *, sample: Sample | None = None
) -> Plan:
    """All that is said of the term is said of the other, its labels as synonyms. A deprecated stub stays."""
    package = places_of(gate, package, term).home
    old, target = _with_heir(gate, package, term, into)
    succession = Succession(package, term, into, Redirect.Kind.MERGE)

    def edits() -> list[PageEdit]:
        stated = lines_naming(gate, package, term, sample)
        heir = said_about(gate, gate.lead(package), into)
        # No row will make these for the heir.
        generated, keeper = places_of(gate, package, term).generated, keeper_of(gate, package, into)
        made = [each for each in stated if each.page == term and each.package in generated]
        stated = [Stated(each.line, keeper, term) if each in made else each for each in stated]

        labels = MergedLabels(gate, package, term, into) if skos_kind(old.kinds) else None

        def adapted(each: Stated) -> Line | None:
            if each.page != term:
                return each.line
            # A view's page only repeats what its source says.
            is_repeated = each.package.is_view and each.package != package
            line = labels.adapted(each.line) if labels else each.line
            return None if is_repeated or line is None else inherited(line, term, heir, conventions_of(each.package))

        views = {each.package for each in stated if each.package.is_view and each.page == term} - {package}
        offers = [_offer(gate, view, target, heir) for view in views]
        offers += labels.edits if labels else []
        notes = [each for each in stated if each.package == package and comments_on(term, [adapted(each)])]
        comments = []
        if notes and has_obo_file(package):
            stated = [each for each in stated if each not in notes]
            comments = [
                PageEdit(package, term, remove=[each.line for each in notes]),
                _joined_comment(gate, package, term, into, comments_on(term, map(adapted, notes))),
            ]
        own = [*_repointed(gate, stated, term, into, adapted), *comments, *offers, *_stub(gate, package, term, into)]
        own += [PageEdit(each.package, term, remove=[each.line]) for each in made]
        return own + following_edits(gate, succession)

    summary = summary or f"Merge '{old.label}' into '{target.label}'"
    return Plan(edits, summary, options=_redirecting(gate, succession))


def _joined_comment(
    gate: Gate, package: Package, term: str, into: str, coming: list[owl.AnnotationAssertion]
) -> PageEdit:
    had = comments_on(into, (each.line for each in lines_naming(gate, package, into) if each.package == package))
    return PageEdit(package, into, [renamed(one_comment(into, [*had, *coming]), {term: into})], had)


def _offer(gate: Gate, view: Package, term: Term, said: Sequence[Line]) -> PageEdit:
    if term_pages(gate, [view.pk]).filter(key=key_of(term.iri)).exists():
        return PageEdit(view, term.iri)
    declared = [owl.Declaration(entity(term.iri)) for entity, kind in KIND_OF.items() if term.kinds & kind]
    labels = [line for line in said if isinstance(line, owl.Axiom) and noted(line) in LABEL_PROPERTIES]
    return PageEdit(view, term.iri, [*declared, *map(owl.without_annotations, labels)])


def deprecating(
    gate: Gate, package: Package, term: str, replacement: str = "", summary: str = "", *, sample: Sample | None = None
) -> Plan:
    """The term keeps its words and loses its own logic. Its uses go to the replacement, if there is one."""
    package = places_of(gate, package, term).home
    old = _with_heir(gate, package, term, replacement)[0] if replacement else _in_use(gate, package, term)

    def is_own(stated: Stated) -> bool:
        if skos_kind(old.kinds) and (claim := skos.claim_of(stated.line)) and claim.property in TWO_WAY:
            return places_it(stated.line, term)
        return stated.page == term and set(shared_with(stated.line)) <= {term}

    def is_lost(line: Line) -> bool:
        claim = skos.claim_of(line) if skos_kind(old.kinds) else None
        if claim and (skos.is_skos(claim.property) or skos.type_given(line)):
            return places_it(line, term)
        return isinstance(line, owl.LogicalAxiom)

    def edits() -> list[PageEdit]:
        stated = lines_naming(gate, package, term, sample)
        logic = [each for each in stated if is_own(each) and is_lost(each.line)]
        found = [PageEdit(each.package, each.page, remove=[each.line]) for each in logic]
        if replacement:
            found += _repointed(gate, [each for each in stated if not is_own(each)], term, replacement)
        return found + _retired(gate, package, term, replacement)

    succession = Succession(package, term, replacement, Redirect.Kind.DEPRECATION)
    options = _redirecting(gate, succession) if replacement else Options()
    return Plan(edits, summary or f"Deprecate '{old.label}'", options=options)


def _retired(gate: Gate, package: Package, term: str, replacement: str) -> list[PageEdit]:
    """Its words leave a generated file, since its row goes."""
    places, own, found = places_of(gate, package, term), conventions_of(package), []
    require_keepable(gate, places, term)
    for each in places.stated:
        line, is_generated = each.line, each.package in places.generated
        if is_generated and is_deprecation(line):
            raise Invalid(f"The term is deprecated in {each.package.name}, which is generated. Edit its row instead.")
        if noted(line) in (OWL_DEPRECATED, replacement and own.replacement):
            found.append(PageEdit(each.package, term, remove=[line]))
            continue
        kept = _obsolete(line) if noted(line) == own.label and own.replacement == OBO_REPLACEMENT else line
        if kept != line or (is_generated and not isinstance(line, owl.LogicalAxiom)):
            found.append(PageEdit(each.package, term, remove=[line]))
            found.append(PageEdit(places.keeper if is_generated else each.package, term, [kept]))
    marks = _marks(places.keeper, term, replacement)
    return [*found, PageEdit(places.keeper, term, marks), *declarations(gate, places.keeper, marks)]


def moving(gate: Gate, package: Package, term: str, parent: str, instead_of: str = "", summary: str = "") -> Plan:
    """Puts a term under `parent`, in place of one of its named parents or of all. Their sources go along."""
    package = gate.lead(require_editable(gate, package))
    terms = describe(gate, package, [term, parent])
    if skos_kind(terms[term].kinds):
        concept = terms[term]
        return Plan(
            lambda: concept_move(gate, package, concept, parent, instead_of), summary or f"Move '{concept.label}'"
        )
    me = entity_of(terms[term].kinds, term)

    def edits() -> list[PageEdit]:
        opened = open_term(gate, package, term, version_of_term(gate, package, term))
        fixed = opened.fixed if isinstance(opened, ProjectRevision) else []
        if opened.is_new or not (opened.shown or fixed) or (wanted := below(me, parent)) is None:
            raise NotFound(f"{package.name} has no page for a class, a property or an individual with this IRI.")
        require_kind(gate, package, parent, Kind.CLASS if isinstance(me, owl.NamedIndividual) else terms[term].kinds)
        if not isinstance(me, owl.NamedIndividual) and term in ancestry(gate, package, [parent]).parents:
            raise Invalid(f"'{terms[parent].label}' is itself below '{terms[term].label}': that makes a circle.")
        links = {iri: lines for iri, lines in parent_links(me, opened.shown).items() if instead_of in ("", iri)}
        by_rows = [edit for file in fixed for edit in _moved_in(gate, file, me, parent, instead_of)]
        if instead_of and not (links or by_rows):
            raise Invalid(f"{package.name} doesn't state that '{terms[term].label}' stands under <{instead_of}>.")
        going = [line for lines in links.values() for line in lines]
        kept = [line for line in opened.shown if line not in going]
        coming = [replace(wanted, annotations=line.annotations) for line in going] or [wanted] * (not by_rows)
        edit = joined(package, term, kept, coming)
        lines = [*(line for line in kept if line not in edit.remove), *edit.add]
        return [*revising_term(gate, dataclasses.replace(opened, wanted=lines), "").edits(), *by_rows]

    # A summary is shown to all who see the whole difference, so it names the parent only if that surely does.
    is_named = not (gate.proposing or parent in parent_links(me, said_about(gate, package, term)))
    where = f" under '{terms[parent].label}'" if is_named else ""
    return Plan(edits, summary or f"Move '{terms[term].label}'{where}")


def _moved_in(gate: Gate, file: TermFile, me: owl.Entity, parent: str, instead_of: str) -> list[PageEdit]:
    """A generated parent is changed in its row. An import's parents stay, unless one is asked for."""
    is_any = not (instead_of or file.is_import)
    links = {
        iri: lines
        for iri, lines in parent_links(me, file.lines).items()
        if iri != parent and (is_any or iri == instead_of)
    }
    if len(links) > 1:
        raise Invalid(f"{file.path} gives it several parents, and {file.origin}. Choose the one to replace.")
    for old, lines in links.items():
        if file.is_generated and (edits := reparenting(gate, file.package, me.iri, old, lines[0], parent)):
            return edits
        raise Invalid(f"That parent is stated in {file.path}, which {file.origin}. Change it at its source.")
    return []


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


def deleting(gate: Gate, package: Package, term: str, summary: str = "", *, sample: Sample | None = None) -> Plan:
    """Takes away the term's pages and every axiom that names it. From a list of terms it is only struck out."""
    package = places_of(gate, package, term).home
    old = _at_home(gate, package, term)

    def edits() -> list[PageEdit]:
        require_unreleased(gate, old.package or package, term)
        uses = lines_naming(gate, package, term, sample)
        found = without_concept(gate, package, term, uses) if skos_kind(old.kinds) else []
        for stated in uses:
            found.append(PageEdit(stated.package, stated.page, remove=[stated.line]))
            if (rest := _struck_out(stated.line, term)) is not None:
                found.append(PageEdit(stated.package, page_for(rest, stated.page, term, PACKAGE_PAGE), [rest]))
        return [*found, *mending_shapes(gate, found)]

    return Plan(edits, summary or f"Delete '{old.label}' and its uses", Operation.DELETE)


def late_uses(gate: Gate, edits: Sequence[PageEdit], successions: Sequence[Succession]) -> list[PageEdit]:
    """Repoints the uses that came after these edits were worked out, as those of a proposal or an undo were."""
    if not successions:
        return []
    settled = {(edit.package.pk, edit.term, owl.identity(line)) for edit in edits for line in (*edit.add, *edit.remove)}
    found = []
    for place, (home, old, new, kind) in enumerate(successions):
        for later in successions[place + 1 :]:
            new = later.new if later.old == new else new
        own = conventions_of(home)
        # A term that was deprecated already gains only its replacement.
        added = (line for edit in edits if edit.term == old for line in edit.add)
        is_stub = any(is_deprecation(line) or noted(line) == own.replacement for line in added)
        # An extract may hold a term of the package that imports it, which has its own stub for that.
        others = Redirect.objects.filter(old_key=key_of(old), until=None).exclude(package=home)
        done = set(others.values_list("package", flat=True))
        uses = [
            each
            for each in (lines_naming(gate, home, old) if new != old else ())
            if (each.package.pk, each.page, owl.identity(each.line)) not in settled
            if each.page != old or (kind != Redirect.Kind.DEPRECATION and each.package.pk not in done)
            if gate.proposing or not gate.must_propose(each.package) or any(e.package == each.package for e in edits)
        ]
        staying = [each for each in uses if is_stub and each.page == old and _stays_on_a_stub(home, each.line)]
        if kind == Redirect.Kind.RENAME:
            hiding = (each for each in staying if noted(each.line) == WIKINT_VISIBILITY)
            found += [PageEdit(each.package, new, [renamed(each.line, {old: new})]) for each in hiding]
        if uses := [each for each in uses if each not in staying]:
            found += _repointed(gate, uses, old, new)
        found += following_edits(gate, Succession(home, old, new, kind), edits)
    return found


def _stays_on_a_stub(package: Package, line: Line) -> bool:
    """A label that was given since is the heir's."""
    is_label = noted(line) in (conventions_of(package).label, *LABEL_PROPERTIES)
    return _obsolete(line) == line if is_label else _makes_a_stub(package, line) or noted(line) == OBO_ID


def must_stay(gate: Gate, package: Package, term: str) -> bool:
    files = (gate.graph.packages[pk] for pk in gate.graph.own_files(package.pk))
    return any(is_released(each, term) for each in files) or may_be_used_unseen(gate, package)


def _at_home(gate: Gate, package: Package, iri: str) -> Term:
    package = require_editable(gate, package)
    term = describe(gate, package, [iri])[iri]
    if iri == PACKAGE_PAGE or is_built_in(iri):
        raise Invalid("This is not one of the package's terms.")
    # An extract of another ontology may have taken in a project's own term.
    is_own = len(files := gate.graph.own_files(package.pk)) > 1 and iri.startswith(prefix_of(gate.lead(package)))
    if term.package is not None and term.package.pk not in files and not is_own:
        raise Forbidden(f"The home of '{term.label}' is {term.package.name}. Do this there.")
    return term


def _in_use(gate: Gate, package: Package, iri: str) -> Term:
    term = _at_home(gate, package, iri)
    require_no_heir(gate, package, iri)
    return term


def _with_heir(gate: Gate, package: Package, term: str, heir: str) -> tuple[Term, Term]:
    old, new = _in_use(gate, package, term), describe(gate, package, [heir])[heir]
    if term == heir:
        raise Invalid("Choose another term than this one.")
    require_kind(gate, gate.lead(package), heir, old.kinds)
    if new.deprecated:
        raise Invalid(f"'{new.label}' is deprecated itself. Choose a term that is in use.")
    require_same_audience(old, new)
    return old, new


def require_same_audience(old: Term, new: Term) -> None:
    """For a term and the one that is to take over its axioms."""
    if old.visibility != new.visibility:
        raise Invalid(
            f"'{old.label}' is {old.visibility} and '{new.label}' is {new.visibility}, so this would change who sees "
            "their axioms. Give both the same visibility first."
        )
    if new.visibility != Visibility.PUBLIC and new.package != old.package:
        raise Invalid(
            f"'{old.label}' and '{new.label}' are {new.visibility} in different packages, so this would change who "
            "sees and uses their axioms. Move them to one package first."
        )


def _repointed(
    gate: Gate,
    uses: Sequence[Stated],
    old: str,
    new: str,
    adapted: Callable[[Stated], Line | None] = lambda stated: stated.line,
) -> list[PageEdit]:
    edits = [PageEdit(each.package, each.page, remove=[each.line]) for each in uses]
    coming: dict[tuple[Package, str], list[Line]] = defaultdict(list)
    kin = {package: _kin(gate, package, new, uses) for package in {each.package for each in uses}}
    for stated in uses:
        if (line := adapted(stated)) is not None:
            for now in repointed(line, old, new, kin[stated.package]):
                coming[stated.package, page_for(now, stated.page, old, new)].append(now)
    pages = PageVersion.objects.live().filter(
        package__among={package.pk for package, _ in coming}, key__among={key_of(page) for _, page in coming}
    )
    present = {(each.package, each.iri): each.lines for each in restrict(gate, Stored.stream(pages))}
    for (package, page), lines in coming.items():
        edits.append(joined(package, page, present.get((package.pk, page), []), lines))
    for package in {package for package, _ in coming}:
        edits += declarations(gate, package, [line for edit in edits if edit.package == package for line in edit.add])
    return edits


def _kin(gate: Gate, package: Package, term: str, uses: Sequence[Stated]) -> set[str]:
    """Those of the terms that the uses set apart from another which stand above or below this one."""
    lines = [each.line for each in uses if each.package == package and _sets_apart(each.line)]
    others = sorted(terms_in(*lines))
    parents = ancestry(gate, gate.lead(package), [term, *others]).parents if others else {}

    def above(iri: str) -> list[str]:
        found = [iri]
        for each in found:
            found += [parent for parent in parents.get(each, ()) if parent not in found]
        return found

    return {*above(term), *(iri for iri in others if term in above(iri))} - {term}


def _sets_apart(line: Line) -> bool:
    is_denial = isinstance(line, owl.SubClassOf) and isinstance(line.sup, owl.ObjectComplementOf)
    return is_denial or isinstance(line, (*APART, owl.DisjointUnion))


def _stub(gate: Gate, package: Package, term: str, replacement: str) -> list[PageEdit]:
    places = places_of(gate, package, term)
    require_keepable(gate, places, term)
    package, lines = places.keeper, by_identity(each.line for each in places.stated).values()
    naming = {conventions_of(package).label, *LABEL_PROPERTIES}
    kept = [line for line in lines if declares([line]) or noted(line) in identifying(conventions_of(package))]
    labels = [_obsolete(line) for line in lines if noted(line) in naming]
    if not labels and any(map(spells_a_label, lines)) and (shown := describe(gate, package, [term])[term]).labelled:
        # Its SKOS-XL labels go to the other term.
        labels = [note_on(package, term, RDFS_LABEL, owl.Literal(OBSOLETE + shown.label))]
    marks = _marks(package, term, replacement)
    return [PageEdit(package, term, [*kept, *labels, *marks]), *declarations(gate, package, marks)]


def _marks(package: Package, term: str, replacement: str) -> list[Line]:
    values: dict[str, owl.AnnotationValue] = {OWL_DEPRECATED: owl.Literal("true", XSD_BOOLEAN)}
    if replacement:
        values[conventions_of(package).replacement] = owl.IRI(replacement)
    return [note_on(package, term, name, each) for name, each in values.items()]


def _obsolete(label: Line) -> Line:
    assert isinstance(label, owl.AnnotationAssertion)
    if not isinstance(label.value, owl.Literal) or label.value.lexical.startswith(OBSOLETE):
        return label
    return replace(label, value=replace(label.value, lexical=OBSOLETE + label.value.lexical))


def _struck_out(line: Line, term: str) -> Line | None:
    """What is left of an axiom that lists terms as equals, if it still says something."""
    if not is_said(line) or not isinstance(line, owl.Axiom) or isinstance(line, owl.DisjointUnion):
        return None
    rest = tuple(each for each in getattr(line, "operands", ()) if term not in owl.mentioned_iris(each))
    shorter = replace(line, operands=rest) if len(rest) > 1 else None
    return None if shorter is None or term in owl.mentioned_iris(shorter) else shorter


def _redirecting(gate: Gate, succession: Succession) -> Options:
    home, old, new, _ = succession
    importers = (gate.graph.packages[pk] for pk in gate.graph.importers(home.pk))
    barred = [each for each in importers if each.is_view and gate.may_read(each) and not gate.may_edit(each)]
    offering = restrict(gate, term_pages(gate, [each.pk for each in barred]).filter(key=key_of(old))) if barred else ()
    notes = [
        f"The view {gate.graph.packages[page.package].name} offers the old term until its manager offers the new."
        for page in offering
    ]
    return Options(vouched={new}, redirects=[succession], notes=[*notes, *unfollowed_notes(gate, succession)])
