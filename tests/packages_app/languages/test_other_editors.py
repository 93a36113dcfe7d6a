"""Shapes and thesauri, for a reader of another language."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_closure
from reasoner import syntax
from tests.packages_app.languages.park import reader
from tests.support.forms import Form
from tests.support.pages import at, read
from tests.support.wiki import person, script

KENNEL = """
@prefix : <https://example.org/kennel#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
:Dog a owl:Class; rdfs:label "dog"@en, "Hund"@de .
:Size a owl:Class; rdfs:label "size"@en, "Größe"@de .
:has a owl:ObjectProperty; rdfs:label "has"@en, "hat"@de .
:motto a owl:DatatypeProperty .
:small a :Size; rdfs:label "small"@en, "klein"@de .
:Looks a sh:PropertyGroup; rdfs:label "looks"@en, "Aussehen"@de .
:DogShape a sh:NodeShape; sh:targetClass :Dog;
    sh:property [sh:path :has; sh:class :Size; sh:in (:small); sh:group :Looks],
        [sh:path :motto; sh:datatype rdf:langString] .
:rex a :Dog; :has :small; :motto "woof"@en .
:pets a skos:Concept; skos:prefLabel "pets"@en, "Haustiere"@de .
:cats a skos:Concept; skos:broader :pets; skos:prefLabel "cats"@en, "Katzen"@de;
    skos:altLabel "pussies"@en, "Miezen"@de;
    skos:definition "They purr."@en, "Sie schnurren."@de .
"""


@pytest.fixture
def kennel(db):
    closure = syntax.load_bytes({"kennel.ttl": KENNEL.encode()})
    return import_closure(Gate.system(), closure, "kennel", "anyone").package


def test_saving_unchanged_in_another_language_changes_nothing(kennel):
    ann = person("ann", admin=True)
    for route, name in (("edit-shape", "DogShape"), ("edit-form", "rex"), ("edit-form", "cats")):
        form = Form(client := reader("de", ann), at(route, kennel, f"kennel:{name}"))
        client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
        assert "Nothing was changed" in form.send().text, name


def test_a_shapes_field_takes_the_name_of_a_language(kennel):
    form = Form(reader("de", ann := person("ann", admin=True)), at("edit-form", kennel, "kennel:rex"))
    (key,) = (name.removesuffix("value") for name, value in form.fields.items() if value == ["woof"])
    form.send(**{f"{key}language": "Dutch"})
    assert '"woof"@nl' in script(ann, kennel, "kennel:rex")


def test_a_concept_is_read_in_the_readers_language(kennel):
    text = read(reader("de"), at("term", kennel, "kennel:cats"))
    assert text.startswith("Katzen") and "Sie schnurren." in text and "Also called Miezen" in text
    assert "Haustiere" in text and "Haustiere" in read(reader("de"), "/p/kennel/browse?kind=concepts")
