"""Keeps `TermLink` in step with moves, so that hiding a term reaches the packages that it has been in."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.content.mentions import terms_in
from packages_app.models import Change, Package, TermLink, key_of
from packages_app.reading.terms.terms import describe
from packages_app.storage.terms.mentions import with_pages
from reasoner.owl import Declaration
from reasoner.owl.vocabulary import is_built_in


def link_moved_pages(gate: Gate, edits: Sequence[PageEdit]) -> None:
    """Call it before the edits are published, while the terms have their old homes."""
    arriving: dict[tuple[Package, Package], list[PageEdit]] = defaultdict(list)
    for edit in edits:
        if edit.moved and edit.add:
            arriving[edit.moved, edit.package].append(edit)
    for (source, target), pages in arriving.items():
        terms = describe(gate, source, [page.term for page in pages])
        at_home = {iri for iri, term in terms.items() if term.package == source}
        link_homes(source, target, at_home)
        guards = gate.graph.guards([target.pk])
        if source.pk not in guards:
            named = {*terms, *terms_in(*(line for page in pages for line in page.add))} - at_home
            # The source has no say over a term that the target knows from elsewhere.
            _link(target, source, named - with_pages(guards, named))


def link_homes_back(gate: Gate, edits: Sequence[PageEdit], undone: Change | None) -> None:
    """Undoing the move of a home takes the new home's page away, which leaves the term to the old one."""
    while undone is not None and undone.undoes is not None:
        undone = undone.undoes
    for edit in edits if undone is not None and undone.kind == Change.Kind.MOVE else ():
        if not edit.moved and any(isinstance(line, Declaration) for line in edit.remove):
            for pk in TermLink.objects.filter(key=key_of(edit.term), follows=edit.package).values_list(
                "package", flat=True
            ):
                if with_pages([pk], [edit.term]):
                    _link(edit.package, gate.graph.packages[pk], [edit.term])


def link_homes(old: Package, new: Package, terms: Collection[str]) -> None:
    if terms:
        TermLink.objects.filter(package=new, key__among=map(key_of, terms)).delete()
        _link(old, new, terms)


def _link(package: Package, follows: Package, terms: Iterable[str]) -> None:
    links = (TermLink(key=key_of(iri), package=package, follows=follows) for iri in terms if not is_built_in(iri))
    TermLink.objects.bulk_create(links, ignore_conflicts=True)
