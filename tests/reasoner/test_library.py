import subprocess
import sys

import pytest
import rdflib

from reasoner import Answer, GapKind, InputError, Reasoner, owl
from tests.generators.puzzles import parse

TURTLE = """
    @prefix : <urn:t:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    :Dog rdfs:subClassOf :Pet . :Pet rdfs:subClassOf :Animal . :Animal owl:disjointWith :Plant . :rex a :Dog .
"""
DOG, PET, ANIMAL, PLANT = (owl.Class(f"urn:t:{name}") for name in ("Dog", "Pet", "Animal", "Plant"))


def test_files_and_graphs_give_the_same_answers(tmp_path):
    (tmp_path / "zoo.ttl").write_text(TURTLE)
    for reasoner in Reasoner.from_files(tmp_path / "zoo.ttl"), Reasoner.from_graph(rdflib.Graph().parse(data=TURTLE)):
        assert reasoner.classify().ancestors[DOG] == {PET, ANIMAL}
        assert reasoner.realise().types == {owl.NamedIndividual("urn:t:rex"): {DOG, PET, ANIMAL}}
        assert reasoner.ask(owl.SubClassOf(DOG, PLANT)).answer is Answer.NO
        assert reasoner.ask(owl.SubClassOf(PET, DOG)).answer is Answer.UNKNOWN


def test_a_graph_s_imports_are_reported_as_missing():
    graph = rdflib.Graph().parse(data=TURTLE + "<urn:zoo> a owl:Ontology ; owl:imports <urn:farm> .")
    assert [gap.kind for gap in Reasoner.from_graph(graph).classify().gaps] == [GapKind.MISSING_IMPORT]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"none\.owl"):
        Reasoner.from_files(tmp_path / "none.owl")


@pytest.mark.parametrize(
    ("usable", "outside", "reason"),
    [
        ("TransitiveObjectProperty(:r)", "SubClassOf(:Dog ObjectMaxCardinality(1 :r))", "transitive"),
        ("", "DataPropertyRange(:born xsd:QName)", "datatype"),
        ("", "SubObjectPropertyOf(ObjectPropertyChain(:s :r :s) :r)", "chain"),
    ],
)
def test_an_axiom_outside_owl_2_dl_is_named_and_the_rest_is_used(usable, outside, reason):
    hierarchy = Reasoner(parse(f"SubClassOf(:Dog :Pet) {usable} {outside}")).classify()
    assert hierarchy.ancestors[DOG] == {PET}
    assert not hierarchy.complete and not hierarchy.stopped
    (gap,) = hierarchy.gaps
    assert [gap.axiom] == list(parse(outside))
    assert reason in gap.reason


def test_the_library_loads_no_heavy_module():
    script = "import sys; from reasoner import Reasoner; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "reasoner.tableau" in loaded
    assert not {"django", "celery", "rdflib", "owlready2", "pyoxigraph", "z3", "regex"} & set(loaded)
