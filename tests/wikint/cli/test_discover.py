import json
from pathlib import Path

import pytest

from wikint.cli import main

CASES = Path(__file__).parents[2] / "cases" / "discovery"


@pytest.fixture
def discover(capsys):
    def run(path, have, want, status=0):
        flags = [
            word for flag, names in (("--have", have), ("--want", want)) for name in names for word in (flag, name)
        ]
        assert main(["reason", "discover", str(path), *flags]) == status
        printed = capsys.readouterr()
        return [tuple(line.split("#")[-1].split("\t")) for line in printed.out.splitlines()], printed.err

    return run


@pytest.fixture
def file(tmp_path):
    """Each service is written `needs > gives`."""

    def write(axioms, **services):
        for name, text in services.items():
            for side, terms in zip(("needs", "gives"), text.split(">"), strict=True):
                axioms += "".join(f" AnnotationAssertion(wikint:{side} :{name} {term})" for term in terms.split())
        path = tmp_path / "services.ofn"
        path.write_text(f"Prefix(:=<http://t#>) Prefix(wikint:=<urn:wikint:vocab#>) Ontology({axioms})")
        return path

    return write


@pytest.mark.parametrize("ending", ["ofn", "ttl", "owl", "owx", "omn"])
def test_the_plant_clinic_cases_in_each_syntax(discover, tmp_path, ending):
    path = tmp_path / f"clinic.{ending}"
    assert main(["convert", str(CASES / "plant-clinic.ofn"), str(path)]) == 0
    for case in json.loads((CASES / "expected.json").read_text()):
        assert dict(discover(path, case["have"], case["want"])[0]) == case["found"]


def test_an_exact_match_comes_first_and_leaves_nothing_over(discover, file):
    path = file("SubClassOf(:A :B) EquivalentClasses(:G :H)", a=":B > :G", b=":A > :G :X", c="> :G", z=":A > :G :H")
    assert discover(path, [":A"], [":G"])[0] == [("z", "exact"), ("a", "subsume"), ("b", "subsume"), ("c", "subsume")]
    assert ("z", "subsume") in discover(path, [":A", ":B"], [":G"])[0]
    assert discover(path, [], [":H"])[0] == [("c", "exact")]


def test_inferred_inclusions_count(discover, file):
    axioms = """EquivalentClasses(:PlantSample ObjectSomeValuesFrom(:from :Plant)) SubClassOf(:Soy :Plant)
        SubClassOf(:SoySample ObjectSomeValuesFrom(:from :Soy)) SubClassOf(:Id ObjectUnionOf(:P :Q))
        SubClassOf(:P :Code) SubClassOf(:Q :Code)"""
    path = file(axioms, s=":PlantSample > :Id")
    assert discover(path, [":SoySample"], [":Code"])[0] == [("s", "subsume")]
    assert discover(path, [":Soy"], [":Code"])[0] == []


def test_the_top_and_bottom_classes_and_those_that_no_axiom_names(discover, file):
    path = file("SubClassOf(:Empty owl:Nothing) SubClassOf(owl:Thing :All)", s="owl:Thing > :Loose", t=":Odd > :Empty")
    assert discover(path, [":All"], [":Loose"])[0] == [("s", "exact")]
    assert discover(path, [":Odd"], [":Loose"])[0] == [("s", "subsume"), ("t", "subsume")]
    assert discover(path, [":Empty"], [":All"])[0] == [("s", "subsume"), ("t", "subsume")]
    assert discover(path, [], [":Loose"])[0] == []


def test_an_unknown_name_and_an_inconsistent_ontology_are_told(discover, file):
    path = file("Declaration(Class(:Sample))", s=":Sample > :Sample")
    assert "Did you mean" in discover(path, ["Sampel"], [":Sample"], status=2)[1]
    path = file("ClassAssertion(owl:Nothing :x) Declaration(Class(:Sample))", s=":Sample > :Sample")
    found, notes = discover(path, [":Sample"], [":Sample"], status=1)
    assert not found
    assert "inconsistent" in notes
