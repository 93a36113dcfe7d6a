"""Most cases are a file as a diff. A `·` is a space at the end of a line."""

import pytest
from msgspec.structs import replace

from reasoner import layout, owl, syntax
from reasoner.layout.manchester.patcher import REWORDED
from tests.support.layouts import patched_like, side

OWLAPI = """\
 Prefix: : <http://e.org/>
 Prefix: rdfs: <http://www.w3.org/2000/01/rdf-schema#>

 Ontology: <http://e.org/o>
+Import: <http://e.org/a>
 Import: <http://e.org/b>

 ObjectProperty: r

+    Characteristics:·
+        Transitive
+····
 ····
 Class: A

     Annotations:·
+········
+            Annotations: rdfs:comment "source"
+        rdfs:comment "new",
-········
-            Annotations: rdfs:comment "source"
-        rdfs:isDefinedBy "old",
         rdfs:label "a"
 ····
+    EquivalentTo:·
+        C
+         and (r some·
+            (B or D))
+····
-    SubClassOf:·
-        D
-····
+    DisjointWith:·
+        B, C
+····
 ····
+Class: B
+
+    DisjointWith:·
+        A
+····
+····
 Class: C

     SubClassOf:·
-        D,
-        E
+        D
 ····
+    DisjointWith:·
+        A
+····
 ····
 Class: D

 ····
-Class: E
-
-····
""".replace("·", " ")

BY_HAND = """\
 Prefix: z: <http://e.org/>
+Prefix: zoo: <http://e.org/zoo/>
-Ontology: <http://e.org/o>
+Ontology: <http://e.org/o> <http://e.org/o/1>

 # Pets
 Class: z:Dog
-  SubClassOf: z:Pet  # mostly
+  SubClassOf: z:Pet, z:Animal  # mostly
   DisjointWith: z:Cat

 Class: z:Cat
-  SubClassOf: z:Animal, z:Toy, z:Pet
+  SubClassOf: z:Animal, z:Pet

 Class: z:Pet
+  SubClassOf: z:Animal

-Class: z:Toy
-
 Class: z:Animal
+
+Class: z:Bird
+  SubClassOf: z:Animal
"""


@pytest.mark.parametrize("diff", [OWLAPI, BY_HAND], ids=["owlapi", "by hand"])
def test_new_items_go_where_the_files_writer_would_put_them(diff):
    assert patched_like(side(diff, "+"), side(diff, "-"), "o.omn") == (side(diff, "-"), [])


def test_frames_may_share_a_line():
    old = "Ontology: Class: <a:A> SubClassOf: <a:B> Class: <a:B> Class: <a:C>"
    new = "Ontology: Class: <a:A> Class: <a:B> SubClassOf: <a:C> Class: <a:C>"
    assert patched_like(old, new, "o.omn") == (new, [])


def test_an_inclusion_without_a_name_comes_and_goes_in_other_words():
    old = b"Ontology: <a:o>\n\nObjectProperty: <a:r>\n\nClass: <a:A>\n"
    without = syntax.read_bytes(old, "o.omn").ontology
    role, filler = owl.ObjectProperty("a:r"), owl.Class("a:A")
    general = owl.SubClassOf(owl.ObjectSomeValuesFrom(role, filler), owl.ObjectAllValuesFrom(role, filler))
    added = layout.patch_to(old, "o.omn", replace(without, axioms=[*without.axioms, general]))
    assert added.notes == [REWORDED.format(1)]
    assert added.content.startswith(old + b"\nEquivalentClasses:")
    removal, target = layout.Difference(removed=[general]), layout.OntologyTarget(without)
    assert (
        layout.patch(added.content, "o.omn", syntax.Format.MANCHESTER, removal, target).content.strip() == old.strip()
    )
