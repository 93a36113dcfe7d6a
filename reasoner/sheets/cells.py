"""Reads the terms, expressions and values in cells."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any
from unicodedata import normalize

from reasoner import owl
from reasoner.datatypes import KNOWN_DATATYPES, Unsupported, value_of
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO_IN_OWL, XSD, XSD_BOOLEAN
from reasoner.places import excerpt
from reasoner.syntax.functional.grammar import Sort
from reasoner.syntax.functional.stored import escape_iri
from reasoner.syntax.manchester.keywords import FACETS, OPERATORS, Kind
from reasoner.syntax.manchester.scope import NamesScope, quote, unquote
from reasoner.syntax.manchester.statements import StatementParser
from reasoner.syntax.manchester.tokens import END, Tokens, bare_literal, is_literal, is_name
from reasoner.syntax.names import Names, Term, closest, expand, local_name

# What ROBOT knows beyond the common prefixes. Its `dc` is the newer of the two Dublin Core namespaces.
ROBOT_PREFIXES = {
    "dc": "http://purl.org/dc/terms/",
    "dc11": "http://purl.org/dc/elements/1.1/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "prov": "http://www.w3.org/ns/prov#",
    "schema": "http://schema.org/",
    "oio": OBO_IN_OWL,
}
_BATCH = 2000
_MOST_SUGGESTIONS = 20
_WEB_ADDRESS = re.compile(r"(?:[A-Za-z][A-Za-z0-9+.-]*://|urn:|mailto:)[^\s<>]+")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_UNCLEAR_NUMBER = re.compile(r"[+-]?[0-9]+(?:[.,' \xa0\u202f][0-9]+)+")
_LOOK_ALIKES = str.maketrans("‘’", "''", "\u200b\u00ad\ufeff")
_MOST_SPACES_TRIED = 4
_CODE = re.compile(r"0[0-9]+|.*[eEfF].*")


def as_seen(label: str) -> str:
    """The same for labels that look the same, such as one typed and one pasted with a no-break space."""
    return " ".join(normalize("NFC", label).translate(_LOOK_ALIKES).split())


def _look_alikes(name: str) -> set[str]:
    """How a label that looks like this is likely to be spelled in an ontology."""
    seen = as_seen(name)
    spaces = [at for at, character in enumerate(seen) if character == " "]
    one_each = [f"{seen[:at]}\xa0{seen[at + 1 :]}" for at in spaces if len(spaces) <= _MOST_SPACES_TRIED]
    return {seen, seen.replace(" ", "\xa0"), seen.replace("'", "’"), normalize("NFD", seen), *one_each} - {name}


class Lacking(InputError):
    """A cell or a template names terms that nothing defines."""

    def __init__(self, cause: str, names: list[str]) -> None:
        super().__init__(cause)
        self.names = names


class SheetNames:
    """The names of a package together with those that a sheet gives."""

    def __init__(self, base: Names, prefixes: Mapping[str, str]) -> None:
        self.prefixes = prefixes
        self._base = base
        self._own: dict[str, Term] = {}
        self._called: dict[str, dict[str, None]] = {}
        self._alike: dict[str, dict[str, None]] = {}
        self._suggested: dict[str, Sequence[str]] = {}

    def add(self, iri: str, kinds: frozenset[Kind], labels: Sequence[str]) -> None:
        old = self._own.get(iri, Term(iri))
        self._own[iri] = Term(iri, old.kinds | kinds, old.label or next(iter(labels), ""))
        for name in (*labels, local_name(iri)):
            self._called.setdefault(name, {})[iri] = None
            self._alike.setdefault(as_seen(name), {})[iri] = None

    def describe(self, iris: Collection[str]) -> dict[str, Term]:
        found = dict(self._base.describe(iris))
        for iri in self._own.keys() & iris:
            own, old = self._own[iri], found.get(iri, Term(iri))
            found[iri] = Term(iri, own.kinds | old.kinds, own.label or old.label)
        return found

    def find(self, names: Collection[str]) -> dict[str, list[Term]]:
        exact = self._in_base(list(names))
        iris = {name: [*self._called.get(name, ()), *exact.get(name, ())] for name in names}
        spellings = {name: sorted(_look_alikes(name)) for name, found in iris.items() if not found}
        known = self._in_base([spelling for some in spellings.values() for spelling in some])
        for name, some in spellings.items():
            iris[name] = [*self._alike.get(as_seen(name), ()), *(iri for each in some for iri in known.get(each, ()))]
        described = self.describe({iri for found in iris.values() for iri in found})

        def called(name: str) -> list[Term]:
            """A label that the sheet replaces still goes before the end of another term's IRI."""
            terms, labels = [described[iri] for iri in iris[name] if iri in described], exact.get(name, {})
            if any(term.label == name for term in terms):
                return terms
            return [term._replace(label=name) if labels.get(term.iri) == name else term for term in terms]

        return {name: called(name) for name, found in iris.items() if found}

    def _in_base(self, names: list[str]) -> dict[str, dict[str, str]]:
        """For each name, the labels of its terms by their IRIs."""
        batches = (self._base.find(names[start : start + _BATCH]) for start in range(0, len(names), _BATCH))
        return {name: {term.iri: term.label for term in terms} for found in batches for name, terms in found.items()}

    def suggest(self, name: str) -> Sequence[str]:
        # Each suggestion is a search, and a sheet may lack thousands of terms.
        if name not in self._suggested and len(self._suggested) < _MOST_SUGGESTIONS:
            self._suggested[name] = closest(name, [*self._base.suggest(name), *self._called])
        return self._suggested.get(name, ())

    def forbidden(self, iris: Collection[str]) -> Collection[str]:
        return self._base.forbidden(iris)


