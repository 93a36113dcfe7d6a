"""Uploading again: newer files for packages that exist, previewed and then applied as one change."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import PurePosixPath
from typing import Any

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import check_terms, require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan, Progress
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import writing
from packages_app.actions.files import file_import
from packages_app.actions.files.file_compare import Comparison, Lines, Preference, compare_file
from packages_app.actions.files.file_keep import keep_file, note_reading_again
from packages_app.actions.files.import_supply import declared_on_site, may_upload_to, needs_met, settling_edits
from packages_app.actions.packages.ontologies import set_ontology_packages
from packages_app.actions.patterns.term_edits import declaring_rows
from packages_app.actions.projects.source_intake import Branch, ProjectUpdate, plan_project, why_sources_stay
from packages_app.content.lines import is_said, write_line
from packages_app.content.summary import storable
from packages_app.errors import EditConflict, Invalid
from packages_app.models import Change, Package, ProjectFile
from packages_app.reading.files.export import ontologies_led_by
from packages_app.reading.files.forecast import Forecast
from packages_app.reading.files.uploads import PackagePreview, PageSample, Preview
from packages_app.storage.files.uploads import last_upload
from packages_app.storage.pages import store
from reasoner import syntax
from reasoner.projects.folders import ProjectFolder
from reasoner.syntax.documents import without_collection
from reasoner.syntax.suppliers import Elsewhere

PAGES_A_SAMPLE = 50
CLASHES_A_SAMPLE = 500
LINES_A_SAMPLE = 40


class Clashes(EditConflict):
    """The files clash with edits in the wiki, and no preference was given."""


@dataclass
class FileUpdate:
    """What the files would do to the site as of change `at`. `packages` has unsaved ones for files that are new."""

    target: Package
    closure: syntax.Closure
    at: int
    packages: dict[syntax.Document, Package]
    comparisons: dict[syntax.Document, Comparison] = field(default_factory=dict)
    links: dict[tuple[str, str], Package] = field(default_factory=dict)
    # The pages of new packages, and guesses that they settle.
    other_edits: list[PageEdit] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    new_documents: list[syntax.Document] = field(default_factory=list)
    operation: Operation = Operation.UPDATE_FROM_FILE
    project: ProjectUpdate | None = None
    # The notes on files that aren't applied. The result repeats them, since roles may have changed since the preview.
    left_out: list[str] = field(default_factory=list)

    def leave(self, why: str) -> None:
        self.notes.append(why)
        self.left_out.append(why)

    @property
    def clash_count(self) -> int:
        pages = sum(page.clashes for comparison in self.comparisons.values() for page in comparison.pages)
        return pages + len(self.source_clashes)

    @property
    def bases(self) -> list[int]:
        return sorted(each.last.pk for each in self.comparisons.values() if each.last)

    @property
    def source_clashes(self) -> list[str]:
        return self.project.clashes if self.project else []

    @property
    def sources(self) -> dict[str, str]:
        """What becomes of each of a project's sources that differs."""
        files = self.project.arrival.files if self.project else []
        return {
            each.path: "removed" if each.content is None else "added" if each.before is None else "changed"
            for each in files
        }

    def edits(self, preference: Preference | None) -> list[PageEdit]:
        edits = [*(edit for each in self.comparisons.values() for edit in each.edits(preference)), *self.other_edits]
        if self.project is None:
            return edits
        edits += self.project.edits(preference)
        return edits + declaring_rows(edits, self.closure)


def check_updatable(gate: Gate, package: Package) -> Package:
    package = require_editable(gate, package, upload=True)
    if package.is_view:
        raise Invalid("A view is made from its sources, not from a file.")
    return package


def elsewhere_for(gate: Gate, package: Package) -> Elsewhere:
    """For reading the newer files."""
    return declared_on_site(gate, [each.pk for each in _kin(gate, package)])


