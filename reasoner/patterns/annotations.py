"""The labels, definitions, synonyms and other annotations of one row."""

import re
from collections.abc import Iterable, Iterator, Mapping

from reasoner import owl
from reasoner.patterns.printf import Bindings, as_text, combinations, joined
from reasoner.patterns.schema import DEFINED_CLASS, AnnotationTemplate, DerivedVariable, DesignPattern, Printf

MATCH_SECONDS = 1

_GROUP = re.compile(r"\\([0-9]{1,3})")


class RowTexts:
    """`given` has the variables' values as typed, and `fillers` has IRIs in the place of IDs.

    `unlabelled` gathers the fillers whose IRIs went into a text for want of a label.
    """

    def __init__(self, pattern: DesignPattern, cells: Mapping[str, str], given: Bindings, fillers: Bindings) -> None:
        self._pattern = pattern
        self._cells = cells
        self._fillers = fillers
        self._bare: set[str] = set()
        self.unlabelled: set[str] = set()
        self._texts: dict[str, list[str]] = {name: [cell] for name, cell in cells.items() if cell}
        self._texts.setdefault(DEFINED_CLASS, list(fillers[DEFINED_CLASS]))
        for name, variable in pattern.variables.items():
            self._texts[name] = [value if variable.is_data else self._label(name, value) for value in given[name]]
        for derived in pattern.derived:
            self._texts[derived.name] = _derive(derived, self._texts.get(derived.input, []))

    def _label(self, name: str, value: str) -> str:
        background = self._pattern.background
        if (iri := background.iri(value)) is None:
            return value
        for annotation_property in self._pattern.readable_identifiers:
            if labels := background.texts(iri, annotation_property):
                return labels[0]
        if not self._pattern.variables[name].is_list and (label := self._cells.get(f"{name}_label")):
            return label
        if iri != value:
            self._bare.add(iri)
        return iri

    def annotations(self, templates: Iterable[AnnotationTemplate]) -> tuple[owl.Annotation, ...]:
        found: dict[owl.Annotation, None] = {}
        for template in templates:
            if values := list(self._values(template)):
                nested = self.annotations(template.annotations)
                found |= {owl.Annotation(template.property, value, nested): None for value in values}
        return tuple(found)

    def _values(self, template: AnnotationTemplate) -> Iterator[owl.AnnotationValue]:
        if template.override and (cell := self._cells.get(template.override)):
            yield owl.Literal(cell)
        elif template.iri_variable:
            iris = map(self._pattern.background.iri, self._fillers[template.iri_variable])
            yield from (owl.IRI(iri) for iri in iris if iri)
        else:
            for text in filter(str.strip, self._worded(template)):
                self.unlabelled.update(iri for iri in self._bare if iri in text)
                yield owl.Literal(text)

    def _worded(self, template: AnnotationTemplate) -> Iterator[str]:
        wording, texts = template.wording, dict(self._texts)
        for name, properties in template.permutations.items():
            others = (self._pattern.background.texts(iri, each) for iri in self._fillers[name] for each in properties)
            texts[name] = list(dict.fromkeys([*texts[name], *(text for found in others for text in found)]))
        if isinstance(wording, Printf):
            yield from (as_text(wording, values) for values in combinations(wording, texts))
        elif wording is not None:
            # As in dosdp-tools, each item of the first list gets an annotation of its own.
            lists = [name for each in wording.clauses for name in each.variables if len(texts.get(name, ())) > 1]
            apart = Printf((), (*lists[:1], *(name for name in template.permutations if texts[name])), 0)
            for values in combinations(apart._replace(line=wording.clauses[0].line), texts):
                chosen = texts | {name: [value] for name, value in values.items()}
                yield from map(str.strip, joined(wording, chosen, as_text, str.join))


def _derive(derived: DerivedVariable, values: list[str]) -> list[str]:
    if derived.match is None:
        return [derived.text.join(values)] if values else []
    return list(dict.fromkeys(_substitute(derived, value) for value in values))


def _substitute(derived: DerivedVariable, value: str) -> str:
    """As in dosdp-tools, the replacement stands for the whole value, and one that doesn't match stays."""
    assert derived.match is not None
    try:
        found = derived.match.search(value, timeout=MATCH_SECONDS)
    except TimeoutError:
        raise TimeoutError(f"the regular expression in line {derived.line} of the pattern takes too long") from None
    return _GROUP.sub(lambda group: found[int(group[1])] or "", derived.text) if found else value
