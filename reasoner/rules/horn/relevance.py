"""Which rules can affect some predicates, with the rules that give OWL's own vocabulary its meaning."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from reasoner import owl
from reasoner.owl import vocabulary
from reasoner.rules.datalog.program import Call, DatalogAtom, DatalogRule, Predicate, variables_in
from reasoner.rules.horn.expressions import X, Y, Z, edge
from reasoner.rules.horn.vocabulary import (
    CONFLICT,
    DIFFERENT,
    DISTINCT,
    IS_NAMED,
    LISTED_APART,
    SAME,
    SAME_OR_IDENTICAL,
    VALUE_TESTS,
    Helper,
    InRange,
    Open,
    StandIns,
    TooDeep,
    members_of,
)

_TOP = vocabulary.OWL_TOP_OBJECT_PROPERTY
_LISTED_TOGETHER = (DatalogAtom(LISTED_APART, (Z, X)), DatalogAtom(LISTED_APART, (Z, Y)), Call(DISTINCT, (X, Y)))
_BUILT_IN = [
    DatalogRule(DatalogAtom(SAME_OR_IDENTICAL, (X, X)), (DatalogAtom(owl.THING, (X,)),)),
    DatalogRule(DatalogAtom(SAME_OR_IDENTICAL, (X, Y)), (DatalogAtom(SAME, (X, Y)),)),
    DatalogRule(DatalogAtom(DIFFERENT, (X, Y)), _LISTED_TOGETHER),
    DatalogRule(DatalogAtom(_TOP, (X, Y)), (DatalogAtom(owl.THING, (X,)), DatalogAtom(owl.THING, (Y,)))),
    DatalogRule(DatalogAtom(CONFLICT, (Z, X)), (DatalogAtom(SAME, (X, Y)), *_LISTED_TOGETHER)),
    DatalogRule(DatalogAtom(CONFLICT, (None, X)), (DatalogAtom(owl.NOTHING, (X,)),)),
    DatalogRule(DatalogAtom(CONFLICT, (None, X)), (DatalogAtom(vocabulary.OWL_BOTTOM_OBJECT_PROPERTY, (X, Y)),)),
    DatalogRule(DatalogAtom(CONFLICT, (None, X)), (DatalogAtom(vocabulary.OWL_BOTTOM_DATA_PROPERTY, (X, Y)),)),
]
_UNSTATED_DIFFERENCE = Open(
    None, "individuals can be proved different without being stated so, by reasoning by cases", frozenset([DIFFERENT])
)
_ANY_VALUE = Open(None, "owl:topDataProperty has every value", frozenset([vocabulary.OWL_TOP_DATA_PROPERTY]))


class Selection:
    """`rules` are those that can affect the `goals`, and `needed` the predicates that they read.

    Conflicts are looked for everywhere if CONFLICT is a goal, else only among facts that are worked out anyway.
    """

    def __init__(self, rules: Collection[DatalogRule], goals: Iterable[Predicate], same_is_stated: bool) -> None:
        self.rules: dict[DatalogRule, None] = {}
        self.needed: set[Predicate] = set()
        self._writers: dict[Predicate, list[DatalogRule]] = defaultdict(list)
        self._waiting: dict[Predicate, list[DatalogRule]] = defaultdict(list)
        for rule in (*rules, *_BUILT_IN, *_implied(rules)):
            head = rule.head.predicate
            for predicate in head.affects if isinstance(head, Open) else [head]:
                self._writers[predicate].append(rule)
            if isinstance(head, TooDeep):
                self._writers[head.stand_ins].append(rule)
        self._reach_anywhere = any(map(_reaches_anywhere, rules))
        self._follow([*goals, SAME])
        for rule in self._writers[CONFLICT]:
            read = [atom.predicate for atom in rule.atoms()]
            if all(each in self.needed or not self._writers.get(each) for each in read):
                self.rules[rule] = None
                self.needed.update(read)
        if same_is_stated or any(rule.head.predicate == SAME for rule in self.rules):
            self.rules.update(dict.fromkeys(_equality(self.needed)))

    def _follow(self, goals: list[Predicate]) -> None:
        while goals:
            if (predicate := goals.pop()) in self.needed:
                continue
            self.needed.add(predicate)
            for rule in (*self._writers.get(predicate, ()), *self._waiting.pop(predicate, ())):
                if (gate := self._gate(rule)) is not None:
                    self._waiting[gate].append(rule)
                    continue
                self.rules[rule] = None
                goals += [atom.predicate for atom in rule.atoms()]
                if rule.head.predicate != CONFLICT and _tests_values(rule):
                    goals.append(VALUE_TESTS)

    def _gate(self, rule: DatalogRule) -> Predicate | None:
        """What is true of a stand-in matters only once some rule follows the property that leads to it."""
        # A rule with further atoms can lead from the stand-in back to something that has a name.
        if not self._reach_anywhere and CONFLICT not in self.needed and len(rule.atoms()) == 1:
            for atom in rule.atoms():
                if isinstance(kind := atom.predicate, StandIns):
                    link = edge(kind.property, X, Y).predicate
                    if link not in self.needed:
                        return link
        return None

    def depth_matters(self) -> bool:
        """Whether what is true of a deep stand-in could travel back to something with a name."""
        links: set[Predicate] = {each for each in self.needed if isinstance(each, StandIns)}
        binary = [rule for rule in self.rules if len(rule.head.terms) == 2]
        while more := {rule.head.predicate for rule in binary if _reads(rule, links)} - links:
            links |= more
        links.discard(CONFLICT)
        joins = (rule for rule in self.rules if len(rule.atoms()) > 1 and rule.head.predicate != CONFLICT)
        return self._reach_anywhere or any(_reads(rule, links) for rule in joins)


def _reads(rule: DatalogRule, predicates: Collection[Predicate]) -> bool:
    """Leaves out an atom that is kept to named things."""
    guarded = {part.inputs[0] for part in rule.body if isinstance(part, Call) and part.operation == IS_NAMED}
    return any(atom.predicate in predicates and not guarded.issuperset(atom.terms) for atom in rule.atoms())


def _reaches_anywhere(rule: DatalogRule) -> bool:
    """Whether it can tie a stand-in to a named thing, wherever the stand-in is."""
    terms = rule.head.terms
    ties = bool(variables_in(terms)) and any(isinstance(term, owl.Individual) for term in terms)
    inputs = (term for part in rule.body if isinstance(part, Call) for term in part.inputs)
    lists = isinstance(rule.head.predicate, Open) and any(isinstance(term, owl.Individual) for term in inputs)
    return ties or lists or any(atom.predicate == _TOP for atom in rule.atoms())


def _tests_values(rule: DatalogRule) -> bool:
    return any(
        isinstance(part.operation, InRange)
        if isinstance(part, Call)
        else any(isinstance(term, owl.Literal) for term in part.terms)
        for part in rule.body
    )


def _implied(rules: Collection[DatalogRule]) -> Iterator[DatalogRule]:
    yield DatalogRule(DatalogAtom(_ANY_VALUE, ()), ())
    if any(rule.head.predicate == CONFLICT for rule in rules):
        yield DatalogRule(DatalogAtom(_UNSTATED_DIFFERENCE, ()), ())
    read = (atom.predicate for rule in rules for atom in rule.atoms())
    if any(isinstance(each, Helper) and isinstance(each.about, owl.ObjectComplementOf) for each in read):
        for rule in rules:
            match rule:
                case DatalogRule(DatalogAtom(owl.Class() as sup, terms), (DatalogAtom(owl.Class() as sub, same),)) if (
                    terms == same == (X,)
                ):
                    not_sub, not_sup = (
                        DatalogAtom(members_of(owl.ObjectComplementOf(each)), (X,)) for each in (sub, sup)
                    )
                    yield DatalogRule(not_sub, (not_sup,), rule.origin)


def _equality(predicates: Iterable[Predicate]) -> Iterator[DatalogRule]:
    same = DatalogAtom(SAME, (X, Y))
    yield DatalogRule(DatalogAtom(SAME, (Y, X)), (same,))
    yield DatalogRule(DatalogAtom(SAME, (X, Z)), (same, DatalogAtom(SAME, (Y, Z)), Call(DISTINCT, (X, Z))))
    for each in predicates:
        if isinstance(each, str) or each == DIFFERENT:
            yield DatalogRule(DatalogAtom(each, (Y, Z)), (same, DatalogAtom(each, (X, Z))))
            yield DatalogRule(DatalogAtom(each, (Z, Y)), (same, DatalogAtom(each, (Z, X))))
        elif (isinstance(each, owl.Class) and each != owl.THING) or (isinstance(each, Helper) and each.job == "is"):
            yield DatalogRule(DatalogAtom(each, (Y,)), (same, DatalogAtom(each, (X,))))
