"""Says one random ontology in two ways, and demands the same answers.

A pair is one function under `@pair(cases)`. It takes the axioms, the questions and a source of chance, and gives the
answers of the other way, which are compared with those of `Reasoner(axioms)`. A test calls `check` on it.

    WIKINT_TWO_WAYS="5000 100000" pytest -s -k two_ways     # 5,000 cases for each pair, from seed 100,000
"""

import os
import random
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from itertools import permutations, product
from typing import NamedTuple
from unittest import mock

from msgspec.structs import replace

from reasoner import Answer, Limits, Reasoner, owl
from tests.generators.comparison import short
from tests.generators.random_cases import INCONSISTENT, PADDING, Case, Question, around, queried, read_off
from tests.generators.shrinking import shrunk

SECONDS = 2  # of processor time for one call
AGREED, TIMED_OUT, FLAGGED, DIFFERED = "agreed", "timed out", "flagged incomplete", "differed"
_THRESHOLDS = ["reasoner.tableau.lessons._DISCARDS_BEFORE_TRIAL", "reasoner.tableau.counting._MANY_NEIGHBOURS"]


class Said(NamedTuple):
    """`value` is whether a statement follows, or an `Answer`. Where it isn't complete, only a proof counts."""

    value: object
    complete: bool = True


STOPPED = Said(None, complete=False)


class Pair(NamedTuple):
    """`cases` gives the `Case` of a seed."""

    cases: Callable
    other_way: Callable


def pair(cases):
    return lambda other_way: Pair(cases, other_way)


def limits():
    deadline = time.process_time() + SECONDS
    return Limits(cancelled=lambda: time.process_time() > deadline)


def case_of(seed, made, axioms=None, questions=None):
    """A few axioms of a `Generator`. Four times in five they are cut short of their first clash."""
    if axioms is None:
        axioms = [*made.preamble, *made.axioms()[: made.rng.randint(2, 9)]]
    if made.rng.random() < 0.8:
        while not Reasoner(axioms).consistent(limits=limits()).holds:
            axioms = axioms[:-1]
    return Case(seed, axioms, questions or questions_of(made))


def questions_of(made):
    rng = made.rng
    classes = [*permutations(made.classes, 2), *product(made.classes, [owl.NOTHING])]
    groups = [
        [Question("classify", owl.SubClassOf(*each)) for each in classes],
        [Question("realise", owl.ClassAssertion(*each)) for each in product(made.classes, made.individuals)],
        [Question("ask", made.axiom(rng.choice(["told", "type", "inclusion"])))],
        [Question("entails", made.question())],
    ]
    match rng.randrange(8):
        case 0 | 1:
            groups.append([Question("query", statement) for statement in around(made.expression(1), made)])
        case 2:
            groups.append([Question("properties", owl.SubObjectPropertyOf(*p)) for p in permutations(made.roles, 2)])
        case 3:
            groups.append([Question("entails in a module", made.question())])
    rng.shuffle(groups)
    return [INCONSISTENT, *(question for group in groups for question in group)]


def declared(axioms, questions):
    """The axioms, and declarations of what is asked about."""
    terms = (term for _, statement in questions if statement for term in owl.signature(statement))
    return [*(owl.Declaration(t) for t in dict.fromkeys(terms) if not owl.vocabulary.is_built_in(t.iri)), *axioms]


def answers(axioms, questions, new_reasoner=Reasoner):
    axioms = declared(axioms, questions)
    reasoner = new_reasoner(axioms)

    @cache
    def result(service, *arguments):
        if service == "entails in a module":
            (padded := new_reasoner([*axioms, *PADDING])).consistent(limits=limits())
            return padded.entails(*arguments, limits=limits())
        method = reasoner.classify_properties if service == "properties" else getattr(reasoner, service)
        return method(*arguments, limits=limits())

    def answer(service, statement):
        if service == "query":
            return said(service, result(service, queried(statement)), statement)
        takes_it = service == "ask" or service.startswith("entails")
        return said(service, result(service, *[statement] * takes_it), statement)

    return [answer(*question) for question in questions]


