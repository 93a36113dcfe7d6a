"""The pairs of `two_ways` that need no database, and their cases."""

import random
import re
from dataclasses import replace
from functools import partial
from itertools import combinations, product

from msgspec import structs

from reasoner import Reasoner, owl
from reasoner.distributed import SealedReasoner
from reasoner.rules.horn.patterns import PathAtom, QueryPattern
from reasoner.rules.materialisation import Materialisation
from tests.generators.data_values import datatype
from tests.generators.random_cases import INCONSISTENT, Case, Question
from tests.generators.random_dl import BOOLEAN, CHAINS, DATA_AXIOMS, HORN, STYLES, Generator, Style
from tests.generators.rewording import (
    Constraints,
    as_rules,
    at_most_together,
    chance_for,
    idly_ranked,
    with_constraints,
)
from tests.generators.split_ontologies import PROMISED, party, split
from tests.generators.two_ways import STOPPED, Said, answers, case_of, declared, limits, pair

SMALL = {"classes": (2, 4), "roles": (1, 2), "unqualified": 0.85}
COUNTING = [
    Style("told=8 inclusion=2 definition=2 type disjoint global=.5", "and or not some all min=4 max=4 exact", **SMALL),
    Style(
        "told=8 successor=3 definition=2 inclusion global=.5 domain range functional=.5 inverse_functional=.5 "
        "characteristic=.5 role_disjoint=.5",
        f"{BOOLEAN} some=3 all=3 self=.5 min=4 max=4 exact",
        **SMALL | {"roles": (2, 3), "hierarchy_size": (1, 3)},
    ),
    Style(
        "told=5 definition=3 type=5 fact=6 different=2 same=.3 denial=.5 key=.3 inverse_functional=.5",
        "and or not some all min=3 max=4 exact",
        individuals=(2, 4),
        **SMALL,
    ),
    Style(
        "told=8 definition=2 type=5 fact spy=.5 different inverse_functional=.5",
        "and or=.5 not=.5 some all one_of value=5 min=2 max=4 exact",
        inverses=0.5,
        **SMALL,
    ),
    Style(
        f"told=8 definition=4 type=6 key {DATA_AXIOMS}",
        f"{BOOLEAN} some=.5 data_some=4 data_all=2 data_value=2 data_min=4 data_max=4 data_exact",
        **SMALL,
    ),
]
# With nothing that makes an unnamed thing exist, a model's named part is a model.
ONLY_NAMED = Style(
    "inclusion=5 disjoint=.5 domain range functional=.5 inverse_functional=.3 type=4 fact=9 denial=.5 same=.3 "
    "different=.5 data_fact data_sub=.5 characteristic=.5",
    "and=2 or=2 not all=3 value one_of=.3 self=.5 at_most_one=.5 data_value=.5",
    left="and=3 or some=5 value self=.3 data_value=.5",
    hierarchy=CHAINS,
    roles=(2, 3),
    individuals=(2, 4),
    hierarchy_size=(1, 4),
)
NEARLY_HORN = [
    Style(
        f"{HORN} successor=2 type=3 fact=3 functional inverse_functional=.5 same=.3 different=.3 denial=.3 key=.3",
        "and=2 some=4 all=3 value one_of=.2 not=.5 at_most_one self=.3 min=.3",
        left="and=3 some=5 or value self=.3",
        hierarchy=CHAINS,
        individuals=(2, 3),
    )
]
ANY = [replace(style, classes=(3, 5), unqualified=0.6) for style in (*STYLES.values(), *COUNTING)]


def generator_of(seed, styles):
    made = Generator(random.Random(seed), styles[seed % len(styles)])
    if made.attributes and made.rng.random() < 0.4:
        number = made.attributes[0]
        made.preamble += [owl.FunctionalDataProperty(number), owl.DataPropertyRange(number, datatype("integer"))]
    return made


