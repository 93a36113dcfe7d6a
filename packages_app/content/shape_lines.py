"""Shapes as lines of pages. A part of a shape that has no name takes several lines, which stand or fall together."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from secrets import token_hex

from packages_app.content.lines import Line
from reasoner import owl
from reasoner.shapes.graphs import RdfTerm, RdfTriple, is_blank, reachable
from reasoner.shapes.vocabulary import ASK, PARAMETERS, PATH, SELECT, SH, TARGETS
from reasoner.sparql.queries import IRI, NAME, STRING
from reasoner.syntax.names import local_name
from reasoner.syntax.rdf_terms import FIRST, REST, TYPE

_IN_TABLES = {*PARAMETERS, *TARGETS, PATH, SH + "rule"}
_IN_A_QUERY = re.compile(rf"#[^\r\n]*|{STRING}|({IRI})|({NAME})", re.DOTALL)


def triple_of(line: Line) -> RdfTriple | None:
    """None for a line that is more than one triple, but for its sources."""
    match line:
        case owl.Triple(subject, predicate, value) | owl.AnnotationAssertion(predicate, subject, value):
            return str(_term(subject)), predicate.iri, _term(value)
        case owl.ObjectPropertyAssertion(owl.Entity(iri), who, target) | owl.DataPropertyAssertion(
            owl.Entity(iri), who, target
        ):
            return str(_term(who)), iri, _term(target)
        case owl.ClassAssertion(owl.Class(iri), member):
            return str(_term(member)), TYPE, iri
    return None


def _term(value: object) -> RdfTerm:
    if isinstance(value, owl.AnonymousIndividual):
        return f"_:{value.node_id}"
    return value if isinstance(value, owl.Literal) else str(getattr(value, "iri", ""))


def line_of(subject: str, predicate: str, value: RdfTerm, *, is_list: bool = False) -> Line:
    """As it is read from a file that doesn't declare SHACL's properties."""
    if is_list or predicate in (FIRST, REST):
        return owl.Triple(_node(subject), owl.IRI(predicate), value if isinstance(value, owl.Literal) else _node(value))
    end = value if isinstance(value, owl.Literal) else _node(value)
    return owl.AnnotationAssertion(owl.AnnotationProperty(predicate), _node(subject), end)


def _node(name: str) -> owl.IRI | owl.AnonymousIndividual:
    return owl.AnonymousIndividual(name[2:]) if is_blank(name) else owl.IRI(name)


def unnamed_parts(lines: Iterable[Line]) -> list[list[Line]]:
    """Each has the line of SHACL's that leads from a named shape to a blank node, and all that hangs from it."""
    about: dict[RdfTerm, list[tuple[Line, RdfTerm]]] = defaultdict(list)
    starts = []
    for line in lines:
        if (triple := triple_of(line)) and is_blank(triple[0]):
            about[triple[0]].append((line, triple[2]))
        elif triple and is_blank(triple[2]) and triple[1].startswith(SH):
            starts.append((line, triple[2]))

    def below(node: RdfTerm) -> list[RdfTerm]:
        return [value for _, value in about[node] if is_blank(value)]

    return [[start, *(line for each in reachable([node], below) for line, _ in about[each])] for start, node in starts]


def with_their_parts(lines: Sequence[Line], going: Collection[Line]) -> set[Line]:
    """The lines that are `going`, and the rest of each unnamed part that would lose one."""
    broken, whole = set[Line](), set[Line]()
    for part in unnamed_parts(lines):
        (broken if any(line in going for line in part) else whole).update(part)
    return {*going, *(broken - whole)}


def query_may_name(line: Line, iris: Collection[str]) -> bool:
    """Its prefixes are declared elsewhere, so a prefixed name counts as any IRI with that ending."""
    name = line.predicate if type(line) is owl.Triple else getattr(line, "property", None)
    triple = triple_of(line) if getattr(name, "iri", "") in (SELECT, ASK) else None
    if triple is None or not isinstance(triple[2], owl.Literal):
        return False
    tokens = _IN_A_QUERY.findall(triple[2].lexical)
    endings = {name.partition(":")[2].replace("\\", "") for _, name in tokens} - {""}
    return any(full[1:-1] in iris for full, _ in tokens) or any(local_name(iri) in endings for iri in iris)


def lines_of_shape(term: str, lines: Sequence[Line]) -> set[Line]:
    """Those that give the term targets, constraints or rules, for which its table stands."""
    said = {line for line in lines if (each := triple_of(line)) and each[0] == term and each[1] in _IN_TABLES}
    return said.union(*(part for part in unnamed_parts(lines) if part[0] in said))


def new_blank() -> str:
    return f"_:b{token_hex(8)}"
