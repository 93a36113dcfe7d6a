"""The terms of a reasoner by name, and questions as text. Nothing is indexed or imported before a name is used."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar, overload

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.typechecks import check_fields, wrong_type
from reasoner.owl.vocabulary import OBO, OWL, is_built_in

if TYPE_CHECKING:
    from reasoner.syntax import Closure
    from reasoner.syntax.documents import PathLike
    from reasoner.syntax.names import Names, OntologyNames
    from reasoner.syntax.synonyms import SynonymNames

E = TypeVar("E", bound=owl.Entity)
V = TypeVar("V", bound=owl.Value)

# For an IRI that is several kinds of term, the first is meant unless another is asked for.
_KINDS = (owl.Class, owl.ObjectProperty, owl.DataProperty, owl.NamedIndividual, owl.Datatype, owl.AnnotationProperty)


class Terms:
    """A name is a label, a synonym, an ID such as `CL:0000540`, a prefixed or local name, or an IRI.

    One that no term has, or that several have, raises `InputError`. `annotated` gives the ontologies again with all
    their annotations, if they were read without.
    """

    def __init__(
        self, ontologies: Sequence[owl.Ontology], annotated: Callable[[], Sequence[owl.Ontology]] | None = None
    ) -> None:
        self._ontologies = ontologies
        self._annotated = annotated
        self._unread = ""
        self._found: dict[tuple[str, type[owl.Entity] | None], owl.Entity] = {}

    @overload
    def get(self, name: str | E, kind: type[E]) -> E: ...
    @overload
    def get(self, name: str | owl.Entity, kind: None = None) -> owl.Entity: ...
    def get(self, name: str | owl.Entity, kind: type[owl.Entity] | None = None) -> owl.Entity:
        """The one term with this name. `kind`, such as `owl.Class`, chooses among several."""
        if kind is not None and kind not in _KINDS:
            raise wrong_type("a kind of term, such as owl.Class,", kind)
        if isinstance(name, kind or owl.Entity):
            return name
        if not isinstance(name, str):
            raise wrong_type(f"an owl.{(kind or owl.Entity).__name__} or its name", name)
        text = str(name)
        if (text, kind) not in self._found:
            from reasoner.syntax.manchester import read_name

            def read(text: str, names: Names) -> owl.Entity:
                iri = read_name(text, names, kind)
                return kind(iri) if kind else self._entities(iri)[0]

            self._found[text, kind] = self._read(text, read)
        return self._found[text, kind]

    def search(self, text: str, kind: type[owl.Entity] | None = None) -> list[owl.Entity]:
        """The terms with a name that contains the text, in any case. Whole names come first, labels before synonyms."""
        if not isinstance(text, str):
            raise wrong_type("text", text)
        self._require_annotations()
        found = (term for iri in self._synonyms.search(str(text)) for term in self._entities(iri))
        return [term for term in found if isinstance(term, kind or _KINDS)]

    def label(self, term: str | owl.Entity) -> str:
        """In English if there is a choice. Without a label, the last part of the IRI."""
        from reasoner.syntax.names import local_name

        iri = self.get(term).iri
        described = self._labels.describe([iri]).get(iri)
        if described and described.label:
            return described.label
        self._require_annotations()
        return local_name(iri)

    def synonyms(self, term: str | owl.Entity) -> list[str]:
        """Of every scope, the exact ones first."""
        self._require_annotations()
        return self._synonyms.of(self.get(term).iri)

    def id(self, term: str | owl.Entity) -> str:
        """An OBO ID or a prefixed name if there is one, or else the IRI."""
        from reasoner.syntax.names import compact

        iri = self.get(term).iri
        return compact(iri, self._labels.prefixes) or iri

    def show(self, value: owl.Value) -> str:
        """An axiom, an expression or a term on one line, in Manchester syntax with labels."""
        from reasoner.syntax.manchester import render_text

        if not isinstance(value, owl.Value):
            raise wrong_type("a value of reasoner.owl", value)
        return render_text(value, self._labels)

    def axiom(self, statement: str | owl.Axiom) -> owl.Axiom:
        """Reads a statement in Manchester or functional syntax. An axiom is checked and returned."""
        if isinstance(statement, owl.Axiom):
            check_fields(statement)
            return statement
        if not isinstance(statement, str):
            raise wrong_type("an axiom or its text", statement)
        from reasoner.syntax.manchester import read_statement

        axiom = self._read(str(statement), read_statement)
        if not isinstance(axiom, owl.LogicalAxiom):
            raise InputError("a declaration or an annotation is neither true nor false", source=f'"{statement}"')
        return axiom

    def expression(self, expression: str | owl.ClassExpression) -> owl.ClassExpression:
        """As `axiom`, for a class expression."""
        if isinstance(expression, owl.ClassExpression):
            check_fields(expression)
            return expression
        if not isinstance(expression, str):
            raise wrong_type("a class expression or its text", expression)
        from reasoner.syntax.manchester import read_class_expression

        return self._read(str(expression), read_class_expression)

    def axioms(self, statements: str | owl.Axiom | Iterable[str | owl.Axiom]) -> list[owl.Axiom]:
        """As `axiom`, for one or several."""
        return [self.axiom(each) for each in _one_or_more(statements)]

    def several(self, names: str | E | Iterable[str | E], kind: type[E]) -> list[E]:
        """As `get`, for one or several."""
        return [self.get(each, kind) for each in _one_or_more(names)]

    def property_iris(self, properties: str | owl.Entity | Iterable[str | owl.Entity]) -> list[str]:
        """A full IRI is taken as it is, since it may be owl:sameAs or a property of which nothing is said."""
        from reasoner.syntax.names import expand

        prefixes = {prefix: iri for each in self._ontologies for prefix, iri in each.prefixes.items()}
        iris = []
        for each in _one_or_more(properties):
            if isinstance(each, str) and ":" in each and " " not in each and expand(each, prefixes) is None:
                iris.append(str(each))
            elif each == "owl:sameAs":
                iris.append(OWL + "sameAs")
            elif isinstance(term := self.get(each), owl.ObjectProperty | owl.DataProperty):
                iris.append(term.iri)
            elif isinstance(each, str):
                iris.append(self.get(each, owl.ObjectProperty).iri)
            else:
                raise wrong_type("a property or its name", each)
        return iris

    @cached_property
    def _whole(self) -> Sequence[owl.Ontology]:
        """Only annotations come from a second reading: the files may have changed, and the axioms are fixed."""
        from reasoner.syntax.synonyms import NAMING

        try:
            again = self._annotated() if self._annotated else ()
        except InputError as error:
            again, self._unread = (), f"labels and synonyms are missing: {error}"
        said = [axiom for each in again for axiom in each.axioms if isinstance(axiom, owl.AnnotationAssertion)]
        return [*self._ontologies, owl.Ontology(axioms=[axiom for axiom in said if axiom.property.iri in NAMING])]

    @cached_property
    def _labels(self) -> OntologyNames:
        from reasoner.syntax.names import OntologyNames

        return OntologyNames(*self._whole)

    @cached_property
    def _synonyms(self) -> SynonymNames:
        from reasoner.syntax.synonyms import SynonymNames

        return SynonymNames(self._labels, self._whole)

    def _require_annotations(self) -> None:
        if self._whole and self._unread:
            raise InputError(self._unread)

    def _read(self, text: str, read: Callable[[str, Names], V]) -> V:
        """Synonyms count only where labels don't do, so that one such as "type" can't change what a text means."""
        try:
            try:
                value = read(text, self._labels)
            except InputError:
                value = read(text, self._synonyms)
            return owl.rewrite(value, self._known)
        except InputError as error:
            cause = f"{error.cause} ({self._unread})" if self._unread else error.cause
            line = error.line if "\n" in text else None
            raise InputError(cause, source=f'"{text}"', line=line, column=error.column) from None

    def _entities(self, iri: str) -> list[Any]:
        """The terms with this IRI, or else the IRI alone."""
        from reasoner.syntax.manchester.scope import built_in_kinds

        described = self._labels.describe([iri]).get(iri)
        kinds = built_in_kinds(iri).union(described.kinds if described else ())
        return [kind(iri) for kind in _KINDS if kind in kinds] or [owl.Entity(iri)]

    def _known(self, value: owl.Value) -> owl.Value:
        """The syntax takes any IRI as a new term, of which nothing would follow. Here that is a slip."""
        if not isinstance(value, owl.Entity) or isinstance(value, owl.Datatype | owl.AnnotationProperty):
            return value
        from reasoner.syntax.manchester.keywords import KIND_IN_WORDS
        from reasoner.syntax.names import local_name

        known = self._entities(value.iri)
        if type(known[0]) is owl.Entity:
            if self._labels.describe([value.iri]):
                raise InputError(f"<{value.iri}> has annotations, but no axiom declares or uses it")
            hint = "".join(f". Did you mean '{name}'?" for name in self._labels.suggest(local_name(value.iri))[:1])
            raise InputError(f"no term has the IRI <{value.iri}>{hint}")
        if value not in known:
            kind, needed = KIND_IN_WORDS[type(known[0])], KIND_IN_WORDS[type(value)]
            raise InputError(f"{self.show(value)} is {kind}, but {needed} is needed here")
        return value if is_built_in(value.iri) else self._after_merges(value)

    def _after_merges(self, term: owl.Entity) -> owl.Entity:
        """An OBO term that was merged into another is left as a bare declaration, and its ID as the other's alt_id."""
        if term.iri.startswith(OBO) and not self._labels.describe([term.iri])[term.iri].label:
            is_bare = term not in self._used
            if is_bare and (current := self._synonyms.with_alternative_id(self.id(term))):
                return type(term)(current)
        return term

    @cached_property
    def _used(self) -> set[owl.Entity]:
        logical = (axiom for each in self._ontologies for axiom in each.axioms if isinstance(axiom, owl.LogicalAxiom))
        return {term for axiom in logical for term in owl.signature(axiom)}


def terms_of(closure: Closure, paths: Sequence[PathLike] = ()) -> Terms:
    """`paths` are those that it was loaded from without annotations. They are read again when a name is first used."""
    places = [os.path.abspath(path) for path in paths]
    again = partial(_read_again, places) if places and can_be_read_twice(places) else None
    return Terms([document.ontology for document in closure.documents], again)


def _read_again(paths: list[str]) -> list[owl.Ontology]:
    from reasoner import syntax

    return [document.ontology for document in syntax.load(paths).documents]


def can_be_read_twice(paths: Iterable[PathLike]) -> bool:
    """A pipe can't."""
    return all(os.path.isfile(path) or os.path.isdir(path) for path in paths)


def _one_or_more(given: Any) -> Iterable[Any]:
    return given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
