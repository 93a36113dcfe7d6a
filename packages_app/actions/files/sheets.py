"""A spreadsheet's rows as new or changed terms of a package."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import Draft, PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan, Progress
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.files.file_update import CLASHES_A_SAMPLE, LINES_A_SAMPLE, PAGES_A_SAMPLE
from packages_app.actions.files.sheet_merge import RowClash, SheetMerge
from packages_app.actions.terms.creator_notes import declarations, stamps
from packages_app.actions.terms.new_iris import mint_iris, next_iris, prefix_of
from packages_app.actions.thesauri.concept_sheets import CONCEPT_PROPERTIES, as_concepts, holds_concepts
from packages_app.actions.thesauri.habit_edits import kept_to_habits
from packages_app.content.conventions import conventions_of
from packages_app.content.home_pages import place
from packages_app.content.lines import write_line
from packages_app.content.summary import storable
from packages_app.errors import EditConflict, Invalid, Refusal
from packages_app.models import Package, PageVersion, key_of
from packages_app.reading.files.near_misses import near_misses
from packages_app.reading.files.sheets import ColumnPreview, SheetChoices, SheetPreview, hiding_digest_in
from packages_app.reading.files.table_bases import NamesAsExported, take_bases
from packages_app.reading.files.uploads import PackagePreview, PageSample, Preview
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.pages import store
from reasoner import owl, sheets
from reasoner.errors import InputError
from reasoner.owl.vocabulary import RDFS_COMMENT
from reasoner.sheets.headings import Meaning, templates_for
from reasoner.sheets.options import proposed, read_prefixes
from reasoner.syntax.names import compact

MOST_LISTED = 200
_EXAMPLES = 3


@dataclass
class SheetPlan:
    """What the sheet would do to the package as of change `at`. With errors it has no edits."""

    package: Package
    sheet: sheets.Sheet
    choices: SheetChoices
    meanings: list[tuple[Meaning, str]]
    at: int
    edits: list[PageEdit] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    outside: list[owl.Entity] = field(default_factory=list)
    clashes: list[RowClash] = field(default_factory=list)


def check_takes_sheets(gate: Gate, package: Package) -> Package:
    package = require_editable(gate, package)
    if package.is_view:
        raise Invalid("A view is made from its sources, not from a spreadsheet.")
    return package


def plan_sheet(
    gate: Gate, package: Package, name: str, content: bytes, choices: SheetChoices, *, reserving: bool = False
) -> SheetPlan:
    """`reserving`: the IRIs of new terms are set aside, which a preview mustn't do."""
    package, at = check_takes_sheets(gate, package), store.newest_change()
    sheet = sheets.read_sheet(content, name, name=choices.sheet, heading_row=choices.heading_row)
    # The page shows which file this is, so errors needn't.
    sheet.source = ""
    bases = take_bases(sheet)
    names = NamesAsExported(gate, package, WikiNames(gate, package, editing=True), bases.by_row.values())
    guesses = zip(sheet.columns, proposed(sheet, names), strict=True)
    plan = SheetPlan(package, sheet, choices, [choices.columns.get(each.letters, guess) for each, guess in guesses], at)
    try:
        prefixes = {"": prefix_of(package), **names.prefixes, **read_prefixes(choices.prefixes.splitlines())}
    except InputError as error:
        plan.errors.append(str(error))
        return plan
    minted: dict[str, str] = {}

    def minter(labels: Sequence[str], taken: Collection[str]) -> dict[str, str]:
        iris = _new_iris(gate, package, labels, taken, reserving=reserving)
        minted.update({iri: label for label, iri in iris.items()})
        return iris

    if of_concepts := holds_concepts(gate, package, plan.meanings):
        plan.meanings = [(Meaning.BROADER, "") if each[0] is Meaning.PARENT else each for each in plan.meanings]
    properties = CONCEPT_PROPERTIES if of_concepts else _properties(package)
    templates = templates_for(plan.meanings, names, choices.separator, properties)
    built = sheets.build(sheet, names, templates, prefixes, minter, owl.NamedIndividual if of_concepts else owl.Class)
    if of_concepts:
        as_concepts(gate, package, built)
    plan.errors, plan.lacking, plan.notes = list(map(str, built.errors)), built.lacking, built.notes
    plan.errors += bases.errors
    plan.warnings = [
        *bases.warnings,
        *near_misses(gate, package, {minted[iri]: rows[0] for iri, rows in built.rows.items() if iri in minted}),
    ]
    if plan.errors:
        return plan
    merge = SheetMerge(gate, package, at, choices, _languages(package, sheet, properties))
    updates = merge.updates(built, bases.by_row, names)
    plan.errors, plan.clashes = merge.errors, merge.clashes
    if merge.overtaken:
        plan.notes.append(
            f"Terms edited in the wiki since the export: {merge.overtaken:,}. The table is merged with those edits."
        )
    if plan.errors:
        return plan
    if built.outside:
        used = {entity for add, _ in updates.values() for axiom in add for entity in owl.signature(axiom)}
        plan.outside = [entity for entity in built.outside if entity in used]
    plan.edits = kept_to_habits(gate, _edits(gate, plan, updates, minted))
    if outside := [each.iri for each in plan.outside if not isinstance(each, owl.AnnotationProperty)]:
        listed = ", ".join(compact(iri, prefixes) or f"<{iri}>" for iri in outside[:20]) + ", …" * (len(outside) > 20)
        plan.notes.append(f"No package here defines these terms, so each gets a page without a label: {listed}.")
    return plan


