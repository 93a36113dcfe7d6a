"""The YAML header of a mapping set, which stands for an ontology's IRI, prefixes and annotations."""

import re
from collections.abc import Mapping
from typing import Any

import yaml

from reasoner import owl
from reasoner.places import excerpt
from reasoner.syntax.rdf.graph import escaped_iri
from reasoner.syntax.sssom.schema import (
    DEFINITION,
    ITS_PROPERTY,
    ITS_TYPE,
    PREFIX,
    SetSchema,
    SlotError,
    is_address,
)
from reasoner.syntax.sssom.slots import BUILT_IN_PREFIXES, SLOTS
from reasoner.syntax.yaml_tree import YamlValue, read_yaml

_FACTS = {"property": ITS_PROPERTY, "type_hint": ITS_TYPE}
_NAME = re.compile(r"[^\W\d][\w.-]*")
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
# These would be read as something else than text by a reader that knows YAML's types.
_LEFT_PLAIN = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def read_header(text: str, source: str, notes: list[str]) -> SetSchema:
    """The text is plain YAML."""
    remarks: list[str] = []
    top = read_yaml(text.encode("utf-8", "replace"), source, remarks)
    notes += [f"In the header, {remark.removeprefix(f'{source}, ')}." for remark in remarks]
    if not isinstance(top.content, dict | None):
        raise top.error("the header must be YAML of the form 'key: value'. A remark goes after 'comment: '")
    entries = {key: value for key, value in top.entries().items() if value.given}
    header = owl.Ontology(prefixes=_curie_map(entries.pop("curie_map", None), notes))
    if definitions := entries.pop("extension_definitions", None):
        header.annotations += _definitions(definitions, SetSchema(header), notes)
    if isinstance(name := top["mapping_set_id"].content, str) and is_address(name):
        header.iri = escaped_iri(name)
        del entries["mapping_set_id"]
    schema = SetSchema(header)
    for key, value in entries.items():
        items = [each.content for each in (value.items() if isinstance(value.content, list) else [value]) if each.given]
        texts = [item.strip() for item in items if isinstance(item, str)]
        if len(texts) < len(items):
            notes.append(
                f"The header's {excerpt(key)} in line {value.line} is neither text nor a list. It wasn't read."
            )
            continue
        try:
            header.annotations += schema.annotations(key, filter(None, texts), f", line {value.line}")
        except SlotError as error:
            raise value.error(error.cause) from None
    return schema


def _curie_map(given: YamlValue | None, notes: list[str]) -> dict[str, str]:
    found = {}
    for prefix, value in given.entries().items() if given else ():
        if not PREFIX.fullmatch(prefix):
            raise value.error(f"{excerpt(prefix)} can't be a prefix")
        if not _ABSOLUTE.match(namespace := value.text().strip()):
            raise value.error(f"the prefix {excerpt(prefix)} must stand for the start of an IRI, such as http://…")
        found[prefix] = BUILT_IN_PREFIXES.get(prefix, escaped_iri(namespace))
        if prefix in BUILT_IN_PREFIXES and namespace != found[prefix]:
            notes.append(f"The prefix '{prefix}' is built in, and was read as <{found[prefix]}>.")
    return found


def _definitions(given: YamlValue, schema: SetSchema, notes: list[str]) -> list[owl.Annotation]:
    found = []
    for item in given.items():
        facts = {key: value.text() for key, value in item.entries().items()}
        name = facts.pop("slot_name", "")
        iris = {_FACTS[key]: iri for key in facts if key in _FACTS and (iri := schema.expand(facts[key]))}
        if not _NAME.fullmatch(name) or name in SLOTS or len(iris) < len(facts):
            notes.append(f"The extension that line {item.line} defines is faulty, so its values were read as text.")
            continue
        about = tuple(owl.Annotation(owl.AnnotationProperty(key), owl.IRI(iri)) for key, iri in iris.items())
        found.append(owl.Annotation(owl.AnnotationProperty(DEFINITION), owl.Literal(name), about))
    return found


def header_entries(schema: SetSchema) -> dict[str, Any]:
    """As plain values, in the order in which they are written."""
    header = schema.header
    texts = schema.texts(header.annotations) | ({"mapping_set_id": [header.iri]} if header.iri else {})
    names = [*(name for name in SLOTS if name in texts), *sorted(texts.keys() - SLOTS.keys())]
    entries: dict[str, Any] = {"curie_map": dict(sorted(schema.curie_map.items()))}
    for name in names:
        entries[name] = sorted(texts[name]) if schema.slot(name).is_list or texts[name][1:] else texts[name][0]
    entries["extension_definitions"] = [
        {"slot_name": getattr(definition.value, "lexical", "")}
        | {
            key: schema.contract(note.value.iri) or note.value.iri
            for key, iri in _FACTS.items()
            for note in definition.annotations
            if note.property.iri == iri and isinstance(note.value, owl.IRI)
        }
        for definition in sorted((n for n in header.annotations if n.property.iri == DEFINITION), key=owl.identity)
    ]
    return {key: value for key, value in entries.items() if value}


def yaml_lines(entries: Mapping[str, Any]) -> list[str]:
    """In the standard's canonical style: block lists, and each text on one line, in double quotes if it needs any."""
    lines = []
    for key, value in entries.items():
        if isinstance(value, str):
            is_plain = _LEFT_PLAIN.fullmatch(value) or (key == "mapping_set_confidence" and value.isprintable())
            lines.append(f"{_scalar(key)}: {value if is_plain else _scalar(value)}")
            continue
        lines.append(f"{_scalar(key)}:")
        if isinstance(value, dict):
            lines += [f"  {line}" for line in yaml_lines(value)]
        for item in value if isinstance(value, list) else ():
            first, *rest = yaml_lines(item) if isinstance(item, dict) else [_scalar(item)]
            lines += [f"  - {first}", *(f"    {line}" for line in rest)]
    return lines


def _scalar(text: str) -> str:
    def dumped(style: str | None) -> str:
        return yaml.safe_dump([text], default_style=style, allow_unicode=True, width=2**30)[2:-1]

    return text if dumped(None) == text else dumped('"')
