"""Questions and results take text, and refuse what they can't understand."""

import os
import pickle
import subprocess
import sys
import threading

import pytest
import rdflib

from reasoner import Answer, InputError, Reasoner, owl, syntax
from tests.generators.puzzles import parse

CELLS = """format-version: 1.4
ontology: cl

[Term]
id: CL:0000000
name: cell

[Term]
id: CL:0000540
name: neuron
alt_id: CL:0000541
synonym: "nerve cell" EXACT []
synonym: "brain cell" BROAD []
synonym: "unit" EXACT []
is_a: CL:0000000
relationship: has_part GO:0030424

[Term]
id: CL:0000100
name: motor neuron
synonym: "motoneuron" RELATED []
synonym: "nerve cell" RELATED []
synonym: "neuron" EXACT []
synonym: "unit" EXACT []
is_a: CL:0000540 {source="a book"}

[Term]
id: GO:0030424
name: axon
disjoint_from: CL:0000000

[Term]
id: CL:0000001
name: twin

[Term]
id: CL:0000002
name: twin

[Typedef]
id: has_part
name: has part
xref: BFO:0000051

[Instance]
id: CL:9000001
name: first sample
instance_of: CL:0000100
"""
OBO = "http://purl.obolibrary.org/obo/"
CELL, NEURON, MOTOR = (owl.Class(f"{OBO}CL_0000{number}") for number in ("000", "540", "100"))
AXON, HAS_PART = owl.Class(OBO + "GO_0030424"), owl.ObjectProperty(OBO + "BFO_0000051")
SAMPLE = owl.NamedIndividual(OBO + "CL_9000001")


@pytest.fixture(scope="module", params=["obo", "ttl", "ofn", "graph", "axioms"])
def cells(request, tmp_path_factory):
    ontology = syntax.read_bytes(CELLS.encode(), "cl.obo").ontology
    turtle = syntax.write(ontology, syntax.Format.TURTLE)
    if request.param == "axioms":
        return Reasoner(ontology.axioms)
    if request.param == "graph":
        return Reasoner.from_graph(rdflib.Graph().parse(data=turtle))
    path = tmp_path_factory.mktemp("cells") / f"cl.{request.param}"
    contents = {"obo": CELLS.encode(), "ttl": turtle, "ofn": syntax.write(ontology, syntax.Format.FUNCTIONAL)}
    path.write_bytes(contents[request.param])
    return Reasoner.from_files(path)


@pytest.mark.parametrize(
    "name",
    ["neuron", "'nerve cell'", "CL:0000540", "CL:0000541", "CL_0000540", "obo:CL_0000540", f"<{NEURON.iri}>"],
)
def test_every_name_of_a_term_serves_in_every_question(cells, name):
    assert cells.terms.get(name) == cells.terms.get(name.strip("'<>")) == NEURON
    assert cells.ask(f"{name} SubClassOf cell").answer is Answer.YES
    assert cells.ask(f"SubClassOf({name} axon)").answer is Answer.NO
    assert cells.entails(f"'first sample' Type {name}").holds
    assert not cells.entails([f"{name} SubClassOf cell", owl.SubClassOf(CELL, NEURON)]).holds
    assert cells.satisfiable(f"{name} and axon").holds is False
    assert cells.query(name).subclasses == {MOTOR}
    assert cells.explain(f"{name} SubClassOf cell").sets == ((owl.SubClassOf(NEURON, CELL),),)
    assert cells.numbers(name) == cells.numbers(NEURON)
    assert cells.classify(only=[name]).parents(name) == {CELL}


