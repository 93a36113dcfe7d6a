import pytest

from reasoner import owl, syntax
from reasoner.report import PROFILES, RULES, Facts, rows_of
from reasoner.syntax.names import local_name

PREFIXES = (
    "Prefix(:=<https://example.org/>) Prefix(obo:=<http://purl.obolibrary.org/obo/>) "
    "Prefix(o:=<http://www.geneontology.org/formats/oboInOwl#>) Prefix(dct:=<http://purl.org/dc/terms/>)"
)
LABEL, DEFINITION, EXACT, XREF = "rdfs:label", "obo:IAO_0000115", "o:hasExactSynonym", "o:hasDbXref"
DECLARED = " ".join(
    [f"Declaration(Class(:{name}))" for name in "ABC"]
    + [f"Declaration(ObjectProperty(:{name}))" for name in "pqr"]
    + ["Declaration(DataProperty(:d))"]
)


def note(prop, term, text, tail=""):
    return f'AnnotationAssertion({prop} :{term} "{text}"{tail})'


def old(term):
    return note("owl:deprecated", term, "true", "^^xsd:boolean")


def typed(synonym, kind):
    return synonym.replace("(", f"(Annotation(o:hasSynonymType {kind}) ", 1)


def lines_of(body):
    text = f"{PREFIXES} Ontology(<https://example.org/O> {body})"
    ontology = syntax.load_bytes({"o.ofn": text.encode()}).documents[0].ontology
    return [*ontology.annotations, *ontology.axioms]


def rows(rule, lines):
    facts = Facts("https://example.org/O")
    facts.add(lines)
    return rows_of(facts, [RULES[rule]])


def both(name):
    return f"ObjectIntersectionOf(:{name} ObjectSomeValuesFrom(:p :C))"


# The rule, an ontology with faults and near misses, and the subjects at fault.
CASES = [
    ("annotation_whitespace", note(XREF, "A", "x ") + note(XREF, "B", "x y") + note(LABEL, "C", " c"), "A"),
    ("annotation_whitespace", "Declaration(AnnotationProperty(rdfs:label))" + note(LABEL, "C", "\nc"), "C"),
    ("deprecated_boolean_datatype", note("owl:deprecated", "A", "true") + old("B"), "A"),
    ("deprecated_class_reference", old("A") + old("C") + "SubClassOf(:B :A) SubClassOf(:C o:ObsoleteClass)", "A"),
    ("deprecated_class_reference", old("A") + "SubClassOf(:A :B)", "A"),
    ("deprecated_class_reference", old("C") + f"EquivalentClasses(:A {both('B')})", "A"),
    ("deprecated_property_reference", old("p") + "SubObjectPropertyOf(:q :p) SubObjectPropertyOf(:p :r)", "p"),
    (
        "deprecated_property_reference",
        old("p") + f"SubClassOf(:A {both('B')}) ObjectPropertyAssertion(:p :i :j)",
        "A i",
    ),
    ("duplicate_definition", "".join(note(DEFINITION, term, "X") for term in "ABC") + old("C"), "A B"),
    ("duplicate_exact_synonym", note(EXACT, "A", "ab") + note(EXACT, "B", "AB") + note(EXACT, "C", "ab", "@de"), "A B"),
    ("duplicate_exact_synonym", note(EXACT, "A", "AB") + typed(note(EXACT, "B", "AB"), "obo:OMO_0003012"), ""),
    ("duplicate_label", note(LABEL, "A", "x") + note(LABEL, "B", "x") + note(LABEL, "C", "X"), "A B"),
    ("duplicate_label", note(LABEL, "A", "x") + note(LABEL, "B", "x") + old("A") + old("B"), ""),
    ("duplicate_label_synonym", note(LABEL, "A", "x") + note(EXACT, "B", "x"), "A"),
    ("duplicate_label_synonym", note(LABEL, "A", "x") + note(EXACT, "B", "x") + old("B"), ""),
    (
        "duplicate_scoped_synonym",
        note(EXACT, "A", "x") + note("o:hasBroadSynonym", "A", "x") + note(EXACT, "B", "x"),
        "A",
    ),
    (
        "equivalent_class_axiom_no_genus",
        f"EquivalentClasses(ObjectSomeValuesFrom(:p :C) :A) EquivalentClasses(:B {both('A')})",
        "A",
    ),
    ("equivalent_pair", f"EquivalentClasses(:A :B) EquivalentClasses(:C {both('A')})", "A"),
    ("illegal_use_of_built_in_vocabulary", "Declaration(AnnotationProperty(rdf:type))", "type"),
    ("invalid_entity_uri", "Declaration(Class(<https://purl.obolibrary.org/obo/X>)) Declaration(Class(obo:Y))", "X"),
    ("invalid_xref", note(XREF, "A", "PMID: 1") + note(XREF, "B", "PMID:1") + note(XREF, "C", "C12"), "A C"),
    ("label_formatting", note(LABEL, "A", "x\ty") + note(LABEL, "B", "x y"), "A"),
    ("label_whitespace", note(LABEL, "A", "x ") + note(LABEL, "B", "x y"), "A"),
    ("lowercase_definition", note(DEFINITION, "A", "a b") + note(DEFINITION, "B", "3 b"), "A"),
    ("missing_definition", DECLARED + note(LABEL, "A", "a") + note("obo:IAO_0000600", "B", "B"), "A"),
    ("missing_label", DECLARED + "SubClassOf(:A :B) DisjointClasses(:B :C)" + note(LABEL, "p", " "), "A p"),
    ("missing_obsolete_label", old("A") + old("B") + note(LABEL, "A", "a") + note(LABEL, "B", "OBSOLETE b"), "A"),
    ("missing_ontology_description", 'Annotation(dct:title "T")', "O"),
    ("missing_ontology_license", "", "O"),
    ("missing_ontology_title", 'Annotation(dct:description "D")', "O"),
    ("missing_ontology_title", 'Annotation(dct:title "T")', ""),
    (
        "missing_subset_declaration",
        "AnnotationAssertion(o:inSubset :A :s) AnnotationAssertion(o:inSubset :A :t) "
        "SubAnnotationPropertyOf(:t o:SubsetProperty)",
        "s",
    ),
    ("missing_superclass", DECLARED + note(LABEL, "A", "a") + "SubClassOf(:B :C)", "A"),
    ("missing_synonymtype_declaration", typed(note(EXACT, "A", "x"), ":plural"), "plural"),
    ("misused_obsolete_label", note(LABEL, "A", "obsolete a") + note(LABEL, "B", "obsolete b") + old("B"), "A"),
    ("misused_replaced_by", note("obo:IAO_0100001", "A", "X:1") + note("obo:IAO_0100001", "B", "X:1") + old("B"), "A"),
    ("multiple_asserted_superclasses", f"SubClassOf(:A :B) SubClassOf(:A :C) SubClassOf(:B {both('C')})", "A"),
    ("multiple_definitions", note(DEFINITION, "A", "X") + note(DEFINITION, "A", "Y") + note(DEFINITION, "B", "X"), "A"),
    ("multiple_equivalent_class_definitions", f"EquivalentClasses(:A {both('B')}) EquivalentClasses(:A :C)", ""),
    ("multiple_equivalent_class_definitions", "".join(f"EquivalentClasses(:A {both(x)})" for x in "BC"), "A"),
    ("multiple_equivalent_classes", f"EquivalentClasses(:A {both('B')}) EquivalentClasses(:A :C)", "A"),
    ("multiple_equivalent_classes", "EquivalentClasses(:A ObjectUnionOf(:B :C)) EquivalentClasses(:A :C)", ""),
    ("multiple_labels", note(LABEL, "A", "x") + note(LABEL, "A", "x", "@en") + note(LABEL, "B", "y"), "A"),
]


