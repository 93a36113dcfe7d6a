"""The lines that name a term, in every package that the author can edit, and what they become without it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.actions.commit.drafts import PageEdit
from packages_app.content.lines import Line, is_said
from packages_app.content.mentions import terms_in
from packages_app.models import Mention, Package, PageVersion, key_of
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.storage.pages.store import Stored
from reasoner import owl
from reasoner.syntax.sssom.matches import is_sssom_row


def lines_naming(gate: Gate, home: Package, term: str) -> list[Stated]:
    """All that is on the term's own pages, and the lines of other pages that name it."""
    users = dict.fromkeys([*gate.graph.importers(home.pk), *gate.graph.own_files(home.pk)])
    packages = [pk for pk in users if gate.may_edit(gate.graph.packages[pk])]
    key = key_of(term)
    ids = PageVersion.objects.filter(key=key).values("pk").union(Mention.objects.filter(key=key).values("version"))
    overlay = overlay_of(gate)
    saved = Stored.stream(PageVersion.objects.live().filter(pk__in=ids, package__within=packages))
    proposed = overlay.stored(page for page in overlay.pages if page[0] in packages)
    return [
        Stated(line, gate.graph.packages[page.package], page.iri)
        for page in {(each.package, each.iri): each for each in restrict(gate, chain(saved, proposed))}.values()
        for line in page.lines
        if page.iri == term or term in terms_in(line)
    ]


def may_be_used_unseen(gate: Gate, home: Package) -> bool:
    """Whether there are pages that could name the home's terms and that the author can't change.

    It doesn't look whether they do, since that would tell what they say.
    """
    importers = gate.graph.importers(home.pk)
    return any(not gate.may_edit(gate.graph.packages[pk]) or gate.hidden(pk) for pk in importers)


def joined(package: Package, page: str, present: Sequence[Line], coming: Iterable[Line]) -> PageEdit:
    """Adds lines to a page. An axiom that it has already gains the sources of its twin."""
    groups: dict[str, list[owl.Axiom]] = defaultdict(list)
    add: list[Line] = []
    remove: list[Line] = []
    for line in coming:
        if isinstance(line, owl.Axiom) and not is_sssom_row(line):
            groups[owl.identity(owl.without_annotations(line))].append(line)
        elif is_said(line):
            add.append(line)
    twins = {owl.identity(owl.without_annotations(line)): line for line in present if isinstance(line, owl.Axiom)}
    for identity, group in groups.items():
        if identity in twins:
            group.insert(0, twins[identity])
            remove.append(twins[identity])
        add.append(replace(group[0], annotations=tuple(dict.fromkeys(n for each in group for n in each.annotations))))
    return PageEdit(package, page, add, remove)
