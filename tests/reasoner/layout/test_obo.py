"""Most cases are a file as a diff."""

import pytest
from msgspec.structs import replace

from reasoner import layout, owl, syntax
from reasoner.owl.vocabulary import OBO, RDFS_COMMENT, RDFS_LABEL
from tests.support.layouts import note, patched_like, side

OWLAPI = """\
 format-version: 1.2
+data-version: 2027
 subsetdef: big "Big ones"
+subsetdef: small "Small ones"
 default-namespace: zoo
 idspace: dc http://purl.org/dc/terms/
+remark: Now with birds
-import: http://e.org/old.owl
+import: http://e.org/new.owl
 ontology: zoo

 [Term]
 id: Z:1
 name: animal
+def: "It eats." [doi:1, PMID:2]
+subset: small
 synonym: "beast" EXACT []
+synonym: "Creature" BROAD []
 synonym: "wight" RELATED []
+disjoint_from: Z:5 ! feather

+[Term]
+id: Z:2
+name: bird
+is_a: Z:1 ! animal
+relationship: has_part Z:5 ! feather
+property_value: dc:contributor https://orcid.org/1
+
 [Term]
 id: Z:3
-name: dog
+name: hound
+namespace: pets
 intersection_of: Z:1 ! stale label
-intersection_of: has_part Z:4 ! fur
+intersection_of: has_part Z:5 ! feather

-[Term]
-id: Z:4
-name: fur
-
 [Term]
 id: Z:5
 name: feather

 [Typedef]
 id: has_part
 xref: BFO:0000051
+is_transitive: true

"""

BY_HAND = """\
 ontology: zoo

 ! The big ones
 [Term]
-id: Z:9
+id: Z:7
 is_a: Z:1
 ! Nobody has seen one.
 name: dragon   ! so they say
+comment: Breathes fire.

 ! The root
 [Term]
 id: Z:1
 name: animal
 def: "It eats, \\
 and moves." []
 xref: W:2
 xref: W:1
+xref: W:0
+
+[Term]
+id: Z:2
+is_a: Z:1

 [Instance]
 id: Z:rex
+name: Rex
-instance_of: Z:9
+instance_of: Z:7
"""

FIRST_OF_THEIR_KIND = """\
+remark: hello
+
+[Term]
+id: Z:1
+
 [Typedef]
 id: Z:p
"""


@pytest.mark.parametrize("diff", [OWLAPI, BY_HAND, FIRST_OF_THEIR_KIND], ids=["owlapi", "by hand", "first"])
def test_new_lines_go_where_the_files_writer_would_put_them(diff):
    assert patched_like(side(diff, "+"), side(diff, "-"), "z.obo") == (side(diff, "-"), [])


def test_a_file_need_not_end_with_a_line_end():
    old = "ontology: z\n\n[Term]\nid: Z:1"
    new = old + "\nname: one\n\n[Term]\nid: Z:2"
    assert patched_like(old, new, "z.obo") == (new, [])


def with_axioms(text, *axioms):
    ontology = syntax.read_bytes(text.encode(), "z.obo").ontology
    result = layout.patch_to(text.encode(), "z.obo", replace(ontology, axioms=[*ontology.axioms, *axioms]))
    assert result.notes == []
    assert set(axioms) <= set(syntax.read_bytes(result.content, "z.obo").ontology.axioms)
    return result.content.decode()


def test_a_new_term_gives_no_other_a_namespace():
    old = "default-namespace: zoo\nontology: z\n\n[Term]\nid: Z:1\n"
    new = with_axioms(old, owl.Declaration(owl.Class(OBO + "Z_2")), note(RDFS_LABEL, OBO + "Z_2", "two"))
    assert new == old + "\n[Term]\nid: Z:2\nname: two\n"


def test_a_second_comment_leaves_the_first_its_tag():
    old = "ontology: z\n\n[Term]\nid: Z:1\ncomment: b\n"
    new = with_axioms(old, note(RDFS_COMMENT, OBO + "Z_1", "a"))
    assert new == old + f'property_value: {RDFS_COMMENT} "a" xsd:string\n'


def test_what_no_line_can_say_comes_and_goes_in_the_header():
    old = "ontology: z\n\n[Term]\nid: Z:1\n"
    label = replace(note(RDFS_LABEL, OBO + "Z_1", ""), value=owl.Literal.tagged("eins", "de"))
    new = with_axioms(old, label)
    assert [line.partition(":")[0] for line in new.splitlines()] == [
        "ontology",
        "owl-axioms",
        "",
        "[Term]",
        "id",
        "name",
    ]
    assert patched_like(new, old, "z.obo") == (old, [])


def test_an_alt_id_does_not_make_a_live_term_obsolete():
    old = "ontology: z\n\n[Term]\nid: Z:1\n\n[Term]\nid: Z:2\nname: two\n"
    new = with_axioms(old, note("http://www.geneontology.org/formats/oboInOwl#hasAlternativeId", OBO + "Z_1", "Z:2"))
    assert "alt_id" not in new


@pytest.mark.parametrize("source", ["Web:http\\://e.org/a", "Web:http://e.org/a"])
def test_colons_in_a_cross_reference_are_escaped_if_the_file_does_that(source):
    old = f'ontology: z\n\n[Term]\nid: Z:1\ndef: "Old." [https://e.org, {source}]\n'
    new = old.replace("Old", "New") + f"xref: {source}\n"
    assert patched_like(old, new, "z.obo") == (new, [])
    assert patched_like(new, old, "z.obo") == (old, [])
