"""Random cases at the edge of consistency, and the reasoner's answers to them through each of its services."""

import signal
from itertools import permutations, product
from typing import NamedTuple

from reasoner import Limits, Reasoner, owl
from tests.support.random_dl import BOTTOM, BOTTOM_DATA, TOP, generator

SECONDS = 3
STATEMENTS = 10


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
    ]
    # A reasoner keeps what it learns, so the order of services matters.
    made.rng.shuffle(groups)
    return [INCONSISTENT, *(question for group in groups for question in group)]


def answers(axioms, questions, **options):
    """True, False, None when out of time, or a text that says what else went wrong."""
    statements = [question.statement for question in questions if question.statement]
    terms = dict.fromkeys(term for statement in statements for term in owl.signature(statement))
    reasoner = Reasoner([*map(owl.Declaration, terms), *axioms], **options)
    services = {
        "consistent": reasoner.consistent,
        "classify": reasoner.classify,
        "properties": reasoner.classify_properties,
        "realise": reasoner.realise,
    }
    results, found = {}, []
    signal.signal(signal.SIGVTALRM, ignored_the_limit)
    for service, statement in questions:
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, 2 * SECONDS)
            if service == "entails":
                results[service] = reasoner.entails([statement], limits=Limits(seconds=SECONDS))
            elif service not in results:
                results[service] = services[service](limits=Limits(seconds=SECONDS))
        except Exception as error:
            found.append(f"raised {error!r}")
        else:
            found.append(read_off(service, results[service], statement))
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return found


def ignored_the_limit(*_):
    raise TimeoutError("the time limit was ignored")


def read_off(service, result, statement):
    if not result.complete:
        return None if result.stopped else f"incomplete: {result.gaps[0].reason}"
    if service in ("consistent", "entails"):
        return result.holds == (service == "entails")
    if service == "properties":
        result = result.data if isinstance(statement, owl.SubDataPropertyOf) else result.objects
    if not result.consistent:
        return True
    if service == "realise":
        return statement.class_expression in result.types[statement.individual]
    if statement.sub in (owl.THING, TOP):
        return statement.sup in result.universal
    return statement.sub in result.unsatisfiable or statement.sup in result.ancestors[statement.sub]
