"""What the names in a script, a statement or a file refer to."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from reasoner import owl
from reasoner.owl import vocabulary
from reasoner.owl.vocabulary import OWL, RDF, SWRLB, XSD
from reasoner.places import excerpt
from reasoner.regex import regex
from reasoner.syntax.functional import stored
from reasoner.syntax.manchester.keywords import VARIABLE_NAMESPACE, Kind
from reasoner.syntax.manchester.tokens import WORD, is_name
from reasoner.syntax.names import Names, Term, closest, compact, expand, local_name

# The terms that a name may mean. One in an earlier group is preferred to any in a later one.
Meanings = list[list[Term]]

_XSD_NAMES = (
    "string boolean decimal integer float double date dateTime dateTimeStamp time duration anyURI int long short byte "
    "nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger"
)
_SWRL_NAMES = (
    "equal notEqual lessThan lessThanOrEqual greaterThan greaterThanOrEqual add subtract multiply divide integerDivide "
    "mod pow abs ceiling floor round booleanNot stringConcat stringLength substring upperCase lowerCase contains "
    "startsWith endsWith matches"
)
_BUILT_IN_IRIS: dict[Kind, list[str]] = {
    owl.Class: [vocabulary.OWL_THING, vocabulary.OWL_NOTHING],
    owl.ObjectProperty: [vocabulary.OWL_TOP_OBJECT_PROPERTY, vocabulary.OWL_BOTTOM_OBJECT_PROPERTY],
    owl.DataProperty: [vocabulary.OWL_TOP_DATA_PROPERTY, vocabulary.OWL_BOTTOM_DATA_PROPERTY],
    owl.AnnotationProperty: sorted(vocabulary.BUILT_IN_ANNOTATION_PROPERTIES),
    owl.Datatype: [
        vocabulary.RDFS_LITERAL,
        *(RDF + name for name in ("PlainLiteral", "langString", "XMLLiteral")),
        *(OWL + name for name in ("real", "rational")),
        *(XSD + name for name in _XSD_NAMES.split()),
    ],
}
_BUILT_IN_KIND = {iri: kind for kind, iris in _BUILT_IN_IRIS.items() for iri in iris}
BUILT_IN_BY_NAME = {local_name(iri): iri for iri in (*_BUILT_IN_KIND, *(SWRLB + n for n in _SWRL_NAMES.split()))}
_BARE_IRI = regex(r"(?:[A-Za-z][A-Za-z0-9+.-]*://|urn:|mailto:).+")
_QUOTED_ESCAPE = regex(r"\\.")


def built_in_kinds(iri: str) -> frozenset[Kind]:
    kind = owl.Datatype if iri.startswith(XSD) else _BUILT_IN_KIND.get(iri)
    return frozenset([kind] if kind else [])


def quote(name: str) -> str:
    return "'" + stored.escape(name).replace('\\"', '"').replace("'", "\\'") + "'"


def unquote(token: str) -> str:
    if token[0] != "'":
        return token
    return stored.unescape(_QUOTED_ESCAPE.sub(lambda match: "'" if match[0] == "\\'" else match[0], token[1:-1]))


def _is_one_name(token: str) -> bool:
    """`'xsd:int or xsd:date'` starts like the name of a datatype, and is none."""
    return token[0] != "'" or WORD.fullmatch(unquote(token)) is not None


class Scope:
    def meanings(self, token: str) -> Meanings:
        raise NotImplementedError

    def why_unknown(self, token: str) -> str:
        raise NotImplementedError

    def checks_kind(self, token: str) -> bool:
        """Whether it is a mistake to use this name for a term that isn't known to be of the kind needed."""
        return False

    def is_built_in_atom(self, term: Term) -> bool:
        raise NotImplementedError

    def variable(self, name: str) -> str:
        """The IRI of the variable that is written as a question mark and `name`."""
        raise NotImplementedError

    def unescape(self, text: str) -> str:
        raise NotImplementedError

    def kinds_on_page(self, token: str) -> frozenset[Kind]:
        return frozenset()

    def label_among(self, phrases: list[str]) -> str | None:
        return None

    def identifier(self, iri: str) -> str:
        return f"<{iri}>"


