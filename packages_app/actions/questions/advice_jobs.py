"""The jobs that look for repairs and for counter-examples. Their results depend on what their starter may see."""

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.questions.question_jobs import checked_statement
from packages_app.jobs.dispatch import share
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import origin_of, statement_of
from packages_app.models import Job, Origin
from packages_app.reasoning.loading.loader import Loader
from packages_app.reasoning.questions import answers, repairs, why_not
from packages_app.reasoning.questions.result_filter import ResultFilter
from reasoner import owl

USUAL_REPAIRS = 5
MAX_REPAIRS = 20


class AdviceWanted(msgspec.Struct):
    """`asker` keeps the requests of different viewers from sharing a result."""

    statement: str | None
    asker: str
    count: int = 1


def start_repairs(gate: Gate, origin: Origin, statement: str | owl.Axiom | None, count: int = USUAL_REPAIRS) -> Job:
    """Without a statement, they are for the origin's inconsistency."""
    text = None if statement is None else checked_statement(gate, origin, statement)
    return share(gate, REPAIRS, origin, AdviceWanted(text, _asker(gate), max(1, min(count, MAX_REPAIRS))))


def start_why_not(gate: Gate, origin: Origin, statement: str | owl.Axiom) -> Job:
    return share(gate, WHY_NOT, origin, AdviceWanted(checked_statement(gate, origin, statement), _asker(gate)))


def _asker(gate: Gate) -> str:
    return " ".join(str(each and each.pk) for each in (gate.user, gate.viewer.token))


def _loader(run: Run) -> tuple[Loader, ResultFilter]:
    origin = origin_of(run.job)
    loader = Loader.of(origin, run.limits())
    run.read_at(loader.at)
    return loader, ResultFilter(Gate.system() if run.job.automatic else run.gate(), origin)


def _repairs(run: Run, given: AdviceWanted) -> repairs.StoredRepairs:
    return repairs.work_out(*_loader(run), statement_of(run.job), given.count, run.show_early)


def _why_not(run: Run, given: AdviceWanted) -> why_not.StoredWhyNot:
    statement, (loader, seen_by) = statement_of(run.job), _loader(run)
    assert statement is not None
    return why_not.work_out(loader.about([statement]), seen_by, statement, run.limits)


REPAIRS = JobKind(
    "repairs",
    parameters=AdviceWanted,
    result=repairs.StoredRepairs,
    queue=Queue.QUICK,
    run=_repairs,
    show=repairs.shown,
    shows_early=True,
    loaded=answers.loaded,
    template="actions/questions/repairs.html",
    reads_all=lambda given: given.statement is None,
)
WHY_NOT = JobKind(
    "counterexample",
    parameters=AdviceWanted,
    result=why_not.StoredWhyNot,
    queue=Queue.QUICK,
    run=_why_not,
    show=why_not.shown,
    loaded=answers.loaded,
    template="actions/questions/why_not.html",
)
