"""The steps of a patch that Turtle, N-Triples and RDF/XML share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

from reasoner import owl
from reasoner.layout.differences import Difference, Statement, statements_of, unshared
from reasoner.layout.patchers import CannotPatch, Patch, Patcher, Source
from reasoner.layout.rdf.applying import Applier
from reasoner.layout.rdf.blanks import FRESH, names_in_file, read_blocks, successors
from reasoner.layout.rdf.changes import TripleChanges
from reasoner.layout.rdf.document import RdfDocument
from reasoner.layout.rdf.editor import Editor
from reasoner.layout.rdf.facts import pieces
from reasoner.layout.rdf.graph_editor import GraphEditor
from reasoner.layout.rdf.meanings import Meanings
from reasoner.layout.rdf.renaming import rename_terms
from reasoner.layout.rdf.tree import Arc, Block, is_blank
from reasoner.layout.targets import Target
from reasoner.owl.vocabulary import WIKINT, is_built_in
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.rdf.blanks import blank_ids, with_blank_ids
from reasoner.syntax.rdf.outline import outline
from reasoner.syntax.rdf.spellings import is_spelling


class RdfPatcher(Patcher, ABC):
    def __init__(self, source: Source, difference: Difference, target: Target) -> None:
        super().__init__(source, difference, target)
        self._twins: set[str] = set()
        self._read_otherwise: dict[Statement, Statement] = {}

    @abstractmethod
    def editor(self) -> Editor:
        """For a fresh tree of the file."""

    def lacks_spelling(self, statement: Statement) -> bool:
        return False

    def statements(self) -> Patch:
        return self._patch(self._change_statements)

    def blocks(self) -> Patch:
        return self._patch(self._change_blocks)

    def cannot_hold(self, statement: Statement) -> bool:
        """An axiom that the file also has with annotations is read only with them."""
        return statement in self._unspellable or owl.identity(statement) in self._twins

    def is_implied(self, statement: Statement) -> bool:
        """The OWL API drops an axiom's annotation unless its property is declared, so Wikint's own are."""
        return isinstance(statement, owl.Declaration) and statement.entity.iri.startswith(WIKINT)

    def as_read(self, statement: Statement) -> list[Statement]:
        if statement in self._read_otherwise:
            return [self._read_otherwise[statement]]
        return list(pieces(statement)) if isinstance(statement, owl.Axiom) else [statement]

    @cached_property
    def _unspellable(self) -> set[Statement]:
        return set(filter(self.lacks_spelling, self.difference.added))

    def _note_readings(self, changes: TripleChanges) -> None:
        """An annotation of the ontology's IRI is the header's, and one with a logical property is an assertion."""
        notes = [each for each in self.difference.added if isinstance(each, owl.AnnotationAssertion)]
        declared = set(
            self.target.declared(sorted({note.property.iri for note in notes if not is_built_in(note.property.iri)}))
        )
        for note in notes:
            iri, subject, value = note.property.iri, _individual(note.subject), note.value
            if isinstance(note.subject, owl.IRI) and changes.is_header(note.subject.iri):
                self._read_otherwise[note] = owl.Annotation(note.property, value, note.annotations)
            elif isinstance(value, owl.Literal):
                if owl.DataProperty(iri) in declared:
                    self._read_otherwise[note] = owl.DataPropertyAssertion(
                        owl.DataProperty(iri), subject, value, annotations=note.annotations
                    )
            elif owl.ObjectProperty(iri) in declared:
                self._read_otherwise[note] = owl.ObjectPropertyAssertion(
                    owl.ObjectProperty(iri), subject, _individual(value), annotations=note.annotations
                )

    def _patch(
        self, change: Callable[[TripleChanges, GraphEditor, Meanings, Difference, dict[str, str]], None]
    ) -> Patch:
        added = [each for each in self.difference.added if each not in self._unspellable]
        axioms = [each for each in added if isinstance(each, owl.Axiom)]
        added += declared_for(owl.Ontology(axioms=axioms), self.source.format, from_rdf=True).axioms[len(axioms) :]
        difference = replace(self.difference, added=added)
        changed = (*difference.removed, *added)
        try:
            editor = self.editor()
            document = editor.document
            names = self._names(editor, difference) if any(map(blank_ids, changed)) else {}
            meanings = Meanings(document, self.target, (e for each in reversed(changed) for e in owl.signature(each)))
            graph = GraphEditor(editor, meanings, {f"_:{name}" for name in names.values()})
            changes = TripleChanges(document, meanings, self.target, names)
            for prefix in difference.removed_prefixes.keys() & difference.added_prefixes.keys():
                editor.undeclare(prefix)
            for prefix, namespace in difference.added_prefixes.items():
                editor.declare(prefix, namespace)
            change(changes, graph, meanings, difference, names)
            for prefix in sorted(difference.removed_prefixes.keys() - difference.added_prefixes.keys()):
                editor.undeclare(prefix)
            self._twins |= changes.twins
            self._note_readings(changes)
            return Patch(document.splices(), None if names else document.excerpt())
        except RecursionError:
            raise CannotPatch from None

    def _names(self, editor: Editor, difference: Difference) -> dict[str, str]:
        names = names_in_file(editor.document, self.target.imported())
        renamed = successors(difference.removed, difference.added, names)
        return names | {new: names[old] for new, old in renamed.items() if old in names}

    def _change_statements(
        self,
        changes: TripleChanges,
        graph: GraphEditor,
        meanings: Meanings,
        difference: Difference,
        names: dict[str, str],
    ) -> None:
        document = graph.editor.document
        # The OWL API has one spelling, in which a new name may also change the order of operands.
        if document.owl_api_version < 4:
            difference = rename_terms(graph, difference, lambda: TripleChanges(document, meanings, self.target, names))
        changes.find(difference)
        Applier(changes, graph, meanings).apply()

    def _change_blocks(
        self,
        changes: TripleChanges,
        graph: GraphEditor,
        meanings: Meanings,
        difference: Difference,
        names: dict[str, str],
    ) -> None:
        """Reads the blocks that the changes are in, and writes what they are to hold in the standard way."""
        editor, document = graph.editor, graph.editor.document
        changes.find(difference)
        removed, added = (
            [with_blank_ids(each, lambda name: names.get(name) or FRESH[2:] + name) for each in side]
            for side in (difference.removed, difference.added)
        )
        subjects = [
            *(arc.subject for arc in changes.doomed),
            *changes.doomed_nodes,
            *(fact.subject for fact in changes.facts.values() if isinstance(fact.subject, str)),
            *(f"_:{name}".partition("/")[0] for each in (*removed, *added) for name in blank_ids(each)),
            *(iri for each in removed for iri in owl.mentioned_iris(each)[:1] if not changes.doomed),
        ]
        blocks = _with_all_they_need(editor, meanings, subjects)
        declared = [*self.target.imported(), *(e for each in removed for e in owl.signature(each))]
        mentioned = {
            iri for each in statements_of(read_blocks(document, blocks, ())) for iri in owl.mentioned_iris(each)
        }
        typings = [arc.owner.block for arc in _variable_types(document)]
        part = read_blocks(
            document, dict.fromkeys([*blocks, *typings]), [*declared, *self.target.declared(sorted(mentioned))]
        )
        wanted = [*unshared(statements_of(part), removed)[0], *added]
        part.annotations = [each for each in wanted if isinstance(each, owl.Annotation)]
        part.axioms = [each for each in wanted if isinstance(each, owl.Axiom)]
        part.triples = [*filter(is_spelling, part.triples), *(each for each in wanted if isinstance(each, owl.Triple))]
        part.iri, part.version_iri = difference.names or (part.iri, part.version_iri)
        part.imports = [iri for iri in part.imports if iri not in difference.removed_imports] + difference.added_imports
        for block in blocks:
            graph.blocks.chain.drop(block)
            document.unregister(document.parsed(block))
        standing = {block for block in typings if not block.is_dropped}
        typed = {node.name for block in standing for node in document.parsed(block).nodes()}
        for subject, properties in outline(part):
            if subject not in typed:
                graph.create(subject, properties)
        graph.finish(changes.variables)


def _variable_types(document: RdfDocument) -> list[Arc]:
    document.load([t.VARIABLE])
    return [arc for arc in document.arcs_to(t.VARIABLE) if arc.predicate == t.TYPE]


def _individual(name: owl.AnnotationSubject) -> owl.Individual:
    return owl.NamedIndividual(name.iri) if isinstance(name, owl.IRI) else name


def _with_all_they_need(editor: Editor, meanings: Meanings, subjects: Iterable[str]) -> list[Block]:
    """The blocks of these subjects, with their annotators and all that share a blank node with them."""
    document = editor.document
    blocks: dict[Block, None] = {}
    pending = list(dict.fromkeys(subjects))
    seen = set(pending)
    for name in pending:
        document.load([name])
        referrers = [arc.owner for arc in document.arcs_to(name)] if is_blank(name) else []
        related = meanings.annotators(name)
        for node in (*document.nodes_of(name), *referrers):
            if node.arcs and node.block not in blocks:
                blocks[node.block] = None
                for each in document.parsed(node.block).nodes():
                    related += [each.name] * (not each.parent) + [str(a.term) for a in each.arcs if is_blank(a.term)]
        pending += [each for each in dict.fromkeys(related) if each not in seen]
        seen.update(related)
    return sorted(blocks, key=lambda block: block.start)
