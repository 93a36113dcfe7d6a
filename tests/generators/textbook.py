"""Textbook exceptions, each in several wordings, with the answers that common sense gives (model-labelled).

Statements are in Manchester syntax, with `;` between. Classes begin with a capital.
"""

import re
from typing import NamedTuple

from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_AXIOM
from reasoner.ranking import ranking
from reasoner.syntax.functional import write_axiom
from reasoner.syntax.manchester import read_statement
from reasoner.syntax.names import OntologyNames

_KINDS = {
    owl.ObjectProperty: "can eats has heartSide lives bears owns",
    owl.DataProperty: "legs",
    owl.NamedIndividual: "tweety opus olly nixon rex kim left right",
}


def term(name):
    kind = next((kind for kind, names in _KINDS.items() if name in names.split()), owl.Class)
    return kind(f"https://example.org/zoo#{name}")


def declarations(text):
    own = " ".join(_KINDS.values()).split()
    words = [word for word in re.findall(r"[A-Za-z]+", text) if word in own or word[0].isupper()]
    keywords = ("SubClassOf", "DisjointWith", "EquivalentTo", "Type", "Functional", "Range", "DifferentFrom", "Nothing")
    return [owl.Declaration(term(word)) for word in dict.fromkeys(words) if word not in keywords]


def statements(text):
    names = OntologyNames(owl.Ontology(axioms=declarations(text)))
    return [read_statement(each.strip(), names) for each in text.split(";")]


def functional(axioms):
    return "\n".join(map(write_axiom, axioms))


def ranked(stronger, weaker):
    return ranking(*(WIKINT_AXIOM + owl.digest(each) for each in (stronger, weaker)))


class Case(NamedTuple):
    """`holds` is true once the exception is ranked."""

    name: str
    stated: str
    holds: str


def _worded(name, shared, holds, *wordings):
    return [Case(f"{name} {number}", f"{shared}; {each}", holds) for number, each in enumerate(wordings, 1)]