def test_results_take_names(cells):
    hierarchy, types = cells.classify(), cells.realise().types
    assert hierarchy.parents("motoneuron") == {NEURON} and hierarchy.equivalents("cell") == set()
    assert hierarchy.descendants("cell") == {NEURON, MOTOR}
    assert hierarchy.most_specific(["cell", NEURON]) == {NEURON}
    assert hierarchy.ancestors["motor neuron"] == hierarchy.ancestors.get("CL:0000100") == {NEURON, CELL}
    assert "cell" in hierarchy.ancestors and "cell" not in hierarchy.unsatisfiable
    assert "cell" in hierarchy.ancestors[MOTOR] and "cell" not in hierarchy.parents(MOTOR)
    assert types["first sample"] == types.get("CL:9000001") == {MOTOR, NEURON, CELL}
    assert "first sample" in types and "neuron" in types[SAMPLE] and "axon" not in types[SAMPLE]
    found = cells.query("'has part' some axon")
    assert "motor neuron" in found.subclasses and "first sample" in found.instances
    assert cells.classify_properties().objects.ancestors["has part"] == set()
    assert pickle.loads(pickle.dumps((hierarchy, types, found))) == (hierarchy, types, found)


def test_facts_take_names():
    reasoner = Reasoner(parse("SymmetricObjectProperty(:r) ObjectPropertyAssertion(:r :a :b) SameIndividual(:c :d)"))
    links = set(parse("ObjectPropertyAssertion(:r :a :b) ObjectPropertyAssertion(:r :b :a)"))
    assert reasoner.facts(about="a").strict == reasoner.facts(properties=["r", "urn:t:unused"]).strict == links
    assert set(map(type, reasoner.facts(properties="owl:sameAs").strict)) == {owl.SameIndividual}
    for wrong in {"about": ["r"]}, {"properties": ["a"]}, {"properties": ["RO:0000001"]}:
        with pytest.raises(InputError):
            reasoner.facts(**wrong)


def test_the_ends_of_a_hierarchy_and_its_defaults_have_names():
    hierarchy = Reasoner(parse("SubClassOf(:A :B) SubClassOf(:C owl:Nothing) SubClassOf(owl:Thing :B)")).classify()
    a, b, c = (owl.Class(f"urn:t:{name}") for name in "ABC")
    assert hierarchy.descendants("Thing") == hierarchy.descendants(owl.THING) == {a, b}
    assert (hierarchy.equivalents("owl:Thing"), hierarchy.equivalents("owl:Nothing")) == ({b}, {c})
    assert "C" in hierarchy.unsatisfiable and hierarchy.defaults.get("A") is None
    with pytest.raises(KeyError, match="'A'"):
        hierarchy.defaults["A"]


def test_terms_are_looked_up(cells):
    terms = cells.terms
    assert terms.get("has_part") == terms.get("BFO:0000051", owl.ObjectProperty) == HAS_PART
    assert (terms.label("CL:0000540"), terms.label(AXON), terms.id("nerve cell")) == ("neuron", "axon", "CL:0000540")
    assert terms.synonyms(NEURON) == ["nerve cell", "unit", "brain cell"]
    assert terms.search("NEURON") == [NEURON, MOTOR] and terms.search("brain") == terms.search("cl:0000540") == [NEURON]
    assert terms.search("sample", owl.Class) == terms.search("liver") == []
    assert terms.show(owl.ObjectSomeValuesFrom(HAS_PART, MOTOR)) == "'has part' some 'motor neuron'"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("nueron", "Did you mean 'neuron'"),
        ("'nerve cel'", "Did you mean 'nerve cell'"),
        ("'brain cell'", "Did you mean 'neuron'"),
        ("twin", "CL:0000001 or CL:0000002"),
        ("unit", "CL:0000100 or CL:0000540"),
        ("CL:0009999", "no term is called"),
        ("<urn:other#neuron>", "no term has the IRI <urn:other#neuron>. Did you mean 'neuron'"),
        (f"<{SAMPLE.iri}>", "is an individual, but a class is needed"),
        ("'first sample'", "is an individual, but a class is needed"),
    ],
)
def test_a_name_that_means_no_one_class_is_refused(cells, name, cause):
    hierarchy = cells.classify()
    calls = [cells.query, cells.satisfiable, cells.numbers, hierarchy.parents, hierarchy.ancestors.get]
    calls += [hierarchy.unsatisfiable.__contains__, lambda name: cells.classify(only=[name])]
    calls += [lambda name, ask=ask: ask(f"cell SubClassOf {name}") for ask in (cells.ask, cells.entails, cells.explain)]
    for call in calls:
        with pytest.raises(InputError, match=cause):
            call(name)


