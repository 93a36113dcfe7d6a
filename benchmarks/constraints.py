"""Classifying 50 and 500 constrained classes over 10 properties, and what constraints cost an ontology without any."""

import random
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.support import WIKINT, corpus, print_heading, print_row, run, run_parts, timed
from reasoner import Reasoner, syntax
from reasoner.constraints.solver import calls_made

COUNTS = [f"count(p{number})" for number in range(5)]
VALUES = [f"d{number}" for number in range(5)]


def catalogue(size: int, seed: int) -> bytes:
    """Each class has one or two comparisons, each of one to three properties."""
    chance = random.Random(seed)

    def comparison() -> str:
        names = chance.sample(COUNTS + VALUES, chance.randint(1, 3))
        total = " + ".join(f"{chance.choice([-2, -1, 1, 1, 2, 3])} * {name}" for name in names)
        return f"{total} {chance.choice(['<=', '>=', '>=', '='])} {chance.randrange(12)}"

    lines = ["Prefix(:=<urn:bench:>) Prefix(w:=<urn:wikint:vocab#>) Ontology("]
    lines += [f"Declaration(ObjectProperty(:{name[6:-1]}))" for name in COUNTS]
    lines += [f"FunctionalDataProperty(:{name}) DataPropertyRange(:{name} xsd:integer)" for name in VALUES]
    for number in range(size):
        formula = chance.choice([" and ", " and ", " or "]).join(comparison() for _ in range(chance.randint(1, 2)))
        lines.append(f'AnnotationAssertion(w:constraint :C{number} "{formula}")')
    return "\n".join([*lines, ")"]).encode()


def measure(size: int, seed: int) -> tuple[float, float, float]:
    """Calls to the solver, seconds of the whole command, and seconds of reasoning alone."""

    def work() -> None:
        assert Reasoner.from_closure(closure).classify().complete

    with tempfile.NamedTemporaryFile(suffix=".ofn") as file:
        Path(file.name).write_bytes(catalogue(size, seed))
        whole, closure, before = run(WIKINT, "reason", "classify", file.name), syntax.load([file.name]), calls_made()
    assert whole.status == 0
    alone = timed(work)
    return calls_made() - before, whole.seconds, alone


def scaling() -> None:
    measure(5, 0)
    runs = [[measure(size, seed) for size in (50, 500)] for seed in range(5)]
    few, many = ([statistics.median(pair[at][kind] for pair in runs) for kind in range(3)] for at in (0, 1))
    print_heading(["Classes", "Pairs", "Solver calls", "Whole command, s", "Reasoning alone, s"])
    print_row([50, 50 * 49, *few])
    print_row([500, 500 * 499, *many])
    print_row(["Ratio", 500 * 499 / (50 * 49), *(more / less for less, more in zip(few, many, strict=True))])


def without_constraints() -> None:
    """The peer is the same process with the code for constraints made impossible to import."""
    barred = "sys.modules.update(dict.fromkeys(['z3', 'reasoner.constraints']))"
    work = f"import reasoner; reasoner.Reasoner.from_files({str(corpus('ontologies', 'pizza.owl'))!r}).classify()"
    runs = [[run(sys.executable, "-c", f"import sys; {start}; {work}") for start in ("0", barred)] for _ in range(15)]
    assert all(each.status == 0 for pair in runs for each in pair)
    usual, without = (statistics.median(each.seconds for each in column) for column in zip(*runs, strict=True))
    print_heading(["Pizza, seconds", "With the solver's code barred", "Ratio"])
    print_row([usual, without, usual / without])


if __name__ == "__main__":
    run_parts(scaling, without_constraints)