def counting_cases(seed):
    """Some have an individual that counts its links and a class whose members link to it, and some a sum."""
    made = generator_of(seed // 6 if seed % 6 == 0 else seed - seed // 6, COUNTING)
    if seed % 6 == 0:
        role, hub, other = made.role(simple=True), made.individual(), made.individual()
        limit = made.rng.choice([owl.ObjectMaxCardinality, owl.ObjectExactCardinality])
        made.preamble += [
            owl.SubClassOf(made.name(), owl.ObjectHasValue(owl.inverse_of(role), hub)),
            owl.ClassAssertion(made.name(), other),
            owl.ObjectPropertyAssertion(role, hub, other),
            owl.ClassAssertion(limit(made.rng.randint(1, 2), role), hub),
        ]
    if seed % 4 == 1:
        counted = [made.rng.choice([made.role(simple=True), *made.attributes]) for _ in range(2)]
        made.preamble.append(owl.EquivalentClasses((made.name(), at_most_together(made.rng.randint(1, 3), *counted))))
    case = case_of(seed, made, [*made.preamble, *made.axioms()[: made.rng.randint(0, 3)]] if seed % 6 == 0 else None)
    # Questions that are close to what is stated follow far more often than others.
    stated = [each for each in case.axioms if any(hasattr(part, "cardinality") for part in owl.walk(each))]
    for axiom in made.rng.sample(stated, min(3, len(stated))):
        change = made.rng.choice([-1, 0, 0, 1])
        case.questions.append(Question("entails", owl.rewrite(axiom, partial(_recounted, change))))
    return case


def _recounted(change, value):
    if not hasattr(value, "cardinality"):
        return value
    return structs.replace(value, cardinality=max(0, value.cardinality + change))


def any_cases(seed):
    """Of every style, and one in four with constraints."""
    case = case_of(seed, generator_of(seed, ANY))
    return case._replace(axioms=with_constraints(case.axioms, seed)) if seed % 4 == 0 else case


@pair(counting_cases)
def cardinalities_as_constraints(axioms, questions, chance):
    constraints = Constraints(axioms, chance.random())
    axioms = [constraints.reworded(axiom) for axiom in axioms]
    if chance.random() < 0.3:
        questions = [
            Question(service, constraints.reworded(statement) if service in ("ask", "entails") else statement)
            for service, statement in questions
        ]
    return answers([*axioms, *constraints.definitions.values()], questions)


def named_cases(seed):
    """Rules bind named individuals alone. So either there is nothing else, or nothing else can matter."""
    if seed % 3 == 0:
        made = generator_of(seed, [STYLES[name] for name in ("roles", "nominals", "counting", "nearly horn")])
        everybody = owl.SubClassOf(owl.THING, owl.ObjectOneOf(tuple(made.individuals)))
        made.preamble.insert(0, everybody)
        return case_of(seed, made)
    made = Generator(random.Random(seed), ONLY_NAMED)
    rng, people = made.rng, made.individuals
    facts = [owl.ObjectPropertyAssertion(*each) for each in product(made.roles, people, people)]
    facts += [kind(two) for two in combinations(people, 2) for kind in (owl.SameIndividual, owl.DifferentIndividuals)]
    facts += [made.axiom("denial"), made.axiom("data_fact"), made.axiom("data_fact")]
    facts += [owl.ClassAssertion(made.expression(left=True), made.individual()) for _ in range(4)]
    questions = [Question("realise", owl.ClassAssertion(*each)) for each in product(made.classes, people)]
    questions += [Question("entails", fact) for fact in rng.sample(facts, 5)]
    questions += [Question("entails in a module", rng.choice(facts))] * (seed % 8 == 0)
    return case_of(seed, made, [*made.preamble, *made.axioms()[: rng.randint(5, 14)]], [INCONSISTENT, *questions])


@pair(named_cases)
def inclusions_as_rules(axioms, questions, chance):
    seed, reworded = chance.random(), []
    for axiom in axioms:
        names_everybody = getattr(axiom, "sub", None) == owl.THING and isinstance(axiom.sup, owl.ObjectOneOf)
        own = chance_for(axiom, seed)
        is_about_values = isinstance(axiom, owl.SubDataPropertyOf) and any(map(_has_unnamed_values, axioms))
        reworded += [axiom] if names_everybody or is_about_values or own.random() < 0.2 else as_rules(axiom, own)
    return answers(reworded, questions)


def _has_unnamed_values(axiom):
    return any(isinstance(part, owl.DataSomeValuesFrom) for part in owl.walk(axiom))


@pair(any_cases)
def with_an_idle_ranking(axioms, questions, chance):
    seed, ranked = chance.random(), []
    for axiom in axioms:
        own = chance_for(axiom, seed)
        ranked += idly_ranked(axiom, own) if own.random() < 0.4 else [axiom]
    return answers(ranked, questions)


def split_cases(seed):
    """One in five shares more than classes, or has what the procedure makes no promise for."""
    promised = seed % 5 > 0
    styles = [replace(style, classes=(3, 5), length=3) for style in ((*PROMISED, *COUNTING[:3]) if promised else ANY)]
    made, sides = split(seed, styles, only_classes=promised or seed % 2 == 0)
    axioms = [axiom for side in sides for axiom in side]
    made.rng.shuffle(axioms)
    case = case_of(seed, made, axioms)
    return case._replace(axioms=with_constraints(case.axioms, seed)) if seed % 4 == 0 else case


@pair(split_cases)
def sealed(axioms, questions, chance):
    seed, sides = chance.random(), [[], [], []]
    for axiom in axioms:
        terms = list(owl.signature(axiom))
        owners = [int(number) for term in terms for number in re.findall(r"secret(\d)", term.iri)]
        is_about_classes = all(isinstance(term, owl.Class) for term in terms)
        sides[owners[0] if owners else chance_for(axiom, seed).randrange(3) * is_about_classes].append(axiom)
    parties = [party(side, f"P{number}") for number, side in enumerate(sides[1:]) if side]
    return answers(declared(sides[0], questions), questions, lambda own: SealedReasoner(own, parties))


def consistent_cases(seed):
    """Materialisation doesn't claim to find every clash."""
    made = generator_of(seed, [ONLY_NAMED, ONLY_NAMED, *ANY] if seed % 2 else NEARLY_HORN)
    facts = [made.axiom(kind) for kind in ("type", "type", "fact", "fact")]
    axioms = [*made.preamble, *facts, *made.axioms()[: made.rng.randint(2, 8)]]
    while not Reasoner(axioms).consistent(limits=limits()).holds:
        axioms.pop()
    people = made.individuals
    links = [owl.ObjectPropertyAssertion(*each) for each in product(made.roles, people, people)]
    questions = [Question("realise", owl.ClassAssertion(*each)) for each in product(made.classes, people)]
    questions += [Question("entails", link) for link in made.rng.sample(links, min(4, len(links)))]
    return Case(seed, with_constraints(axioms, seed) if seed % 5 == 0 else axioms, questions)


@pair(consistent_cases)
def by_materialisation(axioms, questions, chance):
    def pattern_and_row(fact):
        if isinstance(fact, owl.ClassAssertion):
            return QueryPattern.members_of(fact.class_expression), (fact.individual,)
        ends = owl.Variable("source"), owl.Variable("target")
        return QueryPattern(ends, ((PathAtom(owl.IRI(fact.property.iri), *ends),),)), (fact.source, fact.target)

    asked = [pattern_and_row(statement) for _, statement in questions]
    facts = Materialisation()
    facts.change([*declared(axioms, questions), *(pattern for pattern, _ in asked)], limits=limits())
    return [STOPPED if facts.stop else Said(row in facts.rows(each), not facts.gaps_for(each)) for each, row in asked]
