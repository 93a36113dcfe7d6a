"""What a sheet's rows change. A row that was exported changes only what differs from its base."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.clashes import contested
from packages_app.content.home_pages import shared_with
from packages_app.content.lines import Line, difference
from packages_app.models import Package, PageVersion, Use, key_of
from packages_app.reading.files.sheets import SheetChoices
from packages_app.reading.files.table_bases import NamesAsExported, RowBase, digest_of
from packages_app.reading.files.tables import axioms_of
from packages_app.storage.pages.store import Stored
from packages_app.storage.terms.mentions import uses_with
from reasoner import owl, sheets
from reasoner.places import excerpt


class _Said(NamedTuple):
    """Of one term: on its page in the package, on its pages in other packages, and on other terms' pages."""

    own: list[owl.Axiom]
    elsewhere: list[owl.Axiom]
    shared: list[owl.Axiom]


@dataclass(frozen=True)
class RowClash:
    """`contested` has the identities of the axioms that a choice of side settles."""

    term: str
    base: list[owl.Axiom]
    table: list[owl.Axiom]
    wiki: list[owl.Axiom]
    contested: set[str]

    def sides(self, clashing: bool | None) -> list[list[Line]]:
        """What the table adds and removes, then the wiki: only what clashes, only the rest, or for None all."""
        return [
            [line for line in lines if clashing in (None, owl.identity(line) in self.contested)]
            for lines in (*difference(self.base, self.table), *difference(self.base, self.wiki))
        ]


@dataclass
class SheetMerge:
    """Merges with the package as of change `at`. `overtaken` counts the terms that were edited since their export."""

    gate: Gate
    package: Package
    at: int
    choices: SheetChoices
    languages: Mapping[str, str]
    errors: list[str] = field(default_factory=list)
    clashes: list[RowClash] = field(default_factory=list)
    overtaken: int = 0

    def updates(
        self, built: sheets.Built, bases: Mapping[int, RowBase], names: NamesAsExported
    ) -> dict[str, sheets.Update]:
        """`bases` are by row. Until a side is chosen, the wiki's is taken. It may add to `built.notes`."""
        base_of = {
            term: min((bases[row].change for row in rows if row in bases), default=None)
            for term, rows in built.rows.items()
        }
        by_base = defaultdict(list)
        for term, base in base_of.items():
            if base is not None and base != self.at:
                by_base[base].append(term)
        exported = {term: said for base, terms in by_base.items() for term, said in self._said(terms, base).items()}
        updates = {}
        for term, now in self._said(built.said, self.at).items():
            # A row may have been copied, with its base, to make a term that there wasn't then.
            then = exported[term] if any(exported.get(term, ())) else now
            said, rows, others = built.said[term], built.rows[term], [*then.elsewhere, *then.shared]
            update = sheets.update(
                term, said, then.own, others, replacing=self.choices.replacing, languages=self.languages
            )
            digests = {bases[row].digest for row in rows if row in bases}
            if update.remove and digests and digest_of([*then.own, *then.elsewhere]) not in digests:
                seen = _surely_seen(update.remove, said)
                if seen != update.remove:
                    built.notes.append(
                        f"Row {rows[0]} lacks something that its term has, but whoever exported it may not have seen "
                        "that. So it stays. To remove it, edit the term's page."
                    )
                update = sheets.Update(update.add, seen)
            is_overtaken = then.own != now.own
            self.overtaken += is_overtaken
            if not any(update):
                continue
            base = base_of[term]
            if cause := _outdated(term, update, then, now, names.gone if base is None else names.retired[base]):
                self.errors.append(str(sheets.SheetError(cause, row=rows[0])))
            else:
                updates[term] = self._merged(term, update, then.own, now.own) if is_overtaken else update
        return updates

    def _merged(self, term: str, update: sheets.Update, base: list[owl.Axiom], wiki: list[owl.Axiom]) -> sheets.Update:
        table = [*(axiom for axiom in base if axiom not in update.remove), *update.add]
        if not self.choices.replacing or not (keys := contested(base, table, wiki)):
            return update
        self.clashes.append(RowClash(term, base, table, wiki, keys))
        add, remove = ([axiom for axiom in side if owl.identity(axiom) not in keys] for side in update)
        if self.choices.side == "table":
            add += [axiom for axiom in table if owl.identity(axiom) in keys]
            remove += [axiom for axiom in wiki if owl.identity(axiom) in keys]
        return sheets.Update(add, remove)

    def _said(self, terms: Collection[str], at: int) -> dict[str, _Said]:
        gate, pk = self.gate, self.package.pk
        shown = gate.scope(self.package).shown
        own = axioms_of(gate, [pk], terms, at)
        elsewhere = axioms_of(gate, [each for each in shown if each != pk], terms, at)
        # An axiom such as a disjointness may stand on the other term's page.
        sharing = PageVersion.objects.live(at).filter(
            package__within=shown, mentions__key__among=map(key_of, terms), mentions__uses__in=uses_with(Use.SHARED)
        )
        shared: dict[str, list[owl.Axiom]] = {term: [] for term in terms}
        for page in restrict(gate, Stored.stream(sharing.distinct())):
            for line in page.lines:
                for term in shared_with(line):
                    if term != page.iri and term in shared and isinstance(line, owl.Axiom):
                        shared[term].append(line)
        return {term: _Said(own[term], elsewhere[term], shared[term]) for term in terms}


def _surely_seen(axioms: list[owl.Axiom], said: list[owl.Axiom]) -> list[owl.Axiom]:
    """An axiom that names only terms that the row does can't have been hidden from its exporter."""
    named = {iri for axiom in said for iri in owl.mentioned_iris(axiom)}
    return [axiom for axiom in axioms if named.issuperset(owl.mentioned_iris(axiom))]


def _outdated(term: str, update: sheets.Update, then: _Said, now: _Said, retired: Mapping[str, str]) -> str | None:
    """Why the row's edits can't be made any more."""
    named = (iri for axiom in update.add for iri in owl.mentioned_iris(axiom))
    if retired and (iri := next((each for each in (term, *named) if each in retired), None)):
        return (
            f"{excerpt(retired[iri])} has been deleted, renamed, merged or deprecated since the table was exported. "
            "Take this row out, and make its edits in the wiki or in a new export"
        )
    if then.own and not now.own:
        return "its page has left this package since the table was exported. Take this row out, and edit the page"
    return None
