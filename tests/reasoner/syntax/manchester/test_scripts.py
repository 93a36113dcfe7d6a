import re
from collections import Counter
from pathlib import Path

import pytest

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax.manchester import new_script, read_script, read_statement, write_script
from reasoner.syntax.names import OntologyNames
from tests.generators.named_terms import NAMES, NAMESPACE, ZOO, axioms
from tests.generators.random_ontologies import random_ontology
from tests.support.damage import mutations

DOG = NAMESPACE + "Dog"


def page(text):
    return owl.Ontology(axioms=axioms(text))


def read(script, shown=None, subject=DOG):
    return read_script(script, subject, NAMES, shown or owl.Ontology()).content.axioms


def test_a_script_reads_like_a_frame_with_labels():
    shown = page("""
        SubClassOf(:Dog ObjectSomeValuesFrom(:P1 :C3)) SubClassOf(:Dog obo:CL_0000000) Declaration(Class(:Dog))
        AnnotationAssertion(Annotation(:source "PMID:1") rdfs:comment :Dog "Barks.") DisjointClasses(:C4 :Dog)
        SubClassOf(ObjectSomeValuesFrom(:eats :Dog) :C1)
    """)
    assert write_script(DOG, shown, NAMES) == (
        """Class: Dog

    Annotations:
        rdfs:comment "Barks."
            with (source "PMID:1")

    SubClassOf:
        'part of' some 'Crohn\\'s disease',
        CL:0000000  # CL:0000000 is cell

    DisjointWith:
        'some'

Axiom:
    eats some Dog SubClassOf carnivore
"""
    )


@pytest.mark.parametrize(
    "more",
    [
        "",
        "SubClassOf(:Dog :Animal)",
        "ClassAssertion(:Range :Dog) Declaration(ObjectProperty(:Dog))",
        "DisjointClasses(:Dog :C1 :C2)",
        "SubClassOf(ObjectSomeValuesFrom(:eats :Dog) ObjectMinCardinality(1 :eats))",
        "DLSafeRule(Body(ClassAtom(:Dog Variable(:x))) Head())",
        "HasKey(:Dog (:eats) ())",
    ],
)
@pytest.mark.parametrize("declaration", ["Declaration(Class(:Dog))", ""])
def test_appending_a_section_is_a_valid_edit(declaration, more):
    shown = page(declaration + more)
    shown.triples = [owl.Triple(owl.IRI(DOG), owl.IRI("urn:p"), owl.Literal("x"))]
    script = write_script(DOG, shown, NAMES) + "SubClassOf: <urn:new>"
    assert read(script, shown) == shown.axioms + axioms("SubClassOf(:Dog <urn:new>)")


def test_the_page_tells_the_kind_of_an_undeclared_property():
    shown = page("SubClassOf(:Dog DataMinCardinality(1 :p)) SubClassOf(:Dog ObjectMinCardinality(1 :q))")
    script = write_script(DOG, shown, NAMES)
    assert "Declared: no" in script
    assert read(script.replace("min 1", "max 2"), shown) == axioms(
        "SubClassOf(:Dog DataMaxCardinality(2 :p)) SubClassOf(:Dog ObjectMaxCardinality(2 :q))"
    )


def test_what_manchester_syntax_would_change_is_written_in_functional_syntax():
    shown = page("SubClassOf(:Dog ObjectUnionOf(:Animal)) SubClassOf(:Dog :C1)")
    script = write_script(DOG, shown, NAMES)
    assert f"Axiom: SubClassOf(<{DOG}> ObjectUnionOf(<{NAMESPACE}Animal>))" in script
    assert "SubClassOf:\n        carnivore\n" in script


def test_annotations_may_stand_where_the_standard_puts_them_and_a_last_comma_is_harmless():
    assert read('Class: Dog SubClassOf: Annotations: Annotations: source "a" source "b" Animal,')[:1] == axioms(
        'SubClassOf(Annotation(Annotation(:source "a") :source "b") :Dog :Animal)'
    )


