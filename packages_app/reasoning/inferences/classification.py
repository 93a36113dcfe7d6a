"""Working out all hierarchies and types: in one go, or in shards that any worker can take."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil
from typing import TypeVar

import msgspec

from packages_app.content.triggers import PageFeature
from packages_app.models import Origin
from packages_app.reasoning.inferences import storage
from packages_app.reasoning.inferences.findings import TOP, Findings
from packages_app.reasoning.loading import loader as loading_loader
from packages_app.reasoning.loading.loader import Knowledge, Loader
from reasoner import owl
from reasoner.limits import Budget, Limits
from reasoner.modules import logical_terms
from reasoner.owl.vocabulary import is_built_in

__all__ = ["TOP", "Shard", "begin", "classify", "work_on"]

T = TypeVar("T")

MOST_SHARDS = 256
# A shard of classes is meant to take this long, and classes that take under twice this are not shared out.
SECONDS_A_SHARD = 1.5
_SECONDS_BEFORE_JUDGING = 0.5
# Islands this many times the size of a batch would be loaded again by every shard.
_TOO_LARGE = 4


class Shard(msgspec.Struct):
    """Some classes, or the individuals of some page versions, or else the properties and all other individuals.

    `with_data`: the assertions are loaded with the other axioms. `package` is that of the classes.
    """

    at: int
    packages: list[int]
    with_data: bool
    classes: list[str] = []
    versions: list[int] = []
    package: int | None = None


# The axioms of the job whose shard this process did last, with all that the reasoner has worked out from them.
_last: dict[object, Knowledge] = {}


def classify(origin: Origin, limits: Limits) -> None:
    """Stores what was proved, also if a limit ended the work; then the classification says that it is incomplete."""
    loader = Loader.of(origin, limits)
    first, shards = begin(loader, sharing=False)

    def all_findings() -> Iterator[Findings]:
        yield first
        yield from (work_on(shard, loader.limits()) for shard in shards)

    storage.store(origin, loader, all_findings())


def begin(loader: Loader, *, sharing: bool) -> tuple[Findings, list[Shard]]:
    """Does what is quick, and leaves the rest as shards. Without `sharing`, it leaves only batches of individuals."""
    pace = _Pace(loader.limits(), sharing=sharing and not loader.in_one_piece)
    batches = _batches_of_data(loader)
    rest = Shard(loader.at, loader.packages, with_data=not batches)
    shards = [msgspec.structs.replace(rest, versions=versions) for versions in batches]
    knowledge, findings = loader.everything(with_data=rest.with_data), Findings()
    classes = knowledge.reasoner.classify(limits=pace.limits(loader.limits()))
    if pace.shards and classes.stopped:
        groups = _classes_by_package(knowledge, pace.shards)
        of_classes = [msgspec.structs.replace(rest, classes=iris, package=package) for package, iris in groups]
        return findings, [rest, *of_classes, *shards]
    findings.add_hierarchy(knowledge, classes, None, loader.limits())
    _add_the_rest(findings, knowledge, rest, loader.pages.budget)
    return findings, [] if findings.is_over else shards


def work_on(shard: Shard, limits: Limits, job: object = None) -> Findings:
    loader, findings = Loader.as_of(shard.at, shard.packages, Budget(limits)), Findings()
    if shard.versions:
        findings.add_island(loader, loader.islands().around(loader.individuals_on(shard.versions)))
        return findings
    key = job, shard.at
    if job is None or key not in _last:
        _last.clear()
        _last[key] = loader.everything(with_data=shard.with_data)
    if shard.classes:
        findings.add_classes(_last[key], list(map(owl.Class, shard.classes)), loader.limits())
    else:
        _add_the_rest(findings, _last[key], shard, loader.pages.budget)
    return findings


def _add_the_rest(findings: Findings, knowledge: Knowledge, shard: Shard, budget: Budget) -> None:
    findings.add_properties(knowledge, None, budget.left())
    if shard.with_data:
        findings.add_individuals(knowledge, None, budget.left())


def _batches_of_data(loader: Loader) -> list[list[int]]:
    if not loader.has_much_data:
        return []
    versions, size = loader.pages.versions(PageFeature.INDIVIDUALS), loading_loader.BATCH
    first = loader.individuals_on(versions[:size])
    is_one_lump = len(loader.islands().around(first).members) > _TOO_LARGE * len(first)
    loader.pages.release()
    # An import writes one package after another, so versions in order are by package.
    return [] if is_one_lump else _cut(versions, size)


def _classes_by_package(knowledge: Knowledge, shards: int) -> list[tuple[int, list[str]]]:
    homes: dict[str, int] = {}
    for axiom, place in knowledge.axioms.items():
        for term in logical_terms(axiom):
            if isinstance(term, owl.Class) and not is_built_in(term.iri):
                homes[term.iri] = place.package if term.iri == place.page else homes.get(term.iri, place.package)
    by_package = defaultdict(list)
    for iri, package in homes.items():
        by_package[package].append(iri)
    return [(package, group) for package, iris in by_package.items() for group in _cut(iris, ceil(len(homes) / shards))]


def _cut(items: Sequence[T], size: int) -> list[list[T]]:
    return [list(items[start : start + size]) for start in range(0, len(items), size)]


class _Pace:
    """Ends a classification that is on course to take much longer than each worker would need to get ready for it."""

    def __init__(self, given: Limits, *, sharing: bool) -> None:
        self._given, self._sharing = given, sharing
        self._started = time.monotonic()
        self._stage, self._since = "", self._started
        self.shards = 0

    def limits(self, left: Limits) -> Limits:
        return msgspec.structs.replace(left, cancelled=self._is_over, progress=self._note) if self._sharing else left

    def _is_over(self) -> bool:
        return bool(self.shards or (self._given.cancelled and self._given.cancelled()))

    def _note(self, stage: str, done: int, total: int) -> None:
        if self._given.progress:
            self._given.progress(stage, done, total)
        now = time.monotonic()
        if stage != self._stage:
            self._stage, self._since = stage, now
        spent, getting_ready = now - self._since, self._since - self._started
        if total and spent >= _SECONDS_BEFORE_JUDGING:
            ahead = spent * (total - done) / max(done, 1)
            if ahead > 2 * SECONDS_A_SHARD + 3 * getting_ready:
                self.shards = min(MOST_SHARDS, ceil(ahead / SECONDS_A_SHARD))
