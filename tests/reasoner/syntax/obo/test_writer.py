import random
from pathlib import Path

import pytest
from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, XSD
from reasoner.syntax import functional, obo
from reasoner.syntax.obo.phrasing import TYPEDEF_TAGS
from reasoner.syntax.obo.vocabulary import FALSE, SCOPES, TAG_PROPERTIES, TRUE, property_of
from tests.generators.random_ontologies import canonical, random_ontology

EVERY_TAG = Path(__file__).with_name("every_tag.obo").read_text()
OBO_LOGIC = [axiom for axiom in obo.read(EVERY_TAG, notes=[]).axioms if isinstance(axiom, owl.LogicalAxiom)]
TEXTS = ["a", "b c", " a ", "", 'q"', "\\", "a\nb", "a\tb", "!{x}", "[a, b]", "é😀", "X:A", "RO:1", "r", "true", "a=b"]
TAGS = [*TYPEDEF_TAGS, *TAG_PROPERTIES, *SCOPES, "intersection_of", "cardinality", "default-namespace", "ontology"]
NAMESPACES = [OBO + "X_", OBO + "X#_a_", OBO + "x#", OBO + "a b_", "http://e.org/x#", "mailto:", "urn:t:"]


def ontology_of(text):
    prefixes = f"Prefix(:=<{OBO}>) Prefix(o:=<{OBO_IN_OWL}>)"
    return functional.read(f"{prefixes} Ontology(<{OBO}x.owl> {text})", notes=[])


def identities(ontology):
    return set(map(owl.identity, [*ontology.axioms, *ontology.annotations]))


def nearly_obo(seed):
    """The axioms that OBO can say, under odd IRIs, with every tag's property used well and badly."""
    rng = random.Random(seed)
    namespace = rng.choice(NAMESPACES)

    def rename(part):
        return type(part)(namespace + rng.choice("ABCr")) if isinstance(part, owl.Entity) else part

    axioms = [owl.rewrite(axiom, rename) for axiom in rng.sample(OBO_LOGIC, 15)]
    terms = list(dict.fromkeys(entity for axiom in axioms for entity in owl.signature(axiom)))
    terms.append(owl.AnnotationProperty(namespace + "note"))

    def annotation(depth=0):
        text = rng.choice(TEXTS)
        values = [owl.Literal.tagged(text, "en"), owl.Literal(text, XSD + "date"), owl.IRI(rng.choice(terms).iri)]
        value = rng.choice([*[owl.Literal(text)] * 6, *values, TRUE, TRUE, FALSE])
        property = rng.choice([*[property_of(rng.choice(TAGS))] * 5, property_of("xref"), terms[-1].iri, terms[1].iri])
        return owl.Annotation(owl.AnnotationProperty(property), value, annotations(depth + 1))

    def annotations(depth=0):
        return (
            tuple(annotation(depth) for _ in range(rng.randint(1, 2))) if rng.random() < 0.25 / (1 + 3 * depth) else ()
        )

    for said in (annotation() for _ in range(60)):
        axioms.append(owl.AnnotationAssertion(said.property, owl.IRI(rng.choice(terms).iri), said.value))
    axioms = [replace(axiom, annotations=annotations()) for axiom in axioms]
    axioms += [owl.Declaration(term) for term in terms if rng.random() < 0.8]
    header = [annotation() for _ in range(4)]
    return owl.Ontology(iri=OBO + "x.owl", axioms=axioms, annotations=header, prefixes={"X": namespace})


@pytest.mark.parametrize("seed", range(150))
def test_nothing_is_lost_and_no_logic_is_gained(seed):
    ontology, notes = nearly_obo(seed), []
    text = obo.write(ontology)
    again = obo.read(text, notes=notes)
    assert notes == []
    assert identities(ontology) <= identities(again)
    logical = [axiom for axiom in again.axioms if isinstance(axiom, owl.LogicalAxiom)]
    assert set(map(owl.identity, logical)) <= identities(ontology)
    assert obo.write(replace(ontology, axioms=ontology.axioms[::-1])) == text


@pytest.mark.parametrize("seed", range(40))
def test_all_of_owl_survives_or_is_named_as_a_loss(seed):
    ontology = random_ontology(seed, wild=seed % 2)
    lost = canonical(ontology) - canonical(obo.read(obo.write(ontology), notes=[]))
    assert not lost or any("adds" not in loss for loss in obo.losses(ontology))


