"""What must be known of a query before it runs. The grammar itself is checked by the evaluator."""

import re
from collections.abc import Callable, Iterator, Mapping
from urllib.parse import urljoin

import msgspec

from reasoner.errors import InputError
from reasoner.owl.vocabulary import OWL, RDF, RDFS, WIKINT, XSD
from reasoner.sparql.formats import FOR_ROWS, FOR_TRIPLES, ResultFormat

MAX_LENGTH = 200_000
MAX_DEPTH = 100
PREFIXES = {
    "rdf": RDF,
    "rdfs": RDFS,
    "owl": OWL,
    "xsd": XSD,
    "wikint": WIKINT,
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "dcterms": "http://purl.org/dc/terms/",
    "obo": "http://purl.obolibrary.org/obo/",
    "oboInOwl": "http://www.geneontology.org/formats/oboInOwl#",
}
NO_SERVICE = "SERVICE is refused, since a query may not reach other sites. Import the data as a package"

_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_UPDATES = ("LOAD", "INSERT", "DELETE", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY", "WITH")
_LOCAL = r"(?:[\w:%·-]|\\.)"
STRING = (
    r"""(?:"{3}(?>(?:[^"\\]|\\.|"(?!""))*)"{3}|'{3}(?>(?:[^'\\]|\\.|'(?!''))*)'{3}"""
    r"""|"(?>(?:[^"\\\r\n]|\\.)*)"?|'(?>(?:[^'\\\r\n]|\\.)*)'?)"""
)
IRI = r'<[^<>"{}|^`\x00-\x20]*+>'
NAME = rf"(?:[^\W\d][\w.-]{{0,200}}+)?:(?>(?:{_LOCAL}|\.++(?={_LOCAL}))*)"
ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_TOKEN = re.compile(
    "|".join(
        [
            r"(?P<comment>#[^\r\n]*)",
            f"(?P<string>{STRING})",
            f"(?P<iri>{IRI})",
            r"(?P<variable>[?$]\w+|@[A-Za-z][A-Za-z0-9-]*)",
            f"(?P<name>{NAME})",
            r"(?P<word>[^\W\d]\w*)",
            r"(?P<bracket>[][(){}])",
        ]
    ),
    re.DOTALL,
)
_PREFIX = re.compile(r"(?:[A-Za-z](?:[\w.-]*[\w-])?)?", re.ASCII)
_NAMESPACE = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^<>"{}|^`\\\x00-\x20]*')


class Query(msgspec.Struct, frozen=True):
    """`prefixes` hold where the text declares no other. The graphs are those that `FROM` and `FROM NAMED` name.

    With inferences, `rewritten` may take the place of the text, and patterns match literals `by_value`.
    """

    text: str
    form: str
    prefixes: dict[str, str]
    default_graphs: tuple[str, ...]
    named_graphs: tuple[str, ...]
    uses_graphs: bool
    rewritten: str = ""
    by_value: bool = False

    @property
    def gives_triples(self) -> bool:
        return self.form in ("CONSTRUCT", "DESCRIBE")

    @property
    def formats(self) -> tuple[ResultFormat, ...]:
        return FOR_TRIPLES if self.gives_triples else FOR_ROWS


def read_query(text: str, prefixes: Mapping[str, str] | None = None) -> Query:
    """Raises `InputError` for an update, for `SERVICE`, and past the limits on length and nesting."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"A query may have up to {MAX_LENGTH:,} characters.")
    if broken := re.search("[\ud800-\udfff]", text):
        raise error_at("this is not a Unicode character", text, broken.start())
    text = text.removeprefix("\ufeff")
    usable = {
        prefix: namespace
        for prefix, namespace in (prefixes or {}).items()
        if _PREFIX.fullmatch(prefix) and _NAMESPACE.fullmatch(namespace)
    }
    tokens = list(_tokens(text))
    words = _words(tokens)
    for word, token in zip(words, tokens, strict=True):
        if word.startswith("SERVICE"):
            raise error_at(NO_SERVICE, text, token.start())
    form = _form(text, tokens, words)
    default, named = _graphs(tokens, words, PREFIXES | usable)
    return Query(text, form, PREFIXES | usable, default, named, "GRAPH" in words)


def _tokens(text: str) -> Iterator[re.Match[str]]:
    depth = 0
    for token in _TOKEN.finditer(text):
        if token.lastgroup == "bracket":
            depth += 1 if token[0] in "[({" else -1
            if depth > MAX_DEPTH:
                raise error_at(f"brackets may be nested {MAX_DEPTH} deep", text, token.start())
        if token.lastgroup != "comment":
            yield token


def _form(text: str, tokens: list[re.Match[str]], words: list[str]) -> str:
    for word, token in zip(words, tokens, strict=True):
        for form in _FORMS:
            if word.startswith(form):
                return form
        if word in _UPDATES:
            raise error_at(f"{word} is refused, since SPARQL is read-only here", text, token.start())
    raise InputError("A query starts with SELECT, ASK, CONSTRUCT or DESCRIBE, after its prefixes.")


def named_in(text: str, prefixes: Mapping[str, str]) -> set[str]:
    """The IRIs that a query spells out, in full or with a prefix."""
    tokens = list(_tokens(text))
    return set(_iris(tokens, _words(tokens), PREFIXES | dict(prefixes)))


def with_full_iris(query: Query) -> str:
    """Its text, with each prefixed name that is used spelled out."""
    return _respelled(
        query.text, query.prefixes, lambda token, iri: iri if token.lastgroup == "name" and iri != token[0] else None
    )


def with_other_iris(text: str, prefixes: Mapping[str, str], names: Mapping[str, str]) -> str:
    """The query with `names[iri]` wherever it names `iri`, in full or with a prefix. Strings and comments stay."""
    return _respelled(text, PREFIXES | dict(prefixes), lambda _, iri: names.get(iri))


def _respelled(text: str, prefixes: Mapping[str, str], wanted: Callable[[re.Match[str], str], str | None]) -> str:
    tokens = list(_tokens(text))
    words = _words(tokens)
    iris, before = list(_iris(tokens, words, dict(prefixes))), ["", "", *words]
    for place, token in reversed(list(enumerate(tokens))):
        is_declared = "PREFIX" in before[place : place + 2] or before[place + 1] == "BASE"
        if token.lastgroup in ("name", "iri") and not is_declared and (iri := wanted(token, iris[place])):
            text = f"{text[: token.start()]}<{iri}>{text[token.end() :]}"
    return text


def _words(tokens: list[re.Match[str]]) -> list[str]:
    return [token[0].upper() if token.lastgroup == "word" else "" for token in tokens]


def _graphs(
    tokens: list[re.Match[str]], words: list[str], prefixes: dict[str, str]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    iris = [*_iris(tokens, words, prefixes), "", ""]
    default: list[str] = []
    named: list[str] = []
    for place, word in enumerate(words[:-1]):
        if word == "FROM" and words[place + 1] == "NAMED":
            named.append(iris[place + 2])
        elif word in ("FROM", "FROMNAMED"):
            (default if word == "FROM" else named).append(iris[place + 1])
    return tuple(default), tuple(named)


def _iris(tokens: list[re.Match[str]], words: list[str], prefixes: dict[str, str]) -> Iterator[str]:
    """Each token, read as an IRI by the declarations before it."""
    base = ""

    def iri(place: int) -> str:
        written = tokens[place][0] if place < len(tokens) else ""
        if written.startswith("<"):
            try:
                return written[1:-1] if _NAMESPACE.fullmatch(written[1:-1]) else urljoin(base, written[1:-1])
            except ValueError:
                return written[1:-1]
        prefix, _, local = written.partition(":")
        return prefixes[prefix] + local.replace("\\", "") if prefix in prefixes else written

    for place, word in enumerate(words):
        if word == "BASE":
            base = iri(place + 1)
        elif word == "PREFIX" and place + 1 < len(tokens):
            prefixes[tokens[place + 1][0].removesuffix(":")] = iri(place + 2)
        yield iri(place)


def error_at(cause: str, text: str, at: int) -> InputError:
    return InputError(cause + ".", line=text.count("\n", 0, at) + 1, column=at - text.rfind("\n", 0, at))