@pytest.mark.parametrize(("rule", "body", "subjects"), CASES)
def test_a_rule_finds_its_fault_and_no_near_miss(rule, body, subjects):
    assert sorted({local_name(row.subject) for row in rows(rule, lines_of(body))}) == subjects.split()


def test_every_rule_of_the_default_report_has_a_case():
    names = {rule.name for rule in PROFILES["foundry"].rules}
    assert len(names) == 32 and names <= {rule for rule, _, subjects in CASES if subjects}


@pytest.mark.parametrize(
    ("rule", "body", "mended"),
    [
        ("label_whitespace", note(LABEL, "A", " x\n", "@de"), note(LABEL, "A", "x", "@de")),
        ("annotation_whitespace", typed(note(EXACT, "A", "x "), ":t"), typed(note(EXACT, "A", "x"), ":t")),
        ("annotation_whitespace", 'Annotation(dct:title "T ")', 'Annotation(dct:title "T")'),
        ("label_formatting", note(LABEL, "A", "x\n y"), note(LABEL, "A", "x y")),
        ("deprecated_boolean_datatype", note("owl:deprecated", "A", "True"), old("A")),
        ("deprecated_boolean_datatype", note("owl:deprecated", "A", "soon"), None),
        ("invalid_xref", note(XREF, "A", "PMID: 1"), note(XREF, "A", "PMID:1")),
        ("invalid_xref", note(XREF, "A", "C12"), None),
        ("lowercase_definition", note(DEFINITION, "A", "a cell"), note(DEFINITION, "A", "A cell")),
        ("lowercase_definition", note(DEFINITION, "A", "mRNA of a cell"), None),
        ("missing_obsolete_label", old("A") + note(LABEL, "A", "a"), old("A") + note(LABEL, "A", "obsolete a")),
        ("duplicate_label_synonym", note(LABEL, "A", "x") + note(EXACT, "A", "x"), note(LABEL, "A", "x")),
        ("duplicate_label_synonym", note(LABEL, "A", "x") + typed(note(EXACT, "A", "x"), ":t"), None),
        ("duplicate_label_synonym", note(LABEL, "A", "x") + note(EXACT, "B", "x"), None),
        ("owl2_dl", "SubClassOf(:A owl:Thing)", "SubClassOf(:A owl:Thing) Declaration(Class(:A))"),
        (
            "missing_subset_declaration",
            "AnnotationAssertion(o:inSubset :A :s)",
            "AnnotationAssertion(o:inSubset :A :s) SubAnnotationPropertyOf(:s o:SubsetProperty) "
            "Declaration(AnnotationProperty(:s)) Declaration(AnnotationProperty(o:SubsetProperty))",
        ),
    ],
)
def test_a_fix_mends_the_row_and_is_offered_only_where_nothing_is_lost(rule, body, mended):
    lines = lines_of(body)
    (row,) = rows(rule, lines)
    after = row.fix and {*lines, *row.fix.add} - {*row.fix.remove}
    assert after == (mended and set(lines_of(mended)))
    assert not (after and rows(rule, after))


