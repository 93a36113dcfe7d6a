"""YAML as a tree of texts, lists and mappings that know their lines.

It is built from the parser's events, so no tag ever constructs an object, and `no` or `010` stay the text they are.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import yaml

from reasoner.errors import InputError
from reasoner.places import excerpt
from reasoner.syntax import decoding
from reasoner.syntax.bounds import MEGABYTE

# docs/patterns.md states each of these.
MAX_YAML_BYTES = MEGABYTE
MAX_VALUES = 20_000
MAX_DEPTH = 40

_LOADER = yaml.CSafeLoader if yaml.__with_libyaml__ else yaml.SafeLoader
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map"))}
_NULLS = ("", "~", "null", "Null", "NULL")


@dataclass(frozen=True)
class YamlValue:
    """`key` is the one that it stands under. `size` and `depth` count what aliases repeat."""

    content: str | list[YamlValue] | dict[str, YamlValue] | None
    source: str
    line: int
    key: str = ""
    size: int = 1
    depth: int = 0

    def error(self, cause: str) -> InputError:
        return InputError(cause, source=self.source, line=self.line)

    def text(self) -> str:
        if not isinstance(self.content, str):
            raise self._wrong("text")
        return self.content

    def items(self) -> list[YamlValue]:
        if not isinstance(self.content, list | None):
            raise self._wrong("a list, with '- ' before each item")
        return [replace(item, key=self.key) for item in self.content or ()]

    def entries(self) -> dict[str, YamlValue]:
        if not isinstance(self.content, dict | None):
            raise self._wrong("entries of the form 'key: value'")
        return self.content or {}

    def __getitem__(self, key: str) -> YamlValue:
        """An entry that is absent is empty, and has this one's line."""
        return self.entries().get(key) or YamlValue(None, self.source, self.line, key)

    @property
    def given(self) -> bool:
        return self.content is not None

    def _wrong(self, wanted: str) -> InputError:
        name = excerpt(self.key) if self.key else "the file"
        return self.error(f"{name} must have {wanted}" if self.given else f"{name} is missing or empty")


def read_yaml(data: bytes, source: str, notes: list[str]) -> YamlValue:
    if len(data) > MAX_YAML_BYTES:
        raise decoding.too_large(source, "the file is", MAX_YAML_BYTES)
    remarks: list[str] = []
    text = decoding.as_utf8(data, source, remarks).decode()
    notes += [f"{source}: {remark}" for remark in remarks]
    try:
        documents = _TreeBuilder(yaml.parse(text, _LOADER), source, notes).documents()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        cause = f"this isn't valid YAML: {error.problem}"
        if error.context and error.context_mark:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        line, column = (mark.line + 1, mark.column + 1) if mark else (None, None)
        raise InputError(cause, source=source, line=line, column=column) from None
    except yaml.YAMLError as error:
        raise InputError(f"this isn't valid YAML: {str(error).splitlines()[0]}", source=source) from None
    if len(documents) > 1:
        raise documents[1].error("a second document starts here. Give each its own file")
    return documents[0] if documents else YamlValue(None, source, 1)


class _TreeBuilder:
    def __init__(self, events: Iterator[yaml.Event], source: str, notes: list[str]) -> None:
        self._events = events
        self._source = source
        self._notes = notes
        self._anchors: dict[str, YamlValue] = {}

    def documents(self) -> list[YamlValue]:
        found = (self._value(event, 0) for event in self._events if isinstance(event, yaml.NodeEvent))
        return [document for document in found if document.given]

    def _value(self, event: yaml.NodeEvent, depth: int) -> YamlValue:
        value = YamlValue(None, self._source, event.start_mark.line + 1 if event.start_mark else 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise value.error(f"no finished value above has the anchor {excerpt(str(event.anchor))}")
            return self._anchors[event.anchor]
        if (tag := getattr(event, "tag", None)) not in _PLAIN_TAGS:
            raise value.error(f"the tag {excerpt(str(tag))} isn't allowed: only text, lists and mappings are read")
        if isinstance(event, yaml.ScalarEvent):
            value = replace(value, content=None if not event.style and event.value in _NULLS else event.value)
        else:
            value = self._collection(value, isinstance(event, yaml.MappingStartEvent), depth)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _collection(self, start: YamlValue, is_mapping: bool, depth: int) -> YamlValue:
        parts: list[YamlValue] = []
        size, below = 1, 0
        while depth + below < MAX_DEPTH and isinstance(event := next(self._events), yaml.NodeEvent):
            parts.append(part := self._value(event, depth + 1))
            size, below = size + part.size, max(below, part.depth)
            if size > MAX_VALUES:
                raise part.error(f"the limit is {MAX_VALUES:,} values, with those that aliases repeat")
        if depth + below >= MAX_DEPTH:
            raise start.error(f"this is nested more than {MAX_DEPTH} levels deep, which is the limit")
        return replace(start, content=self._entries(parts) if is_mapping else parts, size=size, depth=below + 1)

    def _entries(self, parts: list[YamlValue]) -> dict[str, YamlValue]:
        merged: dict[str, YamlValue] = {}
        own: dict[str, YamlValue] = {}
        for key, value in zip(parts[::2], parts[1::2], strict=True):
            if not isinstance(name := key.content, str):
                raise key.error("a key must be text")
            if name == "<<":
                for other in value.items() if isinstance(value.content, list) else [value]:
                    merged = other.entries() | merged
                continue
            if name in own:
                self._notes.append(str(key.error(f"{excerpt(name)} is also in line {own[name].line}. The last holds")))
            own[name] = replace(value, key=name, line=key.line)
        return merged | own
