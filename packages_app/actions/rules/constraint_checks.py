"""Refusing a new constraint that can't be used. One from a file stays, and is named as left out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

from packages_app.content.lines import Line
from packages_app.models import Package
from packages_app.reading.pages.pages import said_about
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.names import WikiNames
from reasoner import owl
from reasoner.constraints import formulas, parser
from reasoner.datatypes import Unsupported, value_set
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OWL
from reasoner.syntax.manchester.formulas import read_formula

L = TypeVar("L", bound=Line)
_MOST_PROPERTIES_ABOVE = 50


def usable_constraints(
    lines: Sequence[L],
    old: Iterable[Line],
    package: Package,
    names: WikiNames,
    places: Mapping[owl.Value, tuple[int, int]] | None = None,
    besides: Sequence[Line] = (),
) -> list[L]:
    """The lines, with the names in new constraints looked up. `besides` are saved in the same change."""
    kept = {owl.without_annotations(line) for line in old if isinstance(line, owl.ConstraintAxiom)}
    stated, checked = _Stated(package, names, [*lines, *besides]), []
    for line in lines:
        if isinstance(line, owl.ConstraintAxiom) and owl.without_annotations(line) not in kept:
            row, column = (places or {}).get(line, (None, None))
            try:
                line = read_formula(line, names) if len(line.parts) == 1 else line
                if fault := next(stated.faults(line), None):
                    raise InputError(fault)
            except InputError as error:
                within = f" (character {error.column} of its text)" if error.column else ""
                cause = f"this constraint can't be used: {error.cause}{within}"
                raise InputError(cause, line=row, column=column) from None
        checked.append(line)
    return checked


class _Stated:
    def __init__(self, package: Package, names: WikiNames, new: Sequence[Line]) -> None:
        self.package, self.names, self.new = package, names, new

    def about(self, term: owl.Entity) -> list[Line]:
        gate = self.names.gate
        proposed = (line for move in overlay_of(gate).moves for line in move.added)
        return [*said_about(gate, self.package, term.iri), *proposed, *self.new]

    def faults(self, axiom: owl.ConstraintAxiom) -> Iterator[str]:
        if isinstance(axiom, owl.Constraint):
            for variable in formulas.variables_of(parser.formula_of(axiom)):
                if isinstance(variable, owl.DataProperty):
                    yield from self._of_property(variable)
        elif isinstance(axiom, owl.GlobalConstraint):
            yield from self._of_sets(axiom)

    def _of_property(self, term: owl.DataProperty) -> Iterator[str]:
        above, said = [term], list[Line]()
        for each in above:
            for line in self.about(each):
                said += [line] if getattr(line, "property", None) == each else []
                more = [line.sup] if isinstance(line, owl.SubDataPropertyOf) and line.sub == each else []
                if isinstance(line, owl.EquivalentDataProperties) and each in line.operands:
                    more += line.operands
                above += [other for other in more if other not in above and len(above) < _MOST_PROPERTIES_ABOVE]
        label = self.names.term(term.iri).label
        if not any(_is_numeric(line.range) for line in said if isinstance(line, owl.DataPropertyRange)):
            yield f"'{label}' isn't numeric. Its range must be a type of integers or decimals, which are exact"
        if not any(isinstance(line, owl.FunctionalDataProperty) for line in said):
            yield f"'{label}' isn't functional, so a thing may have several values. Make it functional first"

    def _of_sets(self, axiom: owl.GlobalConstraint) -> Iterator[str]:
        from reasoner.constraints.narrowing import Narrowing

        terms = [each for each in formulas.variables_of(parser.formula_of(axiom)) if isinstance(each, owl.Class)]
        values = {line for term in terms for line in self.about(term) if isinstance(line, owl.Values)}
        if fault := Narrowing([*values, axiom]).faults.get(axiom):
            if isinstance(fault.about, owl.Class):
                yield f"{fault.reason} ('{self.names.term(fault.about.iri).label}')"
            else:
                yield fault.reason + (f" ('{fault.about.name}')" if fault.about else "")


def _is_numeric(stated: owl.DataRange) -> bool:
    """A datatype with a definition of its own gets the benefit of the doubt."""
    with suppress(Unsupported):
        return not (value_set(stated, {}) & value_set(owl.Datatype(OWL + "real"), {})).is_empty()
    return True
