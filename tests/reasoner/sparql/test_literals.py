"""Literals keep their datatype and spelling, and are still compared and calculated with by value."""

import json
from xml.etree import ElementTree

import pyoxigraph as ox
import pytest

from reasoner.sparql import ResultFormat
from reasoner.sparql.formats import FOR_TRIPLES
from reasoner.sparql.output import with_warnings
from tests.support.sparql import prepared, rows

DATA = """
:n a owl:DatatypeProperty . :m a owl:DatatypeProperty .
:a :n "02"^^xsd:int . :b :n 2 . :c :n 1.10 . :d :n "10"^^xsd:nonNegativeInteger . :e :m 2.0 .
:f :done "1"^^xsd:boolean ; :at "2020-01-01T00:00:00+00:00"^^xsd:dateTime ; :size 1e3 .
"""


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?v { ?x :n ?v } ORDER BY ?v ?x", ["1.10^decimal", "02^int", "2^integer", "10^nonNegativeInteger"]),
        ("SELECT ?x { ?x :n ?v } ORDER BY DESC(?v) ?x LIMIT 2", ["d", "a"]),
        ("SELECT ?x { ?x :n ?v FILTER(datatype(?v) = xsd:int) }", ["a"]),
        ("SELECT ?x { ?x ?p ?v FILTER(DATATYPE(?v) IN (xsd:int, xsd:double)) }", ["a", "f"]),
        ("SELECT ?x { ?x :n ?v FILTER(?v>1.5&&?v<3) }", ["a", "b"]),
        ("SELECT ?x { ?x :n ?v FILTER(?v<3&&?v>1.5) }", ["a", "b"]),
        ("SELECT ?x { ?x :n $v FILTER(STR($v) = '1.10' || isNumeric(?v) && -?v NOT IN (-2, -1.1)) }", ["c", "d"]),
        ("SELECT ?x { ?x :done ?v FILTER(?v) }", ["f"]),
        ("SELECT (YEAR(?v) AS ?y) ?v { ?x :at ?v }", ["2020^integer 2020-01-01T00:00:00+00:00^dateTime"]),
        ("SELECT ?w { :a :n ?v BIND(?v AS ?u) BIND(?u + 1 AS ?w) }", ["3^integer"]),
        ("SELECT (COALESCE(?no, IF(?v > 1, (?v), 0)) AS ?w) { :a :n ?v }", ["02^int"]),
        ("SELECT (SUM(?v) AS ?s) (COUNT(DISTINCT ?v) AS ?c) { ?x :n ?v }", ["15.1^decimal 4^integer"]),
        ("SELECT (MAX(?v) AS ?m) (MIN(?v) AS ?l) { ?x :n ?v }", ["10^nonNegativeInteger 1.10^decimal"]),
        ("SELECT ?x { ?x :n ?v } GROUP BY ?x HAVING (MAX(?v) > 2)", ["d"]),
        ("SELECT ?t (COUNT(*) AS ?c) { :a :n ?v } GROUP BY (DATATYPE(?v) AS ?t)", ["int 1^integer"]),
        ("SELECT ?x { ?x :n 2 }", ["a", "b"]),
        ("SELECT * { ?x :n '02'^^xsd:int }", ["a"]),
        ("SELECT * { [] :n '10'^^xsd:nonNegativeInteger ; :n ?v }", ["10^nonNegativeInteger"]),
        ("SELECT ?x { VALUES ?v { '02'^^xsd:int 1.10 } ?x :n ?v }", ["a", "c"]),
        ("SELECT ?x { ?x :n ?v FILTER sameTerm(?v, '02'^^xsd:int) }", ["a"]),
        ("SELECT ?x { ?x :n [] FILTER NOT EXISTS { ?x :n 2 } }", ["c", "d"]),
        ("SELECT ?x { ?x :n [] FILTER EXISTS { ?x :n ?w FILTER(?w > 5) } }", ["d"]),
        ("SELECT ?x { ?v ^:n ?x FILTER(?v = 10) }", ["d"]),
        ("SELECT ?x { { SELECT ?x (?v AS ?w) { ?x :n|:m ?v } } FILTER(?w = 2) }", ["a", "b", "e"]),
        ("SELECT (STRDT('007', xsd:byte) AS ?v) {}", ["007^byte"]),
        ("CONSTRUCT { :a :m 1.50, ?v } { :a :n ?v }", ["a m 02^int", "a m 1.50^decimal"]),
        ("CONSTRUCT WHERE { ?x :n 1.10 }", ["c n 1.10^decimal"]),
    ],
)
def test_without_inferences(query, expected):
    assert rows(DATA, query) == expected


@pytest.mark.parametrize("regime", ["plain", "direct"])
def test_with_inferences_a_pattern_matches_a_value_in_any_spelling(regime):
    assert rows(DATA, "SELECT ?x { ?x :n '2.00'^^xsd:decimal }", regime) == ["a", "b"]
    assert rows(DATA, "SELECT ?x ?v { ?x :n ?v . :e :m ?v }", regime) == ["a 02^int", "b 2^integer"]


def test_an_inferred_value_is_spelled_as_its_axiom_has_it():
    hens = """DataPropertyAssertion(:price :hetty "2.00"^^xsd:decimal) ClassAssertion(:Hen :hetty)
        SubClassOf(:Hen DataHasValue(:legs "2"^^xsd:integer))"""
    assert rows(hens, "SELECT ?x ?n { ?x :legs 2, ?n }", "plain") == ["hetty 2^integer"]


@pytest.mark.parametrize("format", ResultFormat)
def test_every_format_has_the_datatype_and_stays_readable_with_a_warning(format):
    text = "CONSTRUCT WHERE { :a :n ?v }" if format in FOR_TRIPLES else "SELECT ?v { :a :n ?v }"
    index, query, _ = prepared(DATA, text)
    body = with_warnings(index.serialised(query, format), format, ['a -- "b" ---> \x1b\nc'])
    if format in FOR_TRIPLES:
        (literal,) = (quad.object for quad in ox.parse(body, ox.RdfFormat.from_media_type(format)))
    elif format is ResultFormat.CSV:
        literal = ox.Literal(body.split()[1].decode(), datatype=ox.NamedNode("http://www.w3.org/2001/XMLSchema#int"))
    else:
        ((literal,),) = ox.parse_query_results(body, ox.QueryResultsFormat.from_media_type(format))
    assert str(literal) == '"02"^^<http://www.w3.org/2001/XMLSchema#int>'
    assert (b"Incomplete: a" in body) == (format not in (ResultFormat.CSV, ResultFormat.TSV, ResultFormat.JSON_LD))


def test_xml_is_well_formed_whatever_a_label_holds():
    data = r':a rdfs:label "x\u001By\r\uFFFE<&]]>" .'
    for text, format in (("SELECT *", ResultFormat.XML), ("CONSTRUCT WHERE", ResultFormat.RDF_XML)):
        index, query, _ = prepared(data, text + " { :a rdfs:label ?label }")
        assert "x\ufffdy\r\ufffd<&]]>" in "".join(ElementTree.fromstring(index.serialised(query, format)).itertext())
    index, query, _ = prepared(data, "SELECT * { :a rdfs:label ?label }")
    assert "\x1b" in json.loads(index.serialised(query, ResultFormat.JSON))["results"]["bindings"][0]["label"]["value"]
