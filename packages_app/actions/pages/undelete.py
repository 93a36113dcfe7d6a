"""What undeleting a page brings back: its own lines, and the uses that went with them."""

from collections.abc import Iterator, Sequence

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.redirects.edit_follow import declares, logical_uses
from packages_app.content.lines import Line, by_identity, difference
from packages_app.content.mentions import terms_in
from packages_app.errors import Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Change, Package, PageVersion, key_of
from packages_app.reading.history.timeline import Timeline
from packages_app.reading.pages.pages import last_content
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.redirects import called, deleted_among, fate_of, heirs_of, require_not_gone_back
from packages_app.storage.history.versions import with_previous
from packages_app.storage.pages import store
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.rankings.rankings import axioms_named
from reasoner import owl
from reasoner.ranking import AxiomNames, ends_of, is_ranking


def undeletion(gate: Gate, package: Package, term: str) -> tuple[list[PageEdit], list[str]]:
    """The edits, and a sentence for each thing that can't come back."""
    now = store.newest_change()
    own = Timeline(package.pk, term, gate.hidden(package.pk), [now], overlay_of(gate)).own(now)
    lines = last_content(gate, package, term, now) if own is not None and own.is_deleted else []
    if not lines:
        raise NotFound(f"{package.name} has no deleted page for this term.")
    if fate := fate_of(gate, package, term)[0]:
        raise Invalid(f"{fate} It wasn't deleted.")
    require_not_gone_back(gate, package, [term])
    notes: list[str] = []
    edits = [PageEdit(package, term, lines), *_uses(gate, package, term, notes)]
    edits = [_without_deleted(gate, edit, term, notes) for edit in edits]
    return [_without_loose_rankings(gate, edit, edits, notes) for edit in edits], list(dict.fromkeys(notes))


def offered_again(gate: Gate, edits: Sequence[PageEdit]) -> set[str]:
    """The public terms that come back in a view together with their pages in its sources."""
    in_views = [(edit.package.pk, edit.term) for edit in edits if edit.package.is_view and declares(edit.add)]
    # The stub of a merged term has kept its declaration.
    back = {(edit.package.pk, edit.term) for edit in edits if declares(edit.add) or not declares(edit.remove)}
    terms = {term for view, term in in_views if any((pk, term) in back for pk in gate.graph.closure([view])[1:])}
    return terms - {each.iri for each in gate.restrictions.within(pk for pk, _ in in_views)}


def _uses(gate: Gate, home: Package, term: str, notes: list[str]) -> Iterator[PageEdit]:
    """What the change that emptied the page did to other pages, as far as it concerns the term."""
    change = PageVersion.objects.newest().get(package=home, key=key_of(term)).change
    readable = [pk for pk in gate.graph.importers(home.pk) if gate.may_read(gate.graph.packages[pk])]
    versions = change.versions.filter(package__among=readable).exclude(package=home, key=key_of(term))
    is_deletion = change.kind == Change.Kind.DELETE
    if not is_deletion:
        versions = versions.filter(previous__mentions__key=key_of(term))
    pairs = [(before, UnfilteredPage.of(after)) for _, before, after in with_previous(versions)]
    current = store.pages_at([(after.package, after.iri) for _, after in pairs], None)
    for before, after in pairs:
        package, hidden = gate.graph.packages[after.package], gate.hidden(after.package)
        if (page := hidden.page(after)) is None:
            continue
        shortened, lost = difference(hidden.visible_lines(before), page.lines)
        if not is_deletion:
            shortened, lost = [], [line for line in lost if term in terms_in(line)]
        present = hidden.visible_lines(current.get((package.pk, page.iri)))
        if not lost:
            continue
        if not gate.may_edit(package) or (gate.must_propose(package) and not gate.proposing):
            notes.append(f"Its uses in {package.name} are not back, since you can't save there.")
            continue
        if edited := difference(present, shortened)[0]:
            name = called(gate, package, page.iri)
            notes.append(f"A list that it was struck from on {name} was edited since, and stays as it is.")
            lost = [line for line in lost if type(line) not in set(map(type, edited))]
        if page.lines and not present and not heirs_of(gate, package, [page.iri]):
            name = called(gate, package, page.iri)
            notes.append(f"Its uses on {name} are not back, since that page has left {package.name}.")
        else:
            yield PageEdit(package, page.iri, lost, shortened)


def _without_deleted(gate: Gate, edit: PageEdit, term: str, notes: list[str]) -> PageEdit:
    gone = deleted_among(gate, edit.package, logical_uses(edit.add) - {term})
    gone = {iri: at for iri, at in gone.items() if not heirs_of(gate, edit.package, [iri])}
    for iri, at in gone.items():
        name = called(gate, edit.package, iri)
        notes.append(f"What it had to do with {name} is not back: that was removed in change {at}.")
    kept = [line for line in edit.add if gone.keys().isdisjoint(logical_uses([line]))]
    return PageEdit(edit.package, edit.term, kept, edit.remove if len(kept) == len(edit.add) else ())


def _without_loose_rankings(gate: Gate, edit: PageEdit, edits: list[PageEdit], notes: list[str]) -> PageEdit:
    rankings = [line for line in edit.add if is_ranking(line)] if edit.term == PACKAGE_PAGE else []
    if not rankings:
        return edit
    ends = {iri for line in rankings for iri in ends_of(line)}
    names, stated = AxiomNames(ends), axioms_named(gate.graph.closure([edit.package.pk]), ends)
    coming = {iri for each in edits for line in each.add if isinstance(line, owl.Axiom) for iri in names.of(line)}
    loose: list[Line] = [line for line in rankings if not all(iri in coming or stated[iri] for iri in ends_of(line))]
    notes += ["A ranking is not back, since one of its axioms is gone."] * bool(loose)
    return PageEdit(edit.package, edit.term, [*by_identity(difference(loose, edit.add)[0]).values()], edit.remove)
