"""Where among a node's triples the file's writer would put another."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

from msgspec.structs import replace

from reasoner import owl
from reasoner.layout.owlapi_order import iri_key, sort_key
from reasoner.layout.rdf.editor import Editor
from reasoner.layout.rdf.facts import StatedTriple, cells, is_part
from reasoner.layout.rdf.meanings import Meanings, annotation, kind_in
from reasoner.layout.rdf.tree import Arc, Form, SubjectNode, is_blank
from reasoner.owl import Literal
from reasoner.owl.vocabulary import RDF_LANG_STRING, RDF_PLAIN_LITERAL, RDFS_LABEL, SWRL, XSD_STRING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.write_expressions import Item, Property

_HEADER = (t.TYPE, t.VERSION_IRI, t.IMPORTS)
_OWN = frozenset().union(*t.AXIOM_NODES.values())
# The share of neighbours that must be in order for a file to count as sorted.
SORTED = 0.9


def arc_order(editor: Editor, meanings: Meanings) -> "ArcOrder":
    return (OwlApiOrder if editor.document.owl_api_version >= 4 else ArcOrder)(editor, meanings)


class ArcOrder:
    """Learned from which predicate comes before which in the file."""

    def __init__(self, editor: Editor, meanings: Meanings) -> None:
        self._editor, self._meanings, self._document = editor, meanings, editor.document

    def place(self, node: SubjectNode, new: Property, without: Arc | None = None) -> int:
        """An index in the node's arcs, if it were without that one."""
        arcs = [arc for arc in node.arcs if arc is not without]
        pairs: list[Property] = [
            (arc.predicate, self._meanings.item(arc.term)) for arc in arcs if arc.form is Form.PLAIN
        ]
        return len(arcs) - len(pairs) + self._place(node.name, pairs, new)

    @property
    def sorts_predicates(self) -> bool:
        return self._document.owl_api_version >= 4 or self._predicate_keys[False] is not None

    def arranged(self, properties: list[Property], subject: str = "_:") -> list[Property]:
        """In the file's order, and so too all that is nested in them."""
        found: list[Property] = []
        for pair in properties:
            found.insert(self._place(subject, found, pair), pair)
        return [(predicate, self.styled(predicate, value)) for predicate, value in found]

    def styled(self, predicate: str, value: Item) -> Item:
        if isinstance(value, tuple):
            return tuple([self.styled("", member) for member in value])
        return self.arranged(value) if isinstance(value, list) else value

    def _place(self, subject: str, pairs: list[Property], new: Property) -> int:
        if alike := [place for place, pair in enumerate(pairs) if pair[0] == new[0]]:
            key = self._value_key
            later = (place for place in alike if key and key(pairs[place][1]) > key(new[1]))
            return next(later, alike[-1] + 1)
        return _best([self._precedes(is_blank(subject), pair[0], new[0]) for pair in pairs])

    def _precedes(self, of_blank: bool, old: str, new: str) -> float:
        """Above 0 if the first predicate goes before the second, below 0 if after."""
        if lead := self._pairs[of_blank, old, new] - self._pairs[of_blank, new, old]:
            return 1 if lead > 0 else -1
        if key := self._predicate_keys[of_blank]:
            return 1 if key(old) < key(new) else -1
        return -1 if new == t.TYPE else 0.01 if old == t.TYPE else 0

    @cached_property
    def _pairs(self) -> Counter[tuple[bool, str, str]]:
        return Counter(
            (is_blank(node.name), *pair)
            for node in self._document.sample
            for pair in combinations(list({arc.predicate: None for arc in node.arcs if arc.form is Form.PLAIN})[:30], 2)
        )

    @cached_property
    def _predicate_keys(self) -> dict[bool, Callable[[str], Any] | None]:
        """What a named node and a blank one are sorted by."""
        short = self._editor.short_name
        keys: list[Callable[[str], Any]] = [
            lambda iri: (iri != t.TYPE, iri),
            lambda iri: (iri != t.TYPE, short(iri)),
            lambda iri: (iri != t.TYPE, iri != RDFS_LABEL, iri),
        ]
        named, blank = ([pair[1:] for pair in self._pairs if pair[0] == each and pair[1] != t.TYPE] for each in (0, 1))
        of_named = fitting_key(keys, named)
        agrees = of_named and all(of_named(first) < of_named(second) for first, second in blank)
        return {False: of_named, True: of_named if agrees else fitting_key(keys, blank)}

    @cached_property
    def _value_key(self) -> Callable[[Item], Any] | None:
        def key(value: Item) -> tuple[int, str]:
            is_named = isinstance(value, str) and not is_blank(value)
            return (2, value.lexical) if isinstance(value, Literal) else (1, str(value)) if is_named else (0, "")

        keys: list[Callable[[Item], Any]] = [key, lambda value: (key(value)[0] == 0, key(value))]
        neighbours = (pair for node in self._document.sample if not node.is_list for pair in pairwise(node.arcs))
        terms: list[tuple[Item, Item]] = [(a.term, b.term) for a, b in neighbours if a.predicate == b.predicate]
        return fitting_key(keys, [pair for pair in terms if key(pair[0]) != key(pair[1])])


