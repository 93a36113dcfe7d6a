import pytest

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.actions.files.file_import import import_closure
from packages_app.models import Kind, Package, PageVersion, Role
from packages_app.reading.terms import tree
from reasoner import syntax
from reasoner.owl import skos
from reasoner.syntax.names import local_name
from tests.support.thesauri import HABITS, kitchen, t, turtle
from tests.support.wiki import gate, person


class Kitchen:
    """The package `t`, and its manager."""

    def __init__(self, body, habit="broader"):
        closure = syntax.load_bytes({"t.ttl": turtle(f"<https://example.org/t> a owl:Ontology. {body}")})
        self.package = import_closure(Gate.system(), closure, "t", Package.Readers.ANYONE).package
        self.ann, self.habit = person("ann", t=Role.MANAGER), habit

    @property
    def gate(self):
        return gate(self.ann)

    def lines(self):
        pages = PageVersion.objects.live().filter(package=self.package)
        return {line for page in restrict(Gate.system(), pages) for line in page.lines}

    def stated(self, name):
        """The pairs that a property of SKOS joins, by their local names."""
        claims = [claim for claim in skos.claims_of(self.lines()) if claim.property == skos.SKOS + name]
        return {(local_name(claim.subject.iri), local_name(claim.value.iri)) for claim in claims}

    def below(self, name, viewer=None, kind=Kind.CONCEPT):
        return [node.term.label for node in tree.level(viewer or self.gate, self.package, name and t(name), kind)]

    def assert_habit(self):
        """Links, labels and declarations are written as the file had them."""
        ways, labels, declared = HABITS[self.habit]
        for up, down in (("broader", "narrower"), ("topConceptOf", "hasTopConcept")):
            ups, downs = self.stated(up), {pair[::-1] for pair in self.stated(down)}
            assert (ups, downs) == (
                (ups | downs if "up" in ways else set()),
                (ups | downs if "down" in ways else set()),
            )
        lines = {line: skos.claim_of(line) for line in self.lines()}
        named = [claim for claim in lines.values() if claim and claim.property in skos.PLAIN_OF]
        forms = {claim.subject for claim in lines.values() if claim and claim.property == skos.LITERAL_FORM}
        assert {claim.value for claim in named} == forms
        assert {type(label).__name__ for label in forms} == {
            kind for word, kind in {"named": "IRI", "blank": "AnonymousIndividual"}.items() if word in labels
        }
        assert any(claim and claim.property in skos.LABELS for claim in lines.values()) == ("plain" in labels)
        links = {type(line).__name__ for line, claim in lines.items() if claim and claim.property in skos.INVERSE}
        assert links == {"ObjectPropertyAssertion" if declared else "AnnotationAssertion"}


@pytest.fixture
def thesaurus(db):
    """Makes the package from Turtle."""
    return Kitchen


@pytest.fixture(params=HABITS)
def each(request, db):
    """The same small thesaurus, in each way of writing it."""
    return Kitchen(kitchen(request.param), request.param)
