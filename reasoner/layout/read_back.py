"""The proof that a patched file holds what it should, by the reader that an import uses.

The file held the old statements. Its text outside the excerpt stays, and says what it said. So it is enough that the
excerpt loses and gains just what the difference says. Where the excerpt can't show that, the whole file is read.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from reasoner import owl
from reasoner.errors import InputError
from reasoner.layout.differences import Statement, statements_of, unshared
from reasoner.layout.encodings import EncodedText
from reasoner.layout.patchers import Patch, Patcher, Source
from reasoner.layout.splices import Span, Splice, in_order, joined, overlap
from reasoner.syntax import Format, read_bytes, write
from reasoner.syntax.documents import plain_owl
from reasoner.syntax.rdf.blanks import blank_ids, name_blanks_by_content

# These say each name's kind wherever they use it.
_EXPLICIT = (Format.FUNCTIONAL, Format.OWL_XML, Format.OBO)


def read_plain(data: bytes, source: Source, declared: Iterable[owl.Entity]) -> owl.Ontology:
    declared = () if source.format in _EXPLICIT and b"wikint" not in data else declared
    return plain_owl(read_bytes(data, source.name, declared=declared, base=source.base, format=source.format).ontology)


class ReadBack:
    def __init__(self, encoded: EncodedText, patcher: Patcher) -> None:
        self._encoded, self._patcher = encoded, patcher
        self._source, self._difference, self._target = patcher.source, patcher.difference, patcher.target
        # Whether the proved file is only as right as its format allows.
        self.is_inexact = False

    def proved(self, patch: Patch) -> bytes | None:
        """The patched file, if it is right."""
        splices = in_order(patch.splices)
        if overlap(splices):
            return None
        data = self._encoded.encoded(splices)
        try:
            if patch.excerpt is not None and self._is_local():
                spans = joined([*patch.excerpt, *(Span(each.start, each.end) for each in splices)])
                if self._excerpt_is_right(splices, spans):
                    return data
            return data if self._whole_is_right(data) else None
        except InputError:
            return None

    def _is_local(self) -> bool:
        """Where a name's kind is left unsaid, declaring a property changes how statements elsewhere are read."""
        changed = (*self._difference.removed, *self._difference.added)
        entities = (each.entity for each in changed if isinstance(each, owl.Declaration))
        is_harmless = all(isinstance(entity, owl.Class | owl.NamedIndividual) for entity in entities)
        return is_harmless or self._source.format in _EXPLICIT

    def _excerpt_is_right(self, splices: Sequence[Splice], spans: Sequence[Span]) -> bool:
        old, new = self._encoded.encoded((), spans), self._encoded.encoded(splices, spans)
        try:
            before, after = read_plain(old, self._source, ()), read_plain(new, self._source, ())
            if self._source.format not in _EXPLICIT:
                said = (*statements_of(before), *statements_of(after))
                declared = self._target.declared(sorted({iri for each in said for iri in owl.mentioned_iris(each)}))
                gone = [each.entity for each in self._difference.removed if isinstance(each, owl.Declaration)]
                before = read_plain(old, self._source, [*declared, *gone])
                after = read_plain(new, self._source, declared)
        except InputError:
            return False
        return self._differ_rightly(before, after)

    def _whole_is_right(self, data: bytes) -> bool:
        after = read_plain(data, self._source, self._imported)
        wanted = plain_owl(self._target.whole())
        if _header(after) == _header(wanted) and self._agree(statements_of(wanted), statements_of(after), False):
            return True
        # The file may be read otherwise than when it came, if its imports have changed since.
        if self._differ_rightly(self._before, after):
            return True
        self.is_inexact = self._source.format.is_rdf and _header(after) == _header(wanted)
        self.is_inexact = self.is_inexact and self._agree(self._written_anew, statements_of(after), False)
        return self.is_inexact

    @cached_property
    def _written_anew(self) -> list[Statement]:
        """Triples don't always show a property's kind. Then a file that is written anew is no nearer the target."""
        written = write(self._target.whole(), self._source.format, [])
        return statements_of(read_plain(written, self._source, self._imported))

    @cached_property
    def _imported(self) -> list[owl.Entity]:
        return [] if self._source.format in _EXPLICIT else self._target.imported()

    @cached_property
    def _before(self) -> owl.Ontology:
        return read_plain(self._encoded.encoded(()), self._source, self._imported)

    def _differ_rightly(self, before: owl.Ontology, after: owl.Ontology) -> bool:
        difference = self._difference
        imports = set(before.imports) - set(difference.removed_imports) | set(difference.added_imports)
        if _header(after) != (*(difference.names or (before.iri, before.version_iri)), imports):
            return False
        staying, unfound = unshared(statements_of(before), self._as_read(difference.removed))
        patcher = self._patcher
        if not all(patcher.is_implied(each) or patcher.cannot_hold(each) for each in unfound):
            return False
        return self._agree([*staying, *difference.added], statements_of(after), True)

    def _as_read(self, statements: list[Statement]) -> list[Statement]:
        return [each for statement in statements for each in self._patcher.as_read(statement)]

    def _agree(self, expected: list[Statement], found: list[Statement], is_part: bool) -> bool:
        """A part of a file may come to state what the rest stated already."""
        patcher = self._patcher

        def excused(missing: list[Statement], extra: list[Statement]) -> bool:
            return all(map(patcher.cannot_hold, missing)) and all(
                patcher.is_implied(each) or (is_part and self._target.holds(each)) for each in extra
            )

        expected = self._as_read(expected)
        missing, extra = unshared(expected, found)
        if excused(missing, extra):
            return True
        has_blanks = any(map(blank_ids, missing))
        return has_blanks and excused(*unshared(_with_named_blanks(expected), _with_named_blanks(found)))


def _header(ontology: owl.Ontology) -> tuple[str | None, str | None, set[str]]:
    return ontology.iri, ontology.version_iri, set(ontology.imports)


def _with_named_blanks(statements: list[Statement]) -> list[Statement]:
    unique = list(dict.fromkeys(statements))
    ontology = owl.Ontology(
        annotations=[each for each in unique if isinstance(each, owl.Annotation)],
        axioms=[each for each in unique if isinstance(each, owl.Axiom)],
        triples=[each for each in unique if isinstance(each, owl.Triple)],
    )
    name_blanks_by_content(ontology)
    return statements_of(ontology)
