"""Finding axioms through the indexes, and loading their pages and no others. Nothing here has passed the gate."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from django.db import connection
from django.db.models import Q, QuerySet

from packages_app.content import triggers
from packages_app.content.edits import Edit as Edit
from packages_app.content.lines import Line
from packages_app.content.triggers import PageFeature
from packages_app.models import Mention, PageVersion, Trigger, key_of
from packages_app.models.fields import counts_for
from packages_app.models.prepared import Prepared
from packages_app.reasoning.loading.logic import Logic, Place, cache, logic_of, read_logic
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.terms.ancestors import keys_above
from reasoner import owl
from reasoner.limits import Budget
from reasoner.modules import triggers as terms_triggering

# A key, a detail and a page version.
Row = tuple[int, str, int]
_CHUNK = 500
# An extraction takes a round for each level. After this many, the levels above are read ahead, all at once.
_ROUNDS_ONE_BY_ONE = 20
_MOST_STARTS, _MOST_READ_AHEAD = 50, 5000

# For each key, steps through its details without reading all of their rows, and takes one live page for each.
_ONE_FOR_EACH_DETAIL = """
WITH RECURSIVE step(key, detail) AS (
    SELECT value, CAST('' AS TEXT) FROM {keys}
    UNION ALL
    SELECT step.key, (SELECT MIN(t.detail) FROM {triggers} t WHERE t.key = step.key AND t.detail > step.detail)
    FROM step WHERE step.detail IS NOT NULL
)
SELECT (
    SELECT v.id FROM {triggers} t CROSS JOIN {versions} v
    WHERE t.key = step.key AND t.detail = step.detail AND {counts}
    AND v.since <= %s AND (v.until IS NULL OR v.until > %s)
    AND v.package_id + 0 IN (SELECT value FROM {keys}) AND v.id NOT IN (SELECT value FROM {keys})
    LIMIT 1
) FROM step WHERE step.detail <> ''
"""


def _holds(path: str, at: int, packages: Sequence[int]) -> Q:
    lasts = Q((f"{path}until", None)) | Q((f"{path}until__gt", at))
    return lasts & Q((f"{path}since__lte", at), (f"{path}package__within", packages))


def _live(at: int, packages: Sequence[int]) -> QuerySet[PageVersion]:
    return PageVersion.objects.filter(_holds("", at, packages), size__gt=0)


def _triggers(at: int, packages: Sequence[int], keys: Collection[int], replaced: Collection[int]) -> QuerySet[Trigger]:
    return Trigger.objects.filter(_holds("version__", at, packages), key__among=keys).exclude(version__within=replaced)


_rows = Prepared(
    lambda at, packages, keys: Trigger.objects.filter(_holds("version__", at, packages), key__among=keys).values_list(
        "key", "detail", "version"
    )
)
_one_row = Prepared(lambda at, packages, keys, replaced: _triggers(at, packages, keys, replaced).values_list("key")[:1])
_having = Prepared(
    lambda versions, keys: Trigger.objects.filter(version__among=versions, key__within=keys).values_list("version")
)
_naming = Prepared(
    lambda at, packages, keys: Mention.objects.filter(_holds("version__", at, packages), key__among=keys).values_list(
        "version"
    )
)
_all_live = Prepared(lambda at, packages: _live(at, packages).values_list("pk"))
_of_subjects = Prepared(lambda at, packages, keys: _live(at, packages).filter(key__among=keys).values_list("pk"))


class _LaidOver(NamedTuple):
    """What these very edits made of some packages at a change."""

    edits: Sequence[Edit]
    state: tuple[int, ...]
    pages: dict[int, Logic]
    rows: dict[int, list[Row]]
    replaced: set[int]
    changed: list[owl.Axiom]


class Reads:
    """What sources have read, for others to use: a version never changes, nor does what held at a change."""

    def __init__(self) -> None:
        self.pages: dict[int, Logic] = {}
        # By change and packages, and then by key.
        self.rows: dict[tuple[int, ...], dict[int, list[Row]]] = defaultdict(dict)
        self.last_laid: _LaidOver | None = None


class PageSource:
    """The pages of some packages as of a change, were the edits saved. An edited page has a version below zero.

    It is the `DataSource` of islands. `changed` are the axioms that the edits add or remove.
    """

    def __init__(
        self, packages: Sequence[int], at: int, budget: Budget, edits: Sequence[Edit] = (), reads: Reads | None = None
    ) -> None:
        self.packages, self.at, self.budget = packages, at, budget
        self.places: dict[owl.Axiom, Place] = {}
        self.changed: list[owl.Axiom] = []
        # The package of each version that was loaded.
        self.loaded: dict[int, int] = {}
        self._order = {package: number for number, package in enumerate(packages)}
        self._held: dict[int, Logic] = {}
        self.reads = reads or Reads()
        self._has: dict[PageFeature, bool] = {}
        self._edited: dict[int, Logic] = {}
        self._edited_rows: dict[int, list[Row]] = defaultdict(list)
        self._replaced: set[int] = set()
        laid, state = self.reads.last_laid, (at, *packages)
        if laid and laid.edits is edits and laid.state == state:
            _, _, self._edited, self._edited_rows, self._replaced, self.changed = laid
        elif edits:
            self._lay_over([edit for edit in edits if edit.package.pk in self._order])
            self.reads.last_laid = _LaidOver(
                edits, state, self._edited, self._edited_rows, self._replaced, self.changed
            )

    def _lay_over(self, edits: Sequence[Edit]) -> None:
        by_page: dict[tuple[int, str], list[Edit]] = defaultdict(list)
        for edit in edits:
            by_page[edit.package.pk, edit.term].append(edit)
        versions = _of_subjects.flat(self.at, self.packages, {key_of(edit.term) for edit in edits}) if edits else []
        present = {(stored.package, stored.iri): stored for stored in UnfilteredPage.with_ids(versions)}
        for version, ((package, page), its_edits) in enumerate(by_page.items(), start=-len(by_page)):
            self.budget.check()
            stored = present.get((package, page))
            old = cache.read(package, page, stored.text if stored else "")
            self._replaced.update([stored.id] if stored else [])
            going = {owl.identity(line) for edit in its_edits for line in edit.remove}
            lines: list[Line] = [*(place.stated for place in old.axioms.values()), *old.triples]
            lines = [line for line in lines if not going or owl.identity(line) not in going]
            lines += [line for edit in its_edits for line in edit.add]
            new = self._edited[version] = logic_of(package, page, lines)
            self.changed += difference(old, new)
            for key, detail in triggers.rows_of(package, lines):
                self._edited_rows[key].append((key, detail, version))

    def changed_since(self, earlier: int, most: int) -> list[owl.Axiom] | None:
        """The axioms that came or went, or None if over `most` pages were written. It loads those that came."""
        written = PageVersion.objects.filter(
            change__number__range=(earlier + 1, self.at), package__within=self.packages
        )
        pages = list(written.values_list("page", flat=True)[: most + 1])
        if len(pages) > most:
            return None
        before = UnfilteredPage.stream(PageVersion.objects.live(earlier).filter(page__among=pages))
        old = {(each.package, each.iri): cache.read(each.package, each.iri, each.text) for each in before}
        now = self.load(_live(self.at, self.packages).filter(page__among=pages).values_list("pk", flat=True))
        new, nothing = {(logic.package, logic.page): logic for logic in now}, Logic(0, "", {}, [])
        return [each for at in sorted(old | new) for each in difference(old.get(at, nothing), new.get(at, nothing))]

    def rows(self, keys: Collection[int]) -> list[Row]:
        if not keys:
            return []
        known = self.reads.rows[self.at, *self.packages]
        if unread := {key: list[Row]() for key in keys if key not in known}:
            for row in _rows(self.at, self.packages, unread):
                unread[row[0]].append(row)
            known |= unread
        stored = (row for key in sorted(set(keys)) for row in known[key] if row[2] not in self._replaced)
        return [*stored, *(row for key in keys for row in self._edited_rows.get(key, ()))]

    def versions(self, feature: PageFeature) -> list[int]:
        return sorted(version for _, _, version in self.rows(self._keys(feature)))

    def has(self, feature: PageFeature) -> bool:
        if feature not in self._has:
            keys = self._keys(feature)
            is_edited = any(key in self._edited_rows for key in keys)
            self._has[feature] = is_edited or bool(_one_row(self.at, self.packages, keys, self._replaced))
        return self._has[feature]

    def having(self, feature: PageFeature, versions: Collection[int]) -> set[int]:
        keys = self._keys(feature)
        stored = _having.flat(versions, keys)
        return {*stored, *(row[2] for key in keys for row in self._edited_rows.get(key, ()) if row[2] in versions)}

    def on(self, feature: PageFeature) -> list[owl.Axiom]:
        """All axioms of the pages that have the feature."""
        return self.axioms(self.versions(feature))

    def naming(self, iris: Iterable[str]) -> set[int]:
        """The versions that may name one of the terms."""
        keys = set(map(key_of, iris))
        return {*self.of_subjects(keys), *_naming.flat(self.at, self.packages, keys)} - self._replaced

    def of_subjects(self, keys: Collection[int]) -> set[int]:
        """The versions of the terms' own pages, and of those that were edited."""
        return {*_of_subjects.flat(self.at, self.packages, keys), *self._edited} - self._replaced

    def axioms(self, versions: Iterable[int]) -> list[owl.Axiom]:
        return [axiom for logic in self.load(versions) for axiom in logic.axioms]

    def load(self, versions: Iterable[int]) -> list[Logic]:
        wanted = sorted(set(versions))
        missing = [version for version in wanted if version not in self._held]
        for start in range(0, len(missing), _CHUNK):
            self.budget.check()
            some = missing[start : start + _CHUNK]
            found = {version: self._edited[version] for version in some if version < 0}
            held = self.reads.pages
            found |= {version: held[version] for version in some if version > 0 and version in held}
            unread = [version for version in some if version not in found]
            for stored in UnfilteredPage.with_ids(unread):
                found[stored.id] = held[stored.id] = cache.read(stored.package, stored.iri, stored.text)
            for version, logic in found.items():
                self._held[version], self.loaded[version] = logic, logic.package
                for axiom, place in logic.axioms.items():
                    if axiom not in self.places or self.rank(place) < self.rank(self.places[axiom]):
                        self.places[axiom] = place
        return [self._held[version] for version in wanted]

    def everything(self, *, with_data: bool) -> list[Logic]:
        versions = self.live_versions()
        wanted = sorted(versions if with_data else versions.difference(self.versions(PageFeature.ONLY_DATA)))
        return sorted(self.read(wanted).values(), key=self.rank)

    def live_versions(self) -> set[int]:
        return set(_all_live.flat(self.at, self.packages)).union(self._edited) - self._replaced

    def read(self, wanted: Sequence[int]) -> dict[int, Logic]:
        """It passes the cache by, which it would only flush."""
        found = {version: self._edited[version] for version in wanted if version < 0}
        for start in range(0, len(wanted), _CHUNK):
            self.budget.report("Loading pages", start, len(wanted))
            for stored in UnfilteredPage.with_ids(wanted[start : start + _CHUNK]):
                found[stored.id] = read_logic(stored.package, stored.iri, stored.text)
        self.loaded.update({version: logic.package for version, logic in found.items()})
        return found

    def rank(self, where: Place | Logic) -> tuple[int, str]:
        """Of an axiom that is stated twice, the first place in this order counts."""
        return self._order[where.package], where.page

    def release(self) -> None:
        """Lets go of the pages loaded so far, so that work in batches holds one batch at a time."""
        self._held, self.places = {}, {}
        self.reads.pages.clear()
        self.reads.rows.clear()

    def about(self, individuals: Collection[owl.Individual]) -> list[owl.Axiom]:
        return self._under(set(map(triggers.about_key, individuals)))

    def some_links_to(self, individuals: Collection[owl.Individual]) -> list[owl.Axiom]:
        keys = set(map(triggers.arrival_key, individuals))
        is_sqlite = connection.vendor == "sqlite"
        query = _ONE_FOR_EACH_DETAIL.format(
            keys="json_each(%s)" if is_sqlite else "unnest(%s::bigint[]) AS value",
            triggers=Trigger._meta.db_table,
            versions=PageVersion._meta.db_table,
            counts=counts_for("t", "v"),
        )
        first, *others = (json.dumps(list(s)) if is_sqlite else list(s) for s in (keys, self.packages, self._replaced))
        with connection.cursor() as cursor:
            cursor.execute(query, [first, self.at, self.at, *others])
            versions = [version for (version,) in cursor.fetchall() if version is not None]
        return self.axioms([*versions, *(row[2] for key in keys for row in self._edited_rows.get(key, ()))])

    def links_to(self, ends: Collection[tuple[owl.ObjectProperty, owl.Individual]]) -> list[owl.Axiom]:
        keys: dict[str, set[int]] = defaultdict(set)
        for link, target in ends:
            keys[triggers.arrival_detail(link)].add(triggers.arrival_key(target))
        versions: list[int] = []
        for detail, some in keys.items():
            found = _triggers(self.at, self.packages, some, self._replaced)
            versions += found.filter(detail=detail).values_list("version", flat=True)
            versions += [row[2] for key in some for row in self._edited_rows.get(key, ())]
        return self.axioms(versions)

    def across(self, link: owl.ObjectProperty) -> list[owl.Axiom]:
        return self._under([triggers.across_key(link)])

    def stated_of(self, term: owl.Class) -> list[owl.Axiom]:
        return self.axioms(version for _, others, version in self.rows([key_of(term.iri)]) if not others)

    def _under(self, keys: Collection[int]) -> list[owl.Axiom]:
        return self.axioms(version for _, _, version in self.rows(keys))

    def _keys(self, feature: PageFeature) -> list[int]:
        return [feature.key(package) for package in self.packages]


