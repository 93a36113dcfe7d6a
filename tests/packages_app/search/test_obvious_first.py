"""The term that was meant comes first: in search, in the palette and in pickers."""

import pytest

from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Role
from packages_app.reading.search.search import search
from packages_app.storage.search.word_index import CANDIDATES
from tests.support.pages import client_of
from tests.support.wiki import classes, gate, iri, person, upload

pytestmark = pytest.mark.django_db
PART_OF, UNUSED = "http://purl.obolibrary.org/obo/BFO_0000050", "http://purl.obolibrary.org/obo/BFO_0000051"
MEANT = {
    "neuron": ["neurons", "Neurons", "nueron", "nuerons", "neuro", "neurn"],
    "motor neuron": ["motor neurons", "motor nueron", "motr neuron"],
    "nucleus": ["nuclei"],
    "mitochondrion": ["mitochondria"],
    "cell of Betz": ["cells of betz"],
    "Galaxies": ["galaxy"],
    "tooth": ["teeth"],
}


def called(*names, start=0):
    return " ".join(
        f'Declaration(Class(:T{number})) AnnotationAssertion(rdfs:label :T{number} "{name}")'
        for number, name in enumerate(names, start)
    )


def offered(client, path, **query):
    reply = client.get(path, query).json()
    return reply.get("terms") or reply.get("items", [])


def labels_offered(client, path, **query):
    return [each["label"] for each in offered(client, path, **query)]


def test_plurals_and_slips_find_the_term_among_many_that_have_its_word():
    crowd = [f"neurofilament neuron of the neurons {number}" for number in range(CANDIDATES + 20)]
    prose = 'AnnotationAssertion(rdfs:comment :T0 "A nueron, in a galaxy of nuclei.")'
    cells = upload("cells", called(*crowd, *MEANT, "nucleic acid") + prose)
    for label, texts in MEANT.items():
        assert {text: search(gate(), text, cells)[0].term.label for text in texts} == dict.fromkeys(texts, label)
    assert [hit.is_near for hit in search(gate(), "nueron", cells)] == [True, False]


def test_neither_a_plural_nor_a_slip_finds_a_hidden_term():
    cells, ada = upload("cells", called("neuron", "motor neuron")), gate(person("ada", admin=True))
    set_visibility(ada, cells, iri("cells:T0"), "private")
    for text in MEANT["neuron"]:
        assert search(ada, text, cells)[0].term.label == "neuron"
        assert [hit.term.label for hit in search(gate(), text, cells)] == ["motor neuron"]
        assert "neuron" not in labels_offered(client_of(), "/palette", q=text)


def test_the_palette_has_terms_and_the_actions_of_the_viewers_role():
    upload("zoo", called("editor", "history", "horse"))
    visitor, ed = client_of(), client_of(person("ed", zoo=Role.EDITOR))
    edits = ["Edit", "Edit this branch in a grid", "Edit as a script"]
    here = {"package": "zoo", "iri": iri("zoo:T2")}
    assert labels_offered(ed, "/palette", q="edi", **here)[:4] == [*edits, "editor"]
    assert labels_offered(visitor, "/palette", q="edi", **here) == ["editor", "Search for “edi”"]
    assert labels_offered(ed, "/palette", q="excel", **here)[0] == "Import a spreadsheet"
    assert labels_offered(ed, "/palette", q="zebra", **here)[-1] == "New term “zebra”"
    assert labels_offered(visitor, "/palette", q="zo")[0] == "zoo"
    for client in (visitor, ed):
        for item in offered(client, "/palette", **here):
            assert client.get(item["address"]).status_code in (200, 302), item


def test_search_in_a_picker_puts_terms_in_use_first():
    upload("body", called("leg", *(f"leg {number}" for number in range(20)), "leg of a table", "leg bone, left"))
    zoo = upload(
        "zoo", classes("Horse", "Secret") + "SubClassOf(:Horse body:T21) SubClassOf(:Secret body:T22)", ["body"]
    )
    set_visibility(gate(person("ada", admin=True)), zoo, iri("zoo:Secret"), "private")

    def picked(text):
        return labels_offered(client_of(), "/suggest", package="zoo", kind="class", q=text)[:3]

    assert picked("le") == ["leg of a table", "leg", "leg 0"]
    assert picked("leg") == ["leg of a table", "leg", "leg 0"]


def test_search_in_a_picker_finds_relations_in_use_whose_import_is_missing():
    upload("pond", 'Declaration(ObjectProperty(:in)) AnnotationAssertion(rdfs:label :in "part of")')
    upload("ro", 'Declaration(ObjectProperty(:r1)) AnnotationAssertion(rdfs:label :r1 "lines")')
    uses = [("A", f"<{PART_OF}>"), ("B", f"<{PART_OF}>"), ("B", "ro:r1"), ("Secret", f"<{UNUSED}>")]
    body = " ".join(f"SubClassOf(:{name} ObjectSomeValuesFrom({verb} :C))" for name, verb in uses)
    cells = upload("cells", classes("A", "B", "C", "Secret") + body, uses=["ro"])
    set_visibility(gate(person("ada", admin=True)), cells, iri("cells:Secret"), "private")

    def picked(text, client=None):
        asked = {"package": "cells", "kind": "property", "borrow": "", "q": text}
        return [each["iri"] for each in offered(client or client_of(), "/suggest", **asked)]

    assert picked("part o", client_of(person("ed", cells=Role.EDITOR))) == [PART_OF, iri("pond:in")]
    assert picked("BFO:0000050") == picked("BFO_0000050") == [PART_OF]
    assert picked("line") == [iri("ro:r1")]
    assert picked("") == [PART_OF, iri("ro:r1")]
    assert picked("has part") == []