def said(service, result, statement):
    if result.stopped:
        return STOPPED
    if service == "ask":
        return Said(result.answer, result.complete)
    value = read_off(service, replace(result, gaps=()), statement)
    return Said(value or _by_default(service, result, statement), result.complete)


def _by_default(service, result, statement):
    is_fact = isinstance(statement, owl.ClassAssertion)
    if service in ("classify", "realise"):
        low, high = (statement.individual, statement.class_expression) if is_fact else (statement.sub, statement.sup)
        return high in result.defaults.get(low, ())
    if service != "query":
        return False
    if is_fact:
        return statement.individual in result.default_instances
    return statement.sup in result.default_superclasses or statement.sub in result.default_subclasses


def outcome(one, other):
    if STOPPED in (one, other):
        return TIMED_OUT
    if one.complete and other.complete:
        return AGREED if one.value == other.value else DIFFERED
    for partial, whole in permutations((one, other)):
        # More axioms can turn any answer into a conflict, and nothing else can undo a proof.
        proves = partial.value not in (False, Answer.UNKNOWN)
        if whole.complete and proves and whole.value not in (partial.value, Answer.CONFLICT):
            return DIFFERED
    return FLAGGED


def both_ways(pair, case):
    with ExitStack() as stack:
        # What is meant for large searches would never happen in these.
        for threshold in _THRESHOLDS if random.Random(f"eager {case.seed}").random() < 0.3 else ():
            stack.enter_context(mock.patch(threshold, 0))
        theirs = pair.other_way(list(case.axioms), case.questions, random.Random(case.seed))
    return list(zip(answers(case.axioms, case.questions), theirs, strict=True))


def outcomes(pair, seeds):
    """For each seed: its case, the worst that became of a question, and the number of that question."""
    for seed in seeds:
        case = pair.cases(seed)
        try:
            found = [outcome(*each) for each in both_ways(pair, case)]
        except Exception as error:
            error.add_note("\n    ".join([f"seed {seed}", *map(short, case.axioms)]))
            raise
        worst = next(each for each in (DIFFERED, TIMED_OUT, FLAGGED, AGREED) if each in found)
        yield case, worst, found.index(worst)


def report(pair, case, number):
    def smaller(axioms, statement):
        """The other questions stay if they play a part."""
        asked = Question(case.questions[number].service, statement)
        return Case(case.seed, axioms, [*before, asked])

    def differs(axioms, statement):
        return outcome(*both_ways(pair, smaller(axioms, statement))[-1]) == DIFFERED

    before, (service, statement) = [], case.questions[number]
    if not differs(case.axioms, statement):
        before = case.questions[:number]
    axioms = case.axioms
    if differs(axioms, statement):
        axioms = shrunk(axioms, None, lambda fewer, _: differs(fewer, statement))[0]
        found = both_ways(pair, smaller(axioms, statement))[-1]
    else:
        found = both_ways(pair, case)[number]
    heading = f"seed {case.seed}, {service} {short(statement) if statement else ''}: {found[0]}, but {found[1]}"
    return "\n    ".join([heading, *map(short, axioms)])


def check(pair, quick):
    """Runs `quick` cases, or those that WIKINT_TWO_WAYS asks for, and gives how many had each outcome."""
    count, first, *_ = *map(int, os.environ.get("WIKINT_TWO_WAYS", str(quick)).split()), 0
    tally, started = Counter(), time.process_time()
    for case, worst, number in outcomes(pair, range(first, first + count)):
        tally[worst] += 1
        if worst == DIFFERED and tally[DIFFERED] <= 5:
            print(report(pair, case, number), flush=True)
        elif worst != AGREED and worst != FLAGGED:
            print(f"seed {case.seed}: {worst} in {case.questions[number].service}", flush=True)
    print(f"{pair.other_way.__name__}: {dict(tally)} in {time.process_time() - started:.0f} s")
    assert not tally[DIFFERED]
    assert tally[AGREED] > count / 3
    return tally


def can_fail(pair, most):
    """Whether one of the first cases differs, for a test that has broken the reasoner on purpose."""
    return any(worst == DIFFERED for _, worst, _ in outcomes(pair, range(most)))
