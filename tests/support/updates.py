"""A small package, a newer file for it, and short ways to apply one."""

from packages_app.access.gate import Gate
from packages_app.actions.files import file_update
from packages_app.reading.files.export import export
from reasoner import owl, syntax
from tests.support.wiki import classes, document, gate

FARM = f"""{classes("Animal", "Dog", "Cat", "Cow")} SubClassOf(:Dog :Animal) SubClassOf(:Cat :Animal)
    AnnotationAssertion(rdfs:label :Dog "dog")"""
NEWER = FARM.replace(":Cow", ":Pig").replace('"dog"', '"hound"')


def plan(user, package, files):
    viewer = gate(user) if user else Gate.system()
    files = {"farm.ofn": document("farm", files)} if isinstance(files, str) else files
    closure = syntax.load_bytes(files, elsewhere=file_update.elsewhere_for(viewer, package))
    return viewer, file_update.plan_update(viewer, package, closure)


def counts(user, package, files):
    return [each.counts for each in file_update.preview(plan(user, package, files)[1]).packages]


def update(user, package, files, preference=None):
    return file_update.apply_update(*plan(user, package, files), preference).number


def said(package):
    return set(map(owl.identity, export(Gate.system(), package).axioms))


def said_in(body):
    return set(map(owl.identity, syntax.read_bytes(document("farm", body), "farm.ofn").ontology.axioms))
