"""Each case is a file as a diff: it begins without the lines that have a `+`, and ends without those with a `-`."""

import pytest

from reasoner import layout, owl, syntax
from reasoner.layout import patching
from tests.support.layouts import side

OWLAPI = """\
 Prefix(:=<http://e.org/>)
 Prefix(xml:=<http://www.w3.org/XML/1998/namespace>)
+Prefix(zoo:=<http://e.org/zoo/>)
 Prefix(rdfs:=<http://www.w3.org/2000/01/rdf-schema#>)


 Ontology(<http://e.org/o>
+<http://e.org/o/1>
+Import(<http://e.org/a>)
 Import(<http://e.org/b>)
-Import(<http://e.org/c>)
+Annotation(rdfs:comment "new")

 Declaration(Class(:A))
+Declaration(Class(:B))
 Declaration(Class(:C))
 Declaration(Class(:D))
 Declaration(ObjectProperty(:p))
+Declaration(NamedIndividual(:i))

-############################
-#   Object Properties
-############################
-
-# Object Property: :p (:p)
-
-TransitiveObjectProperty(:p)
-


 ############################
 #   Classes
 ############################

-# Class: :A (old)
+# Class: :A (two
+# lines)

+AnnotationAssertion(rdfs:comment :A "first")
-AnnotationAssertion(rdfs:label :A "old")
+AnnotationAssertion(rdfs:label :A "two
+lines")
 SubClassOf(:A :C)
+SubClassOf(:A ObjectSomeValuesFrom(:p :B))

+# Class: :B (bee)
+
+AnnotationAssertion(rdfs:label :B "bee")
+
 # Class: :C (:C)

 SubClassOf(:C :D)

-# Class: :D (dee)
-
-AnnotationAssertion(rdfs:label :D "dee")
-

+############################
+#   Named Individuals
+############################
+
+# Individual: :i (:i)
+
+ClassAssertion(:A :i)
+
+
+SubClassOf(ObjectComplementOf(:A) :C)
 SubObjectPropertyOf(ObjectPropertyChain(:p :p) :p)
+AnnotationAssertion(rdfs:label :unused "no kind")
 )
"""
BY_TERM = """\
 Prefix(:=<http://e.org/>)
 Ontology(
   # Dogs ) "
   Declaration(Class(:Dog))
   SubClassOf(:Dog :Animal) # surely
+  SubClassOf(:Dog :Pet)
-  AnnotationAssertion(rdfs:label :Dog "dog"^^xsd:string)
+  AnnotationAssertion(rdfs:label :Dog "hound"^^xsd:string)

-  SubClassOf(:Cow :Animal)
-  SubClassOf(:Cow :Animal)
-
   Declaration(Class(:Cat))
-  DisjointClasses(:Cat :Cow) # says who?
+  # says who?
   SubClassOf(:Cat :Animal)
+
+  Declaration(Class(:Bee))
+  AnnotationAssertion(rdfs:label :Bee "bee"^^xsd:string)
 )
"""
RENAMED = """\
 Prefix(:=<http://e.org/>)
 Ontology(
-Declaration( Class( :Cat ) )
+Declaration( Class( :Lynx ) )
 EquivalentClasses(
     :Hunter   # (roughly
-    ObjectUnionOf(:Cat <http://e.org/Dog>)
+    ObjectUnionOf(:Lynx <http://e.org/Dog>)
 )
 )
"""
BY_KIND = """\
 Prefix(e:=<http://e.org/>)
 Ontology(
 SubClassOf(<http://e.org/A> <http://e.org/Z>)
+SubClassOf(<http://e.org/B> <http://e.org/Z>)
 SubClassOf(<http://e.org/C> <http://e.org/Z>)
 SubClassOf(<http://e.org/D> <http://e.org/Z>)
 AnnotationAssertion(rdfs:label <http://e.org/C> "c")
+AnnotationAssertion(rdfs:label <http://e.org/C> "see")
 AnnotationAssertion(rdfs:label <http://e.org/A> "a")
 )
"""
ONE_LINE = """\
-Prefix(:=<http://e.org/>) Ontology(SubClassOf(:A :B) DisjointClasses(:B :C) SubClassOf(:C :D))
+Prefix(:=<http://e.org/>) Ontology(SubClassOf(:A :B) SubClassOf(:A :C) SubClassOf(:C :D))
"""
PREFIX_GOES = """\
-Prefix(a:=<http://e.org/>)
 Ontology(
-SubClassOf(a:A a:B) # a:A
+SubClassOf(<http://e.org/A> <http://e.org/B>) # a:A
 AnnotationAssertion(rdfs:label <http://e.org/A> "a:A")
 )
"""


def patched(old, new):
    return layout.patch_to(old, "o.ofn", syntax.read_bytes(new, "o.ofn").ontology)


@pytest.mark.parametrize("diff", [OWLAPI, BY_TERM, RENAMED, BY_KIND, ONE_LINE, PREFIX_GOES], ids=range(6))
def test_new_text_goes_where_the_files_writer_would_put_it(diff):
    result = patched(side(diff, "+").encode(), side(diff, "-").encode())
    assert (result.content.decode(), result.notes) == (side(diff, "-"), [])


def test_a_comment_keeps_its_heading():
    old = side(OWLAPI, "+").replace("SubClassOf(:C :D)\n", "# Ask Ann.\nSubClassOf(:C :D)\n")
    new = old.replace("SubClassOf(:C :D)\n", "").encode()
    assert patched(old.encode(), new) == layout.Patched(new)


def test_a_heading_in_a_text_is_no_heading():
    old = 'Ontology(\nAnnotationAssertion(<a:n> <a:x> "\n# Class: <a:A> (a)\n\n")\nSubClassOf(<a:A> <a:B>)\n)'
    new = old.replace("B>)\n", 'B>)\nAnnotationAssertion(<a:n> <a:A> "b")\n').encode()
    assert patched(old.encode(), new) == layout.Patched(new)


def test_a_triple_that_is_not_owl_is_left_out_with_a_note():
    content = side(BY_TERM, "+").encode()
    wanted = syntax.read_bytes(content, "o.ofn").ontology
    wanted.triples.append(owl.Triple(owl.IRI("a:s"), owl.IRI("a:p"), owl.IRI("a:o")))
    note = patching.LEFT_OUT.format(syntax.Format.FUNCTIONAL.label, 1)
    assert layout.patch_to(content, "o.ofn", wanted) == layout.Patched(content, [note])
