"""Drops the lines that say what is removed, and takes those for what is missing from the usual writer.

A line can say more than one thing, and a stanza says some things by being there. So the stanzas that change are read
again after each round, until nothing is missing.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from reasoner import owl
from reasoner.layout.differences import Difference, Statement, statements_of
from reasoner.layout.obo.edits import NOWHERE, Edits, new_stanza
from reasoner.layout.obo.entries import Entries
from reasoner.layout.obo.implied import Implied
from reasoner.layout.obo.stanzas import HEADER, INSTANCE, TERM, TYPEDEF, OboText, Stanza
from reasoner.layout.obo.wording import Wording, embedded_in, owl_axioms_clause
from reasoner.layout.patchers import CannotPatch, Patch, Patcher, Source
from reasoner.layout.splices import Span, Splice, in_order, joined, overlap, spliced
from reasoner.layout.targets import Target
from reasoner.syntax.obo.clauses import Clause
from reasoner.syntax.obo.copies import plain
from reasoner.syntax.obo.reader import ontology_iri, read_with_mapping
from reasoner.syntax.obo.vocabulary import VIEW_RELATION

_ROUNDS = 4
# These change what lines mean anywhere in the file.
_FAR_REACHING = {
    HEADER: ("ontology", "default-namespace", VIEW_RELATION),
    TYPEDEF: ("xref", "is_metadata_tag", "is_class_level"),
}


class OboPatcher(Patcher):
    def __init__(self, source: Source, difference: Difference, target: Target) -> None:
        super().__init__(source, difference, target)
        self._file = file = OboText(source.text)
        context = [file.header, *file.of_kind(TYPEDEF)]
        header, mapping = read_with_mapping(self._text_of(context), source.base)
        self._names, self._entries = mapping.names, Entries(file, mapping)
        self._implied = Implied(header, mapping.names)
        self._named = self._stanzas_named()
        self._excerpt = sorted({*context, *self._named}, key=lambda stanza: stanza.start)
        self._before = read_with_mapping(self._text_of(self._excerpt), source.base)[0]
        self._implied.note_alt_ids(self._before.axioms)
        self._added = set(map(owl.identity, difference.added))
        subjects = (each.subject for each in difference.added if isinstance(each, owl.AnnotationAssertion))
        self._annotated = {subject.iri for subject in subjects if isinstance(subject, owl.IRI)}

    def statements(self) -> Patch:
        return self._patch(whole_stanzas=False)

    def blocks(self) -> Patch:
        return self._patch(whole_stanzas=True)

    def is_implied(self, statement: Statement) -> bool:
        return statement in self._implied

    def cannot_hold(self, statement: Statement) -> bool:
        """A term is declared by being used, so one that is no longer used loses its declaration."""
        if isinstance(statement, owl.Triple):
            return True
        if statement not in self._implied or owl.identity(statement) in self._added:
            return False
        return self._implied.by_use(statement) or not self.target.holds(statement)

    def _text_of(self, stanzas: Iterable[Stanza]) -> str:
        return spliced(self._file.text, (), joined(Span(each.start, each.end) for each in stanzas))

    def _stanzas_named(self) -> list[Stanza]:
        """Those that could say what changes: of each term that is named, and of one that has its ID as an alt_id."""
        changed = (*self.difference.removed, *self.difference.added)
        iris = {iri for each in changed for iri in owl.mentioned_iris(each)}
        iris |= self._implied.note_alt_ids(self.difference.added)
        subjects = {each.subject for each in changed if isinstance(each, owl.AnnotationAssertion)}
        names, file = self._names, self._file
        return [
            stanza
            for stanza in file.stanzas
            if (names.property_iri if stanza.kind == TYPEDEF else names.iri)(stanza.name) in iris
            or (subjects and any(owl.IRI(names.iri(name)) in subjects for name in file.alternative_ids(stanza)))
        ]

    @cached_property
    def _wanted(self) -> dict[str, Statement]:
        """What the excerpt is to say, by identity."""
        wanted = {owl.identity(each): each for each in statements_of(self._before)}
        for each in self.difference.removed:
            wanted.pop(owl.identity(each), None)
        return wanted | {owl.identity(each): each for each in self.difference.added if not isinstance(each, owl.Triple)}

    def _patch(self, *, whole_stanzas: bool) -> Patch:
        edits = Edits(self._file)
        annotated = self.target.declared(sorted(self._annotated))
        wording = Wording(self._before, self.difference, self._wanted.values(), annotated, self._names, self._implied)
        said = self._drop(edits, whole_stanzas)
        self._change_header(edits, wording)
        embedded = self._embedded_before.copy()
        for each in self.difference.removed:
            embedded.pop(owl.identity(each), None)
        new = self._added - said
        missing = {key: each for key, each in self._wanted.items() if key in new and each not in self._implied}
        for _ in range(_ROUNDS):
            self._add(edits, wording, missing, said, embedded)
            splices = self._splices(edits, embedded)
            if not (missing := self._missing_after(splices)):
                return Patch(splices, None if self._reaches_far(edits) else self._spans)
        raise CannotPatch

    def _drop(self, edits: Edits, whole_stanzas: bool) -> set[str]:
        """Gives what the lines that stay say."""
        removed = self.difference.removed
        copies = {owl.identity(plain(each)) for each in removed if isinstance(each, owl.Axiom)}
        doomed = set(map(owl.identity, removed)) | (copies - self._wanted.keys())
        said: set[str] = set()
        for stanza in (self._file.header, *self._named):
            entries = self._entries.of(stanza)
            is_rewritten = False
            if stanza.kind != HEADER:
                subject = self._entries.subject(stanza.kind, stanza.name)
                is_touched = subject.iri in self._annotated or any(entry.says & doomed for entry in entries)
                is_rewritten = whole_stanzas and is_touched
                if owl.identity(owl.Declaration(subject)) in doomed:
                    edits.emptied.add(stanza)
            for entry in entries:
                if stanza.kind != HEADER and entry.tag == "id":
                    edits.emptied.update([stanza] if entry.says & doomed else [])
                elif not entry.says:
                    edits.outside_owl.update(entry.lines)
                elif entry.says & doomed or is_rewritten:
                    edits.dropped[stanza].update(entry.lines)
                else:
                    said |= entry.says
        return said

    def _change_header(self, edits: Edits, wording: Wording) -> None:
        header, difference = self._file.header, self.difference
        tags = ("ontology", "data-version") if difference.names else ()
        for line in self._file.lines(header):
            tag, value = line.clause.tag, line.clause.values[0]
            is_removed = tag == "import" and any(_spells(value, iri) for iri in difference.removed_imports)
            if tag in tags or is_removed:
                edits.dropped[header].add(line)
        added = [Clause("import", (iri,)) for iri in difference.added_imports] + wording.header_clauses(tags)
        if added:
            edits.added[header] += added

    def _add(
        self,
        edits: Edits,
        wording: Wording,
        missing: dict[str, Statement],
        said: set[str],
        embedded: dict[str, Statement],
    ) -> None:
        # A line that is the plain copy of an embedded axiom doesn't count when read.
        still_missing = missing.keys() & said
        for key, statement in missing.items():
            for subject, clauses, says in wording.lines_for(statement, self._instances):
                if not says <= said:
                    said |= says
                    edits.added[self._stanza_of(subject, wording)] += clauses
            if key not in said or key in still_missing:
                if subject := wording.bare_subject(statement):
                    edits.added.setdefault(self._stanza_of(subject, wording), [])
                else:
                    embedded[key] = statement

    @cached_property
    def _by_subject(self) -> dict[owl.Entity, Stanza]:
        return {self._entries.subject(stanza.kind, stanza.name): stanza for stanza in reversed(self._named)}

    @cached_property
    def _instances(self) -> set[str]:
        return {subject.iri for subject, stanza in self._by_subject.items() if stanza.kind == INSTANCE}

    def _stanza_of(self, subject: owl.Entity | None, wording: Wording) -> Stanza:
        if subject is None:
            return self._file.header
        kind = TERM if isinstance(subject, owl.Class) else TYPEDEF
        return self._by_subject.get(subject) or new_stanza(kind, wording.id_of(subject.iri))

    @cached_property
    def _embedded_before(self) -> dict[str, Statement]:
        return embedded_in(self._file)

    def _splices(self, edits: Edits, embedded: dict[str, Statement]) -> list[Splice]:
        header = self._file.header
        if embedded.keys() != self._embedded_before.keys():
            edits.dropped[header].update(line for line in self._file.lines(header) if line.clause.tag == "owl-axioms")
            others = [clause for clause in edits.added[header] if clause.tag != "owl-axioms"]
            edits.added[header] = others + ([owl_axioms_clause(embedded.values())] if embedded else [])
        splices = in_order(edits.splices(self._labels(edits.remarked_ids())))
        if overlap(splices):
            raise CannotPatch
        return splices

    def _labels(self, ids: set[str]) -> dict[str, str]:
        by_iri = defaultdict(list)
        for name in ids:
            by_iri[self._names.property_iri(name)].append(name)
        found = {iri: min(labels, key=_foreign_last) for iri, labels in self.target.labels(by_iri).items()}
        return {
            name: " ".join(label.lexical.split()).rstrip("\\") for iri, label in found.items() for name in by_iri[iri]
        }

    @cached_property
    def _spans(self) -> list[Span]:
        return [Span(stanza.start, stanza.end) for stanza in self._excerpt]

    def _missing_after(self, splices: list[Splice]) -> dict[str, Statement]:
        spans = joined([*self._spans, *(Span(each.start, each.end) for each in splices)])
        after = read_with_mapping(spliced(self._file.text, splices, spans), self.source.base)[0]
        lacking = self._wanted.keys() - set(map(owl.identity, statements_of(after)))
        return {key: self._wanted[key] for key in sorted(lacking) if not self.cannot_hold(self._wanted[key])}

    def _reaches_far(self, edits: Edits) -> bool:
        whole = [*edits.emptied, *(stanza for stanza in edits.added if stanza.start == NOWHERE)]
        return any(stanza.kind == TYPEDEF for stanza in whole) or any(
            clause.tag in _FAR_REACHING.get(stanza.kind, ()) for stanza, clause in edits.changed_clauses()
        )


def _spells(name: str, iri: str) -> bool:
    """An import may be a relative path, or an ontology's short name."""
    return iri in (name, ontology_iri(name)) or iri.endswith("/" + name.lstrip("./"))


def _foreign_last(label: owl.Literal) -> tuple[bool, str, str]:
    return label.language[:2] not in ("", "en"), label.language, label.lexical
