"""The rows of the form for the links of concepts, schemes and collections."""

import re
from collections.abc import Sequence

from packages_app.actions.commit.transactions import check_absolute
from packages_app.content.lines import Line
from packages_app.content.member_lists import list_lines, with_members
from packages_app.errors import Invalid
from packages_app.models import Kind
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.thesauri.surroundings import spells_a_label
from packages_app.web.common.pickers import Pick, pick_of
from packages_app.web.pages.rows import FormRow
from reasoner import owl
from reasoner.owl import skos
from reasoner.syntax.manchester import read_name

# By section: its property, and what it leads to.
LINKS = {
    "broader": (skos.BROADER, Kind.CONCEPT),
    "narrower": (skos.NARROWER, Kind.CONCEPT),
    "related": (skos.RELATED, Kind.CONCEPT),
    "top-of": (skos.TOP_CONCEPT_OF, Kind.SCHEME),
    "scheme": (skos.IN_SCHEME, Kind.SCHEME),
    "top": (skos.HAS_TOP_CONCEPT, Kind.CONCEPT),
    "member": (skos.MEMBER, Kind.CONCEPT | Kind.COLLECTION),
}
MATCHES = dict(zip(skos.MATCHES, ("exact", "close", "broader", "narrower", "related"), strict=True))
TEXT_CHOICES = {
    "label": [skos.PREF_LABEL],
    "definition": [skos.DEFINITION],
    "synonym": [skos.ALT_LABEL, skos.HIDDEN_LABEL],
    "note": [*skos.NOTES, skos.NOTATION],
}
_SECTION_OF = {name: section for section, (name, _) in LINKS.items()} | dict.fromkeys(MATCHES, "match")
_ADDRESS = re.compile(r"<?((?:https?://|urn:)[^\s<>]+)>?")


class ConceptRows:
    """`sections` are the names of those that the form has."""

    def __init__(self, term: str, names: WikiNames, sections: Sequence[str]) -> None:
        self.me, self.names, self.sections = owl.IRI(term), names, sections

    def rows(self, lines: Sequence[Line]) -> tuple[list[FormRow], list[Line]]:
        """Also the lines that are left for other rows. Those that only spell a label or a list pass through unseen."""
        is_ordered = "listed" in self.sections
        spelling = set(list_lines(self.me.iri, lines)) if is_ordered else set()
        rows, rest = [], []
        for line in lines:
            is_type = skos.type_given(line) and not getattr(line, "annotations", ())
            if is_type or line in spelling or spells_a_label(line):
                rows.append(FormRow("declaration", was=line))
            elif row := self.row(line):
                rows.append(row)
            else:
                rest.append(line)
        members = skos.listed_members(self.me.iri, skos.claims_of(lines)) if is_ordered else []
        rows += [FormRow("listed", count=str(n), value=self._pick(iri)) for n, iri in enumerate(members, 1)]
        return rows, rest

    def row(self, line: Line) -> FormRow | None:
        match skos.claim_of(line):
            case (self.me, name, owl.IRI(iri)) if _SECTION_OF.get(name) in self.sections:
                return FormRow(_SECTION_OF[name], how=name * (name in MATCHES), value=self._pick(iri), was=line)
        return None

    def line(self, row: FormRow) -> owl.Axiom:
        if row.section != "match":
            name, kinds = LINKS[row.section]
            return skos.Claim(self.me, name, owl.IRI(self._term(row.value, kinds))).as_annotation()
        if row.how not in MATCHES:
            raise Invalid("Choose what kind of match this is.")
        address = None if row.value.iri else _ADDRESS.fullmatch(row.value.text.strip())
        iri = row.value.iri or (address[1] if address else read_name(row.value.name, self.names))
        return skos.Claim(self.me, row.how, owl.IRI(check_absolute(iri))).as_annotation()

    def place(self, row: FormRow, lines: Sequence[Line]) -> tuple[float, str]:
        """Of a row of the list: its number, or else the last, and its member."""
        if (number := row.count.strip()) and not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})?", number):
            raise Invalid("A place in the list is a number, such as 2, or 2.5 to come after the second.")
        is_listed = row.value.iri in skos.listed_members(self.me.iri, skos.claims_of(lines))
        return float(number or "inf"), row.value.iri if is_listed else self._term(row.value, LINKS["member"][1])

    def in_order(self, lines: Sequence[Line], places: Sequence[tuple[float, str]]) -> list[Line]:
        return with_members(self.me.iri, lines, [iri for _, iri in sorted(places, key=lambda place: place[0])])

    def _pick(self, iri: str) -> Pick:
        term = self.names.term(iri)
        return pick_of(term) if term.package else Pick(iri, iri)

    def _term(self, pick: Pick, kinds: Kind) -> str:
        term = self.names.term(read_name(pick.name, self.names))
        if term.iri == self.me.iri:
            raise Invalid("Choose another term than this one.")
        if not term.kinds & kinds:
            raise Invalid(f"'{term.label}' is no {'scheme' if kinds == Kind.SCHEME else 'concept'}.")
        return term.iri
