import pytest

from reasoner import owl
from reasoner.owl.vocabulary import OBO, RDFS_LABEL
from reasoner.syntax.names import Term, compact, expand, local_name
from tests.generators.named_terms import NAMES, NAMESPACE


@pytest.mark.parametrize(
    ("iri", "prefixes", "name"),
    [
        (OBO + "CL_0000540", {}, "CL:0000540"),
        (OBO + "NCBITaxon_9606", {"obo": OBO}, "NCBITaxon:9606"),
        (OBO + "CL_0000540", {"CL": "urn:other:"}, "obo:CL_0000540"),
        (RDFS_LABEL, {"r": RDFS_LABEL[:-5]}, "rdfs:label"),
        ("http://a/b/c", {"": "http://a/", "b": "http://a/b/"}, "b:c"),
        ("http://a/b c", {"": "http://a/"}, None),
    ],
)
def test_compact_names_expand_again(iri, prefixes, name):
    assert compact(iri, prefixes) == name
    assert name is None or expand(name, prefixes) == iri


def test_a_misspelt_prefix_is_no_obo_id():
    assert expand("rdsf:label", {}) is None


def test_local_names():
    assert [local_name(iri) for iri in ("http://a/b#c", "http://a/b:c", "urn:a:b", "http://a/")] == [
        "c",
        "b:c",
        "b",
        "",
    ]


def test_a_term_is_found_by_any_label_and_shown_by_its_english_one():
    carnivore = Term(NAMESPACE + "C1", frozenset([owl.Class]), "carnivore")
    assert NAMES.find(["Fleischfresser", "C1", "nothing"]) == {"Fleischfresser": [carnivore], "C1": [carnivore]}
    assert NAMES.describe([carnivore.iri, "urn:unknown"]) == {carnivore.iri: carnivore}
