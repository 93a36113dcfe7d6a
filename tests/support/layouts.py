"""Random edits of an ontology as people make them, and what a patched file must then be."""

import random

from msgspec.structs import replace

from reasoner import layout, owl, syntax
from reasoner.layout.differences import statements_of, unshared
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, RDFS_COMMENT, RDFS_LABEL
from reasoner.syntax import Format

# SSSOM holds only mappings, and has tests of its own.
ONTOLOGY_FORMATS = [format for format in Format if format is not Format.SSSOM]

SYNONYM, XREF = OBO_IN_OWL + "hasExactSynonym", OBO_IN_OWL + "hasDbXref"
TEXTS = ["cell", 'say "hi"', "a < b & c", "naïve 細胞", "# hash", "back\\slash", "a, b; c."]
# Reading OBO says these of every term.
_IMPLIED = {OBO_IN_OWL + "id", OBO_IN_OWL + "hasOBONamespace"}


def note(prop, iri, text, annotations=()):
    return owl.AnnotationAssertion(
        owl.AnnotationProperty(prop), owl.IRI(iri), owl.Literal(text), annotations=annotations
    )


def is_implied(statement):
    return isinstance(statement, owl.AnnotationAssertion) and statement.property.iri in _IMPLIED


class Editor:
    """Each axiom that it makes has a word of its own, by which its lines are found in any format."""

    def __init__(self, seed, ontology):
        self.random, self.ontology = random.Random(seed), replace(ontology, axioms=list(ontology.axioms))
        self.count = 1000 * (seed % 1000)
        declared = [axiom.entity for axiom in ontology.axioms if isinstance(axiom, owl.Declaration)]
        labelled = {axiom.subject for axiom in ontology.axioms if self.is_label(axiom)}
        classes = [each for each in declared if isinstance(each, owl.Class)]
        self.terms = [each for each in classes if owl.IRI(each.iri) in labelled] or classes
        self.roles = [each for each in declared if isinstance(each, owl.ObjectProperty)]

    @staticmethod
    def is_label(axiom):
        return isinstance(axiom, owl.AnnotationAssertion) and axiom.property.iri == RDFS_LABEL

    def text(self):
        self.count += 1
        return f"{self.random.choice(TEXTS)} w{self.count:07}"

    def new_class(self, space):
        self.count += 1
        return owl.Class(f"{OBO}{space}_{self.count:07}")

    def add(self, term=None):
        term, axioms = term or self.random.choice(self.terms), self.ontology.axioms
        kind = self.random.randrange(5 if self.roles else 3)
        if kind < 2:
            source = (owl.Annotation(owl.AnnotationProperty(XREF), owl.Literal("PMID:1")),) * kind
            needed = [owl.Declaration(owl.AnnotationProperty(each)) for each in (SYNONYM, XREF)]
            axioms += [note(SYNONYM, term.iri, self.text(), source), *(each for each in needed if each not in axioms)]
            return
        other = self.new_class("FAR")
        parent = other if kind < 4 else owl.ObjectSomeValuesFrom(self.random.choice(self.roles), other)
        axioms += [owl.Declaration(other), owl.SubClassOf(term, parent)]

    def create(self):
        term = self.new_class(self.random.choice(["A", "CL", "ZOO"]))
        self.terms.append(term)
        texts = [note(RDFS_LABEL, term.iri, self.text()), note(RDFS_COMMENT, term.iri, self.text())]
        self.ontology.axioms += [owl.Declaration(term), *texts]
        for _ in range(self.random.randrange(1, 5)):
            self.add(term)

    def _own(self, term):
        about = (term, owl.IRI(term.iri))
        return [a for a in self.ontology.axioms if (getattr(a, "sub", None) or getattr(a, "subject", None)) in about]

    def remove(self):
        own = [each for each in self._own(self.random.choice(self.terms)) if not is_implied(each)]
        if options := [each for each in own if not self.is_label(each)]:
            self.ontology.axioms.remove(self.random.choice(options))

    def relabel(self):
        term = self.random.choice(self.terms)
        for label in filter(self.is_label, self._own(term)):
            self.ontology.axioms.remove(label)
        self.ontology.axioms.append(note(RDFS_LABEL, term.iri, self.text()))

    def rename(self):
        old, new = self.random.choice(self.terms), self.new_class("NEW")
        self.terms[self.terms.index(old)] = new

        def renamed(part):
            return type(part)(new.iri) if isinstance(part, owl.Entity | owl.IRI) and part.iri == old.iri else part

        ids = [each for each in self._own(old) if is_implied(each) and each.property.iri.endswith("#id")]
        self.ontology.axioms = [
            owl.rewrite(axiom, renamed) if old.iri in owl.mentioned_iris(axiom) else axiom
            for axiom in self.ontology.axioms
            if axiom not in ids
        ]

    def delete(self):
        term = self.terms.pop(self.random.randrange(len(self.terms)))
        self.ontology.axioms = [each for each in self.ontology.axioms if term.iri not in owl.mentioned_iris(each)]

    def edit(self, times):
        for _ in range(times):
            self.random.choice([self.add, self.add, self.create, self.remove, self.relabel, self.rename, self.delete])()
        return self.ontology


def patched_rightly(content, name, wanted):
    """The file, patched statement by statement. It is read whole here, which a patch seldom does."""
    patched = layout.patch_to(content, name, wanted)
    assert patched.notes == []
    document = syntax.read_bytes(patched.content, name)
    missing, extra = unshared(statements_of(wanted), statements_of(document.ontology))
    if document.format is syntax.Format.OBO:
        missing, extra = ([s for s in side if not isinstance(s, owl.Declaration)] for side in (missing, extra))
        extra = [each for each in extra if not is_implied(each)]
    assert (missing, extra) == ([], [])
    return patched.content


def is_subsequence(lines, of):
    rest = iter(of)
    return all(line in rest for line in lines)


def side(diff, without):
    """A file that is given as a diff: before the change without the lines that have a `+`, after it without `-`."""
    return "".join(line[1:] + "\n" for line in diff.splitlines() if not line.startswith(without))


def patched_like(old, new, name):
    """The first text, patched to say what the second says, and the notes."""
    result = layout.patch_to(old.encode(), name, syntax.read_bytes(new.encode(), name).ontology)
    return result.content.decode(), result.notes
