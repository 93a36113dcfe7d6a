"""Ask the reasoner about ontology files. Results go to standard output, and notes to standard error.

Exit status: 0 yes or done; 1 no, unknown, conflict or inconsistent; 2 bad input; 3 out of time or memory.
"""

import gc
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from reasoner import owl
from reasoner.services.results import Answer, Decision, Explanations
from wikint.cli.offline import discovery, hierarchies, query
from wikint.cli.offline.inquiry import Inquiry, add_inquiry_arguments, note
from wikint.cli.options import whole_number

_STATEMENT = "an axiom in Manchester or functional syntax, with labels, prefixed names or <IRIs>"


def configure(parser: ArgumentParser) -> None:
    questions = parser.add_subparsers(title="questions", metavar="QUESTION", required=True)

    def add(answer: Callable[[Inquiry, Namespace], bool], *, engines: bool = True) -> ArgumentParser:
        question = questions.add_parser(
            answer.__name__, help=answer.__doc__, description=answer.__doc__, formatter_class=parser.formatter_class
        )
        question.set_defaults(answer=answer)
        add_inquiry_arguments(question, engines=engines)
        return question

    add(consistent)
    add(entails).add_argument("--conclusion", required=True, metavar="FILE", help="the axioms that should follow")
    question = add(classify)
    question.add_argument("--pairs", action="store_true", help="print every entailed pair of IRIs, with a tab between")
    question.add_argument("--strict", action="store_true", help="leave out what holds only by default")
    kinds = question.add_mutually_exclusive_group()
    kinds.add_argument("--properties", action="store_true", help="the hierarchies of properties instead")
    kinds.add_argument("--types", action="store_true", help="the classes of each individual instead")
    add(ask).add_argument("--statement", action="append", required=True, metavar="S", help=f"{_STATEMENT}; repeatable")
    question = add(explain, engines=False)
    question.add_argument("--statement", metavar="S", help=f"{_STATEMENT}; without one, what is wrong is explained")
    question.add_argument("--count", type=whole_number(1, 10_000), default=1, metavar="N", help="at most N (default 1)")
    discovery.configure(add(discovery.discover, engines=False))
    query.configure(add(query.query, engines=False))


def run(arguments: Namespace) -> int:
    # Reasoning makes millions of objects that stay; at the usual pace, looking for cycles takes a third of the time.
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000, 10, 10)
    try:
        inquiry = Inquiry(arguments)
        positive = arguments.answer(inquiry, arguments)
    finally:
        gc.set_threshold(*thresholds)
    return 3 if inquiry.stopped else 0 if positive else 1


def consistent(inquiry: Inquiry, arguments: Namespace) -> bool:
    """Say whether the ontology is consistent."""
    return _decided(inquiry.call(inquiry.engine.consistent), "consistent", "inconsistent")


def entails(inquiry: Inquiry, arguments: Namespace) -> bool:
    """Say whether the ontology entails every axiom of another."""
    conclusion = inquiry.read_conclusion(arguments.conclusion)
    decision = inquiry.call(inquiry.engine.entails, conclusion)
    return _decided(decision, "entailed", "not entailed")


def classify(inquiry: Inquiry, arguments: Namespace) -> bool:
    """Print the inferred hierarchy of classes."""
    engine = inquiry.engine
    result: Any = inquiry.call(
        engine.classify_properties if arguments.properties else engine.realise if arguments.types else engine.classify
    )
    parts = [result.objects, result.data] if arguments.properties else [result]
    if not all(part.consistent for part in parts):
        print("inconsistent")
        return False
    for part, kind in zip(parts, _PROPERTIES if arguments.properties else _CLASSES, strict=True):
        part = replace(part, defaults={}, withheld_defaults={}) if arguments.strict else part
        if part.withheld or part.withheld_defaults:
            verb = "is among these pairs, as it follows" if arguments.pairs else "is left out"
            note(f"What rests on an unranked exception {verb}. 'wikint reason explain' gives the rankings to add.")
        if arguments.pairs:
            lines = hierarchies.type_pairs(part) if arguments.types else hierarchies.pairs_of(part, kind)
        elif arguments.types:
            lines = hierarchies.types(part, inquiry.call(engine.classify), inquiry.show_all)
        else:
            lines = hierarchies.tree(part, kind, inquiry.show_all)
        sys.stdout.writelines(lines)
    return True