def plan_update(
    gate: Gate,
    package: Package,
    closure: syntax.Closure,
    earlier: Callable[[syntax.Document, Package], dict[str, str] | None] = lambda document, package: None,
    unchanged: Collection[syntax.Document] = (),
    branch: Branch | None = None,
) -> FileUpdate:
    """Each file goes to the package with its IRI or path, among `package`, its ontology and what they import.

    `earlier` gives the pages of the file that one follows, if that isn't its package's last. Commits have a `branch`.
    """
    package = check_updatable(gate, package)
    kin = _kin(gate, package)
    needs = needs_met(gate, kin, closure)
    update = FileUpdate(package, closure, store.newest_change(), _matched(gate, closure, kin, set(needs.values())))
    update.notes = closure.notes()
    with without_collection():
        for document, old in update.packages.items():
            if document in unchanged:
                continue
            _refuse_empty(document, old)
            comparison = compare_file(gate, old, document, update.at, earlier(document, old))
            if may_upload_to(gate, old):
                # Now, since a preview that only left hidden terms out would tell them from terms that don't exist.
                check_terms(gate, comparison.edits(Preference.FILE))
                update.comparisons[document] = comparison
            elif comparison.edits(Preference.FILE):
                update.leave(f"{document.source} differs from {old.name}, which you may not change. It stays.")
            if old.iri and document.ontology.iri != old.iri:
                update.notes.append(f"{document.source} is not <{old.iri}>, as {old.name} is. Is it the right file?")
        new = update.new_documents = [document for document in closure.documents if document not in update.packages]
        for document, name in zip(new, file_import.package_names(package.name, new), strict=True):
            update.packages[document] = file_import.new_package(closure, document, name, package.readers)
            update.other_edits += file_import.first_edits(update.packages[document], document)
        updated = [comparison.package for comparison in update.comparisons.values()]
        update.other_edits += settling_edits(gate, list(needs), closure.declared(), skipped=updated) if needs else []
    writable = {each.name for each in updated} | {update.packages[document].name for document in new}
    settled = {(each.name, link.iri) for each in kin for link in gate.graph.links(each.pk) if link.target_id}
    links = file_import.links_among(closure, update.packages)
    update.links = {key: target for key, target in links.items() if key[0] in writable and key not in settled}
    update.links |= {(need.package.name, need.iri): update.packages[document] for need, document in needs.items()}
    if isinstance(closure, ProjectFolder):
        _plan_sources(gate, update, closure, branch)
    return update


def _plan_sources(gate: Gate, update: FileUpdate, folder: ProjectFolder, branch: Branch | None) -> None:
    if update.packages[folder.documents[0]] != update.target:
        raise Invalid(f"This is the project of {update.packages[folder.documents[0]].name}. Upload it there.")
    if why := "" if branch else why_sources_stay(gate, update.target):
        update.leave(why)
    else:
        update.project = plan_project(gate, folder, update.packages, branch)
        update.notes += update.project.notes


def _refuse_empty(document: syntax.Document, package: Package) -> None:
    """An empty file is valid Turtle, but it is what a failed export or download leaves."""
    ontology = document.ontology
    if package.page_count and not (ontology.iri or ontology.axioms or ontology.triples):
        raise Invalid(f"{document.source} is empty, and would remove every page of {package.name}.")


def _kin(gate: Gate, package: Package) -> list[Package]:
    """The package comes first."""
    listed = [pk for ontology in ontologies_led_by(gate, package) for pk in ontology.package_ids]
    found = [gate.graph.packages[pk] for pk in gate.graph.granted([package.pk, *listed])]
    return [each for each in found if gate.may_read(each) and not each.is_view]


def _matched(
    gate: Gate, closure: syntax.Closure, kin: list[Package], wanted: set[syntax.Document]
) -> dict[syntax.Document, Package]:
    """`wanted` are the documents that supply missing imports."""
    paths = {each: upload.path for each in kin if (upload := last_upload(each.pk))}
    # A package whose import was undone has neither an IRI nor a last file, but keeps its place in its project.
    places = dict(ProjectFile.objects.filter(project=kin[0]).values_list("package", "path"))
    matched: dict[syntax.Document, Package] = {}

    def is_linked(document: syntax.Document, package: Package) -> bool:
        return any(
            link.target_id == package.pk and closure.links[importer].get(link.iri) is document
            for importer, its_package in matched.items()
            for link in gate.graph.links(its_package.pk)
        )

    rules: list[Callable[[syntax.Document, Package], bool]] = [
        lambda document, package: document.path == paths.get(package) and (document.ontology.iri or "") == package.iri,
        lambda document, package: document.ontology.iri == package.iri,
        lambda document, package: document.path == paths.get(package) and document not in wanted,
        lambda document, package: document is closure.documents[0] and package == kin[0] and document not in wanted,
        is_linked,
        lambda document, package: document.path == places.get(package.pk) and package not in paths,
    ]
    for rule in rules:
        for document in closure.documents:
            free = (package for package in kin if package not in matched.values())
            if document not in matched and (package := next((each for each in free if rule(document, each)), None)):
                matched[document] = package
    return {document: matched[document] for document in closure.documents if document in matched}


