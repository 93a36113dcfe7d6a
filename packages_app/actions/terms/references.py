"""The lines that name a term, in every package that the author can edit, and what they become without it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from django.db.models import Q, QuerySet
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


class Sample(NamedTuple):
    """Just `most` of the pages that use a term, besides its own and those of its `heir`."""

    most: int
    heir: str = ""


def lines_naming(gate: Gate, home: Package, term: str, sample: Sample | None = None) -> list[Stated]:
    """All that is on the term's own pages, and the lines of other pages that name it."""
    packages = _editable_users(gate, home)
    versions, overlay = _versions_naming(packages, term), overlay_of(gate)
    proposed = overlay.stored(page for page in overlay.pages if page[0] in packages)
    if sample is None:
        pages = list(_by_page(gate, Stored.stream(versions), term))
    else:
        own = Q(key__among=[key_of(iri) for iri in (term, sample.heir) if iri])
        pages = list(_by_page(gate, Stored.stream(versions.filter(own)), term))
        others = (each for each in _by_page(gate, Stored.stream(versions.exclude(own)), term) if each[1])
        pages += islice(others, sample.most)
    return [stated for lines in dict(chain(pages, _by_page(gate, proposed, term))).values() for stated in lines]


def has_many_uses(gate: Gate, home: Package, term: str, most: int) -> bool:
    """Whether `lines_naming` would reach over more than `most` saved pages. Hidden uses don't count."""
    versions = _versions_naming(_editable_users(gate, home), term)
    if len(ids := list(versions.values_list("pk", flat=True))) <= most:
        return False
    return any(islice((True for _, lines in _by_page(gate, Stored.stream_ids(ids), term) if lines), most, None))


def is_named_since(gate: Gate, home: Package, term: str, after: int, before: int) -> bool:
    """Whether one of the changes between these two wrote a page that still names the term."""
    if after + 1 == before:
        return False
    versions = _versions_naming(_editable_users(gate, home), term).filter(since__gt=after, since__lt=before)
    return any(lines for _, lines in _by_page(gate, Stored.stream(versions), term))


def _editable_users(gate: Gate, home: Package) -> list[int]:
    users = dict.fromkeys([*gate.graph.importers(home.pk), *gate.graph.own_files(home.pk)])
    return [pk for pk in users if gate.may_edit(gate.graph.packages[pk])]


def _versions_naming(packages: list[int], term: str) -> QuerySet[PageVersion]:
    key = key_of(term)
    ids = PageVersion.objects.filter(key=key).values("pk").union(Mention.objects.filter(key=key).values("version"))
    return PageVersion.objects.live().filter(pk__in=ids, package__within=packages)


def _by_page(gate: Gate, pages: Iterable[Stored], term: str) -> Iterator[tuple[tuple[int, str], list[Stated]]]:
    packages = gate.graph.packages
    for page in restrict(gate, pages):
        lines = (line for line in page.lines if page.iri == term or term in terms_in(line))
        yield (page.package, page.iri), [Stated(line, packages[page.package], page.iri) for line in lines]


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
