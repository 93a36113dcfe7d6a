"""An XML file as elements that know their place. Namespaces changed with each version, so local names count."""

from dataclasses import dataclass, field
from urllib.parse import quote, urljoin

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax.safe_xml import SafeXml

VARIABLES = "urn:swrl:var#"


@dataclass
class RuleFile:
    source: str
    base: str
    prefixes: dict[str, str] = field(default_factory=dict)


@dataclass(eq=False)
class Element:
    file: RuleFile
    line: int
    name: str
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def error(self, fault: str) -> InputError:
        return InputError(f"<{self.name[:80]}> {fault}", source=self.file.source, line=self.line)

    def refused(self) -> InputError:
        return self.error("is outside what Wikint reads here. Nothing of the file was read")

    def parts(self, count: int) -> list["Element"]:
        if len(self.children) != count:
            raise self.error(f"has {len(self.children)} parts, and needs {count}")
        return self.children

    def iri(self, attribute: str) -> str:
        if attribute not in self.attributes:
            raise self.error(f"lacks the attribute {attribute}")
        written = self.attributes[attribute].strip()
        prefix, colon, rest = written.partition(":")
        if colon and prefix in self.file.prefixes and not rest.startswith("//"):
            namespace = self.file.prefixes[prefix]
            return namespace + rest if namespace.endswith(("#", "/")) or rest[:1] == "#" else f"{namespace}#{rest}"
        if colon or written.startswith("#") or "/" not in written:
            return written if colon else f"{self.file.base}#{written.removeprefix('#')}"
        try:
            return urljoin(self.file.base, written)
        except ValueError:
            raise self.error(f"has no IRI in the attribute {attribute}") from None

    def word(self) -> str:
        """The text, fit to end an IRI."""
        if self.children:
            raise self.children[0].refused()
        if not self.text.strip():
            raise self.error("has no name")
        return "_".join(quote(part, safe="", errors="replace") for part in self.text.split())


def parse(text: str, source: str, base: str) -> Element:
    xml, file = SafeXml(source), RuleFile(source, base.partition("#")[0])
    stack = [Element(file, 1, "", {})]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(stack) > owl.MAX_NESTING // 2:
            raise xml.error(f"elements are nested deeper than the limit of {owl.MAX_NESTING // 2}")
        local = {key.rpartition(" ")[2]: value for key, value in attributes.items()}
        stack[-1].children.append(element := Element(file, xml.line, name.rpartition(" ")[2], local))
        stack.append(element)

    def add_text(more: str) -> None:
        stack[-1].text += more

    xml.parser.StartNamespaceDeclHandler = lambda prefix, iri: file.prefixes.update({prefix: iri} if prefix else {})
    xml.parser.StartElementHandler = start
    xml.parser.EndElementHandler = lambda _: stack.pop()
    xml.parser.CharacterDataHandler = add_text
    xml.parse(text.lstrip("\ufeff").encode("utf-8", "surrogatepass"))
    root = stack[0].children[0]
    file.base = root.attributes.get("base", file.base).partition("#")[0]
    return root
