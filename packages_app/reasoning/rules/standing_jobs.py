"""The job that keeps a package's standing queries, and its report of shortfalls, current."""

from types import NoneType
from typing import Any, Literal

import msgspec
from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import package_of
from packages_app.models import Package, Round, Shortfalls, StandingQuery, StandingRow
from packages_app.models.prepared import Prepared
from packages_app.reasoning.loading.loader import StoredGap
from packages_app.reasoning.rules import standing
from packages_app.storage.write_lock import write_lock
from reasoner.services.results import GapKind

MOST_ROWS = 100_000
Reading = Literal["owl", "report", "propose"]


class StandingUpdate(msgspec.Struct, omit_defaults=True):
    """A `request` of its own keeps it from joining a job that is under way."""

    request: str = msgspec.field(default="", name="for")


def reading_of(package: Package) -> Reading:
    chosen = Shortfalls.objects.filter(package=package).values_list("proposes", flat=True).first()
    return "owl" if chosen is None else "propose" if chosen else "report"


def _bring_up_to_date(run: Run, given: StandingUpdate) -> None:
    package, limits = Package.objects.get(pk=package_of(run.job).pk), run.limits()
    as_written = reading_of(package) != "owl"
    queries = {
        each: standing.pattern_for(each.text, each.is_sparql) for each in StandingQuery.objects.filter(package=package)
    }
    live = standing.take(package, as_written)
    before = live.at
    changed = live.advance(package, set(queries.values()), limits)
    report = msgspec.to_builtins(live.shortfalls()) if as_written else []
    with write_lock():
        if as_written != (reading_of(package) != "owl"):
            return
        # Another worker may have got further.
        for query in StandingQuery.objects.filter(pk__in=[each.pk for each in queries]).exclude(at__gt=live.at):
            pattern = queries[query]
            if pattern != standing.pattern_for(query.text, query.is_sparql):
                # It has followed a rename meanwhile, which started another job.
                continue
            gaps = live.stored(live.facts.gaps_for(pattern))
            if pattern in changed or query.at is None or query.at != before or query.gaps:
                rows = live.rows(pattern)
                if len(rows) > MOST_ROWS:
                    gaps.append(StoredGap(GapKind.RUNAWAY, f"the query has more than the limit of {MOST_ROWS:,} rows"))
                _store(query, set(sorted(rows)[:MOST_ROWS]))
            query.at, query.consistent, query.gaps = live.at, live.facts.consistent, msgspec.to_builtins(gaps)
            query.save(update_fields=["at", "consistent", "gaps"])
        checked = Shortfalls.objects.filter(package=package).exclude(at__gt=live.at)
        gaps = live.stored(live.facts.gaps) if as_written else []
        if len(report) == standing.MOST_SHORTFALLS:
            gaps.append(StoredGap(GapKind.RUNAWAY, f"at most {standing.MOST_SHORTFALLS:,} shortfalls are listed"))
        checked.update(at=live.at, found=report, gaps=msgspec.to_builtins(gaps))
    standing.keep(package, live)


def _store(query: StandingQuery, rows: set[str]) -> None:
    stored = dict(StandingRow.objects.filter(query=query, until=None).values_list("cells", "pk"))
    if stored.keys() != rows:
        number = Round.objects.create(query=query).pk
        StandingRow.objects.filter(pk__among=[stored[each] for each in stored.keys() - rows]).update(until=number)
        new = (StandingRow(query=query, cells=each, since=number) for each in sorted(rows - stored.keys()))
        StandingRow.objects.bulk_create(new, batch_size=2000)


@Prepared
def _followed(packages: list[int]) -> QuerySet[Any, Any]:
    queries = StandingQuery.objects.filter(package__among=packages).order_by().values_list("package")
    return queries.union(Shortfalls.objects.filter(package__among=packages).order_by().values_list("package"))


def start_updates(gate: Gate, touched: set[int]) -> None:
    for pk in sorted(_followed.flat(touched)):
        dispatch.share(gate, STANDING, gate.graph.packages[pk], StandingUpdate())


STANDING: JobKind[StandingUpdate, None] = JobKind(
    "standing",
    parameters=StandingUpdate,
    result=NoneType,
    queue=Queue.PINNED,
    run=_bring_up_to_date,
    reads_all=True,
    is_upkeep=True,
    after_edit=start_updates,
)
