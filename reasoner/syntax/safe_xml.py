"""An XML parser that reads nothing outside the file and refuses runaway entities."""

from xml.parsers import expat

from reasoner.errors import InputError
from reasoner.regex import regex
from reasoner.syntax import bounds

_REFERENCE = regex(r"&([^#;&\s]+);")
_ADVICE = {
    expat.errors.XML_ERROR_NO_ELEMENTS: "the file ends before its last element is closed. Was it cut short?",
    expat.errors.XML_ERROR_UNCLOSED_TOKEN: "the file ends in the middle of a tag. Was it cut short?",
    expat.errors.XML_ERROR_INVALID_TOKEN: "this is not well-formed XML. In text, write & as &amp; and < as &lt;",
    expat.errors.XML_ERROR_UNBOUND_PREFIX: "this tag uses a prefix that no xmlns attribute declares",
    expat.errors.XML_ERROR_TAG_MISMATCH: "this closing tag doesn't match the element that is open",
    expat.errors.XML_ERROR_UNDEFINED_ENTITY: "this uses an entity (&name;) that the DOCTYPE doesn't declare",
    "limit on input amplification factor (from DTD and entities) breached": (
        "entities expand the file to more than the limit of 100 times its size"
    ),
}


class SafeXml:
    """Set handlers on `parser`, then call `parse`. A name reaches them as `namespace local`."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.parser = expat.ParserCreate("utf-8", " ")
        self.parser.buffer_text = True
        self.parser.EntityDeclHandler = self._declare
        self.parser.EndDoctypeDeclHandler = self._check_entities
        self.parser.ExternalEntityRefHandler = self._refuse_external
        self.parser.SkippedEntityHandler = self._refuse_undeclared
        self._entities: dict[str, str] = {}
        self._sizes: dict[str, tuple[int, int]] = {}
        self._skipped_lines = 0

    def parse(self, data: bytes) -> None:
        # An XML declaration must come first, but editors and scripts leave blank lines before it.
        start = len(data[:4096]) - len(data[:4096].lstrip())
        self._skipped_lines = data.count(b"\n", 0, start)
        try:
            self.parser.Parse(memoryview(data)[start:], True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            line = error.lineno + self._skipped_lines
            cause = _ADVICE.get(cause, f"this is not well-formed XML: {cause}")
            raise InputError(cause, source=self.source, line=line, column=error.offset + 1) from None

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self._skipped_lines

    def error(self, cause: str) -> InputError:
        return InputError(cause, source=self.source, line=self.line, column=self.parser.CurrentColumnNumber + 1)

    def _declare(self, name: str, is_parameter: bool, value: str | None, *external: str | None) -> None:
        if value is not None and not is_parameter:
            self._entities.setdefault(name, value)
        if len(self._entities) > bounds.MAX_ENTITIES:
            raise self.error(f"the DOCTYPE declares more than the limit of {bounds.MAX_ENTITIES:,} entities")

    def _check_entities(self) -> None:
        for name in self._entities:
            self._measure(name, 1)

    def _measure(self, name: str, level: int) -> tuple[int, int]:
        """The length of an entity's expansion, and how deep it nests."""
        if name not in self._entities:
            return 1, 0
        if name not in self._sizes and level <= bounds.MAX_ENTITY_NESTING:
            value = self._entities[name]
            inner = [self._measure(reference, level + 1) for reference in _REFERENCE.findall(value)]
            self._sizes[name] = len(value) + sum(size for size, _ in inner), 1 + max([0, *(d for _, d in inner)])
        if name not in self._sizes or self._sizes[name][1] > bounds.MAX_ENTITY_NESTING:
            raise self.error(f"the entity &{name}; nests deeper than the limit of {bounds.MAX_ENTITY_NESTING}")
        if self._sizes[name][0] > bounds.MAX_ENTITY_CHARACTERS:
            limit = bounds.MAX_ENTITY_CHARACTERS
            raise self.error(f"the entity &{name}; expands to more than the limit of {limit:,} characters")
        return self._sizes[name]

    def _refuse_external(self, context: str, base: str | None, system_id: str | None, public_id: str | None) -> int:
        raise self.error(f"this uses the external entity '{system_id}', which is never read. Paste its text in")

    def _refuse_undeclared(self, name: str, is_parameter: bool) -> None:
        if not is_parameter:
            raise self.error(f"the entity &{name}; is not declared in this file, and external DTDs are never read")
