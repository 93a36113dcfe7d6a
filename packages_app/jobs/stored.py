"""What any job's row says, whatever its kind."""

from packages_app.models import Job, Origin, Package
from reasoner import owl
from reasoner.syntax.functional import read_axiom


def statement_of(job: Job) -> owl.Axiom | None:
    """For a query, an axiom whose left side is the class expression."""
    return read_axiom(job.parameters["statement"]) if job.parameters.get("statement") else None


def origin_of(job: Job) -> Origin:
    origin = job.package or job.ontology
    assert origin is not None
    return origin


def package_of(job: Job) -> Package:
    assert job.package is not None
    return job.package
