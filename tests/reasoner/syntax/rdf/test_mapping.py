"""What triples mean in OWL, and that they come back."""

import pytest
from msgspec.structs import replace

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.syntax import Format
from reasoner.syntax.rdf import is_spelling, read_triple, settle, unread_logic, write_triple
from tests.support.rdf import PREFIXES, SYNTAXES, exported, from_functional, from_turtle, graph, turtle

F = PREFIXES[""]
DECLARED = [owl.ObjectProperty(F + "p"), owl.ObjectProperty(F + "q"), owl.DataProperty(F + "d")]
SOME = "a owl:Restriction; owl:onProperty :p; owl:someValuesFrom :B"


def reified(subject, predicate, value, rest="rdfs:comment 'why'", node="[]"):
    parts = f"owl:annotatedSource {subject}; owl:annotatedProperty {predicate}; owl:annotatedTarget {value}"
    return f"{node} a owl:Axiom; {parts}; {rest} ."


WHY = 'Annotation(rdfs:comment "why")'
RULE = """:x a swrl:Variable . {} a swrl:Imp;
  swrl:body ([a swrl:ClassAtom; swrl:classPredicate :A; swrl:argument1 :x]);
  swrl:head ([a swrl:DatavaluedPropertyAtom; swrl:propertyPredicate :d; swrl:argument1 :x; swrl:argument2 1]) ."""
RULE_SIDES = 'Body(ClassAtom(:A Variable(:x))) Head(DataPropertyAtom(:d Variable(:x) "1"^^xsd:integer))'

