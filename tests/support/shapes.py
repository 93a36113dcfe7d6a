"""Shapes and data for tests."""

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_closure
from packages_app.models import Package
from reasoner import syntax
from reasoner.shapes import graph_of

EX = "https://example.org/kennel#"
PREFIXES = f"""
@prefix : <{EX}> . @prefix sh: <http://www.w3.org/ns/shacl#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
"""
DECLARED = f'<https://example.org/kennel> a owl:Ontology ; sh:declare [ sh:prefix "" ; sh:namespace "{EX}" ] .'

# Each looks at the data in another way, so that random edits try every step of the search for what they affect.
VARIED = [
    "sh:targetClass :A ; sh:property [ sh:path :p ; sh:minCount 1 ; sh:class :B ]",
    "sh:targetClass :B ; sh:property [ sh:path [ sh:inversePath ( :p :q ) ] ; sh:maxCount 0 ]",
    "sh:targetObjectsOf :q ; sh:property [ sh:path ( [ sh:oneOrMorePath :p ] :n ) ; sh:maxInclusive 1 ]",
    "sh:targetSubjectsOf :n ; sh:closed true ; sh:ignoredProperties ( rdf:type :n :p )",
    "sh:targetNode :i0 ; sh:property [ sh:path [ sh:alternativePath ( :p [ sh:inversePath :q ] ) ] ; sh:class :C ]",
    "sh:targetClass :C ; sh:not [ sh:property [ sh:path :q ; sh:minCount 1 ; sh:node :S0 ] ]",
    "sh:targetClass :A ; sh:property [ sh:path :q ; sh:node :S6 ; sh:disjoint :p ]",
    "sh:targetClass :B ; sh:property [ sh:path :p ; sh:property [ sh:path :n ; sh:minCount 1 ] ]",
    """sh:targetClass :C ; sh:property [ sh:path :p ; sh:qualifiedValueShape [ sh:class :A ] ; sh:qualifiedMinCount 1 ;
       sh:qualifiedValueShapesDisjoint true ], [ sh:path :q ; sh:qualifiedValueShape :S3 ; sh:qualifiedMaxCount 1 ]""",
    """sh:targetClass :A ;
       sh:sparql [ sh:select "SELECT $this ?value { $this :n ?n . ?value :n ?n FILTER (?value != $this) }" ]""",
    """sh:targetClass :B ;
       sh:sparql [ sh:select "SELECT $this { $this :p ?x FILTER NOT EXISTS { ?x :q/a ?any } }" ]""",
    """sh:targetClass :C ; sh:sparql [ sh:select "SELECT $this { { $this :p ?x } UNION { ?x :q :i1 } ?x a :A }" ]""",
]


def varied_shapes():
    return DECLARED + "".join(f"\n:S{number} a sh:NodeShape ; {text} ." for number, text in enumerate(VARIED))


def random_statement(random):
    """A subject's name, and the rest of a triple in Turtle."""
    who, other, kinds = f"i{random.randrange(7)}", f":i{random.randrange(7)}", random.sample("ABCD", 2)
    return random.choice(
        [
            *[(who, f"a :{kinds[0]}"), (who, f":p {other}"), (who, f":q {other}")] * 2,
            (who, f":n {random.randrange(3)}"),
            (kinds[0], f"rdfs:subClassOf :{kinds[1]}"),
        ]
    )


def graph(text):
    return graph_of([syntax.read_bytes((PREFIXES + text).encode(), "kennel.ttl").ontology])


KENNEL = """
:Dog a owl:Class ; rdfs:label "dog" . :Puppy a owl:Class ; rdfs:subClassOf :Dog .
:Person a owl:Class ; rdfs:label "person" .
:owner a owl:ObjectProperty ; rdfs:label "owner" . :age a owl:DatatypeProperty ; rdfs:label "age" .
:size a owl:ObjectProperty ; rdfs:label "size" . :small a owl:NamedIndividual . :large a owl:NamedIndividual .
:DogShape a sh:NodeShape ; rdfs:label "dog shape" ; sh:targetClass :Dog ;
    sh:property [ sh:path :owner ; sh:minCount 1 ; sh:maxCount 1 ; sh:class :Person ; sh:order 1 ],
        [ sh:path :age ; sh:datatype xsd:integer ; sh:maxInclusive 30 ; sh:name "age in years" ; sh:order 2 ],
        [ sh:path :size ; sh:in ( :small :large ) ; sh:order 3 ] .
:ann a owl:NamedIndividual, :Person ; rdfs:label "Ann" .
:rex a owl:NamedIndividual, :Dog ; rdfs:label "Rex" ; :owner :ann ; :age 3 .
"""


def uploaded(text, name="kennel", readers=Package.Readers.ANYONE):
    turtle = f"{PREFIXES} <https://example.org/{name}> a owl:Ontology . {text}"
    return import_closure(Gate.system(), syntax.load_bytes({f"{name}.ttl": turtle.encode()}), name, readers).package
