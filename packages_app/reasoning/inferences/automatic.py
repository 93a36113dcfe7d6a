"""Classifying without being asked: what was imported, and what somebody reads."""

from django.conf import settings
from django.db.models import Exists, OuterRef

from packages_app.access.gate import Gate
from packages_app.access.graph import PackageGraph
from packages_app.access.origins import last_logic_change, owner, roots_of
from packages_app.errors import Busy
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import NoParameters
from packages_app.jobs.parties import SITE
from packages_app.jobs.periodic import Periodic
from packages_app.models import Classification, Job, OntologyPackage, Origin, Package
from packages_app.reasoning.inferences.classify_jobs import CLASSIFY
from packages_app.reasoning.loading.loader import newest_classification, was_stopped


def is_left_to_a_person(graph: PackageGraph, origin: Origin) -> bool:
    if not settings.WIKINT_AUTO_CLASSIFY or (isinstance(origin, Package) and origin.archived):
        return True
    # Such a package would have all its terms fetched, or its owner put to work, for a reader who only passes by.
    if any(graph.packages[pk].site_id or graph.packages[pk].sealed for pk in graph.closure(roots_of(origin))):
        return True
    if (newest := newest_classification(origin)) and was_stopped(newest):
        return True
    # What failed would fail again, and what was cancelled isn't wanted, until the next edit.
    given_up = CLASSIFY.jobs(state__in=(Job.State.FAILED, Job.State.CANCELLED), **owner(origin))
    return given_up.filter(seen__gte=last_logic_change(graph, origin)).exists()


def start_unasked(origin: Origin, party: str = SITE) -> Job | None:
    """For an origin whose inferences are missing or out of date. None where that is left to a person.

    `party` is that of its reader, so that a crawler who opens every package keeps no member waiting.
    """
    gate = Gate.system()
    if is_left_to_a_person(gate.graph, origin):
        return None
    try:
        return dispatch.share(gate, CLASSIFY, origin, NoParameters(), party=party)
    except Busy:
        return None


def classify_imports() -> None:
    """Every import lists its packages in an ontology, so this finds it whichever process made it, and whenever.

    The main package is where its pages are read. The others wait for a reader, since each would repeat the work.
    """
    if not settings.WIKINT_AUTO_CLASSIFY:
        return
    waiting = OntologyPackage.objects.filter(
        ~Exists(Classification.objects.filter(package=OuterRef("package"), ready=True)),
        ~Exists(CLASSIFY.jobs(package=OuterRef("package"))),
        position=0,
    )
    for listed in waiting.select_related("package").order_by("ontology"):
        start_unasked(listed.package)


CLASSIFY_IMPORTS = Periodic(2, classify_imports)