# Turtle that is written again triple for triple, with the axioms that it means.
EXACT = {
    ":A owl:disjointWith :B . :B owl:disjointWith :A .": "DisjointClasses(:A :B)",
    ":B owl:equivalentClass :A .": "EquivalentClasses(:B :A)",
    ":p owl:inverseOf :q . :q owl:inverseOf :p .": "InverseObjectProperties(:p :q)",
    ":a owl:sameAs :a .": "SameIndividual(:a :a)",
    "[] a owl:AllDifferent; owl:distinctMembers (:b :a) .": "DifferentIndividuals(:b :a)",
    "[] a owl:AllDisjointClasses; owl:members (:A :B); rdfs:comment 'why' .": f"DisjointClasses({WHY} :A :B)",
    ":g a owl:AllDisjointClasses; owl:members (:A :B :C) .": (
        "DisjointClasses(Annotation(<urn:wikint:vocab#node> :g) :A :B :C)"
    ),
    ":A owl:complementOf :B .": "EquivalentClasses(:A ObjectComplementOf(:B))",
    ":A owl:unionOf () .": "EquivalentClasses(:A ObjectUnionOf(owl:Nothing))",
    ":A a owl:DeprecatedClass .": 'AnnotationAssertion(owl:deprecated :A "true"^^xsd:boolean)',
    ":A a owl:DeprecatedClass; owl:deprecated true .": 'AnnotationAssertion(owl:deprecated :A "true"^^xsd:boolean)',
    ":A a owl:Class, rdfs:Class .": "Declaration(Class(:A))",
    ":r a owl:TransitiveProperty . :a :r :b .": "TransitiveObjectProperty(:r) ObjectPropertyAssertion(:r :a :b)",
    ":a :undeclared :b .": "AnnotationAssertion(:undeclared :a :b)",
    ":a :p 'text' .": 'DataPropertyAssertion(:p :a "text")',
    ":r rdfs:subPropertyOf :s . :s rdfs:range xsd:int .": "SubDataPropertyOf(:r :s) DataPropertyRange(:s xsd:int)",
    ":r rdfs:subPropertyOf rdfs:label .": "SubAnnotationPropertyOf(:r rdfs:label)",
    "<urn:o> owl:imports <urn:other> .": "",
    "<urn:o> a owl:Ontology; owl:imports <urn:b> . <urn:b> a owl:Ontology; owl:imports <urn:c> .": "",
    "[] a owl:Ontology .": "",
    reified(":A", "rdfs:subClassOf", ":B"): f"SubClassOf({WHY} :A :B)",
    ":A rdfs:subClassOf :B . " + reified(":A", "rdfs:subClassOf", ":B", node=":n"): (
        f"SubClassOf({WHY} Annotation(<urn:wikint:vocab#node> :n) :A :B)"
    ),
    f":A rdfs:subClassOf _:r . _:r {SOME} . " + reified(":A", "rdfs:subClassOf", "_:r"): (
        f"SubClassOf({WHY} :A ObjectSomeValuesFrom(:p :B))"
    ),
    ":A owl:disjointWith :B . :B owl:disjointWith :A . "
    + reified(":B", "owl:disjointWith", ":A")
    + reified(":A", "owl:disjointWith", ":B"): f"DisjointClasses({WHY} :A :B)",
    ":A a rdfs:Class . " + reified(":A", "rdf:type", "rdfs:Class"): "",
    f":A rdfs:subClassOf [{SOME}; rdfs:comment 'why'] .": "SubClassOf(:A ObjectSomeValuesFrom(:p :B))",
    f":A owl:equivalentClass [a owl:Class; owl:unionOf (:C [{SOME}; :note [:by :ann]])] .": (
        "EquivalentClasses(:A ObjectUnionOf(:C ObjectSomeValuesFrom(:p :B)))"
    ),
    "[owl:inverseOf :p; rdfs:subPropertyOf :q] .": "SubObjectPropertyOf(ObjectInverseOf(:p) :q)",
    RULE.format("[]"): f"DLSafeRule({RULE_SIDES})",
    RULE.format(":rule"): f"DLSafeRule(Annotation(<urn:wikint:vocab#node> :rule) {RULE_SIDES})",
}
# Turtle whose blank nodes are rewritten to the standard mapping.
REWRITTEN = {
    ":A owl:intersectionOf (:B :C) .": "EquivalentClasses(:A ObjectIntersectionOf(:B :C))",
    ":d rdfs:range [a owl:DataRange; owl:oneOf ('x')] .": 'DataPropertyRange(:d DataOneOf("x"))',
    ":A rdfs:subClassOf [owl:onProperty :d; owl:maxCardinality '1'] .": "SubClassOf(:A DataMaxCardinality(1 :d))",
    ":A rdfs:subClassOf [owl:onProperty :p; owl:cardinality 2; owl:onClass :B] .": (
        "SubClassOf(:A ObjectExactCardinality(2 :p :B))"
    ),
    f":A rdfs:subClassOf _:r . :C owl:disjointWith _:r . _:r {SOME} .": (
        "SubClassOf(:A ObjectSomeValuesFrom(:p :B)) DisjointClasses(:C ObjectSomeValuesFrom(:p :B))"
    ),
    f":A rdfs:subClassOf [{SOME}] . " + reified(":A", "rdfs:subClassOf", f"[{SOME}]"): (
        f"SubClassOf({WHY} :A ObjectSomeValuesFrom(:p :B))"
    ),
    ":A rdfs:subClassOf [owl:unionOf [rdf:first :B; rdf:rest [rdf:first :C; rdf:rest rdf:]]] .": (
        "SubClassOf(:A ObjectUnionOf(:B :C))"
    ),
}
BROKEN = [
    ":A rdfs:subClassOf [a owl:Restriction; owl:onProperty :p] .",
    f":A rdfs:subClassOf [{SOME}, :C; owl:onProperty :q] .",
    ":A rdfs:subClassOf [owl:onProperty :p; owl:minCardinality -1] .",
    ":A rdfs:subclassOf :B .",
    ":p a owl:transitiveProperty .",
    ":A rdfs:subClassOf _:x . _:x owl:complementOf _:x .",
    ":A owl:unionOf _:x . _:x rdf:first :B; rdf:rest _:x .",
    ":A owl:subClassOf :B .",
    f":A {SOME} .",
    ":a a [a owl:Restriction] .",
    "[] a swrl:Imp; swrl:body (:odd); swrl:head () .",
    "[] a owl:NegativePropertyAssertion; owl:sourceIndividual :a .",
    "[] a owl:AllDifferent; owl:members (:a 'text') .",
]
HARMLESS = [
    ":A a rdfs:Class . :r a rdf:Property . :a :lines ('one' ('two')) .",
    f"[{SOME}] .",
    "[] a owl:AllDifferent; owl:members (:a) .",
    "_:a :next _:b . _:b :next _:a . _:c a rdf:Bag; rdf:_1 _:a, [], [] .",
    ":a :lines (" + " ".join(map(str, range(40))) + ") .",
    ":a :in " + "[:in " * 30 + ":z" + "]" * 30 + " .",
]