def test_a_file_from_obo_comes_back_exactly_and_in_stanzas():
    ontology = obo.read(EVERY_TAG, notes=[])
    text = obo.write(ontology)
    again = obo.read(text, notes=[])
    assert identities(again) == identities(ontology)
    assert (again.iri, again.version_iri, again.imports) == (ontology.iri, ontology.version_iri, ontology.imports)
    assert obo.losses(ontology) == []
    (embedded,) = [line for line in text.splitlines() if line.startswith("owl-axioms:")]
    assert embedded.count("Assertion(") + embedded.count("SubClassOf(") == 2
    assert {
        "data-version: releases/2024-05-01",
        'synonymtypedef: PLURAL "plural form" EXACT',
        'synonym: "plants" EXACT PLURAL [ISBN:2]',
        'xref: PLANT:1 "their plant" {source="match"}',
        'is_a: GARDEN:1 {is_inferred="true"} ! plant',
        'relationship: part_of GARDEN:8 {all_only="true", all_some="true"}',
        "alt_id: GARDEN:91",
        "alt_id: OLD:1",
        "id: part_of",
    } <= set(text.splitlines())
    assert "namespace: garden" not in text.splitlines()


def test_idspaces_are_kept():
    text = "format-version: 1.2\nidspace: X http://e.org/x/\n\n[Term]\nid: X:1\nis_a: X:2\n"
    assert obo.write(obo.read(text, notes=[])) == text


def test_a_label_with_a_language_is_the_name_and_keeps_its_language():
    ontology = ontology_of(
        'Declaration(Class(:X_1)) AnnotationAssertion(rdfs:label :X_1 "Baum"@de) '
        'AnnotationAssertion(rdfs:label :X_1 "tree"@en)'
    )
    text = obo.write(ontology)
    assert text.endswith("[Term]\nid: X:1\nname: tree\n")
    labels = [
        a.value for a in obo.read(text, notes=[]).axioms if getattr(a, "value", None) and a.value.lexical != "X:1"
    ]
    assert {label.language for label in labels if label.lexical in ("tree", "Baum")} == {"de", "en"}


def test_an_alternative_id_never_makes_a_living_term_obsolete():
    text = obo.write(
        ontology_of(
            'Declaration(Class(:X_1)) Declaration(Class(:X_2)) AnnotationAssertion(o:hasAlternativeId :X_1 "X:2")'
        )
    )
    assert TRUE not in [getattr(axiom, "value", None) for axiom in obo.read(text, notes=[]).axioms]


def test_a_merged_term_with_a_stanza_still_says_that_it_is_obsolete():
    ontology = obo.read("[Term]\nid: X:1\nalt_id: X:2\n[Term]\nid: X:2\nis_obsolete: true\n", notes=[])
    assert obo.write(ontology).endswith("id: X:2\nis_obsolete: true\n")


def test_an_axiom_stated_from_both_sides_is_no_loss():
    text = "format-version: 1.2\n[Term]\nid: X:1\ndisjoint_from: X:2\n[Term]\nid: X:2\ndisjoint_from: X:1\n"
    assert obo.losses(obo.read(text, notes=[])) == []


def test_losses():
    ontology = ontology_of('Declaration(Class(:X_1)) AnnotationAssertion(rdfs:label :X_1 "a\rb")')
    ontology.triples.append(owl.Triple(owl.IRI("urn:a"), owl.IRI("urn:b"), owl.IRI("urn:c")))
    triples, changed, added = obo.losses(ontology)
    assert "Triples" in triples
    assert "carriage return" in changed
    assert "adds" in added


def test_a_definition_stays_on_the_defined_term():
    definition = "intersection_of: X:1\nintersection_of: R:1 X:2\n"
    stanzas = f"[Term]\nid: X:1\n\n[Term]\nid: X:2\n\n[Term]\nid: X:3\n{definition}disjoint_from: X:2\n"
    assert obo.write(obo.read(stanzas, notes=[])).endswith(stanzas)


def test_no_equivalence_or_disjointness_hangs_on_a_qualifier():
    faster = "ObjectIntersectionOf(:X_1 ObjectSomeValuesFrom(:R_1 :X_{}))".format
    axioms = (
        f"EquivalentClasses(:X_3 {faster(2)}) EquivalentClasses(:X_3 {faster(4)}) DisjointClasses(:X_5 {faster(2)})"
    )
    text = obo.write(ontology_of(axioms))
    assert "gci_" not in text
    assert identities(obo.read(text, notes=[])) >= identities(ontology_of(axioms))


def test_every_subset_and_type_of_synonym_is_defined():
    text = obo.write(obo.read('ontology: x\n[Term]\nid: X:1\nsubset: slim\nsynonym: "a" EXACT brand []\n', notes=[]))
    assert 'subsetdef: slim ""\nsynonymtypedef: brand ""\n' in text


def test_the_top_class_is_no_parent_in_a_stanza():
    axiom = owl.SubClassOf(owl.Class("http://purl.obolibrary.org/obo/X_1"), owl.THING)
    text = obo.write(owl.Ontology(axioms=[owl.Declaration(axiom.sub), axiom]))
    assert "is_a" not in text
    assert axiom in obo.read(text, notes=[]).axioms
