"""The content of an element with `rdf:parseType="Literal"`, as exclusive canonical XML."""

from collections.abc import Callable
from xml.parsers.expat import XMLParserType

_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;"})
_IN_ATTRIBUTE = str.maketrans({"&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;", "\r": "&#xD;"})
_XML = "http://www.w3.org/XML/1998/namespace"


class XmlLiteral:
    """Takes over the parser until the element closes, then calls `finish`. `in_scope` follows the prefixes."""

    def __init__(self, parser: XMLParserType, in_scope: list[tuple[str, str]], finish: Callable[[str], None]) -> None:
        self.in_scope = in_scope
        self.finish = finish
        self.pieces: list[str] = []
        self.open: list[tuple[str, dict[str, str]]] = []
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = lambda text: self.pieces.append(text.translate(_IN_TEXT))

    def start(self, name: str, attributes: dict[str, str]) -> None:
        outer = self.open[-1][1] if self.open else {"": ""}
        needed: dict[str, str] = {}
        tag = self.qualified(name, needed, is_attribute=False)
        pairs = [(self.qualified(key, needed, is_attribute=True), attributes[key]) for key in sorted(attributes)]
        new = {prefix: namespace for prefix, namespace in sorted(needed.items()) if outer.get(prefix) != namespace}
        pairs[:0] = [(f"xmlns:{prefix}".rstrip(":"), namespace) for prefix, namespace in new.items()]
        self.pieces += ["<", tag, *(f' {key}="{value.translate(_IN_ATTRIBUTE)}"' for key, value in pairs), ">"]
        self.open.append((tag, outer | new if new else outer))

    def end(self, name: str) -> None:
        if self.open:
            self.pieces.append(f"</{self.open.pop()[0]}>")
        else:
            self.finish("".join(self.pieces))

    def qualified(self, name: str, needed: dict[str, str], *, is_attribute: bool) -> str:
        namespace, _, local = name.rpartition(" ")
        if namespace == _XML:
            return f"xml:{local}"
        if is_attribute and not namespace:
            return local
        bound = [prefix for prefix, other in reversed(self.in_scope) if other == namespace]
        prefix = next((prefix for prefix in bound if prefix or not is_attribute), "")
        needed[prefix] = namespace
        return f"{prefix}:{local}" if prefix else local