def read(body):
    return from_turtle(body, declared=DECLARED).ontology


@pytest.mark.parametrize(("body", "axioms"), (EXACT | REWRITTEN).items())
def test_triples_give_their_axioms(body, axioms):
    ontology = read(body)
    named = [axiom for axiom in ontology.axioms if not syntax.rdf.blank_ids(axiom)]
    assert sorted(map(owl.identity, named)) == sorted(map(owl.identity, from_functional(axioms).axioms))
    assert unread_logic(ontology.triples) == []


@pytest.mark.parametrize("body", [*EXACT, *BROKEN, *HARMLESS])
def test_every_triple_comes_back_and_none_is_added(body):
    ontology = read(body)
    stored = replace(ontology, triples=[read_triple(write_triple(triple)) for triple in ontology.triples])
    for format in SYNTAXES:
        assert exported(stored, format) == graph(turtle(body))


@pytest.mark.parametrize("body", BROKEN)
def test_logic_that_spells_no_axiom_can_be_found(body):
    document = from_turtle(body, declared=DECLARED)
    assert document.ontology.axioms == []
    assert unread_logic(document.ontology.triples)
    assert any("no part in reasoning" in note for note in document.notes)


@pytest.mark.parametrize("body", HARMLESS)
def test_other_triples_leave_reasoning_complete(body):
    assert unread_logic(read(body).triples) == []


@pytest.mark.parametrize("body", [body for body, axioms in EXACT.items() if axioms and "[a owl:R" not in body][:11])
def test_a_spelling_ends_with_its_axiom(body):
    ontology = read(body)
    assert all(map(is_spelling, ontology.triples))
    assert exported(replace(ontology, axioms=[])) == set()


def test_a_spelling_never_hides_an_axiom_that_is_added_later():
    ontology = read(reified(":A", "rdfs:subClassOf", ":B"))
    ontology.axioms = from_functional("SubClassOf(:A :B)").axioms
    assert exported(ontology) == graph(turtle(":A rdfs:subClassOf :B ."))


def test_a_guess_is_noted():
    assert from_turtle(":a :r :b .").notes == [
        f"Properties without a declaration were read as annotation properties: <{F}r>."
    ]


def test_in_a_conclusion_an_undeclared_property_is_never_an_annotation():
    conclusion = from_turtle(
        ":a :r :b; :s 'x'; :note 'y'; rdfs:label 'z' .",
        as_conclusion=True,
        declared=[owl.AnnotationProperty(F + "note")],
    )
    assert (
        conclusion.ontology.axioms
        == from_functional(
            'ObjectPropertyAssertion(:r :a :b) DataPropertyAssertion(:s :a "x")'
            'AnnotationAssertion(:note :a "y") AnnotationAssertion(rdfs:label :a "z")'
        ).axioms
    )


def test_skipping_annotations_keeps_the_logic():
    body = ":A rdfs:comment 'c'; rdfs:subClassOf :B . " + reified(":A", "rdfs:comment", "'c'")
    ontology = from_turtle(body, logical_only=True).ontology
    assert (ontology.axioms, ontology.triples) == (from_functional("SubClassOf(:A :B)").axioms, [])


@pytest.mark.parametrize(
    "body",
    [
        ":a :p :b, [:d 1] . " + reified(":a", ":p", ":b"),
        ":A rdfs:subClassOf [a owl:Restriction; owl:onProperty :d; owl:someValuesFrom :Age], :B . :a :note :b .",
        ":r rdfs:subPropertyOf :d . :a :r 'x' .",
    ],
)
def test_later_declarations_settle_guesses_as_if_they_had_been_known(body):
    declared = [*DECLARED, owl.Datatype(F + "Age")]
    guessed = from_turtle(body).ontology
    known = from_turtle(body, declared=declared).ontology
    settled = settle(guessed, declared)
    assert (set(settled.axioms), set(settled.triples)) == (set(known.axioms), set(known.triples))
    assert exported(settled) == exported(guessed)
    assert settle(settled, declared) == settled


