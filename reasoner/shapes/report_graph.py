"""A validation report in SHACL's own vocabulary (section 3.6)."""

from reasoner import owl
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm
from reasoner.shapes.paths import OPERATORS, PropertyPath
from reasoner.shapes.results import Validation
from reasoner.shapes.words import ShapeWords
from reasoner.sparql.triples import n_term


def as_turtle(validation: Validation, words: ShapeWords, gaps: list[str]) -> str:
    """Why it is incomplete stands in comments of the report's node, since SHACL has no word for that."""
    lines = [f"@prefix sh: <{sh.SH}> .", "", "[] a sh:ValidationReport ;"]
    lines += [f"    <http://www.w3.org/2000/01/rdf-schema#comment> {_term(owl.Literal(gap))} ;" for gap in gaps]
    for each in validation.violations:
        said = [
            ("focusNode", _term(each.focus)),
            ("resultPath", _path(each.path) if each.path else ""),
            ("value", "" if each.value is None else _term(each.value)),
            ("resultSeverity", _term(each.severity)),
            ("sourceConstraintComponent", _term(each.component)),
            ("sourceShape", _term(each.shape)),
            ("sourceConstraint", each.constraint and _term(each.constraint)),
            *(("resultMessage", _term(text)) for text in each.messages or [owl.Literal(words.violation(each))]),
        ]
        lines += ["    sh:result [", "        a sh:ValidationResult ;"]
        lines += [*(f"        sh:{name} {value} ;" for name, value in said if value), "    ] ;"]
    return "\n".join([*lines, f"    sh:conforms {str(validation.conforms).lower()} .", ""])


def _term(term: RdfTerm) -> str:
    is_short = isinstance(term, str) and term.startswith(sh.SH) and term.removeprefix(sh.SH).isalpha()
    return str(term).replace(sh.SH, "sh:") if is_short else n_term(term)


def _path(path: PropertyPath) -> str:
    if isinstance(path, str):
        return _term(path)
    parts = " ".join(map(_path, path.parts))
    inner = f"( {parts} )" if path.operator in "/|" else parts
    return inner if path.operator == "/" else f"[ {_term(OPERATORS[path.operator])} {inner} ]"