class NamesScope(Scope):
    """Names as people type them. What a page already says counts too: it may use terms that nothing declares."""

    def __init__(
        self, names: Names, shown: owl.Ontology | None = None, subject: str | None = None, *, takes_new_terms: bool
    ) -> None:
        self.names = names
        self.prefixes: Mapping[str, str] = names.prefixes
        self.takes_new_terms = takes_new_terms
        self.subject_names = {local_name(subject): subject} if subject else {}
        self.on_page: dict[str, set[Kind]] = {subject: set()} if subject else {}
        self._built_in_atoms: set[str] = set()
        self._variables: dict[str, None] = {}
        self._meanings: dict[str, Meanings] = {}
        for value in (*shown.annotations, *shown.axioms, *shown.triples) if shown else ():
            self._learn(value)

    def _learn(self, value: owl.Value) -> None:
        for part in owl.walk(value):
            if isinstance(part, owl.Entity):
                self.on_page.setdefault(part.iri, set()).add(type(part))
            elif isinstance(part, owl.IRI):
                self.on_page.setdefault(part.iri, set())
            elif isinstance(part, owl.Literal):
                self.on_page.setdefault(part.datatype, set())
            elif isinstance(part, owl.FacetRestriction):
                self.on_page.setdefault(part.facet, set())
            elif isinstance(part, owl.BuiltInAtom):
                self.on_page.setdefault(part.built_in, set())
                self._built_in_atoms.add(part.built_in)
            elif isinstance(part, owl.Variable):
                self._variables[part.iri] = None

    def look_up(self, tokens: Iterable[str]) -> None:
        """Finds what all these mean in one go."""
        texts = {token: unquote(token) for token in tokens if token not in self._meanings and is_name(token)}
        iris = {token: iri for token, text in texts.items() if (iri := self._iri(token, text)) is not None}
        words = {text for token, text in texts.items() if token[0] != "<"}
        words |= {word[1:] for word in words if word[:1] == ":" and "" not in self.prefixes}
        described = self.names.describe(sorted(set(iris.values()))) if iris else {}
        found = self.names.find(sorted(words)) if words else {}
        new = sorted({*iris.values(), *(term.iri for terms in found.values() for term in terms)} - self.on_page.keys())
        forbidden = set(self.names.forbidden(new)) if new else set()
        for token, text in texts.items():
            iri = iris.get(token)
            groups = [] if token[0] == "<" else self._by_name(text, found)
            if iri is not None:
                spelled_out = [described.get(iri) or Term(iri)]
                if iri in described or iri in self.on_page or (vocabulary.is_built_in(iri) and _is_one_name(token)):
                    groups = [*groups, spelled_out] if token[0] == "'" else [spelled_out, *groups]
                elif not any(groups) and (token[0] == "<" or (token[0] != "'" and self._may_be_new(iri, text))):
                    groups = [spelled_out]
            allowed = ([self._complete(term) for term in group if term.iri not in forbidden] for group in groups)
            self._meanings[token] = [group for group in allowed if group]

    def _may_be_new(self, iri: str, text: str) -> bool:
        return self.takes_new_terms or iri == text or iri.startswith((SWRLB, vocabulary.WIKINT))

    def _iri(self, token: str, text: str) -> str | None:
        if token[0] == "<":
            return stored.unescape(token[1:-1])
        iri = expand(text, self.prefixes)
        return text if iri is None and _BARE_IRI.fullmatch(text) else iri

    def _by_name(self, text: str, found: Mapping[str, Iterable[Term]]) -> Meanings:
        terms = sorted({term.iri: term for term in found.get(text, ())}.values(), key=lambda term: term.iri)
        groups = [
            [term for term in terms if term.label == text],
            [term for term in terms if term.label != text == local_name(term.iri)],
            [term for term in terms if text not in (term.label, local_name(term.iri))],
        ]
        if text[:1] == ":" and "" not in self.prefixes:
            groups.append([term for term in found.get(text[1:], ()) if local_name(term.iri) == text[1:]])
        return groups + [[Term(table[text])] for table in (self.subject_names, BUILT_IN_BY_NAME) if text in table]

    def _complete(self, term: Term) -> Term:
        return term._replace(kinds=built_in_kinds(term.iri).union(term.kinds, self.on_page.get(term.iri, ())))

    def call_subject(self, token: str, subject: str) -> None:
        self._meanings[token] = [[self._complete(Term(subject))]]

    def meanings(self, token: str) -> Meanings:
        if token not in self._meanings:
            self.look_up([token])
        return self._meanings.get(token, [])

    def why_unknown(self, token: str) -> str:
        text = unquote(token)
        cause = f"no term is called {excerpt(text)}"
        if token[0] == "<":
            return cause
        prefix, colon, local = text.partition(":")
        is_prefixed = bool(colon) and token[0] != "'"
        if is_prefixed and prefix and self._iri(token, text) is None:
            return f"{cause}, and {excerpt(prefix + colon)} isn't a known prefix"
        wanted = local if is_prefixed else text
        close = [*self.names.suggest(wanted)] or closest(wanted, BUILT_IN_BY_NAME)
        return f"{cause}. Did you mean {excerpt(close[0])}?" if close else cause

    def checks_kind(self, token: str) -> bool:
        return token[0] != "<"

    def is_built_in_atom(self, term: Term) -> bool:
        return term.iri.startswith(SWRLB) or term.iri in self._built_in_atoms

    def variable(self, name: str) -> str:
        if name[0] == "<":
            return stored.unescape(name[1:-1])
        return expand(name, self.prefixes) or self._variables_by_name.get(name, VARIABLE_NAMESPACE + name)

    @cached_property
    def _variables_by_name(self) -> dict[str, str]:
        return {local_name(iri): iri for iri in sorted(self._variables)}

    def unescape(self, text: str) -> str:
        return stored.unescape(text)

    def kinds_on_page(self, token: str) -> frozenset[Kind]:
        terms = next(iter(self.meanings(token)), [])
        return frozenset(kind for term in terms for kind in self.on_page.get(term.iri, ()))

    def label_among(self, phrases: list[str]) -> str | None:
        found = self.names.find(phrases) if phrases else {}
        return max((phrase for phrase in phrases if found.get(phrase)), key=len, default=None)

    def identifier(self, iri: str) -> str:
        return compact(iri, self.prefixes) or f"<{iri}>"
