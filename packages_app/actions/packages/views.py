"""Views: named interfaces to packages.

A view is a package that imports its sources. Its terms are those that have a page in it: the chosen ones, whose pages
repeat their declarations, labels and definitions for readers who can't read the sources, and the ones it defines.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.import_links import import_iri
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import record
from packages_app.actions.packages.package_edit import new_package
from packages_app.actions.pages.page_edit import new_iri
from packages_app.content.lines import Imports, Line, Prefix
from packages_app.content.mentions import KIND_OF, terms_in
from packages_app.content.summary import summarise
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Kind, Package, Role, key_of
from packages_app.reading.pages.pages import own_lines, references
from packages_app.reading.terms.entries import term_pages
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.pages import store
from packages_app.storage.pages.store import Stored
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import RDFS_LABEL
from reasoner.syntax import manchester
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES


def publish_view(
    gate: Gate,
    name: str,
    sources: Sequence[Package],
    terms: Iterable[str],
    readers: str = Package.Readers.LOGGED_IN,
    iri: str = "",
    done: Callable[[SaveResult], object] | None = None,
) -> Package:
    """It takes a manager of each source, because a view may offer their hidden terms."""
    gate.require_creator()
    sources, terms = [gate.require(source, Role.MANAGER) for source in sources], list(terms)
    if not sources:
        raise Invalid("A view needs at least one package as its source.")
    if len(set(map(import_iri, sources))) < len(set(sources)):
        raise Invalid("Two of the sources have the same IRI.")
    view, header = new_package(name, iri, readers)
    view.is_view = True
    for source in sources:
        header.append(Imports(import_iri(source)))
        if source.namespace:
            header.append(Prefix(source.name, source.namespace))

    def edits() -> list[PageEdit]:
        pages = _offered_pages(gate, sources, terms)
        return [PageEdit(view, PACKAGE_PAGE, header), *(PageEdit(view, term, lines) for term, lines in pages.items())]

    def finish(result: SaveResult) -> None:
        _record_offers(gate, name, sources, terms)
        if done:
            done(result)

    links = {(name, import_iri(source)): source for source in sources}
    options = Options([view], links, vouched=_named(_offered_pages(gate, sources, terms)), on_publish=finish)
    pipeline.save(gate, Plan(edits, f"Publish the view {name}", Operation.CREATE_PACKAGE, options))
    return gate.package(name)


def offer_terms(gate: Gate, view: Package, terms: Iterable[str]) -> SaveResult:
    """Adds terms of the sources to a view. For those already in it, it brings the labels and definitions up to date."""
    terms = list(terms)

    def managed() -> list[Package]:
        sources = (gate.graph.packages[pk] for pk in gate.graph.imports(_editable_view(gate, view).pk))
        if not (found := list(filter(gate.may_manage, sources))):
            raise Forbidden("Only a manager of a view's source may offer its terms.")
        return found

    def edits() -> list[PageEdit]:
        pages = _offered_pages(gate, managed(), terms)
        present = UnfilteredPage.load(term_pages(gate, [view.pk]).filter(key__among=map(key_of, pages)))
        old = [PageEdit(view, stored.iri, remove=list(filter(_is_repeated, stored.lines))) for stored in present]
        return old + [PageEdit(view, term, lines) for term, lines in pages.items()]

    options = Options(
        vouched=_named(_offered_pages(gate, managed(), terms)),
        on_publish=lambda _: _record_offers(gate, view.name, managed(), terms),
    )
    return pipeline.save(gate, Plan(edits, "Offer terms", Operation.OFFER_IN_VIEW, options))


def withdraw_term(gate: Gate, view: Package, term: str) -> SaveResult:
    """What importers have already said with the term stays."""

    def edits() -> list[PageEdit]:
        editable = _editable_view(gate, view)
        if term == PACKAGE_PAGE:
            raise Invalid("Choose a term to withdraw.")
        lines = own_lines(gate, editable, term)
        for use in references(gate, editable, term, within=editable):
            raise Invalid(f"The view defines '{use.term.label}' with this term. Withdraw that first.")
        return [PageEdit(editable, term, remove=lines)]

    return pipeline.save(gate, Plan(edits, "Withdraw a term", Operation.OFFER_IN_VIEW))


def define_term(gate: Gate, view: Package, label: str, definition: str, kind: Kind = Kind.CLASS) -> SaveResult:
    return pipeline.save(gate, defining_term(gate, view, label, definition, kind))


def defining_term(gate: Gate, view: Package, label: str, definition: str, kind: Kind = Kind.CLASS) -> Plan:
    """A new term of the view: a class by a class expression, or a property by a chain, `a o b`."""
    if not label.strip():
        raise Invalid("Give the new term a label.")
    view, now = _editable_view(gate, view), store.newest_change()
    term, names = new_iri(gate, view, label), WikiNames(gate, view, editing=True)
    entity: owl.Entity
    axiom: owl.Axiom
    if kind == Kind.CLASS:
        entity = owl.Class(term)
        axiom = owl.EquivalentClasses((entity, manchester.read_class_expression(definition, names)))
    else:
        entity = owl.ObjectProperty(term)
        axiom = manchester.read_statement(f"{definition} SubPropertyOf <{term}>", names)
        if not isinstance(axiom, owl.SubObjectPropertyOf) or axiom.sup != entity:
            raise InputError("a chain is object properties with 'o' between them")
    labelled = owl.AnnotationAssertion(owl.AnnotationProperty(RDFS_LABEL), owl.IRI(term), owl.Literal(label.strip()))
    edit = PageEdit(view, term, [owl.Declaration(entity), labelled, axiom])
    return Plan.of([edit], f"Define {label}", Operation.DEFINE_IN_VIEW, Options(unchanged_since=now))


def offering_again(gate: Gate, plan: Plan, undone: int) -> Plan:
    """For a plan that undoes a change to a view. A manager of its sources may bring back what the view offered."""
    edits = plan.edits()
    if len(edited := {edit.package for edit in edits}) != 1 or not (view := edited.pop()).is_view:
        return plan
    ids = {*gate.graph.imports(view.pk), *gate.graph.imports(view.pk, undone - 1)}
    sources = [gate.graph.packages[pk] for pk in sorted(ids)]
    if not all(map(gate.may_manage, sources)):
        return plan
    barred = {each.iri for each in gate.restrictions.within(ids) if each.home not in ids}
    terms = terms_in(*(line for edit in edits for line in edit.add)).keys() - barred
    options = replace(
        plan.options,
        vouched={*plan.options.vouched, *terms},
        on_publish=lambda _: _record_offers(gate, view.name, sources, terms),
    )
    return replace(plan, options=options)


def _editable_view(gate: Gate, view: Package) -> Package:
    view = require_editable(gate, view)
    if not view.is_view:
        raise Invalid(f"{view.name} is not a view.")
    return view


def _offered_pages(gate: Gate, sources: Sequence[Package], terms: Iterable[str]) -> dict[str, list[Line]]:
    """A hidden term can be offered only if one of the sources is its home."""
    ids = [source.pk for source in sources]
    barred = {each.iri for each in gate.restrictions.within(ids) if each.home not in ids}
    restricted = {each.iri for each in gate.restrictions.within(ids)}
    pages: dict[str, list[Line]] = {term: [] for term in sorted(terms)}
    shown = {pk for source in sources for pk in gate.scope(source).shown}
    offered = Stored.load(term_pages(gate, shown).filter(key__among=map(key_of, pages.keys() - barred)))
    for page in gate.hidden(*ids).restrict(offered):
        kinds = summarise(page.iri, page.lines).kinds
        pages[page.iri] += [owl.Declaration(entity(page.iri)) for entity, kind in KIND_OF.items() if kinds & kind]
        pages[page.iri] += [
            owl.without_annotations(line)
            for line in page.lines
            if isinstance(line, owl.AnnotationAssertion)
            and _is_repeated(line)
            and restricted.isdisjoint(terms_in(line.property, line.value))
        ]
    for term, lines in pages.items():
        if not lines:
            raise NotFound(f"No term that these sources may offer has the IRI <{term}>.")
    return pages


def _is_repeated(line: Line) -> bool:
    if isinstance(line, owl.AnnotationAssertion):
        return line.property.iri in (*LABEL_PROPERTIES, *DEFINITIONS) and isinstance(line.value, owl.Literal)
    return isinstance(line, owl.Declaration)


def _named(pages: dict[str, list[Line]]) -> Collection[str]:
    return terms_in(*(line for lines in pages.values() for line in lines))


def _record_offers(gate: Gate, view: str, sources: Sequence[Package], terms: Collection[str]) -> None:
    homes = {source.pk: source for source in sources}
    for restriction in gate.restrictions.within(homes):
        if restriction.iri in terms and restriction.home in homes:
            record(gate, "hidden term offered", homes[restriction.home], restriction.iri, f"in the view {view}")
