"""Which page a line belongs on.

A line's home is the page of its subject. An axiom that lists several terms as equals lives with the first named one,
a general inclusion with the first class that it names, and a rule with the first term of its head. What is said about
a blank node lives with the line that leads to the node. The rest, such as rankings, is on the package's page.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from packages_app.content.lines import Line
from packages_app.subjects import PACKAGE_PAGE
from reasoner import owl
from reasoner.owl.vocabulary import is_built_in
from reasoner.ranking import is_ranking

_SUBJECT_FIELDS = (
    "subject",
    "entity",
    "sub",
    "individual",
    "source",
    "union",
    "datatype",
    "class_expression",
    "property",
)
_subject_fields: dict[type, str] = {}
_NAMED = (owl.Entity, owl.IRI)


def subject_of(line: Line) -> str | owl.AnonymousIndividual | None:
    """The IRI of the line's home page, or the blank node that it is about, or None if it is about no term."""
    if not isinstance(line, owl.Axiom | owl.Triple) or is_ranking(line) or isinstance(line, owl.GlobalConstraint):
        return None
    subjects = _subjects(line)
    for subject in subjects:
        if isinstance(subject, _NAMED):
            return subject.iri
    if subjects and isinstance(subjects[0], owl.AnonymousIndividual):
        return subjects[0]
    if isinstance(line, owl.SubObjectPropertyOf) and isinstance(line.sub, owl.ObjectPropertyChain):
        subjects = (line.sup,)
    terms = _terms((*subjects, owl.without_annotations(line))) if isinstance(line, owl.Axiom) else []
    if not isinstance(line, owl.DLSafeRule):
        terms.sort(key=lambda term: not isinstance(term, owl.Class))
    return terms[0].iri if terms else None


def shared_with(line: Line) -> list[str]:
    """The terms that an axiom is equally about. It stands in the script of each, and can be edited from there."""
    if isinstance(line, owl.DLSafeRule | owl.GlobalConstraint) or not isinstance(line, owl.LogicalAxiom):
        return []
    subjects = _subjects(line)
    if named := [subject.iri for subject in subjects if isinstance(subject, owl.Entity)]:
        return named
    return [term.iri for term in _terms([owl.without_annotations(line)]) if isinstance(term, owl.Class)]


def place(lines: Iterable[Line], fallback: str = PACKAGE_PAGE) -> dict[str, list[Line]]:
    """The lines by the subject of their home page. Those that have none go to `fallback`."""
    pages: dict[str, list[Line]] = defaultdict(list)
    about_blanks: dict[owl.AnonymousIndividual, list[Line]] = defaultdict(list)
    for line in lines:
        subject = subject_of(line)
        if isinstance(subject, owl.AnonymousIndividual):
            about_blanks[subject].append(line)
        else:
            pages[fallback if subject is None else subject].append(line)
    for subject in sorted(pages):
        if not about_blanks:
            break
        # The list grows while it is walked, so chains of blank nodes are followed to their end.
        for line in pages[subject]:
            for part in owl.walk(line):
                if isinstance(part, owl.AnonymousIndividual):
                    pages[subject] += about_blanks.pop(part, ())
    for unreached in about_blanks.values():
        pages[fallback] += unreached
    return dict(pages)


def _subjects(line: Any) -> tuple[owl.Value, ...]:
    kind = type(line)
    if kind not in _subject_fields:
        fields = kind.__struct_fields__
        _subject_fields[kind] = next((name for name in _SUBJECT_FIELDS if name in fields), "")
    if field := _subject_fields[kind]:
        return (getattr(line, field),)
    if kind is owl.InverseObjectProperties:
        return line.first, line.second
    subjects: tuple[owl.Value, ...] = line.head if kind is owl.DLSafeRule else line.operands
    return subjects


def _terms(values: Iterable[owl.Value]) -> list[owl.Entity]:
    return [term for value in values for term in owl.signature(value) if not is_built_in(term.iri)]
