"""Compares the reasoner with HermiT, or saturation with the tableau alone, and shrinks each disagreement.

python -m tests.generators.comparison --cases 20000
"""

import argparse
import re
import sys
from collections import Counter
from functools import partial
from itertools import count, islice

from reasoner.owl.vocabulary import OWL, XSD
from reasoner.syntax.functional import write_axiom
from tests.generators import first_order
from tests.generators.random_cases import Question, answers, cases
from tests.generators.random_dl import NAMESPACE, STYLES
from tests.generators.shrinking import shrunk
from tests.support.peers.hermit import Hermit

OPEN = "cases with a disagreement that stands"
by_tableau = partial(answers, saturate=False)


def by_hermit(hermit, axioms, questions):
    inconsistent, *entailed = hermit.answers(axioms, [q.statement for q in questions if q.statement])
    return [entailed.pop(0) if question.statement else inconsistent for question in questions]


def z3_confirms(axioms, statement, entailed):
    if not entailed:
        return first_order.finds_countermodel(axioms, statement)
    # A proof from some of the axioms is a proof from all, and far easier to find.
    asked = [Question("entails" if statement else "consistent", statement)]
    for axiom in reversed(axioms):
        fewer = [other for other in axioms if other is not axiom]
        if answers(fewer, asked) == [True]:
            axioms = fewer
    return first_order.proves_entailed(axioms, statement)


class Comparison:
    """A disagreement with the judge stands unless the referee proves our answer right."""

    def __init__(self, judge, referee=None, show=print, verbose=False):
        self.judge, self.referee, self.show, self.verbose = judge, referee, show, verbose
        self.tally = Counter()

    def run(self, size, first_seed=0, **options):
        for case in islice((case for seed in count(first_seed) for case in cases(seed, **options)), size):
            self.check(case)
        return self.tally

    def check(self, case):
        ours, theirs = answers(case.axioms, case.questions), self.judge(case.axioms, case.questions)
        self.tally["cases"] += 1
        self.tally["cases that are inconsistent"] += ours[0] is True
        self.tally["cases in which the judge left something unanswered"] += None in theirs
        if None in ours:
            self.tally["cases in which we ran out of time"] += 1
            self.show(f"seed {case.seed}: out of time in {case.questions[ours.index(None)].service}")
        disputed = []
        for question, our, their in zip(case.questions, ours, theirs, strict=True):
            if isinstance(our, str) or (None not in (our, their) and our != their):
                disputed.append((question, our))
            elif our is not None:
                outcome = "unchecked" if their is None else f"agreed, {question.service}: {'yes' if our else 'no'}"
                self.tally[f"answers {outcome}"] += 1
        # Whoever is wrong about consistency is wrong about all the rest for the same reason.
        self.settle(case, disputed[:1] if ours[0] != theirs[0] else disputed)

    def settle(self, case, disputed):
        for question, our in disputed:
            if not (self.referee and isinstance(our, bool) and self.referee(case.axioms, question.statement, our)):
                self.tally[OPEN] += 1
                self.show(self.report(case, question, our, "stands"))
                return
        if disputed:
            self.tally["cases in which the referee proved the judge wrong"] += 1
            self.tally["answers in which the referee proved the judge wrong"] += len(disputed)
            if self.verbose:
                self.show(self.report(case, *disputed[0], "the judge is wrong"))

    def report(self, case, question, our, outcome):
        def fails(axioms, statement):
            asked = [Question(question.service, statement)]
            return answers(axioms, asked) == [our] and (isinstance(our, str) or self.judge(axioms, asked) == [not our])

        axioms, statement = case.axioms, question.statement
        if fails(axioms, statement):
            axioms, statement = shrunk(axioms, statement, fails)
        else:
            outcome += "; only after the case's other questions"
        asked = f"entails {short(statement)}" if statement else "inconsistent"
        heading = f"seed {case.seed} ({outcome}), {question.service}: {asked}? We say {our}"
        return "\n    ".join([heading, *map(short, axioms)])


def short(axiom):
    text = write_axiom(axiom)
    for prefix, namespace in ("", NAMESPACE), ("owl", OWL), ("xsd", XSD):
        text = re.sub(f"<{re.escape(namespace)}(\\w+)>", rf"{prefix}:\1", text)
    return text


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--style", action="append", choices=STYLES, help="default: all, weighted toward nominals")
    parser.add_argument("--judge", choices=["hermit", "tableau"], default="hermit")
    parser.add_argument("--verbose", action="store_true", help="also shrink and show the cases that HermiT gets wrong")
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with Hermit() as hermit:
        judges = (partial(by_hermit, hermit), z3_confirms) if arguments.judge == "hermit" else (by_tableau,)
        comparison = Comparison(*judges, verbose=arguments.verbose)
        tally = comparison.run(
            arguments.cases, arguments.seed, **{"styles": arguments.style} if arguments.style else {}
        )
    for outcome, number in sorted(tally.items()):
        print(f"{number:9,}  {outcome}")
    return int(tally[OPEN] > 0)


if __name__ == "__main__":
    sys.exit(main())