def test_a_new_term_goes_by_its_local_name_or_the_label_that_the_script_gives_it():
    cat = owl.Class(NAMESPACE + "Cat")
    wanted = set(axioms('Declaration(Class(:Cat)) AnnotationAssertion(rdfs:label :Cat "house cat")'))
    for heading in ("Cat", ":Cat", "'house cat'"):
        assert set(read(f'Class: {heading} Annotations: label "house cat"', subject=cat.iri)) == wanted
    assert set(read(new_script(cat, "house cat", NAMES), subject=cat.iri)) == wanted


def test_each_axiom_has_its_place():
    script = read_script("Class: Dog\r\n  SubClassOf: Animal,\r\n    carnivore", DOG, NAMES, owl.Ontology())
    assert [script.places[axiom] for axiom in script.content.axioms] == [(2, 15), (3, 5), (1, 1)]


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("SubClassOf:\n  Carnivor", "Line 3, column 3: no term is called 'Carnivor'. Did you mean 'carnivore'?"),
        ("SubClassOf: Animal\n  carnivore", "Line 3, column 3: expected a comma or a heading, but found 'carnivore'"),
        ("SubclassOf: Animal", "Line 2, column 1: 'SubclassOf:' isn't a heading. Did you mean 'SubClassOf:'?"),
        ("SubClassOf Animal", "Line 2, column 1: 'SubClassOf' isn't a heading. Did you mean 'SubClassOf:'?"),
        ("Domain: Animal", "Line 2, column 1: a class has no section 'Domain:'"),
        ("Annotations: label woof", "Line 2, column 20: no term is called 'woof'. If it is text, put it in double"),
        ('Annotations: label "woof', "Line 2, column 20: this double quote is never closed"),
        ('Annotations: label "\\uD800"', "Line 2, column 14: this has half of a surrogate pair"),
        ("Import: <urn:x>", "Line 2, column 1: 'Import:' belongs on the package's own page"),
        ("Rule: Dog(?x) Animal(?x)", "Line 2, column 15: expected '^' or '->', but found 'Animal'"),
    ],
)
def test_a_mistake_is_named_with_its_place(rest, message):
    with pytest.raises(InputError) as caught:
        read("Class: Dog\n" + rest)
    assert str(caught.value).startswith(message)


def test_names_are_looked_up_in_batches():
    calls = Counter()

    class Counting(OntologyNames):
        def __getattribute__(self, name):
            calls[name] += name in ("find", "describe", "forbidden")
            return super().__getattribute__(name)

    shown = page(" ".join(f"SubClassOf(:Dog :T{number})" for number in range(300)))
    names = Counting(ZOO, shown)
    read_script(write_script(DOG, shown, names), DOG, names, shown)
    assert calls.total() <= 12


def test_a_damaged_script_or_statement_is_read_or_refused_with_a_place():
    ontology = random_ontology(3, 25)
    names, subject = OntologyNames(ontology), ontology.axioms[0].entity.iri
    pieces = [
        *"()[]{}<>'\",^?\\#",
        " not ",
        " inverse ",
        " o ",
        " with ",
        " min ",
        "Annotations:",
        "Axiom:",
        "Class:",
        "->",
    ]
    script = write_script(subject, ontology, names)
    refused = 0
    for block in script.split("\n\n"):
        for damaged in mutations(block, pieces, 15):
            for attempt, arguments in [
                (read_script, (f"Class: <{subject}>\n{damaged}", subject, names, owl.Ontology())),
                (read_statement, (damaged.removeprefix("Axiom:"), names)),
            ]:
                try:
                    attempt(*arguments)
                except InputError as error:
                    refused += 1
                    assert error.line and error.column
    assert refused


def test_the_examples_in_the_manual_are_valid():
    manual = (Path(__file__).parents[4] / "docs/script.md").read_text(encoding="utf-8")
    examples = re.findall(r"```manchester\n(.*?)```", manual, re.DOTALL)
    assert examples
    for example in examples:
        assert read(example)
