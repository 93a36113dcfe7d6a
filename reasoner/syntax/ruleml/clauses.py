"""The Horn clauses that a Datalog RuleML document asserts."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple
from urllib.parse import quote

from reasoner import owl
from reasoner.owl.vocabulary import XSD, XSD_STRING
from reasoner.syntax.ruleml.tree import VARIABLES, Element

MOST_ALTERNATIVES = 1000
MOST_REPEATED_ELEMENTS = 1_000_000
EQUAL = "="
_STRIPES = ("act", "formula", "declare", "op", "arg", "torso", "left", "right")
_SIDES = {"if": 0, "body": 0, "then": 1, "head": 1}


class Said(NamedTuple):
    """An atom. `sorts` are the types that it gives its arguments."""

    relation: str
    arguments: tuple[Any, ...]
    sorts: tuple[tuple[Any, str], ...]
    element: Element


class HornClause(NamedTuple):
    body: tuple[Said, ...]
    head: Said


def _inside(element: Element) -> list[Element]:
    """Its parts in order, without the optional wrappers that name their roles, and without what is said about it."""
    found = []
    for child in sorted(element.children, key=lambda each: each.attributes.get("index", "").zfill(9)):
        if child.name not in ("meta", "oid") or (child.name == "oid" and element.name == "Atom"):
            found += _inside(child) if child.name in _STRIPES else [child]
    return found


def _follow_references(root: Element) -> None:
    """Puts the element with that `key` in the place of each `keyref`."""
    keyed, waiting = dict[str, Element](), [root]
    while waiting:
        element = waiting.pop()
        waiting += element.children
        if "key" in element.attributes and keyed.setdefault(element.iri("key"), element) is not element:
            raise element.error("has the key of another element")
    repeated, visits = 0, [(root, 0, False)]
    while visits:
        element, depth, is_repeated = visits.pop()
        repeated += is_repeated
        if depth > owl.MAX_NESTING // 2 or repeated > MOST_REPEATED_ELEMENTS:
            raise element.error(f"has a keyref to itself, or repeats more than {MOST_REPEATED_ELEMENTS:,} elements")
        for place, child in enumerate(element.children):
            if is_reference := "keyref" in child.attributes:
                target = keyed.get(child.iri("keyref"))
                if target is None or target.name != child.name or child.children or "keyref" in target.attributes:
                    raise child.error("has a keyref, so it must be empty, and a filled one must have that key")
                element.children[place] = target
            visits.append((element.children[place], depth + 1, is_repeated or is_reference))


class ClauseReader:
    """`labels` gets the text of each name that is read."""

    def __init__(self, notes: list[str]) -> None:
        self.labels: dict[str, str] = {}
        self._notes = notes

    def read(self, root: Element) -> list[HornClause]:
        _follow_references(root)
        clauses: dict[object, HornClause] = {}
        for act in _inside(root):
            if act.name == "Query":
                self._notes.append(f"Line {act.line}: a <Query> states nothing, and was skipped.")
                continue
            if act.name not in ("Assert", "Retract"):
                raise act.refused()
            for clause in (each for formula in _inside(act) for each in self._clauses(formula)):
                key = tuple((said.relation, said.arguments, said.sorts) for said in (*clause.body, clause.head))
                clauses.pop(key, None)
                clauses.update({key: clause} if act.name == "Assert" else {})
        return list(clauses.values())

    def _clauses(self, element: Element, sorts: tuple[tuple[Any, str], ...] = ()) -> Iterator[HornClause]:
        parts = _inside(element)
        if element.name in ("Rulebase", "Forall"):
            sorts += self._sorts([part for part in parts if part.name == "Var"])
            yield from (each for part in parts if part.name != "Var" for each in self._clauses(part, sorts))
        elif element.name in ("Implies", "Equivalent"):
            if len(parts) != 2:
                raise element.error(f"has {len(parts)} parts, and needs a condition and a conclusion")
            if _SIDES.get(parts[0].name) == 1 or _SIDES.get(parts[1].name) == 0:
                parts.reverse()
            for condition, conclusion in [parts, parts[::-1]] if element.name == "Equivalent" else [parts]:
                if len(alternatives := self._alternatives(conclusion)) != 1:
                    raise element.error("has <Or> in its conclusion, which Datalog hasn't")
                heads = [head._replace(sorts=head.sorts + sorts) for head in alternatives[0]]
                yield from (HornClause(body, head) for body in self._alternatives(condition) for head in heads)
        else:
            said = self._said(element)
            yield HornClause((), said._replace(sorts=said.sorts + sorts))

    def _alternatives(self, element: Element) -> list[tuple[Said, ...]]:
        if element.name not in ("And", "Or", *_SIDES):
            return [(self._said(element),)]
        found: list[tuple[Said, ...]] = [] if element.name == "Or" else [()]
        for more in map(self._alternatives, _inside(element)):
            if len(found) * len(more) > MOST_ALTERNATIVES:
                raise element.error(f"has more than the limit of {MOST_ALTERNATIVES:,} alternatives")
            found = found + more if element.name == "Or" else [one + other for one, other in product(found, more)]
        return found

    def _said(self, element: Element) -> Said:
        if element.name not in ("Atom", "Equal"):
            raise element.refused()
        parts = _inside(element)
        relations = [part for part in parts if part.name == "Rel"]
        slots = self._slots([part for part in parts if part.name == "slot"])
        terms = [*(part for part in parts if part.name not in ("Rel", "slot")), *slots.values()]
        arguments = tuple(map(self._term, terms))
        if element.name == "Equal" and len(arguments) == 2 and not slots:
            return Said(EQUAL, arguments, self._sorts(terms), element)
        if element.name == "Equal" or len(relations) != 1:
            raise element.error("needs two terms" if element.name == "Equal" else "needs one <Rel>")
        # Atoms match only if they have the same slots, so each set of slots makes a relation of its own.
        return Said("~".join([self._name(relations[0]), *slots]), arguments, self._sorts(terms), element)

    def _slots(self, slots: list[Element]) -> dict[str, Element]:
        fillers: dict[str, Element] = {}
        for slot in slots:
            name, filler = slot.parts(2)
            if name.name != "Ind" or slot.attributes.keys() & {"weight", "card"}:
                raise slot.error("must be named by an <Ind>, and have no weight or card")
            word = quote(self._name(name).removeprefix(name.file.base + "#"), safe="%").replace("~", "%7E")
            if fillers.setdefault(word, filler) is not filler:
                raise slot.error("is given twice")
        return dict(sorted(fillers.items()))

    def _sorts(self, terms: list[Element]) -> tuple[tuple[Any, str], ...]:
        typed = (term for term in terms if term.name != "Data" and "type" in term.attributes)
        return tuple((self._term(term), term.iri("type")) for term in typed)

    def _term(self, element: Element) -> Any:
        if element.name == "Data" and not element.children:
            kind = element.iri("type") if "type" in element.attributes else ""
            datatype = XSD + kind.rpartition("#")[2] if kind.startswith(element.file.base + "#") else kind
            language = element.attributes.get("lang", "")
            plain = owl.Literal(element.text, datatype or XSD_STRING)
            return owl.Literal.tagged(element.text, language) if language else plain
        if element.name == "Ind":
            return owl.NamedIndividual(self._name(element))
        if element.name == "Skolem":
            return owl.NamedIndividual(f"{element.file.base}#skolem~{element.word()}")
        if element.name != "Var":
            raise element.error("holds XML, which is no OWL value") if element.name == "Data" else element.refused()
        return owl.Variable(VARIABLES + element.word())

    def _name(self, element: Element) -> str:
        given = next((name for name in ("iri", "uri") if name in element.attributes), None)
        iri = element.iri(given) if given else f"{element.file.base}#{element.word()}"
        if text := " ".join(element.text.split()):
            self.labels.setdefault(iri, text)
        return iri
