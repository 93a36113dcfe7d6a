import pytest

from reasoner.sparql import solving
from tests.support.sparql import rows, run

BODY = """
TransitiveObjectProperty(:partOf) InverseObjectProperties(:hasPart :partOf) SubObjectPropertyOf(:inWallOf :partOf)
ObjectPropertyDomain(:partOf :Part) ObjectPropertyRange(:partOf :Whole) SubClassOf(:Part :Stuff)
SubClassOf(:Wall ObjectSomeValuesFrom(:inWallOf :Pharynx)) SubClassOf(:Muscle ObjectSomeValuesFrom(:partOf :Wall))
SubClassOf(:Pharynx :Organ) DisjointClasses(:Organ :Muscle) SubClassOf(:Empty owl:Nothing)
ClassAssertion(:Muscle :m) ClassAssertion(:Pharynx :p) Declaration(NamedIndividual(:q))
SubDataPropertyOf(:width :size) DataPropertyRange(:size xsd:integer) DataPropertyDomain(:size :Stuff)
FunctionalDataProperty(:size) AnnotationAssertion(rdfs:label :Pharynx "pharynx")
"""
BIRDS = """
SubClassOf(Annotation(<urn:wikint:vocab#id> :weak) :Bird :Flier) SubClassOf(:Penguin :Bird)
SubClassOf(Annotation(<urn:wikint:vocab#id> :strong) :Penguin ObjectComplementOf(:Flier))
AnnotationAssertion(<urn:wikint:vocab#strongerThan> :strong :weak) SubClassOf(:Robin :Bird)
SubClassOf(:Ostrich :Bird) DisjointClasses(:Ostrich :Flier)
ClassAssertion(:Robin :rob) ClassAssertion(:Ostrich :oz)
"""
IN_PHARYNX = "[ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom :Pharynx ]"


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (f"?c rdfs:subClassOf {IN_PHARYNX}", ["Muscle", "Wall"]),
        (f"?c a {IN_PHARYNX}", ["m"]),
        (f"{IN_PHARYNX} rdfs:subClassOf ?c", ["Part", "Stuff"]),
        ("?c rdfs:subClassOf ?r . ?r owl:onProperty :partOf . ?r owl:someValuesFrom :Organ", ["Muscle", "Wall"]),
        (":Wall rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom ?c ]", ["Organ", "Pharynx", "Whole"]),
        (":Wall rdfs:subClassOf [ owl:onProperty ?c ; owl:someValuesFrom :Organ ]", ["inWallOf", "partOf"]),
        (
            "?c rdfs:subClassOf [ owl:onProperty [ owl:inverseOf :hasPart ] ; "
            "owl:someValuesFrom [ rdfs:label 'pharynx' ] ]",
            ["Muscle", "Wall"],
        ),
        ("?c owl:equivalentClass [ owl:intersectionOf (:Organ :Pharynx) ]", ["Pharynx"]),
        (f"?c rdfs:subClassOf :Part FILTER NOT EXISTS {{ ?c rdfs:subClassOf {IN_PHARYNX} }}", []),
        (f"?c rdfs:subClassOf :Stuff FILTER NOT EXISTS {{ ?c rdfs:subClassOf {IN_PHARYNX} }}", ["Part"]),
        (f"VALUES ?c {{ :Wall :Organ }} FILTER EXISTS {{ ?c rdfs:subClassOf {IN_PHARYNX} }}", ["Wall"]),
        (f"BIND(1 AS ?c) :Wall rdfs:subClassOf {IN_PHARYNX}", ["1^integer"]),
        (f"BIND(1 AS ?c) :Organ rdfs:subClassOf {IN_PHARYNX}", []),
        (":Muscle owl:disjointWith ?c", ["Organ", "Pharynx"]),
        ("?c owl:disjointWith :Pharynx", ["Muscle"]),
        (f"?c owl:disjointWith [ owl:complementOf {IN_PHARYNX} ]", ["Muscle", "Wall"]),
        (":p owl:differentFrom ?c", ["m"]),
        (":partOf owl:inverseOf ?c", ["hasPart"]),
        (":hasPart owl:inverseOf ?c", ["partOf"]),
        (":inWallOf rdfs:domain ?c", ["Part", "Stuff"]),
        ("?c rdfs:domain :Whole", ["hasPart"]),
        (":hasPart rdfs:range ?c", ["Part", "Stuff"]),
        (":width rdfs:range ?c", ["integer"]),
        (":width rdfs:domain ?c", ["Stuff"]),
        (":inWallOf rdfs:domain/rdfs:subClassOf ?c", ["Stuff"]),
        ("?c a owl:TransitiveProperty", ["hasPart", "partOf"]),
        ("?c a owl:FunctionalProperty", ["size", "width"]),
        ("?c owl:propertyChainAxiom (:inWallOf :partOf)", ["partOf"]),
        ("[] a owl:AllDisjointClasses ; owl:members (:Pharynx ?c)", ["Muscle"]),
        ("?c rdfs:subClassOf :Organ", ["Pharynx"]),
        ("?c rdfs:subClassOf owl:Nothing", ["Empty"]),
    ],
)
def test_plain_inferences(pattern, expected):
    assert rows(BODY, f"SELECT ?c {{ {pattern} }}", "plain") == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?c rdfs:subClassOf :Organ", ["Empty", "Nothing", "Organ", "Pharynx"]),
        (":Wall rdfs:subClassOf ?c", ["Part", "Stuff", "Thing", "Wall"]),
        (f"?c a owl:Class ; rdfs:subClassOf {IN_PHARYNX}", ["Empty", "Muscle", "Nothing", "Wall"]),
        (":q a ?c", ["Thing"]),
        ("?c a owl:NamedIndividual", ["m", "p", "q"]),
        (":q owl:sameAs ?c", ["q"]),
        (":Pharynx owl:disjointWith ?c", ["Empty", "Muscle", "Nothing"]),
        (":inWallOf rdfs:subPropertyOf ?c", ["inWallOf", "partOf", "topObjectProperty"]),
    ],
)
def test_the_w3c_regime_has_the_trivial_rows_and_no_expressions(pattern, expected):
    assert rows(BODY, f"SELECT * {{ {pattern} }}", "direct") == expected