def _properties(package: Package) -> dict[Meaning, str]:
    own = conventions_of(package)
    properties = {Meaning.LABEL: own.label, Meaning.DEFINITION: own.definition}
    return properties | ({Meaning.SYNONYM: own.synonyms[0]} if own.synonyms else {})


def _new_iris(
    gate: Gate, package: Package, labels: Sequence[str], taken: Collection[str], *, reserving: bool
) -> dict[str, str]:
    """The package doesn't know of the IDs that the sheet brings, so it is asked for spares until they suffice."""

    def chosen(source: Callable[[Gate, Package, Sequence[str]], list[str]]) -> dict[str, str]:
        offered = zip(wanted, source(gate, package, wanted), strict=True)
        return dict(reversed([(label, iri) for label, iri in offered if iri not in taken]))

    wanted, spares = list(labels), 1
    while (iris := chosen(next_iris) if wanted else {}).keys() != set(labels):
        wanted += [label for label in labels if label not in iris] * spares
        spares *= 2
    return chosen(mint_iris) if reserving and wanted else iris


def _edits(gate: Gate, plan: SheetPlan, updates: dict[str, sheets.Update], minted: Collection[str]) -> list[PageEdit]:
    package, edits, stamped = plan.package, [], []
    for term, (add, remove) in updates.items():
        stamped += (its_stamps := stamps(gate, package, term, add) if term in minted else [])
        edits += [PageEdit(package, page, lines) for page, lines in place([*add, *its_stamps], term).items()]
        edits += [PageEdit(package, term, remove=remove)] if remove else []
    edits += [PageEdit(package, entity.iri, [owl.Declaration(entity)]) for entity in plan.outside]
    declared = {entity.iri for entity in plan.outside}
    return edits + [edit for edit in declarations(gate, package, stamped) if edit.term not in declared]


def _languages(package: Package, sheet: sheets.Sheet, properties: dict[Meaning, str]) -> dict[str, str]:
    # A template row says which texts have a language.
    worded = [] if sheet.template_row else [*properties.values(), RDFS_COMMENT]
    language = conventions_of(package).language
    return dict.fromkeys(worded, language) if language else {}


def preview_sheet(gate: Gate, plan: SheetPlan) -> SheetPreview:
    """What saving would refuse, such as a locked page, is among its errors."""
    errors, changes, sheet = plan.errors, None, plan.sheet
    if not errors:
        try:
            saving = Plan.of(plan.edits, operation=Operation.IMPORT_SHEET)
            changes = _changes(plan, pipeline.dry_run(gate, saving))
            changes.forecast = pipeline.forecast(gate, saving)
        except Refusal as refusal:
            errors = [str(refusal)]
    columns = []
    for column, (meaning, detail) in zip(sheet.columns, plan.meanings, strict=True):
        examples = islice(filter(None, (row.cell(column.number)[:80] for row in sheet.rows)), _EXAMPLES)
        columns.append(
            ColumnPreview(
                column.letters, storable(column.heading), [*map(storable, examples)], meaning, storable(detail)
            )
        )
    return SheetPreview(
        *(plan.choices, list(map(storable, sheet.names)), sheet.heading_row, len(sheet.rows), columns),
        *(_some(errors), _some(plan.lacking), _some(plan.notes), changes, hiding_digest_in(gate, plan.package)),
        _some(plan.warnings),
    )


def _some(texts: list[str]) -> list[str]:
    more = [f"… and {len(texts) - MOST_LISTED:,} more."] if len(texts) > MOST_LISTED else []
    return [*map(storable, texts[:MOST_LISTED]), *more]


def _changes(plan: SheetPlan, drafts: list[Draft]) -> Preview:
    groups = defaultdict(list)
    for draft in drafts:
        groups["changed" if draft.existed else "added"].append(draft)
    samples = {
        outcome: [
            PageSample(
                each.edit.term, *([*map(write_line, side[:LINES_A_SAMPLE])] for side in (each.added, each.removed))
            )
            for each in group[:PAGES_A_SAMPLE]
        ]
        for outcome, group in groups.items()
    }
    counts = {outcome: len(group) for outcome, group in groups.items()}
    if plan.clashes:
        counts["clash"], listed = len(plan.clashes), plan.clashes[:CLASHES_A_SAMPLE]
        for part, clashing in (("clash", None), ("contested", True), ("uncontested", False)):
            samples[part] = [
                PageSample(each.term, *([*map(write_line, side[:LINES_A_SAMPLE])] for side in each.sides(clashing)))
                for each in listed
            ]
    return Preview(plan.at, [PackagePreview(plan.package.pk, plan.package.name, "", counts, samples)], [], bool(drafts))


def apply_sheet(
    gate: Gate,
    plan: SheetPlan,
    summary: str,
    *,
    previewed_at: int | None = None,
    progress: Progress | None = None,
    on_publish: Callable[[SaveResult], None] | None = None,
) -> SaveResult:
    """One change, or none if the package already says all that the sheet does."""
    if plan.errors:
        raise Invalid(plan.errors[0])
    since = plan.at if previewed_at is None else previewed_at
    if plan.clashes and not plan.choices.side:
        raise EditConflict("The table clashes with edits made since its export. Preview it, and choose a side.")
    # A clash that is settled for the wiki may leave no edit by which saving would notice this.
    clashing = PageVersion.objects.filter(package=plan.package, key__among=[key_of(each.term) for each in plan.clashes])
    if plan.clashes and clashing.filter(since__gt=since).exists():
        raise EditConflict("Somebody changed one of these pages since the preview. Upload the table again.")
    options = Options(unchanged_since=since, progress=progress, on_publish=on_publish)
    return pipeline.save(gate, Plan.of(plan.edits, summary, Operation.IMPORT_SHEET, options))
