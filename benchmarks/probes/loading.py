import gc
import random
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from django.test import override_settings

from benchmarks.support import timed
from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline, precheck, writer
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.federation.module_fetch import FETCH, Fetch
from packages_app.actions.questions import question_jobs
from packages_app.jobs import dispatch, waits
from packages_app.models import Job, Kind, Package, PageVersion
from packages_app.reasoning.checks import known_states
from packages_app.reasoning.inferences.parents import classification_now
from packages_app.reasoning.loading import loader
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import Limits, owl
from reasoner.owl.vocabulary import RDFS_COMMENT
from reasoner.syntax.functional import read_axiom


def random_classes(package: Package, count: int) -> list[owl.Class]:
    pages = PageVersion.objects.live().filter(package=package, kinds=Kind.CLASS, deprecated=False).order_by("key")
    chosen = random.Random(1).sample(list(pages.values_list("pk", flat=True)), count)
    iris = {page.id: page.iri for page in UnfilteredPage.load(PageVersion.objects.filter(pk__among=chosen))}
    return [owl.Class(iris[pk]) for pk in chosen]


def classify(name: str) -> None:
    classification_now(Gate.system(), Gate.system().package(name), Limits())


def questions(name: str) -> tuple[float, float, float]:
    """The median share of pages loaded, and the seconds with a module and with everything. No page is cached."""
    package = Gate.system().package(name)
    terms, shares, seconds = random_classes(package, 100), [], []
    for statement in map(owl.SubClassOf, terms[::2], terms[1::2]):
        loader.forget()
        started = time.perf_counter()
        knowledge = loader.knowledge_for(package, [statement], Limits())
        verdict = knowledge.reasoner.ask(statement)
        seconds.append(time.perf_counter() - started)
        shares.append(knowledge.pages_loaded / package.page_count)
    started = time.perf_counter()
    assert loader.knowledge_of(package, Limits()).reasoner.ask(statement) == verdict
    return statistics.median(shares), statistics.median(seconds), time.perf_counter() - started


def random_edits(package: Package, count: int) -> list[PageEdit]:
    """By turns, a class gets a second parent, or loses one that it has."""
    terms, edits = random_classes(package, 2 * count), []
    for number, (term, other) in enumerate(zip(terms[::2], terms[1::2], strict=True)):
        axioms = loader.knowledge_for(package, [term], Limits()).axioms.values()
        own = [place.stated for place in axioms if isinstance(place.stated, owl.SubClassOf) and place.page == term.iri]
        edit = PageEdit(package, term.iri, [owl.SubClassOf(term, other)])
        edits.append(PageEdit(package, term.iri, remove=own[:1]) if number % 2 and own else edit)
    return edits


def edits(name: str) -> tuple[float, float]:
    """Median seconds of a save with its check, and from its start until a worker has stored the inferences."""
    package, saves, wholes = Gate.system().package(name), [], []
    for edit in random_edits(package, 50):
        started = time.perf_counter()
        number = pipeline.save(Gate.system(), Plan.of([edit]), force=True).change
        saves.append(time.perf_counter() - started)
        while not loader.classifications_of(package).filter(ready=True, at__gte=number).exists():
            time.sleep(0.005)
        wholes.append(time.perf_counter() - started)
    return statistics.median(saves), statistics.median(wholes)