def test_a_fact_that_takes_reasoning_by_cases():
    family = """SubObjectPropertyOf(:brother :sibling) SubObjectPropertyOf(:sister :sibling)
        ClassAssertion(ObjectUnionOf(ObjectHasValue(:brother :b) ObjectHasValue(:sister :b)) :a)"""
    assert rows(family, "SELECT * { ?x :sibling ?y }", "plain") == ["a b"]


def test_an_individual_without_a_name_is_reasoned_about():
    unnamed = """ClassAssertion(ObjectUnionOf(:A :B) _:x) SubClassOf(:A :C) SubClassOf(:B :C)
        ObjectPropertyAssertion(:r :a _:x)"""
    assert rows(unnamed, "SELECT ?x { ?x :r [ a :C ] }", "plain") == ["a"]
    assert rows(unnamed, "SELECT ?x { ?x :r [ a [ owl:unionOf (:C :A) ] ] }", "plain") == ["a"]


def test_the_w3c_regime_gives_only_values_that_the_ontology_spells():
    between = 'DatatypeRestriction(xsd:int xsd:minExclusive "5"^^xsd:int xsd:maxExclusive "8"^^xsd:int)'
    data = f'ClassAssertion(DataExactCardinality(2 :p {between}) :a) DataPropertyAssertion(:p :b "6"^^xsd:int)'
    assert rows(data, "SELECT ?v { :a :p ?v }", "direct") == ["6^int"]
    assert rows(data, "SELECT ?v { :a :p ?v }", "plain") == ["6^int", "7^integer"]
    assert rows(data, "SELECT ?v { :b a [ owl:onProperty :p ; owl:hasValue ?v ] }", "plain") == ["6^int"]


@pytest.mark.parametrize(
    ("query", "expected", "warning"),
    [
        ("SELECT ?c { ?c rdfs:subClassOf [ owl:onProperty :inWallOf ] }", ["Wall"], "no whole axiom"),
        ("SELECT ?c { ?c rdfs:subClassOf/owl:someValuesFrom :Pharynx }", ["Wall"], "owl:someValuesFrom matches only"),
        (
            "SELECT ?c ?r { ?c rdfs:subClassOf ?r . ?r owl:onProperty :inWallOf ; owl:someValuesFrom [] }",
            ["Wall _"],
            "stated",
        ),
        ("SELECT ?o { :Pharynx ?p ?o FILTER isIRI(?o) }", ["Organ"], "leaves the property open"),
        ("SELECT ?c { ?c owl:disjointWith :Tpyo }", [], "no term has the IRI <urn:t:Tpyo>"),
        ("SELECT ?c { ?c a [ owl:onProperty :partOf ; owl:maxCardinality 1 ] }", [], "transitive"),
        (f"SELECT ?g {{ :m a {IN_PHARYNX} GRAPH ?g {{ ?s ?p ?o }} }}", [], "inside GRAPH"),
    ],
)
def test_where_rows_may_be_missing_it_says_so(query, expected, warning):
    found, warnings = run(BODY, query, "plain")
    assert [row for row in found if row != "Class"] == expected and warning in " ".join(warnings)


