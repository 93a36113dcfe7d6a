"""Jobs and their results, as a viewer may see them now."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import msgspec

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change
from packages_app.errors import NotFound
from packages_app.models import Job, Origin, Package
from packages_app.reading.files.sheets import show_sheet
from packages_app.reading.files.uploads import Preview, show_preview
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.borrowing import upgrades
from packages_app.reasoning.questions import numbers, questions
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter, ShownGap
from packages_app.reasoning.rankings.overrides import GaveWay, shown_overrides
from reasoner import owl
from reasoner.syntax.functional import read_axiom
from reasoner.syntax.manchester import render_text

MAX_TERMS_LISTED = 5000
# Kinds of job that anybody may follow who may read what they are about.
FOR_EVERYBODY = ("classify", "conflicts", "entail", numbers.JOB)


@dataclass(frozen=True)
class _Result:
    gaps: list[ShownGap]

    @property
    def complete(self) -> bool:
        return not self.gaps


@dataclass(frozen=True)
class Asked(_Result):
    answer: str
    statement: owl.Axiom
    names: WikiNames
    by_default: bool = False
    messages: int = 0
    unranked: Sequence[GaveWay] = ()


@dataclass(frozen=True)
class Explained(_Result):
    """`statement` is None for the inconsistency. `count` is how many sets were asked for."""

    statement: owl.Axiom | None
    sets: list[list[Stated | HiddenAxiom]]
    exhausted: bool
    names: WikiNames
    count: int
    by_default: bool
    overrides: list[GaveWay]
    unranked: Sequence[GaveWay] = ()


@dataclass(frozen=True)
class Queried(_Result):
    """`more`: a list was cut short."""

    expression: owl.ClassExpression
    consistent: bool
    satisfiable: bool
    equivalents: list[Term]
    direct_superclasses: list[Term]
    superclasses: list[Term]
    direct_subclasses: list[Term]
    subclasses: list[Term]
    instances: list[Term]
    more: bool
    default_superclasses: list[Term]
    default_subclasses: list[Term]
    default_instances: list[Term]
    unranked: Sequence[GaveWay]
    names: WikiNames


@dataclass(frozen=True)
class Imported(_Result):
    package: Package
    notes: list[str]


@dataclass(frozen=True)
class Loaded:
    """What was read for an answer. It is empty where it would tell how much is hidden."""

    pages: int = 0
    packages: Sequence[Package] = ()
    of_pages: int = 0


@dataclass(frozen=True)
class JobView:
    """`outdated`: the pages have changed since, so the result may no longer hold."""

    id: uuid.UUID
    kind: str
    state: str
    finished: bool
    stage: str
    percent: int | None
    error: str
    origin: Origin | None
    question: str
    outdated: bool
    created: datetime
    may_cancel: bool
    result: Any = None
    loaded: Loaded = Loaded()


def find_job(gate: Gate, id: uuid.UUID | str) -> Job:
    try:
        job = Job.objects.select_related("package", "ontology").get(pk=uuid.UUID(str(id)), whole=None)
    except (Job.DoesNotExist, ValueError):
        job = None
    if job is None or not _may_see(gate, job):
        raise NotFound("There is no such job, or you may not see it.")
    return job


def read_job(gate: Gate, id: uuid.UUID | str) -> JobView:
    job = find_job(gate, id)
    show = RESULTS.get(job.kind)
    return _view(gate, job, show(gate, job) if show and job.state == Job.State.DONE else None)


def list_jobs(gate: Gate, limit: int = 50) -> list[JobView]:
    """The viewer's newest jobs, or for an admin everybody's, without their results."""
    if gate.user is None and not gate.is_admin:
        return []
    jobs = Job.objects.select_related("package", "ontology").filter(whole=None).defer("result").order_by("-created")
    return [
        _view(gate, job)
        for job in (jobs if gate.is_admin else jobs.filter(user=gate.user))[:limit]
        if _may_see(gate, job)
    ]


def may_cancel(gate: Gate, job: Job) -> bool:
    manages = job.package is not None and gate.may_manage(job.package)
    return _is_a_visitors(job) or is_own(gate, job) or (gate.is_admin and gate.may_write) or manages


def statement_of(job: Job) -> owl.Axiom | None:
    """For a query, an axiom whose left side is the class expression."""
    return read_axiom(job.parameters["statement"]) if job.parameters.get("statement") else None


def origin_of(job: Job) -> Origin:
    origin = job.package or job.ontology
    assert origin is not None
    return origin


def _is_a_visitors(job: Job) -> bool:
    return job.user_id is None and not job.automatic


def is_own(gate: Gate, job: Job) -> bool:
    token = gate.viewer.token
    is_limited = token is not None and (token.read_only or token.package_ids is not None)
    return (
        gate.user is not None
        and job.user_id == gate.user.pk
        and not (is_limited and token and job.token_id != token.pk)
    )


def _may_see(gate: Gate, job: Job) -> bool:
    """A classification or a survey is everybody's. A visitor's question is for whoever has its address."""
    origin = job.package or job.ontology
    if origin is None:
        return gate.is_admin or is_own(gate, job)
    try:
        hidden = gate.scope(origin).hidden
    except NotFound:
        return False
    statement = statement_of(job)
    if statement is not None and hidden.hides(statement):
        return False
    return job.kind in FOR_EVERYBODY or _is_a_visitors(job) or gate.is_admin or is_own(gate, job)


def _view(gate: Gate, job: Job, result: object = None) -> JobView:
    origin, statement = job.package or job.ontology, statement_of(job)
    question = job.parameters.get("name", "")
    if origin is not None and statement is not None:
        asked: owl.Value = statement.sub if job.kind == "query" and isinstance(statement, owl.SubClassOf) else statement
        if job.kind == numbers.JOB:
            asked = next(term for term in owl.signature(statement) if term != owl.THING)
        question = render_text(asked, WikiNames(gate, origin))
    outdated = origin is not None and job.at is not None and job.at < last_logic_change(gate.graph, origin)
    finished = job.state not in Job.UNFINISHED
    at_work = job.follows if job.follows and not finished and job.follows.state == Job.State.RUNNING else job
    return JobView(
        *(job.pk, job.kind, at_work.state, finished, at_work.stage, at_work.percent, job.error, origin, question),
        *(outdated, job.created, not finished and may_cancel(gate, job), result),
        _loaded(gate, job) if isinstance(result, Asked | Explained | Queried) else Loaded(),
    )


def _loaded(gate: Gate, job: Job) -> Loaded:
    origin, stored, packages = origin_of(job), job.result or {}, gate.graph.packages
    if not ResultFilter(gate, origin).sees_all:
        return Loaded()
    in_reach = gate.scope(origin).shown
    loaded = [packages[pk] for pk in stored.get("packages_loaded", ()) if pk in in_reach]
    return Loaded(stored.get("pages_loaded", 0), loaded, sum(packages[pk].page_count for pk in in_reach))


def _names(gate: Gate, job: Job, gaps: list[ShownGap], values: list[owl.Value]) -> WikiNames:
    return WikiNames(gate, origin_of(job)).preload([*values, *(gap.axiom.line for gap in gaps if gap.axiom)])


def _asked(gate: Gate, job: Job) -> Asked:
    stored, statement = msgspec.convert(job.result, questions.AskResult), statement_of(job)
    assert statement is not None
    result_filter = ResultFilter(gate, origin_of(job))
    gaps = result_filter.gaps(stored.gaps)
    unranked = shown_overrides(result_filter, stored.unranked)
    names = _names(gate, job, gaps, [statement, *(value for each in unranked for value in each.values)])
    return Asked(gaps, stored.answer, statement, names, stored.by_default, stored.messages, unranked)


def _explained(gate: Gate, job: Job) -> Explained:
    stored, statement = msgspec.convert(job.result, questions.ExplainResult), statement_of(job)
    result_filter = ResultFilter(gate, origin_of(job))
    gaps = result_filter.gaps(stored.gaps)
    sets = [[result_filter.stated(source) for source in sources] for sources in stored.sets]
    overrides, unranked = (
        shown_overrides(result_filter, stored.overrides),
        shown_overrides(result_filter, stored.unranked),
    )
    lines: list[owl.Value] = [step.line for steps in sets for step in steps if isinstance(step, Stated)]
    lines += [value for each in (*overrides, *unranked) for value in each.values]
    names = _names(gate, job, gaps, [*lines, statement] if statement else lines)
    count = job.parameters["count"]
    return Explained(gaps, statement, sets, stored.exhausted, names, count, stored.by_default, overrides, unranked)


def _queried(gate: Gate, job: Job) -> Queried:
    stored, statement = msgspec.convert(job.result, questions.QueryResult), statement_of(job)
    assert isinstance(statement, owl.SubClassOf)
    result_filter = ResultFilter(gate, origin_of(job))
    groups = [stored.equivalents, stored.direct_superclasses, stored.superclasses]
    groups += [stored.direct_subclasses, stored.subclasses, stored.instances]
    groups += [stored.default_superclasses, stored.default_subclasses, stored.default_instances]
    visible = [sorted(result_filter.visible(group)) for group in groups]
    listed = [result_filter.terms(iris[:MAX_TERMS_LISTED]) for iris in visible]
    equal, just_above, above, just_below, below, members, *by_default = listed
    more = max(map(len, visible)) > MAX_TERMS_LISTED
    gaps = result_filter.gaps(stored.gaps)
    # An exception that is hidden would only tell that a hidden term was left out.
    unranked = [each for each in shown_overrides(result_filter, stored.unranked) if each.subject is not None]
    usually_above, usually_below, usual_members = by_default
    return Queried(
        gaps,
        statement.sub,
        stored.consistent,
        stored.satisfiable,
        equal,
        just_above,
        above,
        just_below,
        below,
        members,
        more,
        *(usually_above, usually_below, usual_members),
        unranked,
        _names(gate, job, [], [value for each in unranked for value in each.values]),
    )


def _imported(gate: Gate, job: Job) -> Imported:
    stored: dict[str, Any] = job.result or {}
    package = gate.readable(gate.graph.packages[stored["package"]])
    # Notes quote the files, in which terms may have been hidden since.
    return Imported([], package, [] if gate.hidden(*stored["packages"]) else stored["notes"])


# How to show the result of each kind of job. A classification's is in `inferences`.
RESULTS: dict[str, Callable[[Gate, Job], object]] = {
    "ask": _asked,
    "explain": _explained,
    "query": _queried,
    numbers.JOB: lambda gate, job: numbers.shown(
        gate, origin_of(job), msgspec.convert(job.result, numbers.StoredNumbers)
    ),
    "import": _imported,
    "preview": lambda gate, job: show_preview(gate, msgspec.convert(job.result, Preview)),
    "upgrade-preview": lambda gate, job: upgrades.shown(
        gate, origin_of(job), msgspec.convert(job.result, upgrades.Upgrade)
    ),
    "sheet": show_sheet,
    "sheet-import": lambda gate, job: job.result,
    "policies": lambda gate, job: job.result,
    "pin": lambda gate, job: job.result,
    "upgrade": lambda gate, job: job.result,
    "update": lambda gate, job: job.result,
    "release": lambda gate, job: job.result,
}
