import random
import statistics
import time
from collections.abc import Callable

from benchmarks.probes.loading import random_classes
from packages_app.access.gate import Gate
from packages_app.models import Package
from packages_app.reasoning.loading import loader
from packages_app.reasoning.questions import questions, repairs
from packages_app.reasoning.questions.result_filter import ResultFilter
from reasoner import Limits, owl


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

    def repairing(sets: int) -> Callable[[owl.Axiom], object]:
        return lambda statement: repairs.work_out(loader.Loader.of(package, Limits()), seen_by, statement, sets).repairs

    jobs = {"The first explanation": explanation, "An argument in steps": argument}
    jobs |= {"The first repair": repairing(1), "Repairs for five sets of axioms": repairing(5)}
    taken: dict[str, list[float]] = {title: [] for title in jobs}
    for statement in inferences(package, count):
        for title, job in jobs.items():
            loader.forget()
            started = time.process_time()
            assert job(statement), (title, statement)
            taken[title].append(time.process_time() - started)
    first = taken["The first explanation"]
    ratios = {title: [own / base for own, base in zip(each, first, strict=True)] for title, each in taken.items()}
    return {
        title: (statistics.median(taken[title]), statistics.median(each), max(each)) for title, each in ratios.items()
    }
