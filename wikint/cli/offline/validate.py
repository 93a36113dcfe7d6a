"""Validate ontology files against SHACL shapes."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from reasoner import syntax
from reasoner.errors import OutOfTime
from reasoner.limits import Budget, Limits
from reasoner.shapes import Shapes, TripleIndex, graph_of, validate
from reasoner.shapes.report_graph import as_turtle
from reasoner.shapes.words import ShapeWords
from reasoner.syntax.names import local_name
from wikint.cli.options import seconds


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help="the data")
    parser.add_argument(
        "--shapes", action="append", type=Path, metavar="FILE", help="may be repeated. Default: the data's own shapes"
    )
    parser.add_argument("--format", choices=["text", "turtle"], default="text", help="turtle: SHACL's own report")
    parser.add_argument("--inferences", action="store_true", help="also validate what follows from the data")
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS")


def run(arguments: Namespace) -> int:
    budget = Budget(Limits(arguments.time_limit))
    closures = [syntax.load(arguments.files)]
    data = graph_of(document.ontology for document in closures[0].documents)
    if arguments.shapes and {*map(Path.resolve, arguments.shapes)} != {*map(Path.resolve, arguments.files)}:
        closures.append(syntax.load(arguments.shapes))
        shapes = Shapes(graph_of((document.ontology for document in closures[1].documents), "shapes"))
    else:
        shapes = Shapes(TripleIndex(data.triples(None, None, None)) if arguments.inferences else data)
    missing = dict.fromkeys(iri for closure in closures for iri in closure.missing)
    gaps = [f"the import <{iri}> is missing." for iri in missing]
    if arguments.inferences:
        gaps += _add_inferences(closures[0], data, budget)
    found = validate(shapes, data, limits=budget.left())

    def name(iri: str) -> str:
        return words.label_in(data, iri) or words.label_in(shapes.graph, iri) or local_name(iri) or iri

    words = ShapeWords(shapes, name)
    gaps += [*map(words.problem, found.problems), *([f"{found.stopped}."] if found.stopped else [])]
    notes = [f"The result is incomplete: {gap}" for gap in gaps]
    if arguments.format == "turtle":
        sys.stdout.write(as_turtle(found, words, notes))
    else:
        for each in found.violations:
            focus = each.focus if isinstance(each.focus, str) else words.term(each.focus)
            print(
                *(" ".join(cell.split()) for cell in (local_name(each.severity), focus, words.violation(each))),
                sep="\t",
            )
    if not shapes.active and not found.problems:
        notes.append("No shape has both a target and a constraint, so nothing was validated.")
    for note in [*notes, f"Results: {len(found.violations):,}"]:
        print(note, file=sys.stderr)
    if any(problem.ill_formed for problem in found.problems):
        return 2
    return 3 if found.stopped or any(each.was_stopped for each in found.problems) else int(not found.conforms)


def _add_inferences(closure: syntax.Closure, data: TripleIndex, budget: Budget) -> list[str]:
    from reasoner import Reasoner
    from reasoner.services.results import GapKind, gaps_for_triples
    from reasoner.shapes.inferring import inferred_triples

    reasoner = Reasoner(closure.axioms(), gaps=gaps_for_triples(closure.unread_logic()))
    triples, gaps = inferred_triples(reasoner, budget.left())
    if triples is None:
        return ["the ontology is inconsistent, so only what it states was validated."]
    for gap in gaps:
        if gap.kind is GapKind.OUT_OF_TIME:
            raise OutOfTime(f"Nothing was validated: {gap.reason} while reasoning.")
    data.add(triples)
    return list(dict.fromkeys(f"inferences may be missing, because {gap.reason}." for gap in gaps))