EXCEPTIONS = [
    *_worded(
        "penguins",
        "Bird SubClassOf Flier; Sparrow SubClassOf Bird",
        "Penguin SubClassOf Bird; Penguin SubClassOf not Flier; Sparrow SubClassOf Flier",
        "Penguin SubClassOf Bird; Penguin SubClassOf not Flier",
        "Penguin SubClassOf Bird; Penguin DisjointWith Flier",
        "Penguin SubClassOf Bird; Flier SubClassOf not Penguin",
        "Penguin SubClassOf Bird; Penguin and Flier SubClassOf owl:Nothing",
        "Penguin SubClassOf Bird and not Flier",
        "Penguin EquivalentTo Bird and Diver and not Flier",
        "Penguin EquivalentTo Bird and Diver; Penguin SubClassOf not Flier",
        "Penguin SubClassOf Bird; Penguin SubClassOf Walker; Walker DisjointWith Flier",
        "Penguin SubClassOf Bird and Walker; Flier DisjointWith Walker",
        "Penguin SubClassOf Bird; Penguin SubClassOf Walker; Walker and Flier SubClassOf owl:Nothing",
        "Penguin SubClassOf Bird; Penguin SubClassOf Walker; Walker DisjointWith Flier; Walker SubClassOf Animal; "
        "Flier SubClassOf Animal",
        "Penguin SubClassOf Bird; Penguin SubClassOf Flightless; Flightless EquivalentTo not Flier",
        "Penguin SubClassOf Seabird; Seabird SubClassOf Bird; Penguin SubClassOf not Flier",
        "Penguin SubClassOf Seabird; Seabird SubClassOf Bird; Penguin SubClassOf Walker; Walker DisjointWith Flier",
        "Penguin SubClassOf Flightless; Flightless SubClassOf Bird; Flightless SubClassOf not Flier",
        "Penguin SubClassOf Bird; Flier EquivalentTo can some Flight; Penguin SubClassOf not (can some Flight)",
        "Penguin SubClassOf Bird; Flier EquivalentTo Animal and can some Flight; Penguin SubClassOf can only Swimming; "
        "Swimming DisjointWith Flight",
    ),
    *_worded(
        "birds by definition",
        "Bird EquivalentTo Feathered and Flier; Sparrow SubClassOf Bird; Penguin SubClassOf Bird",
        "Penguin SubClassOf Bird; Penguin SubClassOf not Flier; Sparrow SubClassOf Flier",
        "Penguin SubClassOf not Flier",
        "Penguin SubClassOf Walker; Walker DisjointWith Flier",
    ),
    *_worded(
        "whales",
        "Whale SubClassOf Mammal; Cow SubClassOf Mammal; Whale SubClassOf Aquatic",
        "Whale SubClassOf Mammal; Whale SubClassOf Aquatic; Cow SubClassOf not Aquatic",
        "Mammal SubClassOf not Aquatic",
        "Mammal DisjointWith Aquatic",
        "Mammal SubClassOf Terrestrial; Terrestrial DisjointWith Aquatic",
        "Mammal SubClassOf lives only Land; Aquatic EquivalentTo lives some Sea; Land DisjointWith Sea",
    ),
    *_worded(
        "bats",
        "Bat SubClassOf Placental; Placental SubClassOf Mammal; Cow SubClassOf Placental; Mammal SubClassOf Animal",
        "Bat SubClassOf Mammal; Bat SubClassOf Flier; Cow SubClassOf not Flier",
        "Mammal SubClassOf not Flier; Bat SubClassOf Flier",
        "Mammal DisjointWith Flier; Bat SubClassOf Flier",
        "Mammal SubClassOf not (can some Flight); Flier EquivalentTo can some Flight; Bat SubClassOf Flier",
    ),
    *_worded(
        "platypuses",
        "Platypus SubClassOf Mammal; Cow SubClassOf Mammal; Platypus SubClassOf bears some Egg",
        "Platypus SubClassOf Mammal; Platypus SubClassOf bears some Egg; Cow SubClassOf not (bears some Egg)",
        "Mammal SubClassOf bears only Young; Young DisjointWith Egg",
        "Mammal SubClassOf bears max 0 Egg",
        "Mammal SubClassOf Viviparous; Oviparous EquivalentTo bears some Egg; Oviparous DisjointWith Viviparous",
    ),
    *_worded(
        "red blood cells",
        "Erythrocyte SubClassOf BloodCell; BloodCell SubClassOf Cell; Neuron SubClassOf Cell",
        "Erythrocyte SubClassOf Cell; Erythrocyte SubClassOf not (has some Nucleus); "
        "Neuron SubClassOf has some Nucleus",
        "Cell SubClassOf has some Nucleus; Erythrocyte SubClassOf not (has some Nucleus)",
        "Cell SubClassOf has exactly 1 Nucleus; Erythrocyte SubClassOf has exactly 0 Nucleus",
        "Cell SubClassOf has some Nucleus; Erythrocyte SubClassOf has only (not Nucleus)",
        "Cell SubClassOf has some Nucleus; Erythrocyte SubClassOf Anucleate; "
        "Anucleate EquivalentTo not (has some Nucleus)",
        "Cell SubClassOf has some Nucleus; Erythrocyte SubClassOf Anucleate; "
        "Anucleate EquivalentTo Cell and not (has some Nucleus)",
    ),
    *_worded(
        "situs inversus",
        "Inversus SubClassOf Human; Child SubClassOf Human; Inversus SubClassOf heartSide some Right; "
        "Left DisjointWith Right",
        "Inversus SubClassOf Human; Inversus SubClassOf heartSide some Right; "
        "Child SubClassOf not (heartSide some Right)",
        "Human SubClassOf heartSide only Left",
        "Human SubClassOf heartSide some Left; Functional: heartSide",
        "Human SubClassOf heartSide value left; Functional: heartSide; left Type Left",
    ),
    *_worded(
        "sick dogs",
        "SickDog SubClassOf eats some Grass; Dog SubClassOf Carnivore; Grass SubClassOf Plant; "
        "Plant DisjointWith Animal; Carnivore SubClassOf eats only Animal",
        "SickDog SubClassOf Carnivore; SickDog SubClassOf eats some Plant; Dog SubClassOf eats only Animal",
        "SickDog SubClassOf Dog",
        "SickDog EquivalentTo Dog and Sick",
    ),
    *_worded(
        "snakes",
        "Snake SubClassOf Reptile; Gecko SubClassOf Reptile; Snake SubClassOf legs value 0",
        "Snake SubClassOf Reptile; Snake SubClassOf legs value 0; Gecko SubClassOf not (legs value 0)",
        "Reptile SubClassOf legs value 4; Functional: legs",
        "Reptile SubClassOf legs only xsd:integer[>= 2]",
    ),
    *_worded(
        "students",
        "Student SubClassOf Adult; Adult SubClassOf Employed; Employed SubClassOf Person; Parent SubClassOf Adult",
        "Student SubClassOf Adult; Student SubClassOf not Employed; Parent SubClassOf Employed",
        "Student SubClassOf not Employed",
        "Student SubClassOf Unemployed; Unemployed EquivalentTo Person and not Employed",
        "Student SubClassOf Unemployed; Unemployed DisjointWith Employed; Unemployed SubClassOf Person",
    ),
    *_worded(
        "an exception to an exception",
        "Bird SubClassOf Flier; Penguin SubClassOf Bird; Jet SubClassOf Penguin; Jet SubClassOf Flier",
        "Jet SubClassOf Penguin and Bird and Flier; Penguin SubClassOf Bird and not Flier; Bird SubClassOf Flier",
        "Penguin SubClassOf not Flier",
        "Penguin DisjointWith Flier",
        "Penguin SubClassOf Walker; Walker DisjointWith Flier",
    ),
    *_worded(
        "flightless birds",
        "Bird SubClassOf Flier; Penguin SubClassOf Bird; Ostrich SubClassOf Bird; Penguin SubClassOf not Flier",
        "Ostrich SubClassOf Bird and not Flier; Penguin SubClassOf Bird and not Flier; Bird SubClassOf Flier",
        "Ostrich SubClassOf not Flier",
        "Ostrich SubClassOf Walker; Walker DisjointWith Flier; Ostrich DisjointWith Penguin",
    ),
    *_worded(
        "one bird",
        "Bird SubClassOf Flier; opus Type Bird",
        "tweety Type Bird; tweety Type not Flier; opus Type Flier",
        "tweety Type Bird; tweety Type not Flier",
        "tweety Type Bird and not Flier",
        "tweety Type Canary; Canary SubClassOf Bird; tweety Type not Flier",
        "tweety Type Bird; tweety Type Walker; Walker DisjointWith Flier",
    ),
    *_worded(
        "one dog",
        "rex Type Dog; Puppy SubClassOf Dog",
        "rex Type Dog; rex legs 3; Puppy SubClassOf not (legs value 3)",
        "rex legs 3; Dog SubClassOf legs value 4; Functional: legs",
        "rex legs 3; Dog SubClassOf legs only {4}",
    ),
    *_worded(
        "one meal",
        "Grass SubClassOf Plant; Plant SubClassOf not Meat; olly Type Grass; rex Type Dog; rex eats olly",
        "rex Type Dog; rex eats olly; olly Type Plant and not Meat",
        "Dog SubClassOf eats only Meat",
        "eats Range Meat",
    ),
]

# Neither rule is about a special case of the other. The first two statements are the rules.
DIAMONDS = [
    "Quaker SubClassOf Pacifist; Republican SubClassOf not Pacifist; nixon Type Quaker; nixon Type Republican",
    "Quaker SubClassOf Pacifist; Republican SubClassOf not Pacifist; nixon Type Quaker and Republican",
    "Quaker SubClassOf Dove; Republican SubClassOf Hawk; Dove DisjointWith Hawk; nixon Type Quaker; "
    "nixon Type Republican",
    "Quaker SubClassOf Pacifist; Republican SubClassOf not Pacifist; Both SubClassOf Quaker; "
    "Both SubClassOf Republican",
    "Quaker SubClassOf Pacifist; Republican SubClassOf not Pacifist; Both EquivalentTo Quaker and Republican",
]