_CLASSES = [hierarchies.CLASSES]
_PROPERTIES = [hierarchies.OBJECT_PROPERTIES, hierarchies.DATA_PROPERTIES]


def ask(inquiry: Inquiry, arguments: Namespace) -> bool:
    """Answer each statement with yes, no, unknown or conflict."""
    answers = []
    for statement in [inquiry.read_statement(text) for text in arguments.statement]:
        verdict = inquiry.call(inquiry.engine.ask, statement)
        causes = ", ".join(dict.fromkeys(gap.kind for gap in verdict.gaps))
        notes = [f"incomplete: {causes}" if causes else "complete", *["by default"] * verdict.by_default]
        if subjects := dict.fromkeys(each.subject for each in verdict.unranked):
            notes.append(f"rests on an unranked exception: {', '.join(inquiry.show_all(list(subjects)))}")
        print(verdict.answer, inquiry.show(statement), *notes, sep="\t")
        answers.append(verdict.answer)
    return set(answers) == {Answer.YES}


def explain(inquiry: Inquiry, arguments: Namespace) -> bool:
    """Print minimal sets of axioms that entail a statement."""
    statement = None if arguments.statement is None else inquiry.read_statement(arguments.statement)
    reasoner = inquiry.reasoner
    consistency = inquiry.call(reasoner.consistent)
    if consistency.holds is None:
        return False
    if not consistency.holds:
        found = inquiry.call(reasoner.explain_inconsistency, arguments.count)
        _print_explanations(inquiry, "The ontology is inconsistent" + ", so anything follows" * bool(statement), found)
        return False
    if statement is None:
        return _explain_causes(inquiry, arguments.count)
    found = inquiry.call(reasoner.explain, statement, arguments.count)
    if found.sets:
        _print_explanations(inquiry, inquiry.show(statement), found)
    elif not found.stopped:
        print("not entailed")
    return bool(found.sets)


def _explain_causes(inquiry: Inquiry, count: int) -> bool:
    causes = inquiry.call(inquiry.reasoner.causes)
    for root in causes.roots:
        found = inquiry.call(inquiry.reasoner.explain, owl.SubClassOf(root, owl.NOTHING), count)
        _print_explanations(inquiry, f"{inquiry.show(root)} can have no member", found)
        if derived := [term for term, roots in causes.derived.items() if root in roots]:
            print(f"So these can have none either: {', '.join(inquiry.show_all(derived))}\n")
    unranked = _explain_unranked(inquiry) if inquiry.reasoner.order.above else False
    if not causes.roots and not causes.stopped and not unranked:
        print("The ontology is consistent, and every class can have members.")
    return not (causes.roots or unranked)


def _explain_unranked(inquiry: Inquiry) -> bool:
    found = [each for each in inquiry.call(inquiry.reasoner.conflicts).conflicts if each.unranked]
    for conflict in found:
        assert conflict.unranked
        subject = f"{inquiry.show(conflict.unranked.subject)} is an unranked exception"
        _print_explanations(inquiry, subject, Explanations((conflict.axioms,)))
        for remedy in conflict.remedies[:1]:
            print(f"Rank “{inquiry.show(remedy.stronger)}” above “{inquiry.show(remedy.weaker)}”.\n")
    return bool(found)


def _print_explanations(inquiry: Inquiry, subject: str, found: Explanations) -> None:
    print(subject + " (by default)" * found.by_default + " (rests on an unranked exception)" * bool(found.unranked))
    for number, axioms in enumerate(found.sets, 1):
        print("Explanation" + f" {number}" * (len(found.sets) > 1) + ":")
        for line in inquiry.show_all(axioms) or ["It holds in every ontology."]:
            print(f"  {line}")
    for each in found.overrides:
        whom = "" if isinstance(each.subject, owl.Individual) else "a typical "
        print(f"For {whom}{inquiry.show(each.subject)}:\n  {inquiry.show(each.weaker)}")
        print(*(f"  gives way to {line}" for line in inquiry.show_all(each.stronger)), sep="\n")
    print("There is no other explanation.\n" if found.exhausted else "")


def _decided(decision: Decision, positive: str, negative: str) -> bool:
    print("unknown" if decision.holds is None else positive if decision.holds else negative)
    return bool(decision.holds)
