"""The reasoner's services, and the jobs that carry them out."""

from contextlib import suppress
from functools import singledispatch
from typing import Annotated, Any, Literal

import msgspec
from django.conf import settings
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.files.import_jobs import ImportSummary
from packages_app.actions.questions import question_jobs
from packages_app.api import schemas
from packages_app.api.paging import Cursor, Limit, Paged, by_offset, from_list
from packages_app.api.registry import method
from packages_app.api.schemas import Axiom, FromOntology, FromPackage, Gaps, JobId, JobState, Statement, Term
from packages_app.errors import Busy, CheckFailed, Forbidden
from packages_app.jobs import lifecycle, waits
from packages_app.jobs.results import JobView, list_jobs, read_job
from packages_app.models import Job, Kind, Origin
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.inferences import classify_jobs, inferences
from packages_app.reasoning.questions import numbers
from packages_app.reasoning.questions.answers import Asked, Explained, Queried
from packages_app.reasoning.questions.steps import ShownInference
from reasoner.syntax.english import sentence_text
from reasoner.syntax.manchester import read_name, render_text

# How much longer than its own time limit a question may wait for a worker.
_SECONDS_IN_QUEUE = 30
Wait = Annotated[float, Meta(ge=0, le=120, description="How many seconds to wait for the job to end.")]


class UnrankedException(msgspec.Struct):
    subject: Annotated[str | None, Meta(description="In Manchester syntax with labels. Null if it is hidden.")]
    term: Annotated[str | None, Meta(description="Its IRI, if it is a class or an individual.")]
    weaker: Annotated[Axiom, Meta(description="The axiom that the subject contradicts.")]
    stronger: Annotated[list[Axiom], Meta(description="The ranked exceptions, under which it is taken to fall.")]


Unranked = Annotated[
    list[UnrankedException], Meta(description="It rests on these unranked exceptions. conflict.list has the rankings.")
]


class Verdict(msgspec.Struct):
    answer: Literal["yes", "no", "unknown", "conflict"]
    complete: bool
    pages_loaded: int
    gaps: Gaps
    by_default: Annotated[bool, Meta(description="It holds unless a ranked exception applies, not strictly.")] = False
    messages: Annotated[int, Meta(description="How many messages went to the owners of sealed packages.")] = 0
    packages_loaded: list[str] = []
    unranked: Unranked = []


class GaveWay(msgspec.Struct):
    weaker: Axiom
    stronger: list[Axiom]


class Step(msgspec.Struct):
    sentence: str
    conclusion: Annotated[Axiom | None, Meta(description="Null for a hidden axiom.")]
    premises: Annotated[list[int], Meta(description="The positions, from 0, of the steps from which it follows.")]
    axiom: Annotated[Axiom | None, Meta(description="Of a step without premises: the axiom from which it is taken.")]
    by_default: bool


class Explanation(msgspec.Struct):
    sets: Annotated[list[list[Axiom]], Meta(description="Each is enough, and minimal. None: it doesn't follow.")]
    exhausted: Annotated[bool, Meta(description="There is no further set.")]
    by_default: bool
    overrides: list[GaveWay]
    complete: bool
    gaps: Gaps
    unranked: Unranked = []
    steps: Annotated[
        list[Step],
        Meta(description="From the first set to the statement, which is step 0. None: it can only be listed."),
    ] = []


class Found(msgspec.Struct):
    consistent: bool
    satisfiable: bool
    terms: Annotated[dict[str, list[Term]], Meta(description="By how they stand to the expression, as `subclasses`.")]
    more: Annotated[bool, Meta(description="A list was cut short.")]
    complete: bool
    gaps: Gaps
    unranked: Annotated[list[UnrankedException], Meta(description="What rests on these is left out.")] = []


class Classified(msgspec.Struct):
    consistent: bool
    complete: bool
    gaps: Gaps


class Placed(msgspec.Struct):
    """The nearest of each."""

    parents: list[Term]
    children: list[Term]
    equivalents: list[Term]
    types: list[Term]
    instances: list[Term]
    by_default: list[Term]
    unsatisfiable: bool
    more: bool
    gaps: Gaps


class Empty(msgspec.Struct):
    term: Term
    causes: Annotated[list[Term], Meta(description="The root causes; none if it is one itself.")]


class Breach(msgspec.Struct):
    individual: Term
    numbers: list[Axiom]
    against: list[Axiom]


class Numbers(msgspec.Struct):
    values: Annotated[str | None, Meta(description="What narrowing leaves of the class's finite set, if it has one.")]
    example: Annotated[list[numbers.Figure], Meta(description="Numbers that a member of the class can have.")]
    breaches: list[Breach]
    gaps: Gaps


_GROUPS = ("equivalents", "direct_superclasses", "superclasses", "direct_subclasses", "subclasses", "instances")
_BY_DEFAULT = ("default_superclasses", "default_subclasses", "default_instances")


