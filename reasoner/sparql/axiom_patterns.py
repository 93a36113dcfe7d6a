"""Telling, in a basic graph pattern, the triples that spell an OWL axiom with its expressions."""

from collections import Counter
from collections.abc import Collection, Iterator

from reasoner.owl.vocabulary import OWL, RDF, RDFS
from reasoner.sparql.goals import Goal
from reasoner.sparql.outline import GraphPattern, Outline, Term, TriplePattern, is_blank, is_iri_term, is_variable
from reasoner.syntax import rdf_terms as t

_AXIOM_NODES = {kind: t.AXIOM_NODES[kind] for kind in (*t.GROUPS, t.NEGATIVE_ASSERTION)}
SYNTAX = t.PARTS.union(*_AXIOM_NODES.values())
_BETWEEN_TERMS = t.AXIOM_PREDICATES - {t.SAME_AS, t.DIFFERENT_FROM}
_TO_TERMS = (t.ON_PROPERTY, t.ON_CLASS, t.ON_DATA_RANGE, t.SOME, t.ALL, t.COMPLEMENT_OF, t.FIRST)


def expressions_in(outline: Outline, block: GraphPattern) -> dict[Term, list[TriplePattern]]:
    """The nodes that only spell a part of an axiom, each with the patterns that describe it."""
    patterns = block.patterns
    uses = Counter(term for pattern in patterns for term in pattern)
    described: dict[Term, list[TriplePattern]] = {}
    for pattern in patterns:
        described.setdefault(pattern.subject, []).append(pattern)
    found: dict[Term, list[TriplePattern]] = {}
    for node in described:
        is_private = is_variable(node) and not outline.selects_all and block.uses[str(node)] == outline.uses[str(node)]
        may_invert = is_blank(node) and uses[node] > 1
        parts = [each for each in described[node] if _is_syntax(each, may_invert)]
        if (is_blank(node) or is_private) and any(each.predicate != t.TYPE for each in parts):
            found[node] = parts
    return found


def _is_syntax(pattern: TriplePattern, may_invert: bool) -> bool:
    if pattern.predicate == t.TYPE:
        return pattern.object in t.PART_TYPES or pattern.object in _AXIOM_NODES
    return pattern.predicate in SYNTAX or (pattern.predicate == t.INVERSE_OF and may_invert)


def axioms_with(
    expressions: dict[Term, list[TriplePattern]], patterns: list[TriplePattern]
) -> Iterator[list[TriplePattern]]:
    """Each main pattern, followed by those of its expressions. None if an expression is used in any other way."""
    parts = {pattern for each in expressions.values() for pattern in each}
    mains = [
        each for each in patterns if each not in parts and (each.subject in expressions or each.object in expressions)
    ]
    if not all(main.predicate == t.TYPE or main.predicate in t.AXIOM_PREDICATES for main in mains):
        return
    mains += [each for each in patterns if each in parts and each.object in _AXIOM_NODES]
    for main in mains:
        axiom = {main: None}
        nodes = [main.subject, main.object]
        for node in nodes:
            for part in expressions.get(node, ()):
                if part not in axiom:
                    axiom[part] = None
                    nodes.append(part.object)
        yield list(axiom)


def goal_for(patterns: list[TriplePattern], inner: Collection[Term]) -> Goal:
    variables: dict[Term, str] = {}
    blanks: dict[Term, str] = {}

    def numbered(term: Term) -> Term:
        if term in inner:
            return blanks.setdefault(term, f"_:{len(blanks)}")
        return variables.setdefault(term, f"?{len(variables)}") if is_variable(term) or is_blank(term) else term

    return Goal(tuple((numbered(subject), str(link), numbered(value)) for subject, link, value in patterns))


def guards(patterns: list[TriplePattern], expressions: Collection[Term]) -> list[str]:
    """Under the W3C's regime a variable stands for a name, and never for an expression or a piece of syntax."""
    names: list[Term] = []
    classes: list[Term] = []
    for subject, predicate, value in patterns:
        if predicate in _BETWEEN_TERMS:
            names += [subject, value]
        elif predicate in _TO_TERMS and subject in expressions:
            names.append(value)
        elif predicate == t.TYPE:
            names += [subject, value] if value in t.DECLARATIONS or value in t.CHARACTERISTICS else [value]
            classes.append(value)
    open_names, open_classes = (
        [term for term in dict.fromkeys(terms) if not is_iri_term(term) and term not in expressions]
        for terms in (names, classes)
    )
    reserved = "|".join(namespace.replace(".", "[.]") for namespace in (OWL, RDF, RDFS))
    return [f"FILTER isIRI({term}) " for term in open_names if isinstance(term, str)] + [
        f'FILTER({term} = <{OWL}Thing> || !REGEX(STR({term}), "^({reserved})")) '
        for term in open_classes
        if isinstance(term, str)
    ]
