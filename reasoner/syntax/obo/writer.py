"""Writes an OBO file. Each clause is read back before it is kept; what no clause says goes into `owl-axioms`."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator

from reasoner import owl
from reasoner.owl.vocabulary import XSD_STRING, is_built_in
from reasoner.syntax.obo.clauses import DEFINITION_TAGS, TEXT_TAGS, TRUTH_TAGS, Clause, parse_in_stanza
from reasoner.syntax.obo.copies import plain, plain_copies
from reasoner.syntax.obo.header import Header, ontology_name
from reasoner.syntax.obo.ids import Ids
from reasoner.syntax.obo.mapping import Mapping, merger
from reasoner.syntax.obo.phrasing import TERM_TAGS, TYPEDEF_TAGS, Phrase, Phraser, spell
from reasoner.syntax.obo.trial import reads_back, refuse
from reasoner.syntax.obo.vocabulary import TRUE, property_of

_ANNOTATING = TEXT_TAGS | TRUTH_TAGS | DEFINITION_TAGS | {"synonym", "xref"}
_ANNOTATION_TAGS: dict[type[owl.Entity], frozenset[str]] = {
    owl.Class: _ANNOTATING.intersection(TERM_TAGS),
    owl.ObjectProperty: _ANNOTATING - {"alt_id"},
    owl.AnnotationProperty: _ANNOTATING,
}
_DEFINING = ("intersection_of", "union_of")
_ONCE_IN_A_STANZA = frozenset(["name", "def", "comment", "namespace", *_DEFINING])
_CONTESTED = frozenset(map(property_of, ("name", "def", "comment", "namespace")))
_NAMING_A_TERM = frozenset(
    [*_DEFINING, "is_a", "equivalent_to", "disjoint_from", "relationship", "domain", "range", "inverse_of"]
)
_RANKS = {
    heading: {tag: rank for rank, tag in enumerate(tags)}
    for heading, tags in (("[Term]", TERM_TAGS), ("[Typedef]", TYPEDEF_TAGS))
}

# A clause and its text.
Line = tuple[Clause, str]


def write(ontology: owl.Ontology) -> str:
    return Writer(ontology).text()


class Writer:
    """For a part of a file that exists, `idspaces` are the file's, and what is `settled` there keeps its tag."""

    def __init__(
        self, ontology: owl.Ontology, idspaces: dict[str, str] | None = None, settled: Container[owl.Axiom] = ()
    ) -> None:
        self.settled = settled
        self.axioms = list(dict.fromkeys(ontology.axioms))
        self.said: dict[str, list[owl.AnnotationAssertion]] = {}
        for axiom in self.axioms:
            if isinstance(axiom, owl.AnnotationAssertion) and isinstance(axiom.subject, owl.IRI):
                self.said.setdefault(axiom.subject.iri, []).append(axiom)
        stated = {
            iri: ids for iri in sorted(self.said) if (ids := self.texts(iri, "id") or self.texts(iri, "shorthand"))
        }
        self.ids = Ids(ontology_name(ontology), ontology.prefixes, stated, idspaces)
        self.names = self.ids.names
        self.mapping = Mapping(self.names, refuse)
        self.phraser = Phraser(self.ids.of)
        self.header = Header(ontology, self.mapping, self.phraser)
        self.declared = {axiom.entity for axiom in self.axioms if isinstance(axiom, owl.Declaration)}
        self.stanzas: dict[owl.Entity, list[Line]] = defaultdict(list)
        self.taken: set[tuple[owl.Entity, str]] = set()
        self.remarks: dict[str, str] = {}
        self.relation_xrefs: dict[owl.Entity, list[str]] = {}
        # What reading will give with no clause of its own.
        self.implied: set[owl.Axiom] = set()
        self.embedded: list[owl.Axiom] = []

    def texts(self, iri: str, tag: str) -> list[str]:
        property = property_of(tag)
        values = [axiom.value for axiom in self.said.get(iri, ()) if axiom.property.iri == property]
        return sorted(v.lexical for v in values if isinstance(v, owl.Literal) and v.datatype == XSD_STRING)

    def is_flagged(self, iri: str, tag: str) -> bool:
        flag = owl.AnnotationAssertion(owl.AnnotationProperty(property_of(tag)), owl.IRI(iri), TRUE)
        return flag in self.said.get(iri, ())

    def text(self) -> str:
        self.name_relations()
        axioms = self.header.unwrap_definitions(self.axioms)
        self.implied.update(self.header.define_vocabulary(axioms, self.said))
        self.merge_relations()
        self.place_all(axiom for axiom in axioms if not isinstance(axiom, owl.AnnotationAssertion | owl.Declaration))
        self.place_annotations()
        self.embedded += [
            axiom
            for axiom in axioms
            if isinstance(axiom, owl.Declaration)
            or (isinstance(axiom, owl.AnnotationAssertion) and not isinstance(axiom.subject, owl.IRI))
        ]
        self.use_default_namespace()
        self.header.define_the_rest(clause for lines in self.stanzas.values() for clause, _ in lines)
        self.header.add_other_annotations()
        stanzas = [text for *_, text in sorted(self.stanza(*item) for item in self.stanzas.items())]
        self.implied.update(self.names.implied_axioms())
        embedded = [axiom for axiom in self.embedded if axiom not in self.implied]
        embedded += plain_copies(axioms, embedded).difference(embedded)
        return "\n\n".join(["\n".join(self.header_lines(embedded)), *stanzas]) + "\n"

    def header_lines(self, embedded: list[owl.Axiom]) -> list[str]:
        return self.header.lines(self.ids.idspaces, embedded)

    def spell(self, clause: Clause) -> str:
        return spell(clause)

    def name_relations(self) -> None:
        relations = {entity.iri: entity for entity in self.declared if isinstance(entity, owl.AnnotationProperty)}
        relations = {iri: entity for iri, entity in relations.items() if self.is_flagged(iri, "is_metadata_tag")}
        properties = {entity.iri: entity for entity in self.declared if isinstance(entity, owl.ObjectProperty)}
        for iri, relation in sorted((relations | properties).items()):
            xrefs = [xref for xref in self.texts(iri, "xref") if xref.split() == [xref]]
            self.relation_xrefs[relation] = self.ids.name_relation(iri, xrefs)
            if self.can_have_stanza(relation) and self.is_flagged(iri, "is_class_level"):
                self.mapping.class_level.add(self.ids.of(iri))
            if isinstance(relation, owl.AnnotationProperty):
                self.mapping.metadata.add(iri)
        # Any object property may come to have a stanza.
        self.names.typedefs.update(self.object_properties() - self.mapping.metadata)

    def object_properties(self) -> set[str]:
        axioms = (a for a in self.axioms if not isinstance(a, owl.AnnotationAssertion | owl.SubClassOf))
        return {part.iri for axiom in axioms for part in owl.walk(axiom) if isinstance(part, owl.ObjectProperty)}

    def can_have_stanza(self, entity: owl.Entity) -> bool:
        name = self.ids.of(entity.iri)
        resolve = self.names.iri if isinstance(entity, owl.Class) else self.names.property_iri
        is_misread = isinstance(entity, owl.ObjectProperty) and entity.iri in self.mapping.metadata
        return resolve(name) == entity.iri and name.split() == [name] and not (is_built_in(entity.iri) or is_misread)

    def merge_relations(self) -> None:
        for old in self.relation_xrefs:
            for axiom in self.said.get(old.iri, ()):
                if axiom.property.iri == property_of("replaced_by") and isinstance(axiom.value, owl.IRI):
                    into = owl.ObjectProperty(axiom.value.iri)
                    fits = (
                        isinstance(old, owl.ObjectProperty) and self.can_have_stanza(old) and self.can_have_stanza(into)
                    )
                    if fits and self.can_merge(old, into):
                        clause = Clause("alt_id", (self.ids.of(old.iri),))
                        self.merge(self.names.relations[clause.values[0]], into)
                        self.stanzas[into].append((clause, self.spell(clause)))

    def merge(self, old: owl.Entity, into: owl.Entity) -> None:
        """An old term with a stanza of its own still says there that it is obsolete."""
        has_stanza = old.iri in self.ids.stated
        self.implied.update(a for a in self.mapping.merged(old, into) if not (has_stanza and a.value == TRUE))

    def can_merge(self, old: owl.Entity, into: owl.Entity) -> bool:
        """An alt_id makes the old term obsolete, so the ontology must agree or say nothing of that term."""
        said = self.said.get(old.iri, [])
        return all(axiom in said for axiom in merger(old, into)) or not (said or old in self.declared)

    def place_annotations(self) -> None:
        known = self.declared.union(self.stanzas)
        subjects = [
            entity
            for entity in known
            if (isinstance(entity, owl.Class | owl.ObjectProperty) or entity in self.relation_xrefs)
            and self.can_have_stanza(entity)
        ]
        homes = {entity.iri: entity for entity in sorted(subjects, key=lambda entity: isinstance(entity, owl.Class))}
        homes |= {
            entity.iri: entity for entity in subjects if self.relation_xrefs.get(entity) or self.is_special(entity)
        }
        for entity in subjects:
            # In an ontology that came from OBO, a term with no ID was only referred to.
            if not self.ids.stated or (entity.iri in self.ids.stated and homes[entity.iri] == entity):
                self.stanzas.setdefault(entity, [])
        for entity in self.stanzas:
            self.implied.update(self.naming_axioms(entity))
        alternative = property_of("alt_id")
        for has_alt_ids in (True, False):
            for iri, said in self.said.items():
                axioms = [axiom for axiom in said if (axiom.property.iri == alternative) == has_alt_ids]
                self.place_all(axioms, homes.get(iri))

    def is_special(self, entity: owl.Entity) -> bool:
        is_class_level = isinstance(entity, owl.ObjectProperty) and self.ids.of(entity.iri) in self.mapping.class_level
        return is_class_level or isinstance(entity, owl.AnnotationProperty)

    def naming_axioms(self, entity: owl.Entity) -> list[owl.Axiom]:
        name = self.ids.of(entity.iri)
        is_shorthand = not isinstance(entity, owl.Class) and self.names.expand_shorthand(name) != name
        return [self.mapping.assertion(entity, Clause(tag, (name,))) for tag in ("id", "shorthand")[: 1 + is_shorthand]]

    def place_all(self, axioms: Iterable[owl.Axiom], home: owl.Entity | None = None) -> None:
        """Where only one can have the tag, the order of the ontology's axioms mustn't decide which."""
        contested = []
        for axiom in axioms:
            if axiom in self.implied:
                continue
            if isinstance(axiom, owl.EquivalentClasses) or (
                isinstance(axiom, owl.AnnotationAssertion) and axiom.property.iri in _CONTESTED
            ):
                contested.append(axiom)
            else:
                self.place(axiom, home)
        if len({getattr(axiom, "property", None) for axiom in contested}) < len(contested):
            contested.sort(key=lambda axiom: (axiom not in self.settled, _foreignness(axiom), owl.identity(axiom)))
        for axiom in contested:
            self.place(axiom, home)

    def place(self, axiom: owl.Axiom, home: owl.Entity | None) -> None:
        if not any(self.attempt(axiom, *phrase) for phrase in self.phrases(axiom, home)):
            self.embedded.append(axiom)
            copy = plain(axiom)
            if copy is not axiom and (phrase := next(self.phrases(copy, home), None)):
                self.attempt(copy, *phrase)

    def phrases(self, axiom: owl.Axiom, home: owl.Entity | None) -> Iterator[Phrase]:
        if type(axiom) is owl.SubClassOf and axiom.sup == owl.THING and axiom not in self.settled:
            # OBO tools would take owl:Thing for a term that the file lacks.
            return
        if not isinstance(axiom, owl.AnnotationAssertion):
            phrases = [phrase for phrase in self.phraser.logical(axiom) if self.can_have_stanza(phrase[0])]
            yield from sorted(phrases, key=lambda phrase: phrase[0].iri not in self.ids.stated)
        elif home:
            if axiom.property.iri in self.mapping.metadata and isinstance(home, owl.Class | owl.ObjectProperty):
                yield from ((home, [clause]) for clause in self.phraser.link(axiom))
            yield from ((home, [clause]) for clause in self.phraser.annotation(axiom, _ANNOTATION_TAGS[type(home)]))

    def attempt(self, axiom: owl.Axiom, subject: owl.Entity, clauses: list[Clause]) -> bool:
        tag, value = clauses[0].tag, clauses[0].values[0]
        if not self.may_add(subject, tag, value):
            return False
        lines = [(clause, self.spell(clause)) for clause in clauses]
        if not reads_back(self.names, lambda: [self.reread(subject, lines)], [axiom]):
            return False
        self.stanzas[subject] += lines
        if tag in _ONCE_IN_A_STANZA:
            self.taken.add((subject, tag))
        elif tag == "alt_id" and isinstance(subject, owl.Class):
            self.merge(self.names.classes[value], subject)
        return True

    def may_add(self, subject: owl.Entity, tag: str, value: str) -> bool:
        """Some clauses bear on more than their own axiom."""
        if isinstance(subject, owl.Class):
            if tag == "alt_id":
                return self.can_merge(owl.Class(self.names.iri(value)), subject)
        elif tag == "xref":
            return value in self.relation_xrefs.get(subject, ())
        elif tag == "is_metadata_tag" and value == "true":
            return isinstance(subject, owl.AnnotationProperty)
        elif tag == "is_class_level" and value == "true":
            return self.ids.of(subject.iri) in self.mapping.class_level
        return (subject, tag) not in self.taken

    def reread(self, subject: owl.Entity, lines: list[Line]) -> owl.Axiom | None:
        clauses = [parse_in_stanza(clause.tag, text, refuse) for clause, text in lines]
        if isinstance(subject, owl.ObjectProperty):
            return self.mapping.relation_axiom(subject, clauses[0])
        if not isinstance(subject, owl.Class):
            return self.mapping.assertion(subject, clauses[0])
        if len(clauses) > 1:
            return self.mapping.definition(subject, clauses)
        return self.mapping.term_axiom(subject, clauses[0])

    def use_default_namespace(self) -> None:
        default = self.header.only_value("default-namespace")
        if (
            default
            and all((s, "namespace") in self.taken for s in self.stanzas)
            and self.header.add("default-namespace")
        ):
            usual = Clause("namespace", (default,))
            for subject, lines in self.stanzas.items():
                if self.texts(subject.iri, "namespace") == [default]:
                    lines[:] = [line for line in lines if line[0] != usual]

    def stanza(self, subject: owl.Entity, lines: list[Line]) -> tuple[bool, str, str]:
        """Its text, after what it is sorted by."""
        name, heading = self.ids.of(subject.iri), "[Term]" if isinstance(subject, owl.Class) else "[Typedef]"
        self.implied.update([owl.Declaration(subject), *self.naming_axioms(subject)])
        ranks, xrefs = _RANKS[heading], self.relation_xrefs.get(subject, [])
        ranked = set()
        for clause, text in lines:
            tag = clause.tag
            place = (
                xrefs.index(clause.values[0]) if xrefs and tag == "xref" else len(clause.values) * (tag in _DEFINING)
            )
            remark = self.remark(clause) if tag in _NAMING_A_TERM else ""
            ranked.add((ranks[tag], place, clause.values[0].lower(), f"{tag}: {text}{remark}"))
        texts = [heading, f"id: {self.spell(Clause('id', (name,)))}", *(text for *_, text in sorted(ranked))]
        return heading == "[Typedef]", name, "\n".join(texts)

    def remark(self, clause: Clause) -> str:
        name = clause.values[-1]
        if name not in self.remarks:
            labels = self.texts(self.names.property_iri(name), "name")
            self.remarks[name] = " ! " + " ".join(labels[0].split()).rstrip("\\") if labels else ""
        return self.remarks[name]


def _foreignness(axiom: owl.Axiom) -> int:
    """OBO's texts have no language, and are taken to be English."""
    value = getattr(axiom, "value", None)
    return 0 if not isinstance(value, owl.Literal) or not value.language else 1 if value.language[:2] == "en" else 2