class ModuleSource:
    """The `AxiomSource` of one extraction, without assertions.

    A page waits until the signature has all the terms of one of its rows.
    """

    def __init__(self, pages: PageSource) -> None:
        self._pages = pages
        self._known: set[int] = set()
        self._waiting: dict[int, list[Row]] = defaultdict(list)
        self._seen: set[int] = set()
        self._by_term: dict[owl.Entity, list[owl.Axiom]] = defaultdict(list)
        self._ahead: set[int] = set()
        self._rounds = 0

    def unconditional(self) -> list[owl.Axiom]:
        return self._offer(self._pages.versions(PageFeature.IN_EVERY_MODULE))

    def triggered_by(self, terms: Sequence[owl.Entity]) -> list[owl.Axiom]:
        keys = {key_of(term.iri) for term in terms} - self._known
        self._known |= keys
        ready = []
        self._read_ahead(terms, keys)
        for row in [*self._pages.rows(keys), *(row for key in keys for row in self._waiting.pop(key, ()))]:
            if lacking := [key for key in map(int, row[1].split()) if key not in self._known]:
                self._waiting[lacking[0]].append(row)
            else:
                ready.append(row[2])
        return [*(axiom for term in terms for axiom in self._by_term.get(term, ())), *self._offer(ready)]

    def _read_ahead(self, terms: Sequence[owl.Entity], keys: set[int]) -> None:
        """The source of pages keeps what it has read."""
        pages = self._pages
        self._rounds += not keys <= self._ahead
        if self._rounds > _ROUNDS_ONE_BY_ONE and pages.packages:
            self._rounds, starts = 0, [term.iri for term in terms[:_MOST_STARTS]]
            above = keys.union(set(keys_above(pages.packages, starts, _MOST_READ_AHEAD)) - self._known)
            self._ahead |= above
            pages.load(version for _, others, version in pages.rows(above) if not others)

    def _offer(self, versions: Iterable[int]) -> list[owl.Axiom]:
        new = set(versions) - self._seen
        self._seen |= new
        axioms: list[owl.Axiom] = [
            a for a in self._pages.axioms(new) if isinstance(a, owl.LogicalAxiom) and not triggers.is_data(a)
        ]
        for axiom in axioms:
            for term in terms_triggering(axiom) or ():
                self._by_term[term].append(axiom)
        return axioms


def difference(old: Logic, new: Logic) -> list[owl.Axiom]:
    return [axiom for one, other in ((old, new), (new, old)) for axiom in one.axioms if axiom not in other.axioms]