def test_blank_nodes_keep_their_ids_when_the_file_is_reordered_or_edited_elsewhere():
    people = [f":p{n} :address [:city 'Ames'; :lines ('one' 'two')] ." for n in range(5)]
    before = read(" ".join(people))
    after = read(":new :address [:city 'Ames'] . " + " ".join(reversed(people)))
    assert set(before.triples) == set(after.triples)
    assert len(set(after.axioms) - set(before.axioms)) == 2
    assert set(before.axioms) < set(after.axioms)


def test_blank_nodes_that_look_alike_stay_apart():
    assert len(read(":a :p [], [], [] .").axioms) == 3


@pytest.mark.parametrize("format", SYNTAXES)
def test_one_edit_is_a_small_diff(format):
    axioms = "".join(f"SubClassOf({WHY * (n % 2)} :A{n} ObjectSomeValuesFrom(:p :B))" for n in range(50))
    before = syntax.write(from_functional(axioms), format).splitlines()
    after = syntax.write(from_functional(axioms + "SubClassOf(:A1 ObjectAllValuesFrom(:p :B))"), format).splitlines()
    assert len(set(before) - set(after)) <= 2
    assert 0 < len(after) - len(before) <= 16


def test_turtle_nests_expressions():
    text = syntax.write(read(f":A rdfs:subClassOf [{SOME}] ."), Format.TURTLE).decode()
    assert text.endswith(
        "\n:A\n    rdfs:subClassOf [\n        a owl:Restriction ;\n"
        "        owl:onProperty :p ;\n        owl:someValuesFrom :B\n    ] .\n"
    )


def test_rdf_xml_says_what_it_cannot_hold():
    ontology = read(r":a <http://example.org/123> 'x'; rdfs:label 'bell\u0007' .")
    first, second = syntax.losses(ontology, Format.RDF_XML)
    assert "<http://example.org/123>" in first
    assert "control characters in 1 " in second
    assert exported(ontology, Format.RDF_XML) == graph(turtle(r":a rdfs:label 'bell\uFFFD' ."))


def test_a_prefix_that_is_also_a_scheme_changes_no_iri_in_json_ld():
    ontology = read("@prefix urn: <http://example.org/urn/> . <urn:a> rdfs:seeAlso urn:b .")
    assert exported(ontology, Format.JSON_LD) == exported(ontology)


@pytest.mark.parametrize("text", ["", 'a "b" \\n\\', "\x00\n\r\u2028\x85\ud800", "🧬 ."])
def test_a_stored_line_is_exact(text):
    for value in (
        owl.Literal(text),
        owl.Literal.tagged(text, "en"),
        owl.IRI(text),
        owl.AnonymousIndividual("b" + text),
    ):
        triple = owl.Triple(owl.IRI(text), owl.IRI("urn:p"), value)
        line = write_triple(triple)
        assert line.encode().decode().splitlines() == [line]
        assert read_triple(line) == triple


def test_deep_expressions_are_read_up_to_the_limit():
    def nested(depth):
        return ":A rdfs:subClassOf " + "[owl:unionOf (:B " * depth + ":C" + ")]" * depth + " ."

    ontology = read(nested(owl.MAX_NESTING))
    for format in SYNTAXES:
        assert syntax.read_bytes(syntax.write(ontology, format), "deep").ontology.axioms == ontology.axioms
    with pytest.raises(InputError, match="nests deeper than the limit of 128"):
        read(nested(5000))


def test_shared_blank_nodes_cannot_expand_without_end(monkeypatch):
    monkeypatch.setattr(syntax.bounds, "MAX_SHARED_EXPANSION", 10_000)
    doubling = "".join(f"_:n{n} owl:unionOf (_:n{n + 1} _:n{n + 1}) . " for n in range(60))
    with pytest.raises(InputError, match="shared blank nodes expand"):
        read(f":A rdfs:subClassOf _:n0 . {doubling} _:n60 owl:complementOf :B .")


def test_an_rdflib_graph_reads_like_its_file():
    import rdflib

    data = turtle(f":A rdfs:subClassOf [{SOME}]; rdfs:label 'a'@EN . :a :p [a :A] .")
    from_graph = syntax.read_graph(rdflib.Graph().parse(data=data, format="turtle")).ontology
    assert set(from_graph.axioms) == set(syntax.read_bytes(data, "a.ttl").ontology.axioms)
