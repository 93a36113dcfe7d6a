from pathlib import Path

import pytest

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO
from reasoner.syntax import functional, obo
from tests.support.damage import mutations

EVERY_TAG = Path(__file__).with_name("every_tag.obo").read_text()
TERM = "ontology: x\n\n[Term]\nid: X:1\n"


def read(text, **options):
    return obo.read(text, notes=[], **options)


def content(axioms):
    return {owl.identity(axiom): axiom for axiom in axioms if not isinstance(axiom, owl.Declaration)}


def axioms(text):
    prefixes = f"Prefix(:=<{OBO}>) Prefix(o:=<http://www.geneontology.org/formats/oboInOwl#>)"
    return content(functional.read(f"{prefixes} Ontology({text})", notes=[]).axioms).keys()


def logic(ontology):
    classes = {a for a in ontology.axioms if isinstance(a, owl.Declaration) and isinstance(a.entity, owl.Class)}
    return classes | {a for a in ontology.axioms if isinstance(a, owl.LogicalAxiom)}


def test_every_tag_gives_the_axioms_that_the_owl_api_gives():
    notes = []
    expected = functional.read(Path(__file__).with_name("every_tag.ofn").read_text(), notes=[])
    assert content(obo.read(EVERY_TAG, notes=notes).axioms).keys() == content(expected.axioms).keys()
    assert notes == []


def test_header():
    ontology = read(EVERY_TAG)
    assert ontology.iri == OBO + "garden.owl"
    assert ontology.version_iri == OBO + "garden/releases/2024-05-01/garden.owl"
    assert ontology.imports == ["http://example.org/soil.owl"]
    assert ontology.prefixes["GARDEN"] == OBO + "GARDEN_"
    said = {a.property.iri.rpartition("/")[2]: a.value for a in ontology.annotations}
    assert said["rdf-schema#comment"] == owl.Literal("Every tag, once.")
    assert said["license"] == owl.IRI("http://example.org/licence")
    assert said["oboInOwl#treat-xrefs-as-is_a"] == owl.Literal("SOIL")


def test_imports_by_name_and_by_path():
    ontology = read("import: go\nimport: parts/soil.obo\n", base="file:///garden/garden.obo")
    assert ontology.imports == [OBO + "go.owl", "file:///garden/parts/soil.obo"]
    assert ontology.iri is None


def test_every_term_that_is_used_is_declared():
    ontology = read(EVERY_TAG)
    used = {e for axiom in ontology.axioms for e in owl.signature(axiom) if not owl.vocabulary.is_built_in(e.iri)}
    assert used <= {axiom.entity for axiom in ontology.axioms if isinstance(axiom, owl.Declaration)}


@pytest.mark.parametrize(
    "text",
    [
        EVERY_TAG,
        TERM + "alt_id: X:2\nis_a: X:3 ! x\nrelationship: r X:4\nis_obsolete: true\n  is_a:\tX:5\nIS_A: X:6\n",
        TERM + "relationship: r X:2\nrelationship: s X:3\n[Typedef]\nid: r\nis_metadata_tag: true\n",
        TERM + 'property_value: r X:2\nproperty_value: r "a" xsd:string\n[Typedef]\nid: r\n',
        TERM + "relationship: r X:2\n[Typedef]\nid: r\nis_class_level: true\n",
    ],
)
def test_logical_only_keeps_all_logic_and_every_class(text):
    assert logic(read(text, logical_only=True)) == logic(read(text))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: "\ufeff" + text.rstrip(),
        lambda text: text.replace("\n", " \t\n"),
        lambda text: text.replace("\n", "\n  "),
        lambda text: text.replace("\n\n", "\n"),
        lambda text: text.replace("[Term]", "[term] ! a term"),
        lambda text: text.replace("is_a: ", "is_a:").replace("name: ", "name : "),
        lambda text: text.replace("thing.", "thi\\\nng."),
    ],
)
def test_layout_makes_no_difference(change):
    assert read(change(EVERY_TAG)) == read(EVERY_TAG)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("idspace: X http://e.org/x/\n[Term]\nid: X:1\nis_a: Y:2", "SubClassOf(<http://e.org/x/1> :Y_2)"),
        (TERM + "name: a\\\\\n! b\n", 'AnnotationAssertion(rdfs:label :X_1 "a\\\\")'),
        (TERM + "property_value: R:1 X:2\n[Typedef]\nid: R:1", "ObjectPropertyAssertion(:R_1 :X_1 :X_2)"),
        (TERM + "is_a: owl:Thing", "SubClassOf(:X_1 owl:Thing)"),
        (TERM + "is_a: X:é", f"SubClassOf(:X_1 <{OBO}X_%C3%A9>)"),
        (TERM + "name: a\\tb", 'AnnotationAssertion(rdfs:label :X_1 "a\tb")'),
        (TERM + 'is_a: X:2 {http://e.org/p="v"}', 'SubClassOf(Annotation(<http://e.org/p> "v") :X_1 :X_2)'),
        (TERM + 'property_value: X:9 "2020-01-01" xsd:date', 'AnnotationAssertion(:X_9 :X_1 "2020-01-01"^^xsd:date)'),
        (TERM + 'synonym: "a" EXACT', 'AnnotationAssertion(o:hasExactSynonym :X_1 "a")'),
        (
            "[Instance]\nid: I:1\ninstance_of: X:1\nrelationship: R:1 I:2\nname: one\n[Term]\nid: X:1\nis_a: X:2",
            "ClassAssertion(:X_1 :I_1) ObjectPropertyAssertion(:R_1 :I_1 :I_2) SubClassOf(:X_1 :X_2) "
            'AnnotationAssertion(rdfs:label :I_1 "one")',
        ),
        (
            "logical-definition-view-relation: R:1\n[Term]\nid: X:1\nintersection_of: X:2\nintersection_of: X:3",
            "EquivalentClasses(:X_1 ObjectSomeValuesFrom(:R_1 ObjectIntersectionOf(:X_2 :X_3)))",
        ),
    ],
)
def test_more_of_the_mapping(text, expected):
    assert axioms(expected) <= content(read(text).axioms).keys()


