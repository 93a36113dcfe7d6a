"""Small patterns, tables and ontologies, written as text."""

from reasoner import owl, patterns
from reasoner.syntax import functional

HEAD = """\
pattern_iri: https://example.org/lumen
classes: {lumen: "X:1", organ: "X:2", thing: "owl:Thing"}
relations: {part of: "R:1", has part: "R:2"}
dataProperties: {weight: "D:1"}
annotationProperties: {note: "rdfs:comment", see: "rdfs:seeAlso", synonym: "oio:hasExactSynonym"}
vars: {organ: "'organ'", other: "'thing'"}
list_vars: {parts: "'organ'"}
data_vars: {count: "xsd:integer", remark: "xsd:string"}
data_list_vars: {sources: "xsd:string", names: "xsd:string"}
"""
LUMEN = """\
name: {text: "lumen of %s", vars: [organ]}
equivalentTo: {text: "'lumen' and 'part of' some %s", vars: [organ]}
"""
PREFIXES = "".join(f"Prefix({name}:=<http://purl.obolibrary.org/obo/{name}_>)" for name in "XRDT")
PREFIXES += "Prefix(oio:=<http://www.geneontology.org/formats/oboInOwl#>)"
ORGANS = """
SubClassOf(X:3 X:2) SubClassOf(X:4 X:3) Declaration(Class(X:1)) Declaration(Class(X:5))
AnnotationAssertion(rdfs:label X:3 "gut") AnnotationAssertion(rdfs:label X:4 "hind gut")
AnnotationAssertion(rdfs:label X:5 "stone") AnnotationAssertion(oio:hasExactSynonym X:3 "bowel")
"""


def document(text):
    return f"{PREFIXES}Ontology({text})"


def axioms(text):
    return functional.read(document(text), notes=[]).axioms


def identities(found):
    return {owl.identity(axiom) for axiom in found}


def pattern_of(body, ontology=ORGANS):
    return patterns.read_pattern((HEAD + body).encode(), "p.yaml", patterns.Background(axioms(ontology)))


def table_of(pattern, text, **options):
    """Cells are parted by ` ; `."""
    data = text.replace(" ; ", "\t").encode()
    return patterns.fill_table(pattern, patterns.read_fillers(data, "t.tsv", pattern), **options)
