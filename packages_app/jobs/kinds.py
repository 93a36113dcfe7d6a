"""What a kind of job is. Declare one at the top of a module in its feature's folder, and it is found there."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import Enum
from functools import cache
from typing import Any, Generic, TypeVar

import msgspec
from django.core.exceptions import ImproperlyConfigured
from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.declarations import declared
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.models import Job, Package
from reasoner import owl

P = TypeVar("P")
R = TypeVar("R")


class Audience(Enum):
    """Who may follow a job, of those who may read what it is about. An admin always may."""

    STARTER = "whoever started it"
    READERS = "all of them"
    UNSEEN = "as for STARTER; but equal requests share the one job, since what it makes is kept elsewhere"


class NoParameters(msgspec.Struct):
    pass


@dataclass(frozen=True)
class Loaded:
    """What was read for an answer. It is empty where it would tell how much is hidden."""

    pages: int = 0
    packages: Sequence[Package] = ()
    of_pages: int = 0


@dataclass(frozen=True, eq=False)
class JobKind(Generic[P, R]):
    """`name`, `parameters` and `result` are stored, so a field that is added later needs a default.

    Two parameters mean the same in every kind: `name` goes into the job's title, and `statement`, an axiom in
    functional syntax, hides the job from whoever may not see its terms. `files` and `proposal` are taken.
    """

    name: str
    _: KW_ONLY
    parameters: type[P]
    result: type[R]
    queue: Queue
    # What a worker does. It gives None if it has called `Run.publish`, or waits for shards.
    run: Callable[[Run, P], R | None]
    audience: Audience = Audience.STARTER
    # What a viewer may see of the result, which is stored whole. Without it they see only that the job is done.
    show: Callable[[Gate, Job, R], object] | None = None
    # Its page has, as `job.early`, what `Run.show_early` was given while the work goes on.
    shows_early: bool = False
    # Its path in `packages_app`. It extends the default, and has what `show` gave as `result`.
    template: str = "jobs/job.html"
    # The name of the origin's route to which the job's page leads once it is done.
    leads_to: str = ""
    # What its title quotes of its statement.
    subject: Callable[[owl.Axiom], owl.Value] = lambda statement: statement
    # Given the job and that quotation, the words for its title.
    title: Callable[[Job, str], str] = lambda job, quoted: quoted
    loaded: Callable[[Gate, Job], Loaded] = lambda gate, job: Loaded()
    # Whether it needs whole packages from paired sites, and not just what bears on its statement.
    reads_all: Callable[[P], bool] | bool = False
    # A request stays open until it ends. Visitors' other long jobs leave a process for it.
    is_awaited: bool = False
    # The site starts it so often that those which went well are kept only briefly.
    is_upkeep: bool = False
    # Starts its jobs after an edit, given the site's gate and the packages whose logic, with their imports, changed.
    after_edit: Callable[[Gate, set[int]], None] | None = None
    # Kinds with a lower number are queued first then.
    place_after_edit: int = 0
    # What its worker does once it has ended, however it did.
    after: Callable[[Job], None] | None = None
    # What the site does when somebody has cancelled it.
    after_cancel: Callable[[Job], None] | None = None
    # Whether the same request would have this result again, while its pages stay the same. Visitors then share it.
    is_final: Callable[[R], bool] | None = None

    def jobs(self, **fields: object) -> QuerySet[Job]:
        return Job.objects.filter(kind=self.name, **fields)

    def parameters_of(self, job: Job) -> P:
        return msgspec.convert(job.parameters, self.parameters)

    def result_of(self, job: Job) -> R:
        return msgspec.convert(job.result, self.result)

    def needs_all_terms(self, job: Job) -> bool:
        return self.reads_all(self.parameters_of(job)) if callable(self.reads_all) else self.reads_all


def as_stored(gate: Gate, job: Job, result: object) -> object:
    """The `show` for a result that can't name a term or quote a page."""
    return job.result


@cache
def all_kinds() -> dict[str, JobKind[Any, Any]]:
    kinds: dict[str, JobKind[Any, Any]] = {}
    for kind in declared(JobKind):
        if kinds.setdefault(kind.name, kind) is not kind:
            raise ImproperlyConfigured(f"Two kinds of job are called '{kind.name}'. Give the new one another name.")
    return kinds


def kind_of(job: Job) -> JobKind[Any, Any]:
    return all_kinds()[job.kind]
