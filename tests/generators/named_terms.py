"""A small ontology with labels of every awkward sort, for tests of names."""

from reasoner.syntax import functional
from reasoner.syntax.names import OntologyNames

NAMESPACE = "http://example.org/zoo#"


def axioms(text):
    """From functional syntax, with the prefixes `:` and `obo:`."""
    prefixes = f"Prefix(:=<{NAMESPACE}>) Prefix(obo:=<http://purl.obolibrary.org/obo/>)"
    return functional.read(f"{prefixes} Ontology({text})", notes=[]).axioms


ZOO = functional.read(f"Prefix(:=<{NAMESPACE}>) Ontology()", notes=[])
ZOO.axioms = axioms("""
    Declaration(Class(:Dog)) Declaration(Class(:Animal)) Declaration(Class(:Range))
    Declaration(Class(:C1)) AnnotationAssertion(rdfs:label :C1 "carnivore"@en)
    AnnotationAssertion(rdfs:label :C1 "Fleischfresser"@de)
    Declaration(Class(:C2)) AnnotationAssertion(rdfs:label :C2 "cell")
    Declaration(Class(obo:CL_0000000)) AnnotationAssertion(rdfs:label obo:CL_0000000 "cell")
    Declaration(Class(obo:CL_0000100)) AnnotationAssertion(rdfs:label obo:CL_0000100 "motor neuron")
    Declaration(Class(:C3)) AnnotationAssertion(rdfs:label :C3 "Crohn's disease")
    Declaration(Class(:C4)) AnnotationAssertion(rdfs:label :C4 "some")
    Declaration(ObjectProperty(:eats)) Declaration(ObjectProperty(:knows))
    Declaration(ObjectProperty(:P1)) AnnotationAssertion(rdfs:label :P1 "part of")
    Declaration(DataProperty(:age)) Declaration(DataProperty(:weight)) Declaration(AnnotationProperty(:source))
    Declaration(NamedIndividual(:billy)) Declaration(NamedIndividual(:betty))
""")
NAMES = OntologyNames(ZOO)
