"""JSON-LD, with the context in the file and expressions nested."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.syntax.rdf.graph import escaped_iri
from reasoner.syntax.rdf.outline import SubjectBlock, blank_label
from reasoner.syntax.rdf.prefixes import shortener, usable_prefixes
from reasoner.syntax.rdf.write_expressions import Item, Property
from reasoner.syntax.rdf_terms import TYPE

_LOCAL = re.compile(r"[\w.-]+")


def write_json(blocks: Iterable[SubjectBlock], prefixes: Mapping[str, str]) -> Iterator[str]:
    usable = usable_prefixes(prefixes)
    blocks = list(blocks)
    schemes = _schemes([*usable.values(), *([("", subject or ""), *properties] for subject, properties in blocks)])
    # JSON-LD 1.1 takes a term as a prefix only if its IRI ends in a delimiter. `urn:` as a prefix would catch URNs.
    context = {
        prefix: namespace
        for prefix, namespace in usable.items()
        if prefix and namespace[-1] in ":/?#[]@" and prefix not in schemes
    }
    shorten = shortener(context, _LOCAL)

    @cache
    def name(text: str) -> str:
        return f"_:{blank_label(text)}" if text.startswith("_:") else shorten(text) or escaped_iri(text)

    def node(subject: str | None, properties: list[Property]) -> dict[str, Any]:
        values: dict[str, list[Any]] = {"@id": [name(subject)]} if subject else {}
        for predicate, value in properties:
            if predicate == TYPE and isinstance(value, str):
                values.setdefault("@type", []).append(name(value))
            else:
                values.setdefault(name(predicate), []).append(term(value))
        return {key: listed[0] if len(listed) == 1 else listed for key, listed in values.items()}

    def term(value: Item) -> Any:
        if isinstance(value, str):
            return {"@id": name(value)}
        if isinstance(value, list):
            return node(None, value)
        if not isinstance(value, Literal):
            return {"@list": [term(member) for member in value]}
        if value.language:
            return {"@value": value.lexical, "@language": value.language}
        return (
            value.lexical if value.datatype == XSD_STRING else {"@value": value.lexical, "@type": name(value.datatype)}
        )

    def dumped(content: object, indent: str) -> str:
        return json.dumps(content, indent=2, ensure_ascii=False).replace("\n", "\n" + indent)

    yield f'{{\n  "@context": {dumped(context, "  ")},\n  "@graph": ['
    for place, block in enumerate(blocks):
        yield f"{',' if place else ''}\n    {dumped(node(*block), '    ')}"
    yield "\n  ]\n}\n"


def _schemes(pending: list[Item]) -> set[str]:
    iris: set[str] = set()
    while pending:
        value = pending.pop()
        if isinstance(value, list):
            pending += [part for pair in value for part in pair]
        elif isinstance(value, tuple):
            pending += value
        else:
            iris.add(value if isinstance(value, str) else value.datatype)
    return {iri.partition(":")[0] for iri in iris}
