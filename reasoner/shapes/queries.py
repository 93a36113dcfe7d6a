"""SPARQL in shapes: finding the constraints, and their queries with prefixes and paths filled in (sections 5 and 6)."""

import re
from collections.abc import Iterator
from itertools import product

import msgspec

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm, TripleSource, instances, is_named, reachable, subjects, values
from reasoner.shapes.paths import PropertyPath, path_text
from reasoner.shapes.syntax_rules import text_of
from reasoner.sparql.queries import IRI, PREFIXES, STRING, read_query
from reasoner.syntax.rdf_terms import IMPORTS, TRUE

MOST_COMBINATIONS = 100
_RESERVED = ("this", "shapesGraph", "currentShape", "path", "PATH", "value")
_PATH = re.compile(rf"#[^\r\n]*|{STRING}|{IRI}|([$?]PATH\b)", re.DOTALL)
_LOCAL_NAME = re.compile(r"[^\W\d][\w.-]*$")


class ShapeQuery(msgspec.Struct, frozen=True):
    """All that decides how a query is parsed and judged. `bound` are its pre-bound variables."""

    text: str
    prefixes: tuple[tuple[str, str], ...]
    is_ask: bool
    bound: tuple[str, ...]


class QueryConstraint(msgspec.Struct, frozen=True):
    query: ShapeQuery
    component: str
    # The value of `sh:sparql`, if it is one.
    node: str
    parameters: tuple[tuple[str, RdfTerm], ...]
    messages: tuple[RdfTerm, ...]


class DeclaredComponent(msgspec.Struct, frozen=True):
    """Each parameter has its property, its variable, and whether it is optional."""

    iri: str
    parameters: list[tuple[str, str, bool]]


def declared_components(graph: TripleSource) -> list[str]:
    return [iri for iri in dict.fromkeys(instances(graph, sh.SH + "ConstraintComponent")) if not iri.startswith(sh.SH)]


def read_component(graph: TripleSource, iri: str) -> DeclaredComponent:
    parameters = []
    for node in values(graph, iri, sh.SH + "parameter"):
        paths = values(graph, node, sh.PATH)
        name = _LOCAL_NAME.search(str(paths[0])) if len(paths) == 1 and is_named(paths[0]) else None
        if name is None or name[0] in _RESERVED:
            raise InputError(f"a parameter needs one property as its path, not called {', '.join(_RESERVED)}")
        parameters.append((str(paths[0]), name[0], TRUE in values(graph, node, sh.SH + "optional")))
    if all(optional for _, _, optional in parameters):
        raise InputError("a constraint component needs a parameter that isn't optional")
    return DeclaredComponent(iri, parameters)


def constraints_of(
    graph: TripleSource, shape: str, path: PropertyPath | None, components: list[DeclaredComponent]
) -> Iterator[QueryConstraint]:
    """Raises `InputError` for one that is ill-formed, or that `/sparql` would refuse."""
    for node in values(graph, shape, sh.SPARQL):
        if TRUE not in values(graph, node, sh.DEACTIVATED):
            query, messages = _query(graph, node, sh.SELECT, path, ()), values(graph, node, sh.MESSAGE)
            yield QueryConstraint(query, sh.SH + "SPARQLConstraintComponent", str(node), (), tuple(messages))
    for component in components:
        given = {name: values(graph, shape, iri) for iri, name, _ in component.parameters}
        if not all(given[name] or optional for _, name, optional in component.parameters):
            continue
        own = values(graph, component.iri, sh.SH + ("nodeValidator" if path is None else "propertyValidator"))
        # Without a validator that suits, the constraint is ignored (section 6.2.3).
        for validator in [each for each in own if values(graph, each, sh.SELECT)][:1] or [
            each for each in values(graph, component.iri, sh.SH + "validator") if values(graph, each, sh.ASK)
        ][:1]:
            form = sh.SELECT if validator in own else sh.ASK
            query = _query(graph, validator, form, path, (*given, *["value"] * (form == sh.ASK)))
            messages = values(graph, validator, sh.MESSAGE) or values(graph, component.iri, sh.MESSAGE)
            choices = [[(name, value) for value in each] for name, each in given.items() if each]
            for number, parameters in enumerate(product(*choices)):
                if number == MOST_COMBINATIONS:
                    raise InputError(f"it gives a component over {MOST_COMBINATIONS} sets of parameters")
                yield QueryConstraint(query, component.iri, "", parameters, tuple(messages))


def _query(
    graph: TripleSource, node: RdfTerm, form: str, path: PropertyPath | None, bound: tuple[str, ...]
) -> ShapeQuery:
    texts, word = values(graph, node, form), form.removeprefix(sh.SH)
    if len(texts) != 1 or not isinstance(texts[0], owl.Literal) or texts[0].datatype != XSD_STRING:
        raise InputError(f"its SPARQL constraint needs one sh:{word}, which is a text")

    def with_path(token: re.Match[str]) -> str:
        if token[1] and path is None:
            raise InputError("its query has $PATH, and it has no path")
        return f"({path_text(path)})" if token[1] and path else token[0]

    text, prefixes = _PATH.sub(with_path, texts[0].lexical), prefixes_for(graph, node)
    try:
        query = read_query(text, prefixes)
    except InputError as error:
        raise InputError(f"its query is refused. {str(error).rstrip('.')}") from None
    if query.form != word.upper():
        raise InputError(f"its sh:{word} holds a query of another form, {query.form}")
    return ShapeQuery(query.text, tuple(query.prefixes.items()), form == sh.ASK, ("this", *bound))


def prefixes_for(graph: TripleSource, node: RdfTerm) -> dict[str, str]:
    """Those that its `sh:prefixes` lead to. The usual ones, and any that the graph declares, fill in for others."""
    owners = reachable(values(graph, node, sh.SH + "prefixes"), lambda each: values(graph, each, IMPORTS))
    own: dict[str, str] = {}
    for declaration in (each for owner in owners for each in values(graph, owner, sh.SH + "declare")):
        prefix, namespace = (values(graph, declaration, name) for name in sh.named("prefix namespace"))
        if len(prefix) != 1 or len(namespace) != 1:
            raise InputError("a prefix of its query needs one sh:prefix and one sh:namespace")
        if own.setdefault(text_of(prefix[0]), text_of(namespace[0])) != text_of(namespace[0]):
            raise InputError(f"the prefix '{text_of(prefix[0])}' of its query stands for two namespaces")
    others = sorted(
        (text_of(prefix), text_of(namespace))
        for declaration in subjects(graph, sh.SH + "prefix")
        for prefix in values(graph, declaration, sh.SH + "prefix")
        for namespace in values(graph, declaration, sh.SH + "namespace")
    )
    return PREFIXES | {"sh": sh.SH} | dict(others) | own