def test_what_is_no_question_is_refused(cells):
    for text in "", "neuron", "Class: neuron", 'neuron label "x"':
        with pytest.raises(InputError):
            cells.ask(text)
    with pytest.raises(InputError, match="not in the part"):
        cells.classify(only=["axon"]).parents("neuron")


@pytest.mark.parametrize("wrong", [None, 5, b"neuron", HAS_PART, owl.Literal("neuron")])
def test_a_wrong_type_is_a_type_error(wrong):
    reasoner = Reasoner([owl.SubClassOf(NEURON, CELL)])
    hierarchy = reasoner.classify()
    calls = [reasoner.ask, reasoner.entails, reasoner.explain, reasoner.query, reasoner.satisfiable, reasoner.numbers]
    calls += [hierarchy.parents, hierarchy.equivalents, hierarchy.descendants, hierarchy.most_specific]
    calls += [lambda term: reasoner.classify(only=[term]), lambda term: reasoner.ask(owl.SubClassOf(CELL, term))]
    for call in calls:
        with pytest.raises(TypeError):
            call(wrong)


def test_text_in_the_wrong_place_is_a_type_error():
    with pytest.raises(TypeError, match=r"SubClassOf\.sub, Class or the like is needed, not str"):
        Reasoner([]).ask(owl.SubClassOf("neuron", CELL))
    with pytest.raises(TypeError, match="from_files"):
        Reasoner("cl.obo")
    with pytest.raises(TypeError, match="NamedIndividual or its name"):
        Reasoner([]).realise().types[5]


def test_ids_outlast_the_file_and_labels_say_that_it_is_gone(tmp_path):
    (path := tmp_path / "cl.obo").write_text(CELLS)
    reasoner = Reasoner.from_files(path)
    path.unlink()
    assert reasoner.ask("CL:0000100 SubClassOf CL:0000000").answer is Answer.YES
    with pytest.raises(InputError, match="labels and synonyms are missing"):
        reasoner.terms.label(MOTOR)
    with pytest.raises(InputError, match=r"no term is called 'motoneuron'.*are missing: .*cl\.obo"):
        reasoner.query("motoneuron")


def test_a_term_that_the_file_gained_since_is_refused(tmp_path):
    (path := tmp_path / "cl.obo").write_text(CELLS)
    reasoner = Reasoner.from_files(path)
    path.write_text(CELLS + "[Term]\nid: CL:0000125\nname: glia\nis_a: CL:0000000\n")
    with pytest.raises(InputError, match="no axiom declares or uses it"):
        reasoner.ask("glia SubClassOf cell")


def test_a_pipe_is_read_once(tmp_path):
    os.mkfifo(path := tmp_path / "cl.obo")
    threading.Thread(target=path.write_text, args=[CELLS]).start()
    assert Reasoner.from_files(path).terms.get("motoneuron") == MOTOR


def test_a_preferred_label_is_a_label(tmp_path):
    (path := tmp_path / "a.ttl").write_text(
        "@prefix s: <http://www.w3.org/2004/02/skos/core#> . @prefix owl: <http://www.w3.org/2002/07/owl#> ."
        "s:prefLabel a owl:AnnotationProperty . <urn:t:1> a owl:Class ; s:prefLabel 'dog' ; s:altLabel 'hound' ."
    )
    assert Reasoner.from_files(path).terms.label("hound") == "dog"


def test_without_names_no_parser_of_names_is_loaded(tmp_path):
    (path := tmp_path / "cl.obo").write_text(CELLS)
    script = f"import sys, reasoner; reasoner.Reasoner.from_files({str(path)!r}).classify(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"reasoner.syntax.manchester", "reasoner.syntax.synonyms"} & set(loaded)
