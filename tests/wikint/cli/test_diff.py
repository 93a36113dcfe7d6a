import pytest

from wikint.cli import main

HEAD = "Prefix(:=<http://example.org/zoo#>)\nOntology(<http://example.org/zoo>\n"
ZOO = """SubClassOf(:Mammal :Animal) SubClassOf(:Puppy :Dog) Declaration(Class(:Plant)) ClassAssertion(:Dog :rex)
EquivalentClasses(:Hunter ObjectSomeValuesFrom(:eats :Animal)) DisjointClasses(:Animal :Plant)
AnnotationAssertion(rdfs:label :Dog "domestic dog")"""


@pytest.fixture
def diff(tmp_path, capsys):
    def run(old, new, *flags):
        for name, text in (("old.ofn", old), ("new.ofn", new)):
            (tmp_path / name).write_text(f"{HEAD}{text}\n)")
        status = main(["diff", str(tmp_path / "old.ofn"), str(tmp_path / "new.ofn"), *flags])
        return status, capsys.readouterr().out

    return run


def test_an_inference_is_listed_where_it_arises(diff):
    new = f"{ZOO} SubClassOf(:Dog :Mammal) SubClassOf(:Dog ObjectSomeValuesFrom(:eats :Mammal))"
    assert diff(ZOO, new) == (
        0,
        "Axioms: 2 added, 0 removed\n@@ domestic dog (:Dog) @@\n"
        "+ 'domestic dog' SubClassOf Mammal\n+ 'domestic dog' SubClassOf eats some Mammal\n\n"
        "Inferences: 4 gained, 0 lost\n+ 'domestic dog' SubClassOf Animal\n+ 'domestic dog' SubClassOf Hunter\n"
        "+ Puppy SubClassOf Mammal\n+ rex Type Mammal\n",
    )
    assert diff(new, ZOO)[1].endswith(
        "- 'domestic dog' SubClassOf Hunter\n- Puppy SubClassOf Mammal\n- rex Type Mammal\n"
    )


def test_equivalent_classes_individuals_and_properties(diff):
    old = f"{ZOO} EquivalentClasses(:Dog :Hound) SubObjectPropertyOf(:eats :meets) SubObjectPropertyOf(:bolts :a)"
    more = "SubClassOf(:Hound :Mammal) ObjectPropertyAssertion(:bolts :rex :rex) SubObjectPropertyOf(:bolts :eats)"
    assert diff(old, f"{old} {more}")[1].partition("gained, 0 lost\n")[2].splitlines() == [
        "+ 'domestic dog' SubClassOf Mammal",
        "+ Hound SubClassOf Animal",
        "+ bolts SubPropertyOf meets",
        "+ rex Type Hunter",
    ]


def test_only_a_new_conflict_gives_status_1(diff):
    broken = f"{ZOO} SubClassOf(:Moss :Plant) SubClassOf(:Moss :Mammal)"
    status, out = diff(ZOO, broken)
    assert status == 1
    assert "! Can have no member: Moss\n@@ Why Moss can have none @@\n" in out
    assert "! Mammal SubClassOf Animal\n" in out
    assert diff(broken, f"{broken} SubClassOf(:Cat :Mammal)")[0] == 0
    assert diff(broken, f"{ZOO} SubClassOf(:Moss :Plant)")[1].count("can have members again\n+ Moss\n") == 1
    assert diff(ZOO, broken, "--axioms-only")[0] == 0
    status, out = diff(broken, f"{broken} ClassAssertion(:Moss :m)")
    assert (status, "New conflict: the ontology is inconsistent" in out) == (1, True)


def test_an_unranked_exception_is_a_conflict_and_no_inference(diff):
    def named(name, axiom):
        return f"SubClassOf(Annotation(<urn:wikint:vocab#id> :{name}) {axiom})"

    ranked = f"""{named("rule", ":Bird :Flier")} {named("but", ":Penguin ObjectComplementOf(:Flier)")}
    SubClassOf(:Penguin :Bird) AnnotationAssertion(<urn:wikint:vocab#strongerThan> :but :rule)"""
    status, out = diff(ranked, f"{ranked} SubClassOf(:Emu :Bird) SubClassOf(:Emu ObjectComplementOf(:Flier))")
    assert (status, "! Emu contradicts: Bird SubClassOf Flier" in out, "Emu SubClassOf Penguin" in out) == (1, 1, 0)
    assert "+ Wren SubClassOf Flier (by default)" in diff(ranked, f"{ranked} SubClassOf(:Wren :Bird)")[1]


def test_order_and_format_are_no_difference_and_notes_on_an_axiom_are(diff, tmp_path, capsys):
    assert diff(ZOO, ZOO.replace(":Animal :Plant", ":Plant :Animal"))[1].startswith("No axiom differs\n")
    noted = ZOO.replace("(:Puppy", '(Annotation(rdfs:comment "young") :Puppy')
    assert "+ Puppy SubClassOf 'domestic dog' [rdfs:comment \"young\"]\n" in diff(ZOO, noted)[1]
    main(["convert", str(tmp_path / "new.ofn"), str(tmp_path / "new.owx")])
    assert main(["diff", str(tmp_path / "new.ofn"), str(tmp_path / "new.owx")]) == 0
    assert capsys.readouterr().out == "No axiom differs\n\nNo inference is gained or lost\n"


def test_a_label_stays_text_in_markdown(diff):
    _, out = diff(ZOO, ZOO.replace("domestic dog", "a\n```\n<script>\x1b"), "--format", "markdown")
    assert [line for line in out.splitlines() if line and line[0] not in "+-@#"] == ["```diff", "```"]
    assert "\x1b" not in out


def test_what_is_missing_is_said(diff):
    _, out = diff(ZOO, f"Import(<http://example.org/gone>) {ZOO}")
    assert "+ Import: <http://example.org/gone>\n" in out
    assert "The reasoning is incomplete" in out
    status, out = diff(ZOO, f"{ZOO} SubClassOf(:Dog :Plant)", "--time-limit", "0.000001")
    assert (status, "Inferences and conflicts are unknown" in out, "No inference" in out) == (3, True, False)


def test_a_copy_elsewhere_has_the_imports_and_the_address_of_the_other(tmp_path, capsys):
    (tmp_path / "src").mkdir()
    (tmp_path / "src" / "zoo.ofn").write_text(f"{HEAD}{ZOO} Declaration(ObjectProperty(:eats)))")
    text = """@prefix : <http://example.org/zoo#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    <urn:farm> a owl:Ontology; owl:imports <http://example.org/zoo> . <#tom> :eats <#jerry> ."""
    (tmp_path / "old.ttl").write_text(text)
    (tmp_path / "src" / "farm.ttl").write_text(f"{text} <#jerry> a :Animal .")
    assert main(["diff", str(tmp_path / "old.ttl"), str(tmp_path / "src" / "farm.ttl")]) == 0
    out = capsys.readouterr().out
    assert out.startswith("Axioms: 1 added, 0 removed\n")
    assert out.endswith("Inferences: 1 gained, 0 lost\n+ tom Type Hunter\n")


def test_a_file_that_cannot_be_read_is_named(diff, capsys):
    assert diff(ZOO, "SubClassOf(:A")[0] == 2
    assert main(["diff", "only.ofn"]) == 2
