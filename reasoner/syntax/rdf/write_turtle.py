"""Turtle, with one triple on a line and expressions nested."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD_BOOLEAN, XSD_INTEGER, XSD_STRING
from reasoner.syntax.rdf.graph import escaped_iri
from reasoner.syntax.rdf.lines import quoted
from reasoner.syntax.rdf.outline import SubjectBlock, blank_label
from reasoner.syntax.rdf.prefixes import shortener, usable_prefixes
from reasoner.syntax.rdf.write_expressions import Item, Property
from reasoner.syntax.rdf_terms import TYPE

_LETTER = "A-Za-z0-9_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff"
_LOCAL = re.compile(f"(?:[{_LETTER}](?:[{_LETTER}.-]*[{_LETTER}-])?)?")
_BARE = {XSD_BOOLEAN: re.compile("true|false"), XSD_INTEGER: re.compile("0|-?[1-9][0-9]*")}
_STEP = "    "


def write_turtle(blocks: Iterable[SubjectBlock], prefixes: Mapping[str, str]) -> Iterator[str]:
    prefixes = usable_prefixes(prefixes)
    shorten = shortener(prefixes, _LOCAL)

    @cache
    def name(text: str) -> str:
        return f"_:{blank_label(text)}" if text.startswith("_:") else shorten(text) or f"<{escaped_iri(text)}>"

    def literal(value: Literal) -> str:
        if value.datatype in _BARE and _BARE[value.datatype].fullmatch(value.lexical):
            return value.lexical
        if "\n" in value.lexical:
            text = '"""' + "\n".join(quoted(line)[1:-1] for line in value.lexical.split("\n")) + '"""'
        else:
            text = quoted(value.lexical)
        if value.language:
            return f"{text}@{value.language}"
        return text if value.datatype == XSD_STRING else f"{text}^^{name(value.datatype)}"

    def term(value: Item, indent: str) -> str:
        if isinstance(value, str):
            return name(value)
        if isinstance(value, Literal):
            return literal(value)
        inner = indent + _STEP
        if isinstance(value, list):
            return f"[\n{listed(value, inner)}\n{indent}]" if value else "[]"
        members = [term(member, inner) for member in value]
        if len(line := " ".join(members)) < 60 and "\n" not in line:
            return f"( {line} )"
        return "(\n" + "".join(f"{inner}{member}\n" for member in members) + f"{indent})"

    def listed(properties: list[Property], indent: str) -> str:
        return " ;\n".join(
            [
                f"{indent}{'a' if predicate == TYPE else name(predicate)} {term(v, indent)}"
                for predicate, v in properties
            ]
        )

    yield "".join(f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in prefixes.items())
    for subject, properties in blocks:
        yield f"\n{'[]' if subject is None else name(subject)}\n{listed(properties, _STEP)} .\n"
