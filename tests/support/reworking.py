"""A small zoo whose terms are renamed, merged and moved."""

from packages_app.actions.commit import pipeline
from packages_app.actions.terms import refactoring
from packages_app.models import PageVersion, Role
from packages_app.storage.pages.unfiltered import UnfilteredPage
from tests.support.wiki import classes, gate, iri, person, upload

ANIMAL, DOG, HOUND, CAT, FOX, CANINE = (
    iri(f"zoo:{name}") for name in ["Animal", "Dog", "Hound", "Cat", "Fox", "Canine"]
)
ZOO = f"""{classes("Animal", "Dog", "Hound", "Cat", "Fox")} Declaration(ObjectProperty(:chases))
AnnotationAssertion(rdfs:label :Dog "dog") AnnotationAssertion(rdfs:label :Hound "hound")
SubClassOf(:Dog :Animal) SubClassOf(:Fox ObjectSomeValuesFrom(:chases :Dog))
Declaration(NamedIndividual(:rex)) ClassAssertion(:Dog :rex)"""


class World:
    def __init__(self, more=""):
        self.zoo = upload("zoo", ZOO + more)
        self.farm = upload("farm", classes("Collie") + "SubClassOf(:Collie zoo:Dog)", ["zoo"])
        self.ann, self.bob = (person(name, zoo=Role.MANAGER, farm=Role.MANAGER) for name in ("ann", "bob"))

    def do(self, action, *arguments, **more):
        its = gate(self.ann)
        return pipeline.save(its, action(its, self.zoo, *arguments, **more))

    def retire(self, how):
        """Takes Dog out of use. Gives the change, and the term that stands for it."""
        action, heir, more = {
            "rename": (refactoring.renaming, CANINE, {}),
            "stub": (refactoring.renaming, CANINE, {"stub": True}),
            "merge": (refactoring.merging, HOUND, {}),
            "replace": (refactoring.deprecating, HOUND, {}),
        }[how]
        return self.do(action, DOG, heir, **more).change, heir


def pages():
    return {(page.package, page.iri): page.text for page in UnfilteredPage.load(PageVersion.objects.live())}


def text_of(package, term):
    return pages().get((package.pk, term), "")


def users_of(term):
    """The other pages that name it."""
    return sorted(page for (_, page), text in pages().items() if f"<{term}>" in text and page != term)