FAMILY = "http://www.co-ode.org/roberts/family-tree.owl#"
ROBERT = "robert_david_bright_1965"
# The page, and the line that is added to it or, after a minus, taken from it.
FAMILY_EDITS = {
    "A new class below another": ("New", "SubClassOf(<New> <Man>)"),
    "A new defined class": ("New", "EquivalentClasses(<New> ObjectSomeValuesFrom(<hasSister> <Person>))"),
    "A class defined by an individual": ("New", f"EquivalentClasses(<New> ObjectHasValue(<isSiblingOf> <{ROBERT}>))"),
    "A class defined by defined classes": (
        "New",
        "EquivalentClasses(<New> ObjectIntersectionOf(<Grandparent> <Cousin>))",
    ),
    "A class defined with “only”": (
        "New",
        "EquivalentClasses(<New> ObjectIntersectionOf(<Person> ObjectAllValuesFrom(<isParentOf> <Man>)))",
    ),
    "A new individual with a parent": ("New", f"ObjectPropertyAssertion(<hasFather> <New> <{ROBERT}>)"),
    "A new link": (ROBERT, f"ObjectPropertyAssertion(<isFatherOf> <{ROBERT}> <john_william_folland>)"),
    "A type that follows already": (ROBERT, f"ClassAssertion(<Man> <{ROBERT}>)"),
    "A link removed": (ROBERT, f"-ObjectPropertyAssertion(<hasFather> <{ROBERT}> <david_bright_1934>)"),
    "An axiom of a class removed": ("Male", "-SubClassOf(<Male> <Sex>)"),
    "A disjointness": ("Aunt", "DisjointClasses(<Aunt> <Uncle>)"),
    "A disjointness that is a conflict": ("Father", "DisjointClasses(<Father> <Grandparent>)"),
    "A parent for a defined class": ("Cousin", "SubClassOf(<Cousin> <BloodRelation>)"),
    "An annotation": ("Man", 'AnnotationAssertion(rdfs:comment <Man> "A male person.")'),
}


def family_checks(name: str) -> tuple[float, dict[str, tuple[float, float, float]]]:
    """Processor seconds of a classification, and for each edit those of its preview, of its save's check, and of its
    preview while nothing is classified. The memory is the usual."""

    def seconds(work: Callable[..., object], *given: object) -> float:
        started = time.process_time()
        work(*given)
        return time.process_time() - started

    def preview(edit: PageEdit) -> None:
        assert precheck.check(gate, [edit]).finished

    def check_of_save(edit: PageEdit) -> None:
        found = precheck.hold_at_conflict(gate, [edit], Operation.EDIT, Options(), force=True)
        assert found is None or found.finished

    def afresh(edit: PageEdit) -> float:
        loader.forget()
        known_states._remembered.clear()
        gc.collect()
        return seconds(preview, edit)

    gate, planned = Gate.system(), {}
    for title, (page, text) in FAMILY_EDITS.items():
        lines = [read_axiom(text.lstrip("-").replace("<", f"<{FAMILY}").replace("rdfs:comment", f"<{RDFS_COMMENT}>"))]
        edit = PageEdit(gate.package(name), FAMILY + page, *(([], lines) if text[0] == "-" else (lines, [])))
        assert writer.dry_run(gate, [edit], Operation.EDIT, Options()), title
        planned[title] = edit
    with override_settings(WIKINT_CHECK_SECONDS=600):
        unclassified = {title: afresh(edit) for title, edit in planned.items()}
        loader.forget()
        whole = seconds(classify, name)
        return whole, {
            title: (afresh(edit), seconds(check_of_save, edit), unclassified[title]) for title, edit in planned.items()
        }


def about_one(name: str, of: str, individual: str) -> tuple[float, float, int]:
    """Median seconds with no page cached, the megabytes of the process, and the pages loaded."""
    package, statement = Gate.system().package(name), owl.ClassAssertion(owl.Class(of), owl.NamedIndividual(individual))
    pages = []

    def ask() -> None:
        loader.forget()
        knowledge = loader.knowledge_for(package, [statement], Limits())
        assert knowledge.reasoner.ask(statement).answer == "yes"
        pages.append(knowledge.pages_loaded)

    seconds = statistics.median(timed(ask) for _ in range(9))
    # `getrusage` would give the peak of the process that started this one, if that was higher.
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return seconds, int(peak) / 1024, pages[0]


def through_workers(name: str) -> float:
    """Seconds for a classification from nothing."""
    package = Gate.system().package(name)
    loader.classifications_of(package).delete()
    started = time.perf_counter()
    job = question_jobs.start_classify(Gate.system(), package)
    waits.wait_for(job, 3600)
    assert Job.objects.get(pk=job.pk).state == Job.State.DONE
    return time.perf_counter() - started


def cost_of_a_task(name: str) -> float:
    """Seconds of one worker for a job with nothing to do: its message, its claim and its result."""
    package, count = Gate.system().package(name), 100
    started = time.perf_counter()
    for job in [dispatch.start(Gate.system(), FETCH, package, Fetch(whole=False)) for _ in range(count)]:
        waits.wait_for(job, 60)
    return (time.perf_counter() - started) / count