def test_past_the_limit_a_pattern_matches_what_is_stated(monkeypatch):
    monkeypatch.setattr(solving, "MOST_NAMED", 3)
    found, (warning,) = run(BODY, "SELECT * { ?a owl:disjointWith ?b }", "plain")
    assert found == ["Muscle Organ", "Organ Muscle"] and "put a term in the place" in warning


def test_defaults_are_rows_and_unranked_exceptions_are_not():
    assert rows(BIRDS, "SELECT ?c { ?c rdfs:subClassOf :Flier }", "plain") == ["Bird", "Robin"]
    assert rows(BIRDS, "SELECT ?x { ?x a [ owl:intersectionOf (:Flier :Bird) ] }", "plain") == ["rob"]
    assert rows(BIRDS, "SELECT ?c { { ?c rdfs:subClassOf :Penguin } UNION { ?c a :Penguin } }", "plain") == []


@pytest.mark.parametrize(
    "pattern",
    ["?x rdfs:subClassOf ?y", "?x rdfs:subPropertyOf ?y", "?x a ?y", "?x :inWallOf ?y", "?x rdfs:domain ?y"],
)
def test_an_axiom_that_is_left_out_is_told_whatever_is_asked(pattern):
    _, warnings = run(BODY + "FunctionalObjectProperty(:partOf)", f"SELECT * {{ {pattern} }}", "plain")
    assert "transitive" in " ".join(warnings)


@pytest.mark.parametrize("path", ["rdfs:subClassOf+", "rdfs:subClassOf*", "rdfs:subClassOf*/rdfs:subClassOf"])
def test_a_path_of_parents_reaches_an_expression(path):
    assert rows(BODY, f"SELECT ?c {{ ?c {path} {IN_PHARYNX} }}", "plain") == ["Muscle", "Wall"]
    assert rows(BODY, f"SELECT ?c {{ ?c a/rdfs:subClassOf* {IN_PHARYNX} }}", "plain") == ["m"]


def test_a_path_doesnt_chain_defaults():
    birds = BIRDS + "ClassAssertion(:Penguin :pingu)"
    assert rows(birds, "SELECT ?c { ?c rdfs:subClassOf+ :Flier }", "plain") == ["Bird", "Robin"]
    assert rows(birds, "SELECT ?c { ?c rdfs:subClassOf* :Flier }", "plain") == ["Bird", "Flier", "Robin"]
    assert rows(birds, "SELECT ?c { ?c a/rdfs:subClassOf* :Flier }", "plain") == ["rob"]
    _, (warning,) = run(birds, "SELECT ?c { ?c (a|rdfs:subClassOf)+ :Flier }", "plain")
    assert "past an exception" in warning


@pytest.mark.parametrize(
    "narrowing",
    [
        "VALUES (?p ?w ?other) { (:partOf :Pharynx UNDEF) }",
        "VALUES ?p { :partOf } ?w rdfs:label 'pharynx' .",
    ],
)
def test_values_and_labels_narrow_the_variables_of_an_expression(narrowing, monkeypatch):
    monkeypatch.setattr(solving, "MOST_NAMED", 1)
    query = f"SELECT ?c {{ {narrowing} ?c rdfs:subClassOf [ owl:onProperty ?p ; owl:someValuesFrom ?w ] }}"
    assert rows(BODY, query, "plain") == ["Muscle", "Wall"]


def test_values_that_leave_a_variable_open_dont_narrow_it():
    pattern = ":Wall rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom ?w ]"
    query = f"SELECT DISTINCT ?w {{ VALUES ?w {{ :Organ UNDEF }} {pattern} }}"
    assert rows(BODY, query, "plain") == ["Organ", "Pharynx", "Whole"]