def _unranked(result: Asked | Explained | Queried) -> list[UnrankedException]:
    return [
        UnrankedException(
            None if each.subject is None else render_text(each.subject, result.names),
            getattr(each.subject, "iri", None),
            schemas.stated_axiom(each.weaker, result.names),
            [schemas.stated_axiom(stated, result.names) for stated in each.stronger],
        )
        for each in result.unranked
    ]


@singledispatch
def for_programs(shown: object, gate: Gate, job: JobView) -> object:
    """What a kind of job shows goes out as it is if it is a dict or a struct. Other types need a form of their own."""
    return shown if isinstance(shown, dict | msgspec.Struct) else None


@for_programs.register
def _verdict(asked: Asked, gate: Gate, job: JobView) -> Verdict:
    answer: Any = asked.answer
    gaps, packages = schemas.gaps_of(asked.gaps, asked.names), [each.name for each in job.loaded.packages]
    return Verdict(
        answer, asked.complete, job.loaded.pages, gaps, asked.by_default, asked.messages, packages, _unranked(asked)
    )


@for_programs.register
def _explanation(found: Explained, gate: Gate, job: JobView) -> Explanation:
    def show(steps: list[Any]) -> list[Axiom]:
        return [schemas.stated_axiom(step, found.names) for step in steps]

    overrides = [GaveWay(show([each.weaker])[0], show(each.stronger)) for each in found.overrides]
    gaps = schemas.gaps_of(found.gaps, found.names)
    return Explanation(
        [*map(show, found.sets)],
        found.exhausted,
        found.by_default,
        overrides,
        found.complete,
        gaps,
        _unranked(found),
        _steps(found),
    )


def _steps(found: Explained) -> list[Step]:
    steps, names = list(found.steps.walk()) if found.steps else [], found.names
    positions = {id(step): at for at, step in enumerate(steps)}

    def one(step: ShownInference) -> Step:
        axiom = schemas.stated_axiom(step.stated, names) if step.stated else None
        if step.conclusion is None:
            return Step(axiom.text if axiom else "", None, [], axiom, False)
        premises = [positions[id(premise)] for premise in step.premises]
        words = (
            sentence_text(step.conclusion, names) + " (Except where a stronger axiom applies.)" * step.has_exceptions
        )
        return Step(words, schemas.axiom_of(step.conclusion, names), premises, axiom, step.by_default)

    return list(map(one, steps))


@for_programs.register
def _found(found: Queried, gate: Gate, job: JobView) -> Found:
    terms = {name: schemas.terms_of(getattr(found, name)) for name in (*_GROUPS, *_BY_DEFAULT)}
    return Found(
        found.consistent,
        found.satisfiable,
        terms,
        found.more,
        found.complete,
        [gap.reason for gap in found.gaps],
        _unranked(found),
    )


@for_programs.register
def _numbers(found: numbers.Numbers, gate: Gate, job: JobView) -> Numbers:
    def show(steps: list[Any]) -> list[Axiom]:
        return [schemas.stated_axiom(step, found.names) for step in steps]

    breaches = [Breach(schemas.terms_of([b.individual])[0], show(b.numbers), show(b.against)) for b in found.breaches]
    example = [figure for _, figure in found.example]
    return Numbers(found.values, example, breaches, schemas.gaps_of(found.gaps, found.names))


@for_programs.register
def _classified(classified: classify_jobs.Classified, gate: Gate, job: JobView) -> Classified:
    status = inferences.status(gate, classified.origin)
    return Classified(
        status.consistent, status.complete, schemas.gaps_of(status.gaps, WikiNames(gate, classified.origin))
    )


@for_programs.register
def _imported(imported: ImportSummary, gate: Gate, job: JobView) -> dict[str, object]:
    return {"package": imported.package.name, "notes": [*filter(None, [imported.warning]), *imported.notes]}


def followed(gate: Gate, job: Job | str, seconds: float) -> JobState:
    id = job if isinstance(job, str) else job.pk
    if seconds and not read_job(gate, id).finished:
        waits.wait_for(Job(pk=id), seconds)
    view = read_job(gate, id)
    if view.state != Job.State.DONE:
        return schemas.job_state(view)
    return schemas.job_state(view, for_programs(view.result, gate, view))


@method("reason.ask")
def ask(gate: Gate, statement: Statement, package: FromPackage = None, ontology: FromOntology = None) -> Verdict:
    """Whether a statement follows: yes, no, unknown or conflict."""
    job = question_jobs.start_ask(gate, schemas.origin_named(gate, package, ontology), statement)
    state = followed(gate, job, settings.WIKINT_QUESTION_SECONDS + _SECONDS_IN_QUEUE)
    if isinstance(state.result, Verdict):
        return state.result
    # Others may have joined it.
    with suppress(Forbidden):
        lifecycle.cancel_job(gate, job.pk)
    return Verdict("unknown", False, 0, [state.error or "No worker answered in time."])


