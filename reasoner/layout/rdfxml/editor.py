"""Changes to an RDF/XML file's tree."""

import re
from functools import cached_property

from reasoner.layout.patchers import CannotPatch
from reasoner.layout.rdf.editor import Editor, commonest
from reasoner.layout.rdf.tree import Arc, Form, Role, SubjectNode, indent_of, is_blank
from reasoner.layout.rdfxml.document import ATTRIBUTE, DESCRIPTION, NAMING, TAG, XmlDocument
from reasoner.layout.rdfxml.names import XmlNames
from reasoner.owl import Literal
from reasoner.owl.vocabulary import RDF, RDFS, XSD_STRING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.write_expressions import Item

_OWL_API_ELEMENTS = {*t.DECLARATIONS, t.ONTOLOGY, t.RESTRICTION, t.AXIOM, t.ANNOTATION}
_NAME = re.compile(r"[^\W\d][\w.-]*")


class XmlEditor(Editor):
    document: XmlDocument
    is_line_based = False

    def __init__(self, document: XmlDocument) -> None:
        super().__init__(document)
        self.names = XmlNames(document, self.prefix_key)

    def _open(self, node: SubjectNode, is_beside: bool) -> None:
        node.head = f"<{self.names.tag(DESCRIPTION, node.scope)}{self._naming(node, 'about')}{self._empty_end}"

    def _naming(self, node: SubjectNode, way: str, name: str | None = None) -> str:
        name = name or node.name
        if is_blank(name):
            label = self.label_of(name)
            return " " + self.names.attribute(RDF + "nodeID", node.scope, label) if label else ""
        base, _, fragment = name.partition("#")
        is_new_term = way == "ID" or (way == "about" and not node.parent and not node.arcs and self._has_ids)
        if is_new_term and base == node.scope.base.partition("#")[0] and _NAME.fullmatch(fragment):
            return " " + self.names.attribute(RDF + "ID", node.scope, fragment)
        way = "about" if way == "ID" else way
        return " " + self.names.attribute(RDF + way, node.scope, self.names.reference(name, node.scope))

    @cached_property
    def _has_ids(self) -> bool:
        return commonest((":ID=" in node.head for node in self.document.sample if not node.parent), False)

    @cached_property
    def _empty_end(self) -> str:
        return " />" if self.document.count(" />") * 2 > self.document.count("/>") else "/>"

    @cached_property
    def _step(self) -> str | None:
        """One level of indentation; None if the file doesn't break its lines."""
        steps = [
            indent_of(arc.lead).removeprefix(node.block.indent) if "\n" in arc.lead else None
            for node in self.document.sample
            for arc in node.arcs[-1:]
            if not node.parent and arc.form is Form.PLAIN
        ]
        return commonest(steps, self.indent or "    ")

    def _line(self, indent: str, depth: int) -> str:
        return "" if self._step is None else f"\n{indent}{self._step * depth}"

    def _insert(self, arc: Arc, place: int, value: Item) -> None:
        node = arc.owner
        if arc.predicate == t.TYPE and self._names_element(node, value):
            arc.value, arc.form = str(value), Form.ELEMENT_NAME
            node.arcs.insert(0, arc)
            self._retag(node, str(value))
            return
        children = [each for each in node.arcs if each.form is Form.PLAIN]
        place = max(place, len(node.arcs) - len(children))
        indent = indent_of(node.line_before())
        if not node.tail:
            node.head, node.tail = re.sub(r"\s*/>\Z", ">", node.head), f"{self._line(indent, 0)}</{_tag_of(node.head)}>"
        own = ("\n" + indent_of(each.lead) if "\n" in each.lead else "" for each in children[:20])
        arc.lead = commonest(own, self._line(indent, 1))
        after = node.arcs[place] if place < len(node.arcs) else None
        if comment := self.document.trailing_pattern.match(after.lead if after else node.tail):
            arc.lead = comment[0] + arc.lead
            if after:
                after.lead = after.lead[comment.end() :]
            else:
                node.tail = node.tail[comment.end() :]
        node.arcs.insert(place, arc)
        self._fill(arc, value)

    def _names_element(self, node: SubjectNode, kind: Item) -> bool:
        """Whether a type goes into the name of the node's element."""
        if not isinstance(kind, str) or is_blank(kind) or node.scope.expand(_tag_of(node.head)) != DESCRIPTION:
            return False
        if self.document.owl_api_version >= 4:
            return kind in _OWL_API_ELEMENTS
        habits = self._type_habits
        is_usual = kind.startswith(t.RESERVED) and kind not in t.CHARACTERISTICS and habits.get("", True)
        return (
            not node.values(t.TYPE)
            and habits.get(kind, is_usual)
            and self.names.known_tag(kind, node.scope) is not None
        )

    @cached_property
    def _type_habits(self) -> dict[str, bool]:
        found: dict[str, list[bool]] = {}
        for node in self.document.sample:
            for arc in [arc for arc in node.arcs if arc.predicate == t.TYPE][:1]:
                for kind in ("", str(arc.term)):
                    found.setdefault(kind, []).append(arc.form is Form.ELEMENT_NAME)
        return {kind: commonest(habits, True) for kind, habits in found.items()}

    def _retag(self, node: SubjectNode, iri: str) -> None:
        old, new = _tag_of(node.head), self.names.tag(iri, node.scope)
        node.head = f"<{new}{node.head[len(old) + 1 :]}"
        if node.tail:
            node.tail = f"{node.tail[: node.tail.rindex('</')]}</{new}>"

    def _remove(self, arc: Arc) -> None:
        node = arc.owner
        place = node.arcs.index(arc)
        del node.arcs[place]
        if arc.form is Form.ELEMENT_NAME:
            self._retag(node, DESCRIPTION)
            self._promote_type(node)
        elif arc.form is Form.ATTRIBUTE:
            match = self._attribute(node, (arc.predicate,))
            node.head = node.head[: match.start()] + node.head[match.end() :]
        elif place < len(node.arcs):
            after = node.arcs[place]
            after.lead = self._joined(arc.lead, after.lead)
        else:
            node.tail = self._joined(arc.lead, node.tail)
            if node.tail.lstrip().startswith("</") and all(each.form is not Form.PLAIN for each in node.arcs):
                node.head, node.tail = node.head[:-1] + self._empty_end, ""

    def _promote_type(self, node: SubjectNode) -> None:
        """The OWL API names an element after another type if it loses the one that it was named after."""
        types = (arc for arc in node.arcs if arc.predicate == t.TYPE and arc.value in tuple(_OWL_API_ELEMENTS))
        if self.document.owl_api_version >= 4 and (arc := next(types, None)):
            self._remove(arc)
            arc.lead = arc.spelling = ""
            self._insert(arc, 0, str(arc.value))

    def _joined(self, dropped: str, kept: str) -> str:
        """The text around an element that goes. A comment on its line keeps that line."""
        return dropped + kept.lstrip() if self.document.trailing_pattern.match(kept) else dropped.rstrip() + kept

    def _attribute(self, node: SubjectNode, iris: tuple[str, ...]) -> re.Match[str]:
        return next(match for match in ATTRIBUTE.finditer(node.head) if node.scope.attribute(match[2]) in iris)

    def _fill(self, arc: Arc, value: Item) -> None:
        node = arc.owner
        if arc.form is not Form.PLAIN:
            self._fill_head(arc, value)
        elif node.is_list:
            if isinstance(value, Literal | tuple):
                raise CannotPatch
            self._element(arc, value)
        else:
            self._property(arc, value)

    def _fill_head(self, arc: Arc, value: Item) -> None:
        node = arc.owner
        if arc.form is Form.ELEMENT_NAME and isinstance(value, str) and self.names.known_tag(value, node.scope):
            arc.value = value
            self._retag(node, value)
        elif isinstance(value, Literal) and value == Literal.tagged(value.lexical, node.scope.language):
            match, quote = self._attribute(node, (arc.predicate,)), self.names.quote
            text = quote + self.names.escaped(value.lexical, True) + quote
            arc.value, node.head = value, node.head[: match.start(3)] + text + node.head[match.end() :]
        elif node.is_closed:
            raise CannotPatch
        else:
            self._remove(arc)
            arc.form = Form.PLAIN
            self._insert(arc, 0, value)

    def _property(self, arc: Arc, value: Item) -> None:
        node, names = arc.owner, self.names
        old = TAG.match(arc.text())
        keeps_tag = old is not None and "xmlns" not in old[0]
        tag = old[2] if old and keeps_tag else names.tag(arc.predicate, node.scope)
        if isinstance(value, Literal):
            was = arc.value
            is_alike = isinstance(was, Literal) and (was.datatype, was.language) == (value.datatype, value.language)
            if old and is_alike and not old[0].endswith("/>") and "parseType" not in old[0]:
                opening, tag = old[0], old[2]
            else:
                opening = f"<{tag}{self._kind(arc, value)}>"
            arc.value, arc.opening, arc.closing = value, "", ""
            arc.spelling = f"{opening}{names.escaped(value.lexical)}</{tag}>"
            return
        arc.opening = arc.spelling = arc.closing = ""
        if isinstance(value, str):
            arc.value, arc.spelling = value, f"<{tag}{self._naming(node, 'resource', value)}{self._empty_end}"
        elif isinstance(value, tuple) and not any(isinstance(member, Literal | tuple) for member in value):
            head = f"<{tag} {names.attribute(RDF + 'parseType', node.scope, 'Collection')}/>"
            self._describe(self._nest(arc, head, is_list=True), value)
        else:
            indent = indent_of(arc.line_before())
            arc.opening, arc.closing = f"<{tag}>{self._line(indent, 1)}", f"{self._line(indent, 0)}</{tag}>"
            self._element(
                arc, [(t.FIRST, value[0]), (t.REST, value[1:] or t.NIL)] if isinstance(value, tuple) else value
            )

    def _kind(self, arc: Arc, value: Literal) -> str:
        scope, quote = arc.owner.scope, self.names.quote
        is_plain = value.datatype == XSD_STRING and not self._types_strings(arc)
        if value.language or is_plain:
            language = self._languages.get(value.language, value.language)
            return "" if value.language == scope.language else f" xml:lang={quote}{language}{quote}"
        return " " + self.names.attribute(RDF + "datatype", scope, self.names.reference(value.datatype, scope))

    @cached_property
    def _languages(self) -> dict[str, str]:
        return {tag.lower(): tag for tag in re.findall(r"""xml:lang=["']([\w-]+)""", self.document.text[:200_000])}

    def _element(self, arc: Arc, value: Item) -> None:
        inner = self._nest(arc, "")
        if isinstance(value, str):
            inner.name = value
        self._open(inner, False)
        if isinstance(value, list):
            self._describe(inner, value)

    def _respell(self, node: SubjectNode) -> None:
        if not any(node.scope.attribute(match[2]) in NAMING for match in ATTRIBUTE.finditer(node.head)):
            end = len(_tag_of(node.head)) + 1
            node.head = node.head[:end] + self._naming(node, "about") + node.head[end:]
            return
        match = self._attribute(node, NAMING)
        way = node.scope.attribute(match[2]).removeprefix(RDF)
        naming = self._naming(node, "resource" if node.is_closed else "ID" if way == "ID" else "about")
        node.head = node.head[: match.start()] + match[1] + naming.lstrip() + node.head[match.end() :]

    def _unnest(self, node: SubjectNode) -> None:
        if node.is_closed or "parseType" in node.head:
            node.head = re.sub(r"""\s+[\w:]*parseType\s*=\s*["']\w+["']""", "", node.head)
            node.head, node.is_closed = re.sub(r"(\s(?:\w+:)?)resource(?=\s*=)", r"\1about", node.head), False
            self._retag(node, DESCRIPTION)

    def _has_datatype(self, arc: Arc) -> bool:
        return "datatype" in arc.spelling.partition(">")[0]

    def declare(self, prefix: str, namespace: str) -> None:
        self.names.declare(prefix, namespace)

    def undeclare(self, prefix: str) -> None:
        document = self.document
        use = re.compile(rf"[<\s]{re.escape(prefix)}:")
        blocks = [*document.blocks_with(use), *(block for block in document.touched if block.role is Role.TRIPLES)]
        is_used = any(not block.is_dropped and use.search(document.text_of(block)) for block in blocks)
        if prefix and not is_used and document.scope.namespaces.get(prefix) not in (RDF, RDFS):
            self.names.undeclare(prefix)

    def short_name(self, iri: str) -> str:
        return self.names.known_tag(iri, self.document.scope) or iri

    def caption(self, iri: str) -> str:
        return f"<!-- {iri.replace('--', '&#45;&#45;')} -->\n\n" + "\n" * (self.document.owl_api_version > 4) + "    "

    def banner(self, title: str) -> str:
        return f"<!-- \n    {'/' * 87}\n    //\n    // {title}\n    //\n    {'/' * 87}\n     -->"

    def space_after_banner(self) -> str:
        return "\n\n" + "\n" * (self.document.owl_api_version > 4) + "    "

    def default_space(self, is_term: bool) -> str:
        if self.document.owl_api_version:
            return "\n    \n\n\n    " if is_term else "\n    "
        return "\n\n    "


def _tag_of(head: str) -> str:
    return re.split(r"[\s/>]", head[1:], maxsplit=1)[0]
