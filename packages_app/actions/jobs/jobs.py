"""Starting, cancelling and recovering jobs."""

import shutil
import uuid
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, owner
from packages_app.actions.commit import staging
from packages_app.actions.files.file_import import check_new_ontology
from packages_app.actions.jobs.dispatch import LONG, QUICK, long_queue, pass_on, send, share, start
from packages_app.content.mentions import terms_in
from packages_app.content.summary import storable
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Job, Kind, Origin, Package
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.usage import out_of_reach
from packages_app.reasoning.questions import numbers
from packages_app.reasoning.questions.jobs import find_job, may_cancel
from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax import bounds, manchester
from reasoner.syntax.functional import write_axiom

MAX_EXPLANATIONS = 20
MAX_QUESTION = 100_000
KEPT_FOR = timedelta(days=30)
UPKEEP_KEPT_FOR = timedelta(days=1)
NUMBERS_KEPT_FOR = timedelta(hours=1)


def start_ask(gate: Gate, origin: Origin, statement: str) -> Job:
    return share(gate, "ask", QUICK, origin, {"statement": checked_statement(gate, origin, statement)})


def start_explain(gate: Gate, origin: Origin, statement: str | owl.Axiom | None, count: int = 1) -> Job:
    """Without a statement, it explains why the origin is inconsistent."""
    text = None if statement is None else checked_statement(gate, origin, statement)
    return share(gate, "explain", QUICK, origin, {"statement": text, "count": max(1, min(count, MAX_EXPLANATIONS))})


def start_query(gate: Gate, origin: Origin, expression: str) -> Job:
    value = manchester.read_class_expression(_bounded(expression), WikiNames(gate, origin, editing=True))
    return share(
        gate, "query", QUICK, origin, {"statement": checked_statement(gate, origin, owl.SubClassOf(value, owl.THING))}
    )


def start_numbers(gate: Gate, origin: Origin, iri: str) -> Job:
    """A page asks at every visit, so a result that still holds is used again."""
    term = WikiNames(gate, origin).term(iri)
    if iri == owl.THING.iri or not term.kinds & (Kind.CLASS | Kind.INDIVIDUAL):
        raise Invalid("Only a class or an individual of this ontology has numbers.")
    question = numbers.question_about((owl.Class if Kind.CLASS in term.kinds else owl.NamedIndividual)(iri))
    statement, changed = checked_statement(gate, origin, question), last_logic_change(gate.graph, origin)
    done = Job.objects.filter(kind=numbers.JOB, state=Job.State.DONE, at__gte=changed, **owner(origin))
    known = done.filter(parameters__statement=statement, finished__gt=timezone.now() - NUMBERS_KEPT_FOR).first()
    return known or share(gate, numbers.JOB, QUICK, origin, {"statement": statement})


def start_classify(gate: Gate, origin: Origin) -> Job:
    return share(gate, "classify", long_queue(origin), origin, {})


def start_import(
    gate: Gate, files: Iterable[tuple[str, IO[bytes]]], name: str, readers: str = Package.Readers.LOGGED_IN
) -> Job:
    check_new_ontology(gate, name, readers)
    return start_with_files(gate, "import", None, {"name": name, "readers": readers}, files)


def start_with_files(
    gate: Gate, kind: str, origin: Origin | None, parameters: dict[str, Any], files: Iterable[tuple[str, IO[bytes]]]
) -> Job:
    """Keeps the files until the job ends. `uploaded_files` gives them to the worker."""
    if gate.user is None:
        raise Forbidden("Log in to upload files.")
    id = uuid.uuid4()
    folder = _uploads(id)
    folder.mkdir(parents=True)
    try:
        names: list[str] = []
        size = 0
        for name, file in files:
            if storable(name) in names:
                raise Invalid(f"Two of the files are called {storable(name)}. Put them in a zip, in their folders.")
            with (folder / str(len(names))).open("wb") as copy:
                while chunk := file.read(2**20):
                    size += copy.write(chunk)
                    if size > bounds.MAX_FILE_BYTES:
                        raise Invalid(f"The upload is over the limit of {bounds.MAX_FILE_BYTES // bounds.MEGABYTE} MB.")
            names.append(storable(name))
        if not names:
            raise Invalid("Choose at least one file.")
        return start(gate, kind, LONG, origin, parameters | {"files": names}, id)
    except BaseException:
        remove_uploads(id)
        raise


def uploaded_files(job: Job) -> dict[str, bytes]:
    return {name: (_uploads(job.pk) / str(number)).read_bytes() for number, name in enumerate(job.parameters["files"])}


def remove_uploads(id: uuid.UUID) -> None:
    shutil.rmtree(_uploads(id), ignore_errors=True)


def _uploads(id: uuid.UUID) -> Path:
    return Path(settings.WIKINT_HOME) / "uploads" / id.hex


def cancel_job(gate: Gate, id: uuid.UUID | str) -> None:
    """The job ends at once for those who watch it; its worker notices within a second or so."""
    job = find_job(gate, id)
    if not may_cancel(gate, job):
        raise Forbidden("Only whoever started a job, or a manager, can cancel it.")
    if Job.objects.filter(pk=job.pk, state__in=Job.UNFINISHED).update(
        state=Job.State.CANCELLED, finished=timezone.now()
    ):
        remove_uploads(job.pk)
        Job.objects.filter(whole=job).delete()
        pass_on(job.pk)


def recover() -> None:
    """For the start of the site. A worker elsewhere that is still on one of these jobs will give it up."""
    # Their time has run on while the site was stopped, so their jobs start afresh.
    Job.objects.filter(whole__isnull=False).delete()
    Job.objects.filter(state__in=Job.UNFINISHED).update(state=Job.State.QUEUED, alive=timezone.now())
    for job in Job.objects.filter(state=Job.State.QUEUED, follows=None).order_by("created"):
        send(job)
    clear_old()


def clear_old() -> None:
    now = timezone.now()
    Job.objects.filter(finished__lt=now - KEPT_FOR).only("pk").delete()
    upkeep = Job.objects.filter(automatic=True, kind__in=["classify", "standing", "facts"], state=Job.State.DONE)
    upkeep.filter(finished__lt=now - UPKEEP_KEPT_FOR).only("pk").delete()
    staging.clear_abandoned()


def _bounded(text: str) -> str:
    if len(text) > MAX_QUESTION:
        raise Invalid(f"A question may have up to {MAX_QUESTION:,} characters.")
    return text


def checked_statement(gate: Gate, origin: Origin, statement: str | owl.Axiom) -> str:
    """The statement in its stored form."""
    if isinstance(statement, str):
        statement = manchester.read_statement(_bounded(statement), WikiNames(gate, origin, editing=True))
    if not isinstance(statement, owl.LogicalAxiom):
        raise InputError("a declaration or an annotation is neither true nor false")
    if unknown := out_of_reach(gate, origin, terms_in(statement)):
        raise Invalid(f"No term that {origin.name} may use has the IRI <{min(unknown)}>.")
    return write_axiom(statement)