class CellReader:
    """A cell holds one name, which needs no quotes, or else an expression in Manchester syntax."""

    def __init__(self, names: Names, texts: Iterable[str]) -> None:
        """`texts` are those that may be asked about. Their names are looked up together."""
        self._scope = NamesScope(names, takes_new_terms=True)
        self._values: dict[tuple[Sort, str, str], Any] = {}
        self._scope.look_up(token for text in set(texts) for token in (quote(text), *_tokens(text)))

    def terms(self, text: str) -> list[Term]:
        """The terms that the whole text is a name of."""
        return next(iter(self._scope.meanings(self._as_name(text))), [])

    def labelled(self, text: str) -> list[Term]:
        """The terms that have the text as a label, or go by it for want of one. Another's ID is no label."""
        seen, spelled_out = as_seen(text), (text, expand(text, self._scope.prefixes))

        def is_its_label(term: Term) -> bool:
            is_its_id = term.iri in spelled_out or as_seen(local_name(term.iri)) in (seen, seen.removeprefix(":"))
            return as_seen(term.label) in ("", seen) or not is_its_id

        groups = (list(filter(is_its_label, group)) for group in self._scope.meanings(self._as_name(text)))
        return next(filter(None, groups), [])

    def term(self, text: str, kind: Kind | None = None, *, may_pun: bool = False) -> Term:
        term: Term = self._parse(self._as_name(text), lambda parser: parser.term(kind, may_pun=may_pun))
        return term

    def value(self, sort: Sort, text: str, pattern: str = "%") -> Any:
        """What the pattern means with the text in place of `%`."""
        key = sort, text, pattern
        if key not in self._values:
            if "‘" in text and not self.terms(text):
                text = _with_straight_quotes(text)
            pattern = _with_straight_quotes(pattern)
            self._values[key] = self._parse(self._filled(pattern, text), lambda parser: parser.value(sort))
        return self._values[key]

    def literal(self, text: str, datatype: str = "") -> owl.Literal:
        """Without a datatype, a cell is a number if it looks like one, and may name one after `^^`."""
        if not datatype:
            lexical, _, name = text.rpartition("^^")
            if lexical and name:
                return self.literal(
                    lexical[1:-1] if lexical[0] == '"' == lexical[-1] else lexical, self.term(name, owl.Datatype).iri
                )
            if (plain := plain_value(text)) is None:
                raise InputError(
                    f"{excerpt(text)} could be a number. Write one as 1234.5, or put ^^xsd:string after a text"
                )
            return plain
        # Spreadsheet programs write TRUE, and leave out the time at midnight and the T before it.
        lexical = text.lower() if datatype == XSD_BOOLEAN else text
        if datatype == XSD + "dateTime" and _DATE.match(text):
            lexical = text + "T00:00:00" if _DATE.fullmatch(text) else text.replace(" ", "T", 1)
        literal = owl.Literal(lexical, datatype)
        if datatype in KNOWN_DATATYPES and datatype.startswith(XSD):
            try:
                value_of(literal)
            except Unsupported:
                how = "Write a date as 2024-12-31" if "date" in datatype else "Write a number as 1234.5"
                hint = "Write true or false" if datatype == XSD_BOOLEAN else how
                raise InputError(f"{excerpt(text)} isn't an xsd:{local_name(datatype)}. {hint}") from None
        return literal

    def _as_name(self, text: str) -> str:
        """One token."""
        tokens = _tokens(text)
        if self._scope.meanings(quote(text)):
            return quote(text)
        if len(tokens) == 1 and is_name(tokens[0]) and (":" in text or text[0] in "<'"):
            return tokens[0]
        return f"<{escape_iri(text)}>" if _WEB_ADDRESS.fullmatch(text) else quote(text)

    def _is_expression(self, text: str) -> bool:
        """A label that nothing has may hold words such as `and`; it is then reported whole."""
        tokens = _tokens(text)
        if len(tokens) < 2 or self.terms(text):
            return False
        has_keyword = any(token.lower() in OPERATORS or token == "[" for token in tokens)
        has_quotes = any(token[0] in "'<" for token in tokens)
        return tokens[0] in "({" or (has_keyword and (has_quotes or len(self._unknown(tokens)) < 2))

    def _filled(self, pattern: str, text: str) -> str:
        tokens = _tokens(pattern)
        if "%" not in tokens:
            return pattern.replace("%", text)
        if pattern == "%":
            return text if self._is_expression(text) else self._as_name(text)
        filled: list[str] = []
        for token in tokens:
            if token != "%":
                filled.append(token)
            elif self._takes_a_literal(filled, text):
                filled.append(text)
            else:
                filled.append(f"({text})" if self._is_expression(text) else self._as_name(text))
        return " ".join(filled)

    def _takes_a_literal(self, before: list[str], text: str) -> bool:
        last = before[-1] if before else ""
        return is_literal(text) and (last in FACETS or last in ("min", "max", "exactly") or not self.terms(text))

    def _unknown(self, tokens: Iterable[str]) -> list[str]:
        names = (token for token in tokens if is_name(token) and not is_literal(token))
        words = (name for name in names if name.lower() not in OPERATORS and name not in FACETS)
        return [name for name in dict.fromkeys(words) if not self._scope.meanings(name)]

    def _lacking_name(self, token: str) -> str:
        prefix, colon, _ = token.partition(":")
        lacks_prefix = colon and token[0] not in "'<" and expand(token, self._scope.prefixes) is None
        return prefix + colon if lacks_prefix else unquote(token)

    def _parse(self, text: str, rule: Any) -> Any:
        tokens = Tokens(text)
        parser = StatementParser(tokens, self._scope)
        try:
            result = rule(parser)
            if tokens.peek() != END:
                raise parser.expected("nothing more")
        except InputError as error:
            unknown = self._unknown(tokens.all)
            if unknown and error.cause.startswith("no term"):
                names = list(map(self._lacking_name, unknown))
                is_prefix = names[0] != unquote(unknown[0])
                cause = f"the prefix {excerpt(names[0])} isn't known" if is_prefix else error.cause
                raise Lacking(cause, names) from None
            raise InputError(error.cause) from None
        return result


def plain_value(text: str) -> owl.Literal | None:
    """What a cell that names no datatype holds. None if that depends on what a comma means in a number."""
    if text.lower() in ("true", "false"):
        return owl.Literal(text.lower(), XSD_BOOLEAN)
    if (bare := bare_literal(text)) and not _CODE.fullmatch(text):
        return owl.Literal(*bare)
    return None if "," in text and _UNCLEAR_NUMBER.fullmatch(text) else owl.Literal(text)


def _with_straight_quotes(text: str) -> str:
    """Spreadsheet programs curl the quotes around a label as it is typed."""
    return re.sub(r"‘([^‘]*?)’(?!\w)", r"'\1'", text)


def _tokens(text: str) -> list[str]:
    return [token for token in Tokens(text).all if token != END]
