"""Moving pages between packages, and moving a term's home."""

from collections.abc import Collection, Iterable

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import WouldBreak, require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.term_links import link_homes
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.terms.visibility import states_visibility
from packages_app.content.mentions import KIND_OF, terms_in
from packages_app.errors import EditConflict, Forbidden, Invalid, NotFound
from packages_app.models import MovedHome, Package, Role, Visibility, key_of
from packages_app.reading.pages.locks import lineage
from packages_app.reading.terms.breakage import uses_in
from packages_app.reading.terms.entries import entries, term_pages
from packages_app.reading.terms.redirects import require_no_heir
from packages_app.reading.terms.terms import by_home, describe
from packages_app.storage.pages import store
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.thesauri.links import links_from
from reasoner import owl
from reasoner.owl import skos


def move_pages(
    gate: Gate,
    source: Package,
    terms: Iterable[str],
    target: Package,
    summary: str = "",
    below: bool = False,
    confirmed: bool = False,
    force: bool = False,
) -> SaveResult:
    return pipeline.save(gate, moving_pages(gate, source, terms, target, summary, below, confirmed), force)


def moving_pages(
    gate: Gate,
    source: Package,
    terms: Iterable[str],
    target: Package,
    summary: str = "",
    below: bool = False,
    confirmed: bool = False,
) -> Plan:
    """One change. The pages keep their history, and join any that the target has for the same terms.

    With `below`, the source's pages of all that is asserted to be below the terms go too.
    """
    source, target = require_editable(gate, source), require_editable(gate, target)
    if source == target or source.is_view or target.is_view:
        raise Invalid("Choose another package to move the pages to. Pages can't move into or out of a view.")
    now, hidden, terms = store.newest_change(), gate.hidden(source.pk), set(terms)
    keys = set(map(key_of, terms))
    keys = lineage(gate, source, keys, upward=False) if below else keys
    # SKOS-XL labels stay with their concepts.
    keys |= {row.target for row in links_from([source.pk], skos.PLAIN_OF, keys - hidden.keys)}
    versions = term_pages(gate, [source.pk]).filter(key__among=keys)
    pages = [stored for stored in UnfilteredPage.stream(versions) if hidden.visible_lines(stored)]
    if not terms or not terms <= {stored.iri for stored in pages}:
        raise NotFound(f"{source.name} has no page for one of these terms." if terms else "Choose the pages to move.")
    restricted = {stored.iri for stored in pages if stored.visibility != Visibility.PUBLIC}
    if restricted:
        gate.require(source, Role.MANAGER)
        gate.require(target, Role.MANAGER)
    edits = []
    for stored in pages:
        lines = hidden.visible_lines(stored)
        whole = len(lines) == len(stored.lines)
        # What stays behind is hidden from the mover, and must go on being protected there.
        leaving = [line for line in lines if whole or not states_visibility(line)]
        edits.append(PageEdit(source, stored.iri, remove=leaving, moved=target if whole else None))
        edits.append(PageEdit(target, stored.iri, add=lines, moved=source))
    _check_secrets(gate, source, target, terms_in(*(line for edit in edits for line in edit.add)).keys() - restricted)
    at_home = [
        iri for iri, term in describe(gate, source, [page.iri for page in pages]).items() if term.package == source
    ]

    def finish(_: SaveResult) -> None:
        _pin_homes(gate, target, at_home)
        if not confirmed:
            _check_breakage(gate, source, target, restricted)

    # A term that only these pages have is no stranger in the target, whatever namespace it is in.
    options = Options(
        unchanged_since=now,
        vouched={page.iri for page in pages if page.iri in at_home},
        on_publish=finish,
    )
    summary = summary or f"Move from {source.name} to {target.name}"
    return Plan.of(edits, summary, Operation.MOVE_PAGES, options)


def _check_secrets(gate: Gate, source: Package, target: Package, iris: Collection[str]) -> None:
    """In a package that has no link to its home, a hidden term would be taken for an independent one, and shown."""
    guards = gate.graph.guards([target.pk])
    for restriction in gate.restrictions.within([source.pk]):
        if restriction.iri in iris and not (
            restriction.home in guards and gate.restrictions.may_use(target.pk, restriction)
        ):
            raise Forbidden(
                f"The pages use <{restriction.iri}>, which is {restriction.visibility}: {target.name} may not use it."
            )


def _check_breakage(gate: Gate, source: Package, target: Package, moved: Collection[str]) -> None:
    graph = gate.graph
    for restriction in gate.restrictions.within([target.pk]):
        if restriction.iri in moved and restriction.home == target.pk:
            affected = [pk for pk in graph.packages if not {source.pk, target.pk}.isdisjoint(graph.guards([pk]))]
            barred = [pk for pk in affected if not gate.restrictions.may_use(pk, restriction)]
            if breakage := uses_in(gate, barred, restriction.iri):
                raise WouldBreak(restriction.iri, breakage)


def move_home(gate: Gate, package: Package, term: str, target: Package) -> SaveResult:
    """Makes `target` the home of a term as `package` sees it. No axiom moves. It takes a manager of both homes."""
    home, edits = _rehoming(gate, package, term, target)
    if target == home:
        return SaveResult()

    def finish(_: SaveResult) -> None:
        _pin_homes(gate, target, [term])
        link_homes(home, target, [term])
        record(gate, "home moved away", home, term)
        record(gate, "home moved here", target, term)

    def as_now() -> list[PageEdit]:
        if _rehoming(gate, package, term, target) != (home, edits):
            raise EditConflict("Somebody changed this term meanwhile, so its home stays. Try again.")
        return edits

    if edits:
        plan = Plan(as_now, "Declare the term in its new home", Operation.MOVE_HOME, Options(on_publish=finish))
        return pipeline.save(gate, plan)
    with writing():
        as_now()
        finish(result := SaveResult())
        return result


def _rehoming(gate: Gate, package: Package, term: str, target: Package) -> tuple[Package, list[PageEdit]]:
    """The term's present home, and the page that it lacks in the target."""
    shown = describe(gate, package, [term])[term]
    if shown.package is None or not term:
        raise NotFound(f"{package.name} has no page for this term.")
    home, target = gate.require(shown.package, Role.MANAGER), gate.require(target, Role.MANAGER)
    if target == home:
        return home, []
    require_no_heir(gate, home, term)
    if target.pk not in gate.scope(home).linked or target.is_view:
        raise Invalid(f"A term's home is a package that is linked to {home.name} by imports, and is no view.")
    if shown.visibility != Visibility.PUBLIC:
        raise Invalid(f"This term is {shown.visibility}, and its page holds that. Move the page instead.")
    if term_pages(gate, [target.pk]).filter(key=key_of(term)).exists():
        return home, []
    declarations = [owl.Declaration(entity(term)) for entity, kind in KIND_OF.items() if shown.kinds & kind]
    if not declarations:
        raise Invalid(f"Give the term a page in {target.name} first.")
    return home, [PageEdit(target, term, declarations)]


def _pin_homes(gate: Gate, target: Package, terms: Collection[str]) -> None:
    pages = entries(gate, term_pages(gate, gate.scope(target).linked).filter(key__among=map(key_of, terms)))
    for group in by_home(gate, pages, moves=False).values():
        if len(group) > 1:
            by_rule = group[0]
            MovedHome.objects.filter(key=by_rule.key, instead_of=by_rule.package).delete()
            if by_rule.package != target.pk:
                MovedHome.objects.create(key=by_rule.key, instead_of_id=by_rule.package, package=target)
