import pytest

from reasoner import owl
from reasoner.modules.extracts import Individuals, extract
from reasoner.owl.vocabulary import OBO
from reasoner.syntax import obo
from reasoner.syntax.names import local_name
from tests.support.rdf import PREFIXES, from_functional

ORCHARD = """SubClassOf(:Apple :Fruit) SubClassOf(:Apple ObjectHasValue(:colour :red)) ClassAssertion(:Colour :red)
    ClassAssertion(:Apple :cox) ClassAssertion(:Tool :spade) ObjectPropertyAssertion(:near :cox :spade)
    ClassAssertion(:Colour :blue) DataPropertyAssertion(:weight :cox "9")"""


@pytest.mark.parametrize(
    ("choice", "asked", "names"),
    [
        ("include", "Apple", "Apple Fruit colour red Colour blue cox weight Tool spade near"),
        ("minimal", "Apple", "Apple Fruit colour red Colour blue cox weight"),
        ("definitions", "Apple", "Apple Fruit colour red Colour"),
        ("exclude", "Apple", "Apple Fruit"),
        ("exclude", "spade", "spade Tool"),
    ],
)
def test_the_choice_of_individuals(choice, asked, names):
    axioms = extract(from_functional(ORCHARD).axioms, {PREFIXES[""] + asked}, list, Individuals(choice))
    assert {local_name(term.iri) for axiom in axioms for term in owl.signature(axiom)} == set(names.split())


def test_an_extract_has_the_lines_of_the_obo_header_that_it_uses():
    header = (
        'subsetdef: slim "Few terms"\nsynonymtypedef: brand "Brand" NARROW\nidspace: X http://e.org/x/\nontology: x\n'
    )
    source = obo.read(
        f'subsetdef: unused "No term"\n{header}[Term]\nid: X:1\nsubset: slim\nsynonym: "a" NARROW brand []\n'
        "relationship: part_of X:2\n[Term]\nid: X:3\nsubset: unused\n[Typedef]\nid: part_of\nxref: BFO:0000050\n",
        notes=[],
    )
    axioms = extract(source.axioms, {"http://e.org/x/1"}, list)
    text = obo.write(owl.Ontology(iri=OBO + "x.owl", axioms=axioms, prefixes=source.prefixes))
    assert text.startswith(f"format-version: 1.2\n{header}\n")
    assert text.endswith("[Typedef]\nid: part_of\nxref: BFO:0000050\n")
