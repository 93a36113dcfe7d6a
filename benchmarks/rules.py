"""Materialising LUBM beside `reasonable` and `owlrl`, and what one change costs afterwards."""

import random
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.lubm import UB, universities
from benchmarks.support import median_seconds, print_heading, print_row, run, run_parts, timed
from reasoner import owl, syntax
from reasoner.rules.horn.patterns import QueryPattern
from reasoner.rules.materialisation import materialise

OURS = """from reasoner import syntax; from reasoner.rules.materialisation import materialise
parts = syntax.load(files, logical_only=True).documents
print(len(list(materialise([axiom for part in parts for axiom in part.ontology.axioms]).triples())))"""
REASONABLE = """import reasonable; engine = reasonable.PyReasoner()
for file in files: engine.load_file(file)
print(len(engine.reason()))"""
OWLRL = """import owlrl, rdflib; graph = rdflib.Graph()
for file in files: graph.parse(file)
owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph); print(len(graph))"""


def whole_process(program: str, files: list[Path], seconds: float = 600) -> float:
    """If it doesn't end in time, the time so far."""
    done = run(sys.executable, "-c", f"import sys; files = sys.argv[1:]\n{program}", *files, seconds=seconds)
    assert done.status < 0 or int(done.output) > 30_000, done.output
    return done.seconds


def peers() -> None:
    """All read Turtle, since `reasonable` reads no RDF/XML. `owlrl` is stopped at 15 times our time."""
    print_heading(["Copies", "Wikint, s", "reasonable, s", "Ratio", "owlrl, s, at least"])
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            files = []
            for number, part in enumerate(syntax.load(universities(Path(folder), copies)).documents):
                files.append(Path(folder, f"{number}.ttl"))
                files[-1].write_bytes(syntax.write(part.ontology, syntax.Format.TURTLE))
            ours, theirs = whole_process(OURS, files), whole_process(REASONABLE, files)
            print_row(
                [copies, ours, theirs, ours / theirs, whole_process(OWLRL, files, 15 * ours) if copies == 1 else ""]
            )


def changes() -> None:
    print_heading(
        ["Copies", "Fresh, s", "Retract one, ms", "Add one, ms", "Retract 10 %, s", "Add it, s", "One query, s"]
    )
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            parts = syntax.load(universities(Path(folder), copies), logical_only=True).documents
        print_row([copies, *_costs([axiom for part in parts for axiom in part.ontology.axioms])])


def _costs(axioms: list[owl.Axiom]) -> list[object]:
    pattern = QueryPattern.members_of(owl.Class(UB + "ResearchGroup"))
    selective = median_seconds(lambda: materialise([*axioms, pattern], wanted=()), 3)
    engine, facts = materialise(axioms), list(dict.fromkeys(each for each in axioms if isinstance(each, owl.Assertion)))
    engine.prepare()
    random.Random(1).shuffle(facts)

    def out_and_in(some: list[owl.Assertion]) -> tuple[float, float]:
        return timed(lambda: engine.change((), some)), timed(lambda: engine.change(some))

    singly = zip(*(out_and_in([fact]) for fact in facts[:500]), strict=True)
    each = [f"{1000 * statistics.median(side):.3f}" for side in singly]
    # In turns, so that both meet the same state of the machine.
    turns = [(timed(lambda: materialise(axioms)), *out_and_in(facts[start::10])) for start in range(5)]
    fresh, *tenths = map(statistics.median, zip(*turns, strict=True))
    return [fresh, *each, *(f"{seconds:.3f}" for seconds in tenths), selective]


if __name__ == "__main__":
    run_parts(changes, peers)
