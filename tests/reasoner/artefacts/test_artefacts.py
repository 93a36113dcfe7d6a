"""The release files of a small project, and reduction against the reasoner."""

import io
import json
import random

import fastobo
import pronto
import pytest

from reasoner import Reasoner, owl, syntax
from reasoner.artefacts import USUAL_ARTEFACTS, Artefact, ReleaseProject, artefacts_of, release_file, release_files
from reasoner.artefacts.edges import Edges
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO
from reasoner.syntax import Format

PREFIXES = f"""Prefix(:=<{OBO}ZOo_>) Prefix(u:=<{OBO}U_>) Prefix(zoo:=<{OBO}zoo#>) Prefix(wikint:=<urn:wikint:vocab#>)
Prefix(o:=<http://www.geneontology.org/formats/oboInOwl#>) Prefix(obo:=<{OBO}>)"""
COMPONENT, IMPORT = f"{OBO}zoo/components/parts.owl", f"{OBO}zoo/imports/u_import.owl"
EDIT = """Annotation(owl:versionInfo "draft")
    SubClassOf(:hand u:limb) SubClassOf(:hand u:organ) SubClassOf(:hand ObjectSomeValuesFrom(u:partOf :arm))
    SubClassOf(:arm ObjectSomeValuesFrom(u:partOf :body)) SubClassOf(:hand ObjectSomeValuesFrom(u:partOf :body))
    SubClassOf(:thumb :finger) SubClassOf(:thumb ObjectSomeValuesFrom(u:partOf :hand)) SubClassOf(:body owl:Thing)
    AnnotationAssertion(rdfs:label :hand "hand") AnnotationAssertion(rdfs:comment u:limb "Said here.")
    AnnotationAssertion(o:inSubset :thumb zoo:slim) AnnotationAssertion(o:inSubset :body zoo:slim)"""
PARTS = """EquivalentClasses(:handPart ObjectIntersectionOf(u:organ ObjectSomeValuesFrom(u:partOf :hand)))
    SubClassOf(:finger ObjectIntersectionOf(u:organ ObjectSomeValuesFrom(u:partOf :hand)))"""
IMPORTED = """SubClassOf(u:limb u:organ) TransitiveObjectProperty(u:partOf)
    AnnotationAssertion(rdfs:label :hand "stale") AnnotationAssertion(rdfs:label u:partOf "part of")"""


def document(iri, body):
    return f"{PREFIXES} Ontology(<{iri}> {body})".encode()


def made(more="", **options):
    files = {
        "zoo-edit.ofn": document(f"{OBO}zoo.owl", f"Import(<{COMPONENT}>) Import(<{IMPORT}>) {EDIT} {more}"),
        "parts.ofn": document(COMPONENT, PARTS),
        "u.ofn": document(IMPORT, IMPORTED),
    }
    return artefacts_of(syntax.load_bytes(files), "2024-05-01", **options)


def edges(ontology):
    """As `hand limb` and `hand partOf arm`."""
    stated = (axiom for axiom in ontology.axioms if isinstance(axiom, owl.SubClassOf))
    return {" ".join(t.iri.rpartition("_")[2] for t in owl.signature(owl.without_annotations(a))) for a in stated}


def texts(ontology):
    said = (axiom.value for axiom in ontology.axioms if isinstance(axiom, owl.AnnotationAssertion))
    return {value.lexical for value in said if isinstance(value, owl.Literal)}


def has(ontology, kind):
    return any(isinstance(axiom, kind) for axiom in ontology.axioms)


OWN = {"hand partOf arm", "arm partOf body", "thumb finger", "finger handPart", "handPart partOf hand"}


def test_each_artefact_is_reasoned_relaxed_and_reduced():
    base, simple, full = map(made().ontology, USUAL_ARTEFACTS)
    assert edges(simple) == OWN
    assert edges(base) == OWN | {"hand limb", "handPart organ"}
    assert edges(full) == edges(base) | {"limb organ"}
    assert [has(each, owl.EquivalentClasses) for each in (base, simple, full)] == [True, False, True]
    assert [has(each, owl.TransitiveObjectProperty) for each in (base, simple, full)] == [False, True, True]
    assert texts(base) == {"hand"}
    assert "part of" in texts(simple) and "Said here." in texts(full) - texts(simple)
    assert (simple.iri, simple.imports) == (f"{OBO}zoo/zoo-simple.owl", [])
    assert simple.version_iri == f"{OBO}zoo/releases/2024-05-01/zoo-simple.owl"
    assert [each.value for each in base.annotations] == [owl.IRI(f"{OBO}IAO_8000001"), owl.Literal("2024-05-01")]


def test_paths_through_terms_that_are_left_out_are_kept():
    artefacts = made("SubClassOf(u:limb :part) SubClassOf(:nail ObjectSomeValuesFrom(u:on u:limb))")
    assert edges(artefacts.ontology(Artefact.SIMPLE)) == OWN | {"hand part", "nail on part"}
    ((name, slim),) = artefacts.subsets().items()
    assert (name, slim.iri, edges(slim)) == ("slim", f"{OBO}zoo/subsets/slim.owl", {"thumb partOf body"})


def test_nothing_is_drawn_from_an_axiom_that_gives_way():
    artefacts = made("""SubClassOf(:penguin :bird) SubClassOf(Annotation(wikint:id <urn:weak>) :bird u:flier)
        SubClassOf(u:flier :mover) SubClassOf(Annotation(wikint:id <urn:strong>) :penguin ObjectComplementOf(u:flier))
        AnnotationAssertion(wikint:strongerThan <urn:strong> <urn:weak>)""")
    assert edges(artefacts.ontology(Artefact.SIMPLE)) == OWN | {"penguin bird"}
    hierarchy = Reasoner(artefacts.ontology(Artefact.FULL).axioms).classify()
    assert not hierarchy.unsatisfiable and not hierarchy.ancestors[owl.Class(f"{OBO}ZOo_bird")]
    assert "weakened" in artefacts.notes[0]