@pytest.mark.parametrize(
    ("line", "expected", "note"),
    [
        ('def: "A "b" c." [A:1]', 'Annotation(o:hasDbXref "A:1") :IAO_0000115 :X_1 "A \\"b\\" c."', "Quotation marks"),
        ('synonym: "5" pot" EXACT []', 'o:hasExactSynonym :X_1 "5\\" pot"', "Quotation marks"),
        ('def: "Open [A:1]', 'Annotation(o:hasDbXref "A:1") :IAO_0000115 :X_1 "Open"', "lacks a quotation"),
        ("def: Bare.", ':IAO_0000115 :X_1 "Bare."', "lacks a quotation"),
        ('def: "D" [A:1', 'Annotation(o:hasDbXref "A:1") :IAO_0000115 :X_1 "D"', "closing bracket"),
        ('def: "D" [A:1 {a="b"}]', 'Annotation(o:hasDbXref "A:1") :IAO_0000115 :X_1 "D"', "qualifiers"),
        ("name: 2-{[a]b}c ! acid", 'rdfs:label :X_1 "2-{[a]b}c"', "Braces"),
        ('comment: {a} b {c="d"}', 'Annotation(o:c "d") rdfs:comment :X_1 "{a} b"', "Braces"),
        ("xref: A:1, 2", 'o:hasDbXref :X_1 "A:1, 2"', "punctuation"),
        ('synonym: "a" exact []', 'o:hasExactSynonym :X_1 "a"', "small letters"),
        ("is_obsolete: TRUE", 'owl:deprecated :X_1 "true"^^xsd:boolean', "read as true"),
        ("colour: green", 'o:colour :X_1 "green"', "no tag 'colour'"),
        ('property_value: X:9 "a b"', ':X_9 :X_1 "a b"', "no datatype"),
        ('property_value: X:9 "a "b" c" xsd:string', ':X_9 :X_1 "a \\"b\\" c"', "Quotation marks"),
    ],
)
def test_a_small_mistake_is_read_with_a_note(line, expected, note):
    notes = []
    assert axioms(f"AnnotationAssertion({expected})") <= content(obo.read(TERM + line, notes=notes).axioms).keys()
    assert len(notes) == 1
    assert notes[0].startswith("Line 5")
    assert note in notes[0]


def test_notes_are_counted_not_repeated():
    notes = []
    obo.read(TERM + "colour: a\ncolour: b\n\n[Plot]\nid: 7\n", notes=notes)
    assert [note.partition(":")[0] for note in notes] == ["Line 5 and 1 more", "Line 8"]


@pytest.mark.parametrize("logical_only", [False, True])
@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TERM + "name: a\nis_a X:2", 6, "neither 'tag: value'"),
        (TERM + "is_a: X:2 X:3", 5, "follows the value"),
        (TERM + "is_a:", 5, "needs an ID"),
        (TERM + "relationship: X:2", 5, "two IDs"),
        (TERM + 'relationship: r X:2 {cardinality="two"}', 5, "whole number"),
        (TERM + 'intersection_of: r X:2 {cardinality="-1"}\nintersection_of: X:3', 5, "whole number"),
        (TERM + 'relationship: r X:2 {cardinality="2"', 5, "qualifiers"),
        (TERM + 'is_a: X:2 {gci_relation="r"}', 5, "gci_filler"),
        (TERM + "\n[Term]\nname: a", 6, "has no id"),
        (TERM + "\nid: X:2", 3, "two IDs"),
        ("ontology: x\n\nid: X:1\nis_a: X:2", 4, "heading"),
        ("[Typedef]\nid: r\nis_transitive: maybe", 3, "true or false"),
        ("ontology: x\nowl-axioms: Ontology(SubClassOf(", 2, "in owl-axioms"),
    ],
)
def test_what_cant_be_guessed_is_refused_with_its_line(text, line, cause, logical_only):
    with pytest.raises(InputError, match=cause) as caught:
        read(text, source="x.obo", logical_only=logical_only)
    assert (caught.value.source, caught.value.line) == ("x.obo", line)


def test_a_damaged_file_is_read_or_refused_and_what_is_read_can_be_written():
    outcomes = set()
    for text in mutations(EVERY_TAG, ['"', "\\", "{", "}", "[", "]", "!", ":", "\n", " ", ",", "=", "\x00"], 300):
        try:
            ontology = read(text)
        except InputError as error:
            outcomes.add(error.line > 0 and "refused")
            continue
        outcomes.add("read")
        assert logic(read(text, logical_only=True)) == logic(ontology)
        assert content(ontology.axioms).keys() <= content(read(obo.write(ontology)).axioms).keys()
    assert outcomes == {"read", "refused"}
