"""What rankings cost: CL with planted exceptions against CL as it is, and ten times as many dogs."""

import gc
import random
import sys
import time
from collections.abc import Callable, Sequence

from benchmarks.support import corpus, print_heading, print_row
from reasoner import Reasoner, owl, syntax
from reasoner.owl.vocabulary import WIKINT_AXIOM
from reasoner.ranking import ranking
from wikint.home import shipped

EXCEPTIONS = 50


def processor_seconds(work: Callable[[], None]) -> float:
    """The least of three runs."""
    times = []
    for _ in range(3):
        gc.collect()
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def planted(axioms: Sequence[owl.Axiom]) -> tuple[list[owl.Axiom], dict[owl.Class, owl.Axiom]]:
    """New subclasses of real classes, each of which lacks something that CL says its parent has."""
    general = [
        axiom
        for axiom in axioms
        if isinstance(axiom, owl.SubClassOf)
        and isinstance(axiom.sub, owl.Class)
        and isinstance(axiom.sup, owl.ObjectSomeValuesFrom)
    ]
    random.Random(1).shuffle(general)
    added: list[owl.Axiom] = []
    exceptions: dict[owl.Class, owl.Axiom] = {}
    whole = Reasoner(axioms)
    for rule in general:
        # Where it also follows from other axioms, one ranking wouldn't do.
        if len(whole.explain(owl.without_annotations(rule), 2).sets) == 1 and not _is_restated(axioms, rule):
            term = owl.Class(f"urn:benchmark:exception{len(exceptions)}")
            denial = owl.SubClassOf(term, owl.ObjectComplementOf(rule.sup))
            added += owl.SubClassOf(term, rule.sub), denial, ranking(_iri(denial), _iri(rule))
            exceptions[term] = rule
            if len(exceptions) == EXCEPTIONS:
                break
    return added, exceptions


def _is_restated(axioms: Sequence[owl.Axiom], rule: owl.SubClassOf) -> bool:
    return sum(isinstance(each, owl.SubClassOf) and (each.sub, each.sup) == (rule.sub, rule.sup) for each in axioms) > 1


def _iri(axiom: owl.Axiom) -> str:
    return WIKINT_AXIOM + owl.digest(owl.without_annotations(axiom))


def within(work: str, base: float, then: float, most: int) -> bool:
    print_row([work, base, then, then / base, f"at most {most}"])
    return then <= most * base


def cell_ontology() -> bool:
    axioms = list(syntax.load([corpus("ontologies", "cl-edit.ofn")], logical_only=True).axioms())
    added, exceptions = planted(axioms)

    def ranked() -> None:
        found = Reasoner([*axioms, *added]).classify()
        assert not found.stopped and not found.unsatisfiable
        assert all(rule in found.overridden[term] for term, rule in exceptions.items())

    def plain() -> None:
        assert not Reasoner(axioms).classify().stopped

    without, with_them = processor_seconds(plain), processor_seconds(ranked)
    return within(f"Classifying CL: as it is, then with {len(exceptions)} planted exceptions", without, with_them, 3)


def dogs() -> bool:
    folder = shipped("examples") / "pets"
    axioms = list(syntax.load([folder / f"{name}.ofn" for name in ("pets", "zoology", "veterinary")]).axioms())
    dog, sick = owl.Class("https://example.org/zoology#Dog"), owl.Class("https://example.org/veterinary#SickDog")

    def seconds(count: int) -> float:
        facts = [owl.ClassAssertion(dog if n % 10 else sick, owl.NamedIndividual(f"urn:dog:{n}")) for n in range(count)]

        def work() -> None:
            found = Reasoner([*axioms, *facts]).realise()
            # Billy and Betty are the example's own.
            assert (len(found.defaults), len(found.overridden)) == (count * 9 // 10 + 1, count // 10 + 1)

        return processor_seconds(work)

    few, many = seconds(1000), seconds(10_000)
    return within("The defaults of 1,000 dogs, then of 10,000", few, many, 15)


if __name__ == "__main__":
    print_heading(["Work", "Base", "Then", "Ratio", "Target"])
    sys.exit(not all([cell_ontology(), dogs()]))