def test_own_terms_and_components_can_be_given():
    assert "limb organ" in edges(made(prefixes=["U"], components=[IMPORT]).ontology(Artefact.BASE))
    assert not has(made(components=[]).ontology(Artefact.BASE), owl.EquivalentClasses)
    with pytest.raises(InputError, match="prefix 'CL'"):
        made(prefixes=["CL"])
    with pytest.raises(InputError, match="<urn:x> is not among the imports"):
        made(components=["urn:x"])


@pytest.mark.parametrize(
    ("iri", "term", "address"),
    [
        (f"{OBO}fbbt/fbbt-edit.owl", f"{OBO}FBbt_1", f"{OBO}fbbt"),
        ("https://example.org/pets.owl", "https://example.org/pets.owl#Dog", "https://example.org/pets"),
        ("https://example.org/pets/", "https://example.org/pets/Dog", "https://example.org/pets"),
    ],
)
def test_the_ontology_iri_tells_the_own_terms(iri, term, address):
    project = ReleaseProject.of(iri, [term, f"{OBO}FBbtx_1"])
    assert (project.address, project.owns(term), project.owns(f"{OBO}FBbtx_1")) == (address, True, False)
    with pytest.raises(InputError, match="Say which ID prefix"):
        ReleaseProject.of(iri, [f"{OBO}GO_1"])


def test_conflicts_are_told():
    assert "no member" in made("SubClassOf(:thumb owl:Nothing)").notes[0]
    with pytest.raises(InputError, match="inconsistent"):
        made("ClassAssertion(owl:Nothing :it)")


@pytest.mark.parametrize("seed", range(15))
def test_reducing_and_restricting_agree_with_the_reasoner(seed):
    chance = random.Random(seed)
    classes = [owl.Class(f"urn:c{number}") for number in range(7)]
    r, s = owl.ObjectProperty("urn:r"), owl.ObjectProperty("urn:s")
    sups = [*classes, *(owl.ObjectSomeValuesFrom(relation, each) for relation in (r, s) for each in classes)]
    stated = [owl.SubClassOf(chance.choice(classes), chance.choice(sups)) for _ in range(22)]

    def entails(axioms, others):
        return Reasoner([*axioms, owl.TransitiveObjectProperty(r)]).entails(others).holds

    reduced = list(Edges(stated, {r.iri}).reduce().axioms())
    assert entails(reduced, stated)
    assert not any(entails(set(reduced) - {axiom}, [axiom]) for axiom in reduced[:3])
    some = list(Edges(stated, {r.iri}).among({each.iri for each in classes[:4]}).axioms())
    assert some and entails(stated, some)


AWKWARD = r"""Annotation(o:date "May 2024") Annotation(Annotation(rdfs:seeAlso u:x) rdfs:comment "Nested."@en)
    Declaration(Class(:a)) SubClassOf(Annotation(rdfs:seeAlso u:x) :a u:b) SubClassOf(:c owl:Nothing)
    SubClassOf(:a ObjectSomeValuesFrom(u:r ObjectSomeValuesFrom(u:r :c))) SubObjectPropertyOf(u:r u:s)
    SubClassOf(:a <http://example.org/a?b=c>) AnnotationAssertion(o:creation_date :a "yesterday")
    AnnotationAssertion(rdfs:label :a "one {1} !"@en) AnnotationAssertion(rdfs:label :a "eins"@de)
    AnnotationAssertion(o:hasDbXref :a "PMID: 1") AnnotationAssertion(o:hasDbXref :a "http://a.org/b c|[d]")
    AnnotationAssertion(rdfs:seeAlso :a <http://a.org/?b=c,d>) AnnotationAssertion(o:inSubset :a zoo:slim)
    AnnotationAssertion(Annotation(o:hasDbXref "http://a.org/b, c") Annotation(o:hasDbXref "a \"b\"")
    obo:IAO_0000115 :a "Two
lines.") AnnotationAssertion(Annotation(o:hasSynonymType zoo:lay) o:hasExactSynonym :a "uno")"""


def test_obo_files_load_in_strict_readers():
    ontology, losses = syntax.read_bytes(document(f"{OBO}zoo.owl", AWKWARD), "zoo.ofn").ontology, []
    content = release_file(ontology, Format.OBO, losses)
    assert b"owl-axioms" not in content
    assert losses == ["Logical axioms that OBO has no form for are left out (2)."]
    assert fastobo.loads(content.decode())
    term = pronto.Ontology(io.BytesIO(content), threads=1, encoding="utf-8")["ZOo:a"]
    assert (term.name, len(term.xrefs), len(term.definition.xrefs)) == ("one {1} !", 2, 2)
    assert {parent.id for parent in term.superclasses(with_self=False)} == {"U:b", "http://example.org/a?b=c"}
    assert texts(syntax.read_bytes(content, "zoo.obo").ontology) >= texts(ontology) - {"eins"}


def test_a_release_has_each_artefact_and_subset_in_each_format():
    files = release_files(made(), [])
    stems = ("zoo-base", "zoo-simple", "zoo-full", "subsets/slim")
    assert set(files) == {stem + ending for stem in stems for ending in (".owl", ".obo", ".json")}
    assert json.loads(files["zoo-base.json"])["graphs"][0]["id"] == f"{OBO}zoo/zoo-base.json"
    for name, content in files.items():
        assert edges(syntax.read_bytes(content, name).ontology) == edges(
            syntax.read_bytes(files[name.split(".")[0] + ".owl"], name).ontology
        )
