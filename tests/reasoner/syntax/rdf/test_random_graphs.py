"""Random triples in OWL's vocabulary, most of which are not OWL."""

import random

from tests.support.rdf import exported, from_turtle, graph, turtle


def test_any_graph_keeps_its_triples_between_named_things():
    nodes = [":a", ":b", ":c", "_:x", "_:y", "_:z", "rdf:nil"]
    types = "Class Restriction ObjectProperty DatatypeProperty AnnotationProperty Axiom Annotation Ontology Thing"
    types += " FunctionalProperty AllDifferent AllDisjointClasses DeprecatedClass SymmetricProperty"
    predicates = "equivalentClass disjointWith inverseOf sameAs differentFrom equivalentProperty complementOf unionOf"
    predicates += " oneOf onProperty someValuesFrom members hasKey imports versionIRI deprecated propertyChainAxiom"
    predicates = [f"owl:{name}" for name in predicates.split()]
    predicates += [":a", ":b", "a", "rdf:first", "rdf:rest", "rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:range"]
    rng = random.Random(0)

    def statement():
        subject, predicate = rng.choice(nodes), rng.choice(predicates)
        value = rng.choice([*nodes, *nodes, "true", "xsd:int", "(:a :b)", "(:b :a)"])
        if rng.random() < 0.3:
            predicate, value = "rdf:type", rng.choice([f"owl:{name}" for name in types.split()] + ["rdfs:Datatype"])
        main = f"{subject} {predicate} {value} ."
        if rng.random() < 0.8 or predicate == "a":
            return main
        parts = f"owl:annotatedSource {subject}; owl:annotatedProperty {predicate}; owl:annotatedTarget {value}"
        return f"{rng.choice([main, main, ''])} {rng.choice(['[]', '[]', '_:z', ':n'])} a owl:Axiom; {parts}; :note 1 ."

    def named(triples):
        return {triple for triple in triples if "_:" not in triple}

    for _ in range(1500):
        body = " ".join(statement() for _ in range(rng.randint(1, 10)))
        assert named(exported(from_turtle(body).ontology)) == named(graph(turtle(body))), body