@pytest.mark.parametrize(
    ("rule", "body", "cause"),
    [
        ("owl2_dl", "TransitiveObjectProperty(:p) SubObjectPropertyOf(:q :p) FunctionalObjectProperty(:q)", ""),
        ("owl2_dl", "TransitiveObjectProperty(:p) SubObjectPropertyOf(:p :q) FunctionalObjectProperty(:q)", "counted"),
        (
            "owl2_dl",
            "SubObjectPropertyOf(ObjectPropertyChain(:r :r) :p) InverseObjectProperties(:p :q) "
            "SubClassOf(:A ObjectMaxCardinality(1 :q))",
            "counted",
        ),
        ("owl2_dl", "SubObjectPropertyOf(ObjectPropertyChain(:p :q) :p)", ""),
        ("owl2_dl", "SubObjectPropertyOf(ObjectPropertyChain(:q :p :q) :p)", "in terms of itself"),
        ("owl2_dl", "SubClassOf(:A :Z)", "without a declaration"),
        ("owl2_dl", note(":p", "A", "x"), "exclude each other"),
        ("owl2_dl", "Declaration(NamedIndividual(:A)) ClassAssertion(:B :A) ClassAssertion(:B :i)", ""),
        ("owl2_dl", "SubClassOf(:A rdf:List)", "reserves"),
        ("owl2_dl", "DataPropertyRange(:d xsd:date)", "no such datatype"),
        ("owl2_dl", 'DataPropertyAssertion(:d :i "x"^^xsd:integer)', "doesn't fit"),
        ("owl2_dl", "Declaration(Datatype(:t)) DataPropertyRange(:d :t)", "no definition"),
        ("owl2_dl", "Declaration(Datatype(:t)) DataPropertyRange(:d :t) DatatypeDefinition(:t xsd:int)", ""),
        ("owl2_dl", "Declaration(Datatype(:t)) DatatypeDefinition(:t DataComplementOf(:t))", "in terms of itself"),
        ("owl2_dl", "SubDataPropertyOf(:d owl:topDataProperty)", ""),
        ("owl2_dl", "FunctionalDataProperty(owl:topDataProperty)", "top data property"),
        ("owl2_dl", "SameIndividual(:i _:x)", "without a name"),
        ("owl2_dl", "ObjectPropertyAssertion(:p _:x _:y) ObjectPropertyAssertion(:q _:y _:x)", "circle"),
        ("owl2_el", f"EquivalentClasses(:A {both('B')}) TransitiveObjectProperty(:p) DisjointClasses(:B :C)", ""),
        ("owl2_el", "FunctionalDataProperty(:d) SubClassOf(:A ObjectOneOf(:i))" + old("A"), ""),
        ("owl2_el", "SubClassOf(:A ObjectSomeValuesFrom(:p ObjectUnionOf(:B :C)))", "“or”"),
        ("owl2_el", "SubClassOf(:A ObjectOneOf(:i :j))", "several members"),
        ("owl2_el", "SubObjectPropertyOf(:p ObjectInverseOf(:q))", "inverse"),
        ("owl2_el", "DataPropertyRange(:d xsd:double)", "xsd:double"),
        ("owl2_el", "SubObjectPropertyOf(ObjectPropertyChain(:p :q) :r) ObjectPropertyRange(:r :A)", "lacks a range"),
        ("owl2_el", "SubObjectPropertyOf(ObjectPropertyChain(:p :r) :r) ObjectPropertyRange(:r :A)", ""),
    ],
)
def test_the_profiles_of_owl_2(rule, body, cause):
    lines = lines_of(f"{DECLARED} {body}")
    found = rows(rule, lines)
    assert [cause in row.cause for row in found] == [True] * bool(cause)
    assert all(isinstance(row.value, owl.Axiom) and row.value in lines for row in found)


def test_imported_lines_inform_the_rules_and_are_not_checked():
    facts = Facts()
    facts.add(lines_of("SubClassOf(:A :B) Declaration(Class(:C))"))
    facts.add(lines_of(old("B") + note(LABEL, "A", "a ") + "SubClassOf(:C :B)"), imported=True)
    chosen = [RULES[name] for name in ("missing_label", "label_whitespace", "deprecated_class_reference")]
    assert [(row.rule, local_name(row.term)) for row in rows_of(facts, chosen)] == [("deprecated_class_reference", "A")]
