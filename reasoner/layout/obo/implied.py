"""What reading an OBO file gives with no line of its own."""

from collections.abc import Iterable

from reasoner import owl
from reasoner.layout.differences import Statement
from reasoner.owl.vocabulary import RDFS_LABEL
from reasoner.syntax.obo.mapping import merger
from reasoner.syntax.obo.names import OboNames
from reasoner.syntax.obo.vocabulary import TAG_PROPERTIES, property_of

_USUAL_LABELS = {(iri, owl.Literal(label)) for iri, label in TAG_PROPERTIES.values() if label}
_ALT_ID = property_of("alt_id")
_NAMING = (property_of("id"), property_of("shorthand"))


class Implied:
    """`header` is what the file's header says."""

    def __init__(self, header: owl.Ontology, names: OboNames) -> None:
        self._names = names
        defaults = (each.value for each in header.annotations if each.property.iri == property_of("default-namespace"))
        self.default_namespace = next(defaults, None)
        self._merged: set[Statement] = set()

    def note_alt_ids(self, statements: Iterable[Statement]) -> set[str]:
        """An alt_id makes its old term obsolete. Gives the IRIs of those terms."""
        old = set()
        for each in statements:
            match each:
                case owl.AnnotationAssertion(prop, owl.IRI(into), owl.Literal(name)) if prop.iri == _ALT_ID:
                    old.add(self._names.iri(name))
                    self._merged.update(merger(owl.Class(self._names.iri(name)), owl.Class(into)))
        return old

    def by_use(self, statement: Statement) -> bool:
        """Whether any line that uses a term gives it."""
        match statement:
            case owl.Declaration():
                return not statement.annotations
            case owl.AnnotationAssertion(prop, owl.IRI(iri), value) if prop.iri == RDFS_LABEL:
                return (iri, value) in _USUAL_LABELS and not statement.annotations
        return False

    def __contains__(self, statement: Statement) -> bool:
        if self.by_use(statement) or statement in self._merged:
            return True
        match statement:
            case owl.AnnotationAssertion(prop, owl.IRI(iri), owl.Literal() as value) if not statement.annotations:
                if prop.iri in _NAMING:
                    return iri in (self._names.iri(value.lexical), self._names.property_iri(value.lexical))
                return prop.iri == property_of("namespace") and value == self.default_namespace
        return False
