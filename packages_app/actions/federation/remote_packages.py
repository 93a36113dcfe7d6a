"""A package of a paired site has a stand-in here: the names of all its terms, and the axioms fetched so far."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count
from typing import Any

from django.db.models import F

from packages_app.access.gate import Gate
from packages_app.access.sites import SiteGate, own_identity
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import record
from packages_app.content.lines import Imports, Line, difference, read_line
from packages_app.content.mentions import terms_in
from packages_app.content.summary import storable
from packages_app.errors import EditConflict, Invalid
from packages_app.federation import client, messages
from packages_app.models import PACKAGE_PAGE, Package, PageVersion, PairedSite, StandIn, Visibility, key_of
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.write_lock import tick, write_lock
from reasoner import owl
from reasoner.errors import InputError
from reasoner.modules import logical_terms

MAX_IMPORTED = 200


def offers_of(gate: Gate, site: PairedSite) -> list[messages.Offer]:
    gate.require_admin()
    try:
        return client.call(site, messages.Catalogue(), list[messages.Offer], seconds=10)
    except client.Unanswered as cause:
        raise Invalid(f"The site {site.name} {cause}.") from None


def add_stand_in(gate: Gate, site: PairedSite, theirs: str, name: str, readers: str) -> Package:
    """For the package that the site calls `theirs`. It has no pages until `following.bring_up_to_date` is called."""
    offer = next((each for each in offers_of(gate, site) if each.name == theirs), None)
    if offer is None:
        raise Invalid(f"The site {site.name} offers no package called {storable(theirs)}.")
    if readers not in Package.Readers.values:
        raise Invalid(f"A package is readable by one of: {', '.join(Package.Readers.values)}.")
    if present := _stand_in_for(site, offer.number):
        raise Invalid(f"This package is here already, as {present.name}.")
    return _create(gate, site, offer, Package(name=name, readers=readers))


def _stand_in_for(site: PairedSite, number: int) -> Package | None:
    found = StandIn.objects.filter(package__site=site, number=number).select_related("package").first()
    return found.package if found else None


def _create(gate: Gate, site: PairedSite, offer: messages.Offer, package: Package) -> Package:
    package.site, package.read_only, package.sealed = site, True, offer.sealed

    def register(_: SaveResult) -> None:
        if _stand_in_for(site, offer.number):
            raise EditConflict("This package was added by somebody else just now.")
        StandIn.objects.create(package=package, number=offer.number, name=storable(offer.name))
        record(gate, "package added from a site", package, detail=site.name)

    options = Options(new_packages=[package], on_publish=register)
    pipeline.save(gate, Plan.of([], f"Add {package.name} from {site.name}", Operation.CREATE_PACKAGE, options))
    return Gate.system().graph.packages[package.pk]


class StandInUpdate:
    """One step for a stand-in. It raises `EditConflict` if another process took a step meanwhile."""

    def __init__(self, stand_in: StandIn, site: PairedSite) -> None:
        self.stand_in, self.site, self.package = stand_in, site, stand_in.package

    def follow(self, state: messages.State, *, whole: bool) -> None:
        """To the package's present state. Unless it is `whole`, a module has to be fetched again after this."""
        stand_in, sealed = self.stand_in, state.offer.sealed
        whole = (whole or stand_in.whole) and not sealed
        # A smaller number is that of a site which was restored from a backup.
        afresh = state.hiding_digest != stand_in.hiding_digest or whole != stand_in.whole or state.at < stand_in.at
        outlined = client.call(self.site, messages.Outline(stand_in.number), messages.Outlined)
        links = {each.iri: self._target(each) for each in outlined.imports[:MAX_IMPORTED]}
        wanted = dict(self._pages(0 if afresh else stand_in.at, state.at, whole))
        withheld = self._withheld(wanted, state.at) if state.hiding_digest != stand_in.hiding_digest else None
        held = self._held(None if afresh else [*wanted, *stand_in.module_pages, PACKAGE_PAGE])
        for page, lines in held.items():
            said = wanted.setdefault(page, [] if afresh else [line for line in lines if whole or not _is_logic(line)])
            said[:] = [line for line in said if not isinstance(line, Imports)]
            # The old module stays until the new one is here, so that rankings and history see no needless gap.
            if not (whole or sealed):
                said += filter(_is_logic, lines)
        found = {iri: target for iri, target in links.items() if target}
        wanted.setdefault(PACKAGE_PAGE, []).extend(map(Imports, found))
        fields = {
            "at": state.at,
            "hiding_digest": state.hiding_digest,
            "name": storable(state.offer.name),
            "whole": whole,
        }
        fields |= {"borrowed": outlined.borrowed, "lacks_imports": len(found) < len(outlined.imports)}
        fields |= {"covered": None, "scanned": {}} | ({"module_pages": []} if whole or sealed else {})
        self._write(held, wanted, fields, found, sealed, withheld)

    def fetch_module(self, keys: set[int], ranked: set[str], scanned: Mapping[str, int]) -> None:
        stand_in = self.stand_in
        request = messages.Module(stand_in.number, stand_in.at, sorted(keys), sorted(ranked))
        module = dict(_read(client.call(self.site, request, messages.Extracted).pages))
        held = self._held([*module, *stand_in.module_pages])
        wanted = {page: [line for line in lines if not _is_logic(line)] for page, lines in held.items()}
        for page, lines in module.items():
            wanted.setdefault(page, []).extend(filter(_is_logic, lines))
        axioms = [line for lines in module.values() for line in lines if isinstance(line, owl.LogicalAxiom)]
        covered = sorted(keys.union(key_of(term.iri) for axiom in axioms for term in logical_terms(axiom)))
        fields = {"covered": covered, "ranked": sorted(ranked), "module_pages": list(module), "scanned": scanned}
        self._write(held, wanted, fields, {}, self.package.sealed)

    def _pages(self, since: int, at: int, logic: bool) -> Iterator[tuple[str, list[Line]]]:
        after: int | None = 0
        while after is not None:
            batch = client.call(
                self.site, messages.Pages(self.stand_in.number, since, at, logic, after), messages.Batch
            )
            if batch.after is not None and batch.after <= after:
                raise client.Unanswered("gave a reply that isn't Wikint's")
            yield from _read(batch.pages)
            after = batch.after

    def _withheld(self, offered: Iterable[str], at: int) -> set[int]:
        """The keys of the pages that were fetched once, and that the site now neither has nor says it deleted."""
        gone = set(PageVersion.objects.newest().filter(package=self.package).values_list("key", flat=True))
        gone -= set(map(key_of, [*offered, PACKAGE_PAGE]))
        # Nothing can have been deleted before the second change.
        return gone - {key_of(page) for page, _ in self._pages(1, at, logic=False)} if gone else gone

    def _hide(self, withheld: set[int]) -> None:
        """A deleted page that is private takes its history out of sight, and all that names its term."""
        deleted = PageVersion.objects.newest().filter(package=self.package, size=0)
        deleted.filter(key__among=withheld).update(visibility=Visibility.PRIVATE)
        deleted.exclude(key__among=withheld).update(visibility=Visibility.PUBLIC)

    def _held(self, pages: Iterable[str] | None) -> dict[str, list[Line]]:
        live = PageVersion.objects.live().filter(package=self.package)
        chosen = live if pages is None else live.filter(key__among=set(map(key_of, pages)))
        return {stored.iri: stored.lines for stored in UnfilteredPage.stream(chosen)}

    def _target(self, imported: messages.OfferedImport) -> Package | None:
        """An import leads back here only to what that site may have, and to a third site only if that is here too."""
        if imported.site == own_identity():
            return SiteGate(self.site).packages.get(imported.number)
        site = PairedSite.objects.filter(identity=imported.site).first() if imported.site else None
        present = _stand_in_for(site, imported.number) if site else None
        if present or site != self.site:
            return present
        for state in client.call(self.site, messages.States([imported.number]), list[messages.State]):
            readers = self.package.readers if state.offer.public else Package.Readers.MEMBERS
            package = Package(name=_free_name(self.site, state.offer.name), readers=readers, parent=self.package)
            return _create(Gate.system(), self.site, state.offer, package)
        return None

    def _write(
        self,
        held: Mapping[str, list[Line]],
        wanted: Mapping[str, list[Line]],
        fields: Mapping[str, Any],
        links: Mapping[str, Package],
        sealed: bool,
        withheld: set[int] | None = None,
    ) -> None:
        stand_in, package = self.stand_in, self.package
        changes = {page: difference(held.get(page, ()), lines) for page, lines in wanted.items()}
        edits = [PageEdit(package, page, added, gone) for page, (added, gone) in changes.items() if added or gone]

        def note(result: SaveResult) -> None:
            row = StandIn.objects.filter(pk=stand_in.pk, updates=stand_in.updates)
            if not row.update(updates=F("updates") + 1, **fields):
                raise EditConflict("The package was brought up to date by another process.")
            if withheld is not None:
                self._hide(withheld)
            flags = {name: fields[name] for name in ("whole", "lacks_imports") if name in fields}
            # What follows from a sealed package can change with no page here changing.
            if sealed or package.sealed or any(getattr(stand_in, name) != value for name, value in flags.items()):
                Package.objects.filter(pk=package.pk).update(sealed=sealed, logic_changed=result.change or tick())

        options = Options(
            links={(package.name, iri): target for iri, target in links.items()},
            vouched={*changes, *terms_in(*(line for edit in edits for line in edit.add))},
            on_publish=note,
        )
        plan = Plan.of(edits, f"Fetch from {self.site.name}", Operation.FETCH_FROM_SITE, options)
        if (result := pipeline.save(Gate.system(), plan)).change is None:
            with write_lock():
                note(result)


def _is_logic(line: Line) -> bool:
    return isinstance(line, owl.LogicalAxiom)


def _read(pages: Iterable[messages.Lines]) -> Iterator[tuple[str, list[Line]]]:
    """Imports are never taken from a page, where an IRI could name any package of this site."""
    try:
        for page, texts in pages:
            yield page, [line for line in map(read_line, texts) if not isinstance(line, Imports)]
    except (InputError, ValueError, TypeError, IndexError):
        raise client.Unanswered("sent an axiom that can't be read") from None


def _free_name(site: PairedSite, theirs: str) -> str:
    stem = re.sub(r"[^\w.-]", "-", f"{site.name}.{theirs}")[:90]
    taken = set(Package.objects.filter(name__startswith=stem).values_list("name", flat=True))
    return next(name for name in chain([stem], (f"{stem}-{number}" for number in count(2))) if name not in taken)
