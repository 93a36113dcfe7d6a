"""Two packages that disagree about what dogs eat, and a third that imports both."""

import re

from packages_app.content.axiom_ids import axiom_iri
from reasoner.syntax.functional import read_axiom
from tests.support.wiki import BASE, classes, upload

ZOO = f"""
{classes("Animal", "Carnivore", "Dog", "Plant", "Grass")}
Declaration(ObjectProperty(:eats)) Declaration(NamedIndividual(:Billy)) TransitiveObjectProperty(:partOf)
SubClassOf(:Dog :Carnivore) SubClassOf(:Carnivore :Animal) SubClassOf(:Grass :Plant)
SubClassOf(:Carnivore ObjectAllValuesFrom(:eats :Animal)) DisjointClasses(:Plant :Animal)
ClassAssertion(:Dog :Billy)
"""
VET = f"""
{classes("SickDog")} Declaration(NamedIndividual(:Betty))
SubClassOf(:SickDog zoo:Dog) SubClassOf(:SickDog ObjectSomeValuesFrom(zoo:eats zoo:Grass))
ClassAssertion(:SickDog :Betty)
"""


def axiom(text):
    """From functional syntax with names such as `zoo:Dog`."""
    return read_axiom(re.sub(r"(\w+):(\w+)", rf"<{BASE}\1#\2>", text))


def name(text):
    return axiom_iri(axiom(text))


MEAT_ONLY = name("SubClassOf(zoo:Carnivore ObjectAllValuesFrom(zoo:eats zoo:Animal))")
EATS_GRASS = name("SubClassOf(vet:SickDog ObjectSomeValuesFrom(zoo:eats zoo:Grass))")


def make_animals(vet=VET):
    return upload("zoo", ZOO), upload("vet", vet, ["zoo"]), upload("pets", "", ["zoo", "vet"])