def preview(update: FileUpdate) -> Preview:
    packages = []
    for document, comparison in update.comparisons.items():
        counts: Counter[str] = Counter()
        samples: dict[str, list[PageSample]] = defaultdict(list)
        for page in comparison.pages:
            if outcome := page.outcome:
                counts[outcome] += 1
                if counts[outcome] <= (CLASHES_A_SAMPLE if page.clashes else PAGES_A_SAMPLE):
                    sides = (page.added, page.removed, page.wiki_added, page.wiki_removed)
                    samples[outcome].append(PageSample(page.term, *map(_some, sides)))
                    for part, clashing in (("contested", True), ("uncontested", False)) if page.clashes else ():
                        samples[part].append(PageSample(page.term, *map(_some, page.sides(clashing=clashing))))
        package = comparison.package
        packages.append(PackagePreview(package.pk, package.name, storable(document.path), dict(counts), dict(samples)))
    for document in update.new_documents:
        package = update.packages[document]
        pages = sum(edit.package is package and edit.term != "" for edit in update.other_edits)
        packages.append(PackagePreview(None, package.name, storable(document.path), {"added": pages}, {}))
    changes = bool(update.edits(Preference.FILE) or update.links or update.new_documents or update.sources)
    notes, clashes = (list(map(storable, each)) for each in (update.notes, update.source_clashes))
    tables = update.project.rows if update.project else {}
    rows = {storable(path): list(map(storable, each)) for path, each in tables.items()}
    return Preview(update.at, packages, notes, changes, Forecast(), update.sources, clashes, rows, update.bases)


def _some(lines: Lines) -> list[str]:
    return list(map(write_line, islice(filter(is_said, lines.values()), LINES_A_SAMPLE)))


def forecast(gate: Gate, update: FileUpdate, preference: Preference | None = None) -> Forecast:
    """Without a preference, for the wiki's side of each clash."""
    with without_collection():
        return pipeline.forecast(gate, _plan(update, preference or Preference.WIKI_AXIOMS))


def _plan(update: FileUpdate, preference: Preference | None, summary: str = "", **options: Any) -> Plan:
    new = [update.packages[document] for document in update.new_documents]
    options["marked"] = [update.target] if update.sources else []
    return Plan.of(update.edits(preference), summary, update.operation, Options(new, update.links, **options))


def apply_update(
    gate: Gate,
    update: FileUpdate,
    preference: Preference | None = None,
    summary: str = "",
    *,
    previewed_at: int | None = None,
    previewed_bases: list[int] | None = None,
    progress: Progress | None = None,
    on_publish: Callable[[SaveResult], None] | None = None,
) -> SaveResult:
    """There is no change if the packages already have all that the files bring."""
    # A file that changed no page still becomes what the next is compared to.
    if previewed_bases is not None and not set(update.bases).issubset(previewed_bases):
        raise EditConflict("Another file was uploaded or undone since the preview, so nothing was written. Try again.")
    if preference is None and (count := update.clash_count):
        raise Clashes(f"Pages that the files change were edited otherwise in the wiki ({count}). Choose a side.")
    new = [update.packages[document] for document in update.new_documents]

    def finish(result: SaveResult) -> None:
        _note_uploads(update, result.change)
        if update.project:
            update.project.store(result, preference)
        for ontology in ontologies_led_by(gate, update.target) if new else ():
            if gate.may_manage_ontology(ontology):
                set_ontology_packages(gate, ontology, [*(gate.graph.packages[pk] for pk in ontology.package_ids), *new])
        if on_publish:
            on_publish(result)

    since = update.at if previewed_at is None else previewed_at
    summary = summary or f"Update from {PurePosixPath(update.closure.documents[0].source).name}"
    with without_collection():
        options = {"unchanged_since": since, "progress": progress, "on_publish": finish, "notes": update.left_out}
        plan = _plan(update, preference, summary, **options)
        result = pipeline.save(gate, plan)
    if result.number is None:
        result = replace(result, cautions=(*result.cautions, *update.left_out))
    if result.change is None and not gate.proposing:
        with writing():
            for comparison in update.comparisons.values():
                check_updatable(gate, comparison.package)
            finish(result)
    return result


def _note_uploads(update: FileUpdate, number: int | None) -> None:
    """Each file becomes what the next is compared to, also when the wiki's side of a clash was kept."""
    change = Change.objects.get(number=number) if number else None
    closure = update.closure
    for document in update.new_documents:
        file_import.note_upload(update.packages[document], closure, document, number or update.at, change)
    for document, comparison in update.comparisons.items():
        package, last = comparison.package, comparison.last
        path = document.path
        catalogs: dict[str, bytes] | None = closure.catalogs if document is closure.documents[0] else {}
        is_loose = not isinstance(closure, ProjectFolder)
        if last and is_loose and ProjectFile.objects.filter(package=package).exists():
            # Only its folder shows where a project's files lie.
            path, catalogs = last.path, None
        elif last and is_loose and len(closure.documents) == 1 and last.format == document.format:
            # A single file doesn't show where it lies in the team's folders.
            path, catalogs = last.path, catalogs if catalogs and path == last.path else None
        is_repeat = comparison.is_repeat and not (number and comparison.pages)
        if is_repeat and last and path == last.path and note_reading_again(last, document, catalogs):
            continue
        # Every page that wasn't compared is as the file has it, as of the plan.
        differences = {page.term: comparison.file_texts.get(page.term, "") for page in comparison.pages}
        hidden = comparison.without_hidden
        keep_file(
            package,
            document,
            update.at,
            change,
            differences=differences,
            without_hidden=hidden,
            path=path,
            catalogs=catalogs,
        )
