"""Borrowing terms into an extract, and pinning a release. Either is a read-only copy that the package imports."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import count
from urllib.parse import quote

from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.borrowing.source_redirects import borrowed_after, successions_until
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.import_links import import_iri
from packages_app.actions.commit.plans import Options, Plan, Progress
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import writing
from packages_app.actions.federation import module_fetch
from packages_app.actions.terms.refactoring import late_uses
from packages_app.content.conventions import DCTERMS
from packages_app.content.copy_orders import CopyOrder
from packages_app.content.home_pages import place
from packages_app.content.lines import Identifier, Imports, Line, Prefix, difference
from packages_app.content.mentions import terms_in
from packages_app.content.renaming import Succession
from packages_app.errors import EditConflict, Forbidden, Invalid
from packages_app.models import (
    PACKAGE_PAGE,
    Change,
    Copy,
    CopyStep,
    Import,
    Package,
    PageVersion,
    Release,
    Role,
    Visibility,
)
from packages_app.reading.borrowing.copies import copies_of, releases_of
from packages_app.reading.terms.terms import describe_in
from packages_app.reasoning.borrowing.copies import extract_of, whole_of
from packages_app.storage.pages import store
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl
from reasoner.limits import Limits
from reasoner.owl.vocabulary import OWL

SECONDS = 60
MOST_TERMS = 20_000
_OPENNESS: list[str] = [Package.Readers.MEMBERS, Package.Readers.LOGGED_IN, Package.Readers.ANYONE]

Done = Callable[[SaveResult], None]


def borrow(gate: Gate, package: Package, source: Package, iris: Collection[str]) -> SaveResult:
    return _save(gate, borrowing(gate, package, source, iris))


def borrowing(gate: Gate, package: Package, source: Package, iris: Collection[str]) -> Plan:
    """Adds the terms to the extract of the source, from the version of it that the extract has."""
    package, source = require_editable(gate, package), gate.readable(source)
    copy = next((each for each in copies_of(gate, package) if each.source == source), None)
    if source.pk in gate.graph.closure([package.pk]) or (copy and copy.release and not copy.terms):
        raise Invalid(f"{package.name} imports all of {source.name} already.")
    module_fetch.bring_up_to_date([source.pk], None)
    at = copy.at if copy else store.newest_change()
    for iri, term in describe_in(gate, lendable(gate, source, at), iris, None).items():
        if term.package is None or term.visibility != Visibility.PUBLIC:
            raise Invalid(f"{source.name} has no public term with the IRI <{iri}>.")
    copy = copy or Copy(importer=package, source=source, at=at)
    wanted = sorted({*copy.terms, *iris})
    if not iris or len(wanted) > MOST_TERMS:
        raise Invalid(f"An extract has from 1 to {MOST_TERMS:,} borrowed terms. For more, import the package.")
    lines = content(gate, copy, at, copy.release, wanted, Limits(SECONDS))
    if missing := set(iris).difference(terms_in(*lines)):
        raise Invalid(f"<{min(missing)}> is newer than the extract of {source.name}. Refresh the extract first.")
    summary = f"Borrow from {source.name}"
    if gate.proposing:
        plan = ordering(package, [CopyOrder(source.name, term=iri) for iri in sorted(iris)], summary)
    else:
        plan = filling(gate, copy, lines, summary, {"terms": wanted})
    return replace(plan, options=replace(plan.options, vouched=set(iris)))


def ordering(package: Package, orders: Sequence[CopyOrder], summary: str) -> Plan:
    """For a proposal, which holds only the wish: the copy is written when it is accepted."""
    return Plan.of([PageEdit(package, PACKAGE_PAGE, [order.line for order in orders])], summary, Operation.BORROW)


def ordering_version(package: Package, source: Package, at: int, release: Release | None) -> Plan:
    if release:
        order, version = CopyOrder(source.name, release=release.name), f"release {release.name}"
    else:
        order, version = CopyOrder(source.name, change=str(at)), f"change {at}"
    return ordering(package, [order], f"Take {version} of {source.name}")


def check_pin(gate: Gate, package: Package, source: Package, release: Release) -> None:
    package = require_editable(gate, package)
    if source.pk not in gate.graph.imports(package.pk) or release not in releases_of(gate, gate.readable(source)):
        raise Invalid(f"Choose a package that {package.name} imports, and one of its releases.")
    if package.pk in lendable(gate, source, release.at):
        raise Invalid(f"{source.name} imports {package.name} in turn, so it can't be pinned there.")


def pin(gate: Gate, package: Package, source: Package, release: Release, progress: Progress, done: Done) -> None:
    _save(gate, pinning(gate, package, source, release), progress, done)


def pinning(gate: Gate, package: Package, source: Package, release: Release) -> Plan:
    """The package then imports a copy of the release, in place of the source."""
    check_pin(gate, package, source, release)
    if gate.proposing:
        return ordering_version(package, source, release.at, release)
    copy = Copy(importer=package, source=source, at=release.at, release=release)
    lines = content(gate, copy, release.at, release, [], Limits())
    return filling(gate, copy, lines, f"Pin release {release.name} of {source.name}", {})


def move_on(gate: Gate, copy: Copy, at: int, release: Release | None, progress: Progress, done: Done) -> None:
    _save(gate, moving_on(gate, copy, at, release), progress, done)


def moving_on(gate: Gate, copy: Copy, at: int, release: Release | None) -> Plan:
    """Refreshes an extract, or upgrades a pin. A pin that moves to no release ends: the source is imported again."""
    package, source = require_editable(gate, copy.importer), copy.source
    if gate.proposing:
        return ordering_version(package, source, at, release)
    successions = successions_until(gate, copy, at)
    if release or copy.terms:
        terms = borrowed_after(copy, successions)
        lines = content(gate, copy, at, release, terms, Limits())
        summary = f"Take {f'release {release.name}' if release else 'the present state'} of {source.name}"
        plan = filling(gate, copy, lines, summary, {"at": at, "release": release, "terms": terms})
        present = terms_in(*lines) if successions else {}
        return _repointing(gate, plan, [each for each in successions if each.new in present])
    iri = import_iri(source)
    edit = PageEdit(package, PACKAGE_PAGE, [Imports(iri)], _imports_of(gate, package, copy.package))
    options = Options(links={(package.name, iri): source})
    plan = Plan.of([edit], f"Follow {source.name} as it is edited", Operation.UNPIN, options)
    return _repointing(gate, plan, successions)


def _repointing(gate: Gate, plan: Plan, successions: list[Succession]) -> Plan:
    """What the importer says of a term that the source has replaced is said of the heir."""
    vouched = {*plan.options.vouched, *(each.new for each in successions)}
    options = replace(plan.options, redirects=successions, vouched=vouched)
    return replace(plan, edits=lambda: [*plan.edits(), *late_uses(gate, plan.edits(), successions)], options=options)


def content(
    gate: Gate, copy: Copy, at: int, release: Release | None, terms: Sequence[str], limits: Limits
) -> list[Line]:
    """All lines of the copy, hidden ones included, with the record of its source and version."""
    # A source that imports the importer has the copy among its imports, whose old lines must be able to go.
    source, packages = copy.source, [pk for pk in lendable(gate, copy.source, at) if pk != copy.pk]
    body = extract_of(gate.graph, packages, at, terms, limits) if terms else whole_of(packages, at)
    notes: dict[str, owl.AnnotationValue] = {
        DCTERMS + "source": owl.IRI(release.version_iri if release else import_iri(source)),
        OWL + "versionInfo": owl.Literal(
            f"{source.name}, " + (f"release {release.name}" if release else f"change {at}")
        ),
    }
    headers = store.pages_at([(pk, PACKAGE_PAGE) for pk in packages], at)
    stated = (headers[pk, PACKAGE_PAGE] for pk in reversed(packages) if (pk, PACKAGE_PAGE) in headers)
    prefixes = {
        each.prefix: each for page in stated for each in UnfilteredPage.of(page).lines if isinstance(each, Prefix)
    }
    return [
        Identifier(copy.package.iri if copy.pk else _iri_for(copy)),
        *prefixes.values(),
        *(owl.Annotation(owl.AnnotationProperty(name), value) for name, value in notes.items()),
        owl.Declaration(owl.AnnotationProperty(DCTERMS + "source")),
        *body,
    ]


def edits_toward(package: Package, lines: Sequence[Line]) -> list[PageEdit]:
    saved = UnfilteredPage.stream(PageVersion.objects.live().filter(package=package)) if package.pk else ()
    old, new = {page.iri: page.lines for page in saved}, place(dict.fromkeys(lines))
    edits = (PageEdit(package, iri, *difference(old.get(iri, ()), new.get(iri, ()))) for iri in sorted(old | new))
    return [edit for edit in edits if edit.add or edit.remove]


def _save(gate: Gate, plan: Plan, progress: Progress | None = None, done: Done | None = None) -> SaveResult:
    def finish(result: SaveResult) -> None:
        for each in filter(None, (plan.options.on_publish, done)):
            each(result)

    result = pipeline.save(gate, replace(plan, options=replace(plan.options, progress=progress, on_publish=finish)))
    if result.number is None and not gate.proposing:
        with writing():
            for copy in plan.options.copies:
                require_editable(gate, copy.importer)
            finish(result)
    return result


def filling(gate: Gate, copy: Copy, lines: list[Line], summary: str, fields: dict[str, object]) -> Plan:
    """Gives the copy's package these lines, and the copy these fields."""
    importer, is_new, readers = copy.importer, copy.pk is None, _readers(gate, copy)
    if is_new:
        copy.package = _new_package(copy, readers)
    package = copy.package
    edits, links = edits_toward(package, lines), {}
    if is_new:
        replaced = _imports_of(gate, importer, copy.source)
        edits.append(PageEdit(importer, PACKAGE_PAGE, [Imports(_iri_for(copy))], replaced))
        links[importer.name, _iri_for(copy)] = package

    def finish(result: SaveResult) -> None:
        if is_new:
            # A link that never held: it keeps the source's hidden terms hidden in the copy, also those hidden later.
            Import.objects.create(package=package, iri="", target=copy.source, since=0, until=0)
            copy.save()
        unaltered = Copy.objects.filter(pk=copy.pk, at=copy.at).first()
        if unaltered is None or unaltered.terms != copy.terms:
            raise EditConflict("Somebody else has just changed what is borrowed. Try again.")
        Copy.objects.filter(pk=copy.pk).update(**fields, **({"time": timezone.now()} if "at" in fields else {}))
        Package.objects.filter(pk=package.pk).update(readers=readers)
        if result.change is not None:
            now, before = Copy.objects.get(pk=copy.pk), set(copy.terms)
            CopyStep.objects.create(
                copy=now,
                change=Change.objects.get(number=result.change),
                old_at=copy.at,
                old_release=copy.release,
                at=now.at,
                added=sorted(set(now.terms) - before),
                removed=sorted(before.difference(now.terms)),
            )

    return Plan.of(edits, summary, Operation.BORROW, Options([package] * is_new, links, [copy], on_publish=finish))


