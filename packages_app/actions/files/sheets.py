"""A spreadsheet's rows as new or changed terms of a package."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import Draft, PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan, Progress
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.files.file_update import LINES_A_SAMPLE, PAGES_A_SAMPLE
from packages_app.actions.terms.creator_notes import declarations, stamps
from packages_app.actions.terms.new_iris import mint_iris, next_iris, prefix_of
from packages_app.content.conventions import conventions_of
from packages_app.content.home_pages import place, shared_with
from packages_app.content.lines import write_line
from packages_app.content.summary import storable
from packages_app.errors import Invalid, Refusal
from packages_app.models import Package, Use, key_of
from packages_app.reading.files.sheets import ColumnPreview, SheetChoices, SheetPreview, sight_of
from packages_app.reading.files.tables import axioms_of
from packages_app.reading.files.uploads import PackagePreview, PageSample, Preview
from packages_app.reading.terms.entries import term_pages
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.pages import store
from packages_app.storage.pages.store import Stored
from packages_app.storage.terms.mentions import uses_with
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
    names = WikiNames(gate, package, editing=True)
    guesses = zip(sheet.columns, proposed(sheet, names), strict=True)
    plan = SheetPlan(package, sheet, choices, [choices.columns.get(each.letters, guess) for each, guess in guesses], at)
    try:
        prefixes = {"": prefix_of(package)} | names.prefixes | read_prefixes(choices.prefixes.splitlines())
    except InputError as error:
        plan.errors.append(str(error))
        return plan
    minted: set[str] = set()

    def minter(labels: Sequence[str], taken: Collection[str]) -> dict[str, str]:
        iris = _new_iris(gate, package, labels, taken, reserving=reserving)
        minted.update(iris.values())
        return iris

    templates = templates_for(plan.meanings, names, choices.separator, _properties(package))
    built = sheets.build(sheet, names, templates, prefixes, minter)
    plan.errors, plan.lacking, plan.notes = list(map(str, built.errors)), built.lacking, built.notes
    if not built.errors:
        plan.edits = _edits(gate, plan, built, minted)
        if outside := [each.iri for each in built.outside if not isinstance(each, owl.AnnotationProperty)]:
            listed = ", ".join(compact(iri, prefixes) or f"<{iri}>" for iri in outside[:20]) + ", …" * (
                len(outside) > 20
            )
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


def _edits(gate: Gate, plan: SheetPlan, built: sheets.Built, minted: Collection[str]) -> list[PageEdit]:
    package, conventions = plan.package, conventions_of(plan.package)
    shown = gate.scope(package).shown
    own = axioms_of(gate, [package.pk], built.said)
    elsewhere = axioms_of(gate, [pk for pk in shown if pk != package.pk], built.said)
    _add_shared(gate, shown, elsewhere)
    # A template row says which texts have a language.
    worded = [] if plan.sheet.template_row else [*_properties(package).values(), RDFS_COMMENT]
    languages = dict.fromkeys(worded, conventions.language) if conventions.language else {}
    edits = [PageEdit(package, entity.iri, [owl.Declaration(entity)]) for entity in built.outside]
    stamped = []
    for term, said in built.said.items():
        add, remove = sheets.update(
            term, said, own[term], elsewhere[term], replacing=plan.choices.replacing, languages=languages
        )
        stamped += (its_stamps := stamps(gate, package, term, add) if term in minted else [])
        edits += [PageEdit(package, page, lines) for page, lines in place([*add, *its_stamps], term).items()]
        edits += [PageEdit(package, term, remove=remove)] if remove else []
    declared = {entity.iri for entity in built.outside}
    return edits + [edit for edit in declarations(gate, package, stamped) if edit.term not in declared]


def _add_shared(gate: Gate, packages: list[int], axioms: dict[str, list[owl.Axiom]]) -> None:
    """An axiom such as a disjointness may already stand on the other term's page."""
    sharing = term_pages(gate, packages).filter(
        mentions__key__among=map(key_of, axioms), mentions__uses__in=uses_with(Use.SHARED)
    )
    for page in restrict(gate, Stored.stream(sharing.distinct())):
        for line in page.lines:
            for term in shared_with(line):
                if term != page.iri and term in axioms and isinstance(line, owl.Axiom):
                    axioms[term].append(line)


def preview_sheet(gate: Gate, plan: SheetPlan) -> SheetPreview:
    """What saving would refuse, such as a locked page, is among its errors."""
    errors, changes, sheet = plan.errors, None, plan.sheet
    if not errors:
        try:
            changes = _changes(plan, pipeline.dry_run(gate, Plan.of(plan.edits, operation=Operation.IMPORT_SHEET)))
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
        *(_some(errors), _some(plan.lacking), _some(plan.notes), changes, sight_of(gate, plan.package)),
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
    options = Options(unchanged_since=since, progress=progress, on_publish=on_publish)
    return pipeline.save(gate, Plan.of(plan.edits, summary, Operation.IMPORT_SHEET, options))
