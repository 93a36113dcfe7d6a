"""A small package that many tests start from."""

from packages_app.models import Role
from tests.support.wiki import classes, person, upload

ZOO = f"""
{classes("Animal", "Dog", "Cat", "Puppy", "Plant", "Pet")}
Declaration(ObjectProperty(:eats)) Declaration(NamedIndividual(:rex))
AnnotationAssertion(rdfs:label :Dog "dog"@en) AnnotationAssertion(rdfs:label :Dog "Hund"@de)
AnnotationAssertion(rdfs:comment :Dog "A loyal companion that barks.")
AnnotationAssertion(rdfs:label :Puppy "young dog")
SubClassOf(:Dog :Animal) SubClassOf(:Cat :Animal) SubClassOf(:Puppy :Dog)
SubClassOf(:Dog ObjectSomeValuesFrom(:eats :Animal))
DisjointClasses(:Animal :Plant) DisjointClasses(:Cat :Dog)
ClassAssertion(:Puppy :rex)
"""


def make_zoo():
    """The package, and two of its editors."""
    zoo = upload("zoo", ZOO)
    return zoo, person("ann", zoo=Role.EDITOR), person("bob", zoo=Role.EDITOR)