def lendable(gate: Gate, source: Package, at: int) -> list[int]:
    """The source and its imports, if the viewer may have copies of them all."""
    packages = gate.graph.closure([source.pk], at)
    for package in map(gate.graph.packages.__getitem__, packages):
        if package.sealed or package.is_view or not gate.may_read(package):
            raise Forbidden(f"{source.name} rests on axioms that can't be copied. Import it as it is.")
        if package.readers == Package.Readers.MEMBERS:
            gate.require(package, Role.MANAGER)
    return packages


def _readers(gate: Gate, copy: Copy) -> str:
    packages = [*gate.graph.closure([copy.source_id], copy.at), *gate.graph.closure([copy.source_id]), copy.importer_id]
    return min((gate.graph.packages[pk].readers for pk in packages), key=_OPENNESS.index)


def _new_package(copy: Copy, readers: str) -> Package:
    stem = f"{copy.importer.name[:45]}.{copy.source.name[:45]}"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    name = next(each for each in names if not Package.objects.filter(name=each).exists())
    like = {"namespace": copy.source.namespace, "conventions": copy.source.conventions}
    return Package(name=name, parent=copy.importer, readers=readers, read_only=True, **like)


def _iri_for(copy: Copy) -> str:
    return f"{import_iri(copy.importer).removesuffix('.owl').rstrip('/#')}/imports/{quote(copy.source.name)}"


def _imports_of(gate: Gate, importer: Package, target: Package) -> list[Line]:
    return [Imports(link.iri) for link in gate.graph.links(importer.pk) if link.target_id == target.pk]
