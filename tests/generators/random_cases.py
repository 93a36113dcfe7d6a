"""Random cases at the edge of consistency, and the reasoner's answers to them through each of its services."""

import signal
import time
from functools import cache
from itertools import permutations, product
from typing import NamedTuple

from reasoner import Limits, Reasoner, owl
from tests.generators.random_dl import BOTTOM, BOTTOM_DATA, TOP, generator

SECONDS = 2  # of processor time for one call
STATEMENTS = 8
# Only in a large ontology is a question put to a module.
PADDING = [owl.SubClassOf(owl.Class(f"urn:padding:{number}"), owl.Class("urn:padding:")) for number in range(200)]


class Question(NamedTuple):
    """Whether the statement is entailed, as one service sees it. No statement means "is it inconsistent?"."""

    service: str
    statement: owl.Axiom | None = None


INCONSISTENT = Question("consistent")


class Case(NamedTuple):
    seed: int
    axioms: list
    questions: list


def cases(seed, **options):
    """Most long random ontologies clash trivially. So one is cut just after, and just before, its first clash.

    The longest consistent part leaves few classes satisfiable, so half the time a shorter one is taken.
    """
    made = generator(seed, **options)
    axioms = made.axioms()
    consistent, inconsistent = 0, len(axioms) + 1
    while inconsistent - consistent > 1:
        middle = (consistent + inconsistent + 1) // 2
        if answers(made.preamble + axioms[:middle], [INCONSISTENT]) == [False]:
            consistent = middle
        else:
            inconsistent = middle
    if inconsistent <= len(axioms):
        yield Case(seed, made.preamble + axioms[:inconsistent], [INCONSISTENT])
    length = made.rng.choice([consistent, made.rng.randint(consistent // 2, consistent)])
    yield Case(seed, made.preamble + axioms[:length], questions(made))


def questions(made):
    classes = [
        *permutations(made.classes, 2),
        *product(made.classes, [owl.NOTHING]),
        *product([owl.THING], made.classes),
    ]
    roles = [*permutations(made.roles, 2), *product(made.roles, [BOTTOM])]
    if made.style.built_ins:
        roles += product([TOP], made.roles)
    attributes = [*permutations(made.attributes, 2), *product(made.attributes, [BOTTOM_DATA])]
    groups = [
        [Question("classify", owl.SubClassOf(*pair)) for pair in classes],
        [Question("properties", owl.SubObjectPropertyOf(*pair)) for pair in roles],
        [Question("properties", owl.SubDataPropertyOf(*pair)) for pair in attributes],
        [Question("realise", owl.ClassAssertion(*pair)) for pair in product(made.classes, made.individuals)],
        [Question("entails", made.question()) for _ in range(STATEMENTS)],
        [Question("entails in a module", made.question()) for _ in range(2)],
        [Question("query", statement) for statement in around(made.expression(), made)],
    ]
    # A reasoner keeps what it learns, so the order of services matters.
    made.rng.shuffle(groups)
    return [INCONSISTENT, *(question for group in groups for question in group)]


def around(expression, made):
    if not isinstance(expression, owl.Class):
        yield from (owl.SubClassOf(expression, named) for named in made.classes[:3])
        yield from (owl.SubClassOf(named, expression) for named in made.classes[:3])
        yield from (owl.ClassAssertion(expression, individual) for individual in made.individuals)


def answers(axioms, questions, **options):
    """True, False, None when out of time, or a text that says what else went wrong."""
    statements = [question.statement for question in questions if question.statement]
    terms = dict.fromkeys(term for statement in statements for term in owl.signature(statement))
    axioms = [*map(owl.Declaration, terms), *axioms]
    reasoner, padded = Reasoner(axioms, **options), Reasoner(axioms + PADDING, **options)

    @cache
    def result(service, *arguments):
        methods = {"properties": reasoner.classify_properties, "entails in a module": padded.entails}
        before = signal.signal(signal.SIGVTALRM, ignored_the_limit)
        signal.setitimer(signal.ITIMER_VIRTUAL, 2 * SECONDS)
        deadline = time.process_time() + SECONDS
        try:
            if service == "entails in a module":
                padded.consistent(limits=Limits(cancelled=lambda: time.process_time() > deadline))
            method = methods.get(service) or getattr(reasoner, service)
            return method(*arguments, limits=Limits(cancelled=lambda: time.process_time() > deadline))
        except Exception as error:
            return f"raised {error!r}"
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            signal.signal(signal.SIGVTALRM, before)

    def arguments(service, statement):
        if service == "query":
            return [queried(statement)]
        return [statement] if service.startswith("entails") else []

    def answer(service, statement):
        found = read_off(service, result(service, *arguments(service, statement)), statement)
        if service == "query" and found is False and isinstance(getattr(statement, "sub", None), owl.Class):
            # A query doesn't list the unsatisfiable classes below its expression.
            return answer("classify", owl.SubClassOf(statement.sub, owl.NOTHING))
        return found

    return [answer(*question) for question in questions]


def queried(statement):
    if isinstance(statement, owl.ClassAssertion):
        return statement.class_expression
    return statement.sup if isinstance(statement.sub, owl.Class) else statement.sub


def ignored_the_limit(*_):
    raise TimeoutError("the time limit was ignored")


def read_off(service, result, statement):
    if isinstance(result, str):
        return result
    if not result.complete:
        return None if result.stopped else f"incomplete: {result.gaps[0].reason}"
    if service == "consistent" or service.startswith("entails"):
        return result.holds == (service != "consistent")
    if service == "properties":
        result = result.data if isinstance(statement, owl.SubDataPropertyOf) else result.objects
    if not result.consistent:
        return True
    if service == "query":
        if isinstance(statement, owl.ClassAssertion):
            return statement.individual in result.instances
        if queried(statement) == statement.sub:
            return not result.satisfiable or statement.sup in result.superclasses | result.equivalents
        return statement.sub in result.subclasses | result.equivalents
    if service == "realise":
        return statement.class_expression in result.types[statement.individual]
    if statement.sub in (owl.THING, TOP):
        return statement.sup in result.universal
    return statement.sub in result.unsatisfiable or statement.sup in result.ancestors[statement.sub]
