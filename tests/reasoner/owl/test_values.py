from reasoner import owl

A, B = owl.Class("urn:x:A"), owl.Class("urn:x:B")
P, Q = owl.ObjectProperty("urn:x:p"), owl.ObjectProperty("urn:x:q")
NOTE = owl.Annotation(owl.AnnotationProperty("urn:x:note"), owl.IRI("urn:x:source"))


def test_values_of_different_kinds_differ():
    assert owl.Class("urn:x:A") != owl.NamedIndividual("urn:x:A")
    assert owl.ObjectSomeValuesFrom(P, A) != owl.ObjectAllValuesFrom(P, A)


def test_identity_ignores_the_order_of_operands_but_equality_keeps_it():
    one, other = owl.EquivalentClasses((A, B)), owl.EquivalentClasses((B, A))
    assert one != other
    assert owl.digest(one) == owl.digest(other)
    assert owl.digest(owl.InverseObjectProperties(P, Q)) == owl.digest(owl.InverseObjectProperties(Q, P))


def test_identity_keeps_the_order_of_a_chain_and_the_annotations():
    chains = [owl.SubObjectPropertyOf(owl.ObjectPropertyChain(chain), P) for chain in ((P, Q), (Q, P))]
    assert owl.identity(chains[0]) != owl.identity(chains[1])
    assert owl.identity(owl.SubClassOf(A, B)) != owl.identity(owl.SubClassOf(A, B, annotations=(NOTE,)))


def test_signature_and_mentions():
    axiom = owl.SubClassOf(A, owl.ObjectSomeValuesFrom(P, A), annotations=(NOTE,))
    assert owl.signature(owl.without_annotations(axiom)) == [A, P]
    assert owl.mentioned_iris(axiom) == ["urn:x:A", "urn:x:p", "urn:x:note", "urn:x:source"]


def test_rewrite_reaches_nested_values():
    axiom = owl.SubClassOf(A, owl.ObjectSomeValuesFrom(P, A), annotations=(NOTE,))
    renamed = owl.rewrite(axiom, lambda value: B if value == A else value)
    assert renamed == owl.SubClassOf(B, owl.ObjectSomeValuesFrom(P, B), annotations=(NOTE,))