class OwlApiOrder(ArcOrder):
    """A term's triples come in the order of their axioms."""

    def __init__(self, editor: Editor, meanings: Meanings) -> None:
        super().__init__(editor, meanings)
        self._keys: dict[owl.Axiom, tuple[Any, ...]] = {}

    def arranged(self, properties: list[Property], subject: str = "_:") -> list[Property]:
        is_intersection = len(properties) > 1 and properties[1][0] == t.INTERSECTION_OF
        if is_intersection and properties[0] == (t.TYPE, t.CLASS):
            properties = [properties[1], properties[0], *properties[2:]]
        ordered = sorted(properties, key=lambda pair: self._key(subject, properties, pair))
        return [(predicate, self.styled(predicate, value)) for predicate, value in ordered]

    def styled(self, predicate: str, value: Item) -> Item:
        styled = super().styled(predicate, value)
        if isinstance(styled, tuple) and predicate in (t.BODY, t.HEAD):
            return cells(styled, SWRL + "AtomList")
        if isinstance(styled, tuple) and any(isinstance(member, Literal) for member in styled):
            return cells(styled, t.LIST)
        return styled

    def _place(self, subject: str, pairs: list[Property], new: Property) -> int:
        known = self._meanings.properties(subject)
        self._meanings.declared([predicate for predicate, _ in pairs])
        key = self._key(subject, known, new)
        return _best([1 if self._key(subject, known, pair) <= key else -1 for pair in pairs])

    def _key(self, subject: str, known: list[Property], pair: Property) -> tuple[Any, ...]:
        predicate, value = pair
        note = annotation(predicate, value if isinstance(value, str | Literal) else "")
        if (t.TYPE, t.ONTOLOGY) in known:
            is_own = predicate in _HEADER
            return (
                (_HEADER.index(predicate), iri_key(str(value)))
                if is_own
                else (len(_HEADER), owl_api_key(note, self._editor))
            )
        if kind := kind_in(known):
            return (
                (1,)
                if predicate in _OWN or pair == (t.TYPE, kind)
                else (0 if kind == t.RULE else 2, owl_api_key(note, self._editor))
            )
        if is_blank(subject) and (is_part(predicate, value) or any(is_part(*each) for each in known)):
            return (not is_part(predicate, value),)
        axiom = self._meanings.axiom(StatedTriple(subject, predicate, value))
        if axiom is None:
            axiom = owl.AnnotationAssertion(note.property, owl.IRI(subject), note.value)
        if axiom not in self._keys:
            self._keys[axiom] = owl_api_key(axiom, self._editor)
        return 2, self._keys[axiom]


def owl_api_key(value: owl.Value, editor: Editor) -> tuple[Any, ...]:
    """Version 4 sorts texts with and without a language together, unless they have `xsd:string` spelled out.

    It also takes a rule's atoms as sets.
    """
    if editor.document.owl_api_version > 4:
        return sort_key(value)
    plain = (RDF_LANG_STRING,) if editor.string_habits[""] else (RDF_LANG_STRING, XSD_STRING)

    def as_plain(part: owl.Value) -> owl.Value:
        if isinstance(part, owl.DLSafeRule):
            return replace(
                part, **{side: tuple(sorted(getattr(part, side), key=sort_key)) for side in ("body", "head")}
            )
        is_plain = isinstance(part, Literal) and part.datatype in plain
        return replace(part, datatype=RDF_PLAIN_LITERAL) if is_plain else part

    return sort_key(owl.rewrite(value, as_plain))


def fitting_key(keys: Sequence[Callable[[Any], Any]], pairs: Sequence[tuple[Any, Any]]) -> Callable[[Any], Any] | None:
    """The key that best explains these neighbours, if it explains nearly all."""
    scores = [sum(key(first) <= key(second) for first, second in pairs) for key in keys]
    return keys[scores.index(max(scores))] if len(pairs) > 3 and max(scores) >= SORTED * len(pairs) else None


def _best(precedence: Sequence[float]) -> int:
    """The last of the places that have the most of what should be before it, and the least of what shouldn't."""
    best, best_score, score = 0, 0.0, 0.0
    for place, each in enumerate(precedence, 1):
        score += each
        if score >= best_score:
            best, best_score = place, score
    return best
