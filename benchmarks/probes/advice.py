import random
import statistics
import time
from collections.abc import Callable

from benchmarks.probes.loading import random_classes
from packages_app.access.gate import Gate
from packages_app.actions.questions.advice_jobs import USUAL_REPAIRS
from packages_app.models import Package
from packages_app.reasoning.loading import loader
from packages_app.reasoning.questions import questions, repairs
from packages_app.reasoning.questions.result_filter import ResultFilter
from reasoner import Limits, owl

RUNS = 3


class _Shown(Exception):
    """Ends a search once its page has something to show."""


def _stop(first: object) -> None:
    raise _Shown(first)


def inferences(package: Package, count: int) -> list[owl.Axiom]:
    """For random classes, a random ancestor that isn't a stated parent."""
    rng, found = random.Random(1), list[owl.Axiom]()
    for term in random_classes(package, 2 * count):
        knowledge = loader.knowledge_for(package, [term], Limits())
        stated = set(map(owl.without_annotations, knowledge.axioms))
        above = sorted(knowledge.reasoner.classify(only=[term]).ancestors.get(term, ()), key=owl.identity)
        if inferred := [each for sup in above if (each := owl.SubClassOf(term, sup)) not in stated]:
            found.append(rng.choice(inferred))
    return found[:count]


def seconds(name: str, count: int) -> dict[str, tuple[float, float, float]]:
    """The median processor seconds of each job's work, and the median and the worst ratio to the explanation's."""
    package = Gate.system().package(name)
    seen_by = ResultFilter(Gate.system(), package)

    def explanation(statement: owl.Axiom) -> object:
        return loader.knowledge_for(package, [statement], Limits()).reasoner.explain(statement).sets

    def argument(statement: owl.Axiom) -> object:
        return questions.explain(loader.knowledge_for(package, [statement], Limits()), statement, 1, Limits()).steps

    def repairing(statement: owl.Axiom, on_first: Callable[[object], None] = lambda first: None) -> object:
        return repairs.work_out(
            loader.Loader.of(package, Limits()), seen_by, statement, USUAL_REPAIRS, on_first
        ).repairs

    def first_on_a_page(statement: owl.Axiom) -> object:
        try:
            return repairing(statement, _stop)
        except _Shown as shown:
            return shown.args[0].repairs

    def least(job: Callable[[owl.Axiom], object], statement: owl.Axiom) -> float:
        """A pause of the garbage collector would be most of one run."""
        runs = []
        for _ in range(RUNS):
            loader.forget()
            started = time.process_time()
            assert job(statement), statement
            runs.append(time.process_time() - started)
        return min(runs)

    jobs = {"The first explanation": explanation, "An argument in steps": argument}
    jobs |= {"The first repair on a page": first_on_a_page, "The page's whole list": repairing}
    taken: dict[str, list[float]] = {title: [] for title in jobs}
    for statement in inferences(package, count):
        for title, job in jobs.items():
            taken[title].append(least(job, statement))
    first = taken["The first explanation"]
    ratios = {title: [own / base for own, base in zip(each, first, strict=True)] for title, each in taken.items()}
    return {
        title: (statistics.median(taken[title]), statistics.median(each), max(each)) for title, each in ratios.items()
    }