@method("reason.explain", gives=Explanation)
def explain(
    gate: Gate,
    statement: Annotated[Statement | None, Meta(description="Null asks why the whole is inconsistent.")] = None,
    package: FromPackage = None,
    ontology: FromOntology = None,
    count: Annotated[int, Meta(ge=1, le=question_jobs.MAX_EXPLANATIONS)] = 1,
    wait: Wait = 90,
) -> JobState:
    """Minimal sets of axioms from which a statement follows, and an argument in checked steps."""
    return followed(
        gate, question_jobs.start_explain(gate, schemas.origin_named(gate, package, ontology), statement, count), wait
    )


@method("reason.query", gives=Found)
def query(
    gate: Gate, expression: str, package: FromPackage = None, ontology: FromOntology = None, wait: Wait = 90
) -> JobState:
    """The superclasses, subclasses and instances of a class expression."""
    return followed(
        gate, question_jobs.start_query(gate, schemas.origin_named(gate, package, ontology), expression), wait
    )


@method("reason.numbers", gives=Numbers)
def numbers_of(
    gate: Gate, term: str, package: FromPackage = None, ontology: FromOntology = None, wait: Wait = 90
) -> JobState:
    """The values left to a class, numbers that fit its constraints, and the individuals that break them."""
    origin = schemas.origin_named(gate, package, ontology)
    return followed(gate, question_jobs.start_numbers(gate, origin, read_name(term, WikiNames(gate, origin))), wait)


@method("reason.classify", gives=Classified)
def classify(gate: Gate, package: FromPackage = None, ontology: FromOntology = None, wait: Wait = 90) -> JobState:
    """Tells whether the whole is consistent, and stores all hierarchies and types. Edits keep them up to date."""
    return followed(gate, question_jobs.start_classify(gate, schemas.origin_named(gate, package, ontology)), wait)


def _classified_origin(gate: Gate, package: str | None, ontology: str | None) -> tuple[Origin, list[str]]:
    """With the gaps of its classification."""
    origin = schemas.origin_named(gate, package, ontology)
    if not inferences.status(gate, origin).current:
        state = followed(gate, question_jobs.start_classify(gate, origin), settings.WIKINT_QUESTION_SECONDS)
        if state.error:
            raise CheckFailed(state.error)
    status = inferences.status(gate, origin)
    if not status.current:
        raise Busy(f"{origin.name} is being classified. Ask again in a while.", 5)
    if not status.consistent:
        raise CheckFailed(f"{origin.name} contradicts itself, so anything follows. reason.explain tells why.")
    return origin, schemas.gaps_of(status.gaps, WikiNames(gate, origin))


@method("reason.place")
def place(gate: Gate, term: str, package: FromPackage = None, ontology: FromOntology = None) -> Placed:
    """Where the reasoner puts a class, a property or an individual."""
    origin, gaps = _classified_origin(gate, package, ontology)
    found = inferences.inferred(gate, origin, read_name(term, WikiNames(gate, origin, editing=True)))
    if found is None:
        raise Busy(f"{origin.name} has just been edited. Ask again.", 1)
    groups = found.parents, found.children, found.equivalents, found.types, found.instances, found.defaults
    parents, children, equivalents, types, instances, defaults = map(schemas.terms_of, groups)
    return Placed(parents, children, equivalents, types, instances, defaults, found.unsatisfiable, found.more, gaps)


@method("reason.children")
def children(
    gate: Gate,
    term: Annotated[str | None, Meta(description="An IRI; null for the top.")] = None,
    package: FromPackage = None,
    ontology: FromOntology = None,
    kind: Literal["class", "object_property", "data_property"] = "class",
    cursor: Cursor = None,
    limit: Limit = 100,
) -> schemas.Inferred[Term]:
    """One level of an inferred hierarchy."""
    (origin, gaps), wanted = _classified_origin(gate, package, ontology), Kind[kind.upper()]
    level = by_offset(
        cursor,
        limit,
        lambda offset: inferences.inferred_level(gate, origin, term, wanted, offset, limit),
        lambda node: schemas.term_of(node.term),
    )
    return schemas.with_gaps(level, gaps)


@method("reason.unsatisfiable")
def unsatisfiable(
    gate: Gate, package: FromPackage = None, ontology: FromOntology = None, cursor: Cursor = None, limit: Limit = 100
) -> schemas.Inferred[Empty]:
    """The classes that can have no member, root causes first."""
    origin, gaps = _classified_origin(gate, package, ontology)
    found = inferences.unsatisfiable(gate, origin)
    empty = from_list(
        cursor, limit, found, lambda each: Empty(schemas.term_of(each.term), schemas.terms_of(each.causes))
    )
    return schemas.with_gaps(empty, gaps)


@method("job.get")
def get_job(gate: Gate, job: JobId, wait: Wait = 0) -> JobState:
    """A job's progress, or its result."""
    return followed(gate, job, wait)


@method("job.list")
def recent_jobs(gate: Gate, cursor: Cursor = None, limit: Limit = 50) -> Paged[JobState]:
    """The caller's newest jobs, without their results."""
    return from_list(cursor, limit, list_jobs(gate, 1000), schemas.job_state)


@method("job.cancel")
def cancel(gate: Gate, job: JobId) -> JobState:
    """Ends a job."""
    lifecycle.cancel_job(gate, job)
    return followed(gate, job, 0)
