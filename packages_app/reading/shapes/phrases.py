"""The lines of a shape in words, for differences."""

from collections.abc import Callable, Collection, Sequence

from packages_app.content.lines import Line
from packages_app.content.shape_lines import triple_of, unnamed_parts
from reasoner.errors import InputError
from reasoner.shapes import Shapes, TripleIndex
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm, is_blank, reachable, values
from reasoner.shapes.paths import read_path
from reasoner.shapes.syntax_rules import text_of
from reasoner.shapes.words import ShapeWords
from reasoner.syntax.names import local_name
from reasoner.syntax.rdf_terms import FIRST, REST, TYPE

TARGET_WORDS = {
    sh.TARGET_CLASS: "members of",
    sh.TARGET_NODE: "",
    sh.TARGET_SUBJECTS: "whatever has",
    sh.TARGET_OBJECTS: "the values of",
}
_CALLED = {
    TYPE: "type",
    sh.IN: "choices",
    sh.NAME: "name in the form",
    sh.DESCRIPTION: "help in the form",
    sh.GROUP: "group in the form",
    sh.ORDER: "place in the form",
    sh.NODE: "each value",
    sh.SPARQL: "query",
    sh.QUALIFIED: "the values that count",
    sh.SH + "or": "one or more of",
    sh.SH + "xone": "just one of",
    sh.SH + "and": "all of",
    sh.SH + "not": "the opposite of",
    sh.SH + "languageIn": "languages",
    sh.SH + "ignoredProperties": "other properties allowed",
}


def shape_phrases(lines: Sequence[Line], changed: Collection[Line], name: Callable[[str], str]) -> dict[Line, str]:
    """For the changed lines that belong to a shape. It is "" for one that only joins up other changed ones."""
    said = {line: triple for line in changed if (triple := triple_of(line))}
    if not any(is_blank(subject) or verb.startswith(sh.SH) for subject, verb, _ in said.values()):
        return {}
    in_parts = {line for part in unnamed_parts(lines) for line in part}
    graph, words = TripleIndex(filter(None, map(triple_of, lines))), ShapeWords(Shapes(TripleIndex()), name)
    places, edited = _places(graph, words), TripleIndex(said.values())
    found = {}
    for line, (subject, verb, value) in said.items():
        if line in in_parts:
            is_joint = verb == REST or is_blank(value)
            # A list's links change with its items, and a part comes and goes with what it holds.
            near = reachable([subject, value] if verb == REST else [value], lambda node: _inside(graph, node))
            is_told = is_joint and any(
                each[1] != REST and not is_blank(each[2]) for node in near for each in edited.triples(node, None, None)
            )
            what = "" if is_told else _phrase(words, verb, value)
            found[line] = what and ": ".join(filter(None, [places.get(subject), what]))
        elif verb in TARGET_WORDS:
            found[line] = " ".join(filter(None, ["holds for", TARGET_WORDS[verb], words.term(value)]))
        elif verb in sh.PARAMETERS and not is_blank(subject) and not is_blank(value):
            found[line] = _phrase(words, verb, value)
    return found


def _inside(graph: TripleIndex, node: RdfTerm) -> list[RdfTerm]:
    return [value for _, _, value in graph.triples(node, None, None) if is_blank(value)] if is_blank(node) else []


def _called(verb: str) -> str:
    return _CALLED.get(verb) or local_name(verb)


def _phrase(words: ShapeWords, verb: str, value: RdfTerm) -> str:
    if verb == REST:
        return "their order"
    if is_blank(value):
        return _called(verb)
    # In full, since an edit may lie at the end of a long text.
    shown = words.term(value) if isinstance(value, str) else text_of(value)
    shown += f" ({language})" if (language := getattr(value, "language", "")) else ""
    if verb in (FIRST, sh.PATH):
        return shown if verb == FIRST else "has a row"
    is_whole = shown in words.term(value)
    return (is_whole and words.limit(verb, value)) or f"{_called(verb)}: {shown}"


def _places(graph: TripleIndex, words: ShapeWords) -> dict[RdfTerm, str]:
    """For each blank node, the way to it from its named shape, such as `“owner”, one or more of`."""
    places: dict[RdfTerm, str] = {}
    steps = [each for each in graph.triples(None, None, None) if not is_blank(each[0])]
    # The list grows while it is walked.
    for subject, verb, node in steps:
        if is_blank(node) and node not in places:
            own = [] if verb in (FIRST, REST, sh.PROPERTY) else [_called(verb)]
            for path in values(graph, node, sh.PATH)[:1]:
                try:
                    own.append(f"“{words.path(read_path(graph, path))}”")
                except InputError:
                    own.append("an ill-formed path")
            places[node] = ", ".join(filter(None, [places.get(subject), *own]))
            steps += graph.triples(node, None, None)
    return places
