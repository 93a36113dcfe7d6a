"""Reads an OBO file: the header, then the relations, since they decide what terms' clauses mean, then the rest."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple
from urllib.parse import urljoin

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL
from reasoner.places import excerpt
from reasoner.regex import regex
from reasoner.syntax.obo.clauses import Clause, MalformedLine, Note, parse_in_header, parse_in_stanza
from reasoner.syntax.obo.copies import plain_copies
from reasoner.syntax.obo.mapping import Mapping, through_view
from reasoner.syntax.obo.names import OboNames, is_iri
from reasoner.syntax.obo.vocabulary import VIEW_RELATION, property_of

_STANZA = regex(r"\n[ \t]*+\[([^\]\n]*+)\][ \t]*+(?=[!\n]|\Z)")
_LINE = r"[ \t]*+([^\s!][^:\n]*+:?)[ \t]*+(.*+)"
_ANY_LINE = regex(rf"\n{_LINE}")
# Leaving out the tags that can't bear on logic, rather than picking those that do, lets no misspelled line slip by.
_LOGICAL_LINE = regex(
    r"\n(?!name:|namespace:|def:|synonym:|xref:|comment:|subset:|created_by:|creation_date:"
    rf'|property_value: [^\s"]++(?<!constraint)(?<!values) "[^"\n]*+" xsd:){_LINE}'
)
_PLAIN_ID = regex(r"([^\s\\!{]++) *+(?:!|$)")
_PLAIN_PAIR = regex(r"([^\s\\!{]++) ([^\s\\!{]++) *+(?:!|$)")
_TAG = regex(r"([\w.#/-]++)[ \t]*+:")
_CONTINUED = regex(r"\\(?<!\\\\)\n(?![\w-]+:|\[).++(?>(?:(?<=[^\\]\\)\n(?![\w-]+:|\[).++)*)")
_PREFIX = regex(r"[A-Za-z][A-Za-z0-9_]*")
_MAX_NOTES = 30

Translate = Callable[[Any, Clause], owl.Axiom | None]


class _Stanza(NamedTuple):
    number: int
    kind: str
    body: str


def read(
    text: str,
    *,
    source: str = "",
    base: str = "",
    notes: list[str],
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
) -> owl.Ontology:
    """A name's kind shows from its place, so `declared` isn't needed."""
    reader = _Reader(_plain_lines(text), base, logical_only)
    try:
        ontology = reader.read()
    except MalformedLine as error:
        raise InputError(str(error), source=source, line=reader.line_number()) from None
    notes += reader.notes()
    return ontology


def read_with_mapping(text: str, base: str) -> tuple[owl.Ontology, Mapping]:
    """The mapping tells what any one clause means in that file."""
    reader = _Reader(_plain_lines(text), base, logical_only=False)
    try:
        return reader.read(), reader.mapping
    except MalformedLine as error:
        raise InputError(str(error), line=reader.line_number()) from None


def ontology_iri(name: str) -> str:
    return name if ":" in name else f"{OBO}{name}.owl"


def version_iri(name: str, version: str) -> str:
    return version if is_iri(version) else f"{OBO}{name}/{version}/{name}.owl".replace(" ", "%20")


def _plain_lines(text: str) -> str:
    """The text with LF before each line, and continued lines joined without moving any other."""
    text = "\n" + text.lstrip("\ufeff")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\\\n" in text:
        text = _CONTINUED.sub(lambda found: found[0].replace("\\\n", "") + "\n" * found[0].count("\n"), text)
    return text


class _Reader:
    def __init__(self, text: str, base: str, logical_only: bool) -> None:
        parts = _STANZA.split(text)
        self.header = _Stanza(0, "", parts[0])
        self.stanzas = list(map(_Stanza, range(1, len(parts)), parts[1::2], parts[2::2]))
        self.base = base
        self.logical_only = logical_only
        self.ontology = owl.Ontology()
        self.axioms: list[owl.Axiom] = []
        self.embedded: list[owl.Axiom] = []
        self.mapping = Mapping(OboNames(None, {}), self.note)
        self.subjects: dict[owl.Entity, None] = {}
        self.definitions: dict[tuple[owl.Class, str], list[Clause]] = {}
        self.stanza, self.line = self.header, ("", "")
        self.noted: dict[str, list[int]] = {}

    def line_number(self) -> int:
        """Counted only when there is something to report."""
        before = [self.header, *self.stanzas][: self.stanza.number]
        body = self.stanza.body
        offset = next((found.start() + 1 for found in _ANY_LINE.finditer(body) if found.groups() == self.line), 0)
        return sum(stanza.body.count("\n") + 1 for stanza in before) + body.count("\n", 0, offset)

    def note(self, remark: str) -> None:
        if remark not in self.noted and len(self.noted) >= _MAX_NOTES:
            remark = "Other small mistakes were passed over"
        if remark not in self.noted:
            self.noted[remark] = [self.line_number(), 0]
        self.noted[remark][1] += 1

    def notes(self) -> list[str]:
        return [
            f"Line {line}{f' and {count - 1:,} more' if count > 1 else ''}: {remark}."
            for remark, (line, count) in sorted(self.noted.items(), key=lambda item: item[1])
        ]

    def clause(self, line: tuple[str, str], parse: Callable[[str, str, Note], Clause], note: Note) -> Clause:
        self.line = line
        tag = _TAG.fullmatch(line[0])
        if tag is None:
            raise MalformedLine(
                f"{excerpt(' '.join(line).strip())} is neither 'tag: value' nor a heading such as [Term]"
            )
        return parse(tag[1], line[1], note)

    def clauses(self, stanza: _Stanza, note: Note) -> Iterator[Clause]:
        self.stanza = stanza
        parse = parse_in_stanza if stanza.number else parse_in_header
        return (self.clause(line, parse, note) for line in _ANY_LINE.findall(stanza.body))

    def read(self) -> owl.Ontology:
        header: dict[str, str] = {}
        idspaces = {}
        for clause in self.clauses(self.header, _ignore):
            header[clause.tag] = header.get(clause.tag, clause.values[0])
            if clause.tag == "idspace":
                idspaces[clause.values[0]] = clause.values[1]
        name = header.get("ontology")
        names = self.mapping.names = OboNames(name, idspaces)
        by_kind = self.by_kind()
        self.survey_relations(by_kind["typedef"])
        self.read_header(name)
        for stanza in by_kind["typedef"]:
            self.read_relation(stanza)
        for stanza in by_kind["term"]:
            self.read_term(stanza)
        for stanza in by_kind["instance"]:
            self.read_stanza(stanza, names.individuals, self.mapping.instance_axiom)
        self.axioms += [self.mapping.definition(term, clauses) for (term, _), clauses in self.definitions.items()]
        if (namespace := header.get("default-namespace")) and not self.logical_only:
            self.add_namespaces(namespace)
        if not self.logical_only and (copies := plain_copies(self.axioms, self.embedded)):
            self.axioms = [axiom for axiom in self.axioms if axiom not in copies]
        self.axioms += self.embedded
        if view := header.get(VIEW_RELATION):
            self.axioms = list(through_view(self.axioms, lambda: names.relations[view]))
        axioms = names.implied_axioms() + self.axioms
        self.ontology.axioms = axioms if self.logical_only else list(dict.fromkeys(axioms))
        self.ontology.prefixes = self.prefixes(idspaces)
        return self.ontology

    def by_kind(self) -> dict[str, list[_Stanza]]:
        by_kind: dict[str, list[_Stanza]] = {"typedef": [], "term": [], "instance": []}
        for stanza in self.stanzas:
            kind = stanza.kind.strip().lower()
            if kind in by_kind:
                by_kind[kind].append(stanza)
            else:
                self.stanza, self.line = stanza, ("", "")
                self.note(f"OBO has no stanza {excerpt(f'[{stanza.kind}]')}, so it was left out")
        return by_kind

    def name_of(self, stanza: _Stanza, clauses: Iterable[Clause]) -> str:
        names = [clause.values[0] for clause in clauses if clause.tag == "id"]
        if len(set(names)) != 1:
            self.line = ("", "")
            fault = "has two IDs. Is a heading missing?" if names else "has no id"
            raise MalformedLine(f"this [{stanza.kind}] {fault}")
        return names[0]

    def survey_relations(self, stanzas: list[_Stanza]) -> None:
        xrefs: dict[str, list[str]] = {}
        metadata = []
        for stanza in stanzas:
            clauses = list(self.clauses(stanza, _ignore))
            name = self.name_of(stanza, clauses)
            xrefs.setdefault(name, []).extend(clause.values[0] for clause in clauses if clause.tag == "xref")
            truths = {clause.tag for clause in clauses if clause.values[0] == "true"}
            if "is_metadata_tag" in truths:
                metadata.append(name)
            if "is_class_level" in truths:
                self.mapping.class_level.add(name)
        names = self.mapping.names
        names.relation_xrefs.update(xrefs)
        self.mapping.metadata.update(map(names.property_iri, metadata))
        names.typedefs.update(set(map(names.property_iri, xrefs)) - self.mapping.metadata)

    def read_header(self, name: str | None) -> None:
        ontology = self.ontology
        ontology.iri = ontology_iri(name) if name else None
        for clause in self.clauses(self.header, self.note):
            tag, value = clause.tag, clause.values[0]
            if tag == "import":
                ontology.imports.append(self.import_iri(value))
            elif tag == "data-version" and name:
                ontology.version_iri = version_iri(name, value)
            elif tag in ("subsetdef", "synonymtypedef"):
                self.axioms += self.mapping.vocabulary_axioms(clause)
            elif tag == "owl-axioms":
                self.read_owl_axioms(value)
            elif tag not in ("ontology", "idspace"):
                ontology.annotations.append(self.mapping.header_annotation(clause))
        ontology.annotations = list(dict.fromkeys(ontology.annotations))

    def import_iri(self, name: str) -> str:
        if is_iri(name) or name.startswith("file:"):
            return name
        if "." not in name:
            return ontology_iri(name)
        try:
            return urljoin(self.base, name)
        except ValueError:
            return name

    def read_owl_axioms(self, text: str) -> None:
        from reasoner.syntax import functional

        try:
            more = functional.read(text, notes=[])
        except InputError as error:
            raise MalformedLine(f"in owl-axioms, {error.cause}") from None
        self.embedded += more.axioms
        self.ontology.annotations += more.annotations
        self.ontology.imports += more.imports

    def read_relation(self, stanza: _Stanza) -> None:
        names = self.mapping.names
        name = self.name_of(stanza, self.clauses(stanza, _ignore))
        if names.property_iri(name) in self.mapping.metadata:
            relation = self.read_stanza(stanza, names.annotation_properties, self.mapping.metadata_axiom)
        else:
            relation = self.read_stanza(stanza, names.relations, self.mapping.relation_axiom)
        if names.expand_shorthand(name) != name:
            self.axioms.append(self.mapping.assertion(relation, Clause("shorthand", (name,))))

    def read_term(self, stanza: _Stanza) -> None:
        if not (self.logical_only and self.read_plain_term(stanza)):
            self.read_stanza(stanza, self.mapping.names.classes, self.mapping.term_axiom)

    def read_plain_term(self, stanza: _Stanza) -> bool:
        """Reads the logic of a term, if it is as simple as most are. This is the time that classifying waits for."""
        lines = _LOGICAL_LINE.findall(stanza.body)
        if not lines or lines[0][0] != "id:" or not (found := _PLAIN_ID.match(lines[0][1])):
            return False
        mapping = self.mapping
        classes, relations = mapping.names.classes, mapping.names.relations
        term = classes[found[1]]
        axioms: list[owl.Axiom] = []
        for tag, text in lines[1:]:
            if tag == "is_a:" and (found := _PLAIN_ID.match(text)):
                axioms.append(owl.SubClassOf(term, classes[found[1]]))
            elif tag == "relationship:" and (found := _PLAIN_PAIR.match(text)):
                if mapping.metadata or mapping.class_level:
                    axioms.append(mapping.term_axiom(term, Clause("relationship", found.groups())))
                else:
                    axioms.append(
                        owl.SubClassOf(term, owl.ObjectSomeValuesFrom(relations[found[1]], classes[found[2]]))
                    )
            elif tag == "alt_id:" and (found := _PLAIN_ID.match(text)):
                classes[found[1]]
            elif tag not in ("is_obsolete:", "consider:", "replaced_by:"):
                return False
        self.axioms += axioms
        return True

    def read_stanza(self, stanza: _Stanza, table: dict[str, Any], translate: Translate) -> owl.Entity:
        self.stanza = stanza
        is_term = table is self.mapping.names.classes
        lines = (_LOGICAL_LINE if is_term and self.logical_only else _ANY_LINE).findall(stanza.body)
        clauses = [self.clause(line, parse_in_stanza, self.note) for line in lines]
        subject: owl.Entity = table[self.name_of(stanza, clauses)]
        self.subjects[subject] = None
        for self.line, clause in zip(lines, clauses, strict=True):
            if clause.tag in ("intersection_of", "union_of") and isinstance(subject, owl.Class):
                self.mapping.operand(clause)
                self.definitions.setdefault((subject, clause.tag), []).append(clause)
                continue
            if clause.tag == "alt_id" and clause.values[0] and isinstance(subject, owl.Class | owl.ObjectProperty):
                self.axioms += self.mapping.merged(table[clause.values[0]], subject)
                if not is_term:
                    continue
            if axiom := translate(subject, clause):
                self.axioms.append(axiom)
        return subject

    def add_namespaces(self, default: str) -> None:
        property = owl.AnnotationProperty(property_of("namespace"))
        placed = {a.subject for a in self.axioms if isinstance(a, owl.AnnotationAssertion) and a.property == property}
        clause = Clause("namespace", (default,))
        self.axioms += [self.mapping.assertion(s, clause) for s in self.subjects if owl.IRI(s.iri) not in placed]

    def prefixes(self, idspaces: dict[str, str]) -> dict[str, str]:
        """With these, a term can be named by its ID."""
        names = self.mapping.names
        tables = (names.classes, names.relations, names.individuals)
        used = {name.partition(":")[0] for table in tables for name in table if ":" in name} - names.idspaces.keys()
        own = {
            prefix: f"{OBO}{prefix}_"
            for prefix in sorted(used)
            if _PREFIX.fullmatch(prefix) and not is_iri(prefix + ":")
        }
        return {"": names.own_namespace, "obo": OBO, "oboInOwl": OBO_IN_OWL, **own, **idspaces}


def _ignore(remark: str) -> None:
    """For a first look at lines that will be read again."""
