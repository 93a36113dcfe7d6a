"""In which frames and sections new statements go."""

from collections import defaultdict
from collections.abc import Iterable

from reasoner import owl
from reasoner.layout import owlapi_order
from reasoner.layout.differences import Statement
from reasoner.layout.manchester.outline import ManchesterOutline, PlacedFrame
from reasoner.layout.manchester.sections import NewItem
from reasoner.layout.targets import Target
from reasoner.syntax.manchester import rewording
from reasoner.syntax.manchester.placement import LIST_HEADINGS, Placement, placements
from reasoner.syntax.manchester.scope import built_in_kinds
from reasoner.syntax.manchester.writer import needs_no_frame

_SUBJECTS = (owl.Entity, owl.IRI, owl.AnonymousIndividual)


def writable(statement: Statement) -> Statement | None:
    """In a form that the OWL API reads; None if there is none."""
    if isinstance(statement, owl.Triple):
        return None
    if isinstance(statement, owl.Annotation | owl.AnnotationAssertion):
        return statement
    if rewording.obstacle(statement):
        return None
    if isinstance(statement, owl.Declaration | owl.DLSafeRule | owl.DatatypeDefinition):
        statement = owl.without_annotations(statement)
    return rewording.reworded(statement)


class Additions:
    """`in_frames` has the new items of each subject by section, `loose` those outside any frame by heading.

    The OWL API says what two terms share in the frames of both, and reads no term that lacks a frame.
    """

    def __init__(
        self, outline: ManchesterOutline, target: Target, added: Iterable[Statement], like_owl_api: bool
    ) -> None:
        self._target, self._like_owl_api = target, like_owl_api
        self.frames: dict[owl.Value, PlacedFrame] = {frame.subject: frame for frame in reversed(outline.frames)}
        self._by_iri = {each.iri: each for each in self.frames if isinstance(each, owl.Entity)}
        self.in_frames: dict[owl.Value, dict[str, list[NewItem]]] = defaultdict(lambda: defaultdict(list))
        self.loose: dict[str, list[NewItem]] = defaultdict(list)
        statements = [owlapi_order.with_sorted_operands(each) if like_owl_api else each for each in added]
        for statement in statements:
            self._give_frames(statement)
        for statement in statements:
            self._place(statement)

    def _give_frames(self, statement: Statement) -> None:
        for part in owl.walk(statement):
            if isinstance(part, owl.Literal) and not built_in_kinds(part.datatype):
                part = owl.Datatype(part.datatype)
            if isinstance(part, owl.Entity) and (isinstance(statement, owl.Declaration) or not needs_no_frame(part)):
                self._by_iri.setdefault(part.iri, part)
                if part not in self.frames:
                    self.in_frames.setdefault(part, defaultdict(list))

    def _place(self, statement: Statement) -> None:
        if isinstance(statement, owl.Annotation):
            self.loose["Annotations"].append(NewItem(statement))
        elif isinstance(statement, owl.Axiom) and not isinstance(statement, owl.Declaration):
            places = [place for place in placements(statement) if isinstance(place.subject, _SUBJECTS)]
            both = self._like_owl_api and len({place.section for place in places}) == 1
            for place in {place.subject: place for place in places[: 2 if both else 1]}.values():
                self.in_frames[self._subject(place)][place.section].append(NewItem(statement, place))
            if not places:
                self.loose[LIST_HEADINGS.get(type(statement), "Rule")].append(NewItem(statement))

    def _subject(self, place: Placement) -> owl.Value:
        if not isinstance(place.subject, owl.IRI):
            subject: owl.Value = place.subject
            return subject
        iri = place.subject.iri
        return self._by_iri.get(iri) or next(iter(self._target.declared([iri])), owl.NamedIndividual(iri))
