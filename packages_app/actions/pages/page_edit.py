"""Editing one page. Each action applies the difference from what its author was shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable, require_usable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.edit_merge import Clash
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import check_absolute
from packages_app.actions.pages.undelete import offered_again, undeletion
from packages_app.actions.redirects.edit_follow import declares
from packages_app.actions.redirects.late_edits import Restated, restated
from packages_app.actions.rules.constraint_checks import usable_constraints
from packages_app.actions.rules.rule_checks import require_safe
from packages_app.actions.terms.creator_notes import declarations, stamps
from packages_app.actions.terms.new_iris import mint_iris
from packages_app.actions.thesauri.habit_edits import kept_to_habits
from packages_app.content.clashes import clashes, merged
from packages_app.content.home_pages import place, shared_with
from packages_app.content.lines import Line, Prefix, by_identity, difference, is_said, lines_of
from packages_app.content.mentions import terms_in
from packages_app.content.renaming import is_deprecation, renamed
from packages_app.errors import EditConflict, Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.plugins import plugins
from packages_app.reading.history.history import PageDiff, PageHistory, PageStep, diffs_of
from packages_app.reading.history.timeline import Timeline, page_version
from packages_app.reading.pages.scripts import script_content, write_script
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.redirects import as_they_were, called, fate_of, heirs_of
from packages_app.reading.terms.terms import Term, describe
from packages_app.storage.pages import store
from packages_app.storage.releases.released import is_released
from packages_app.subjects import is_pattern_page
from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax import manchester


@dataclass(frozen=True)
class Revision:
    """What an author was shown of a page, and what they want it to show."""

    package: Package
    term: str
    hidden: Hidden
    shown: Sequence[Line]
    wanted: Sequence[Line]
    script: str | None = None
    # No package in reach knows the term yet.
    is_new: bool = False
    # The terms that were shown and have gone out of use since, as they were called then.
    former: Sequence[Term] = ()
    # Lines to take away that the page only implies, such as a concept's SKOS-XL labels.
    dropped: Sequence[Line] = ()


@dataclass(frozen=True, kw_only=True)
class PageResult(SaveResult):
    # The page's version afterwards, also if nothing changed.
    version: int


Places = Mapping[owl.Value, tuple[int, int]]


def save_page(
    gate: Gate,
    package: Package,
    term: str,
    script: str,
    base_version: int | None,
    summary: str = "",
    force: bool = False,
) -> PageResult:
    """`base_version` is the one that the script started from; None for a new page."""
    return save_revision(gate, from_script(gate, package, term, script, base_version), summary, force=force)


def preview_page(gate: Gate, package: Package, term: str, script: str, base_version: int | None) -> list[PageDiff]:
    """What saving would change. It refuses whatever saving would."""
    return preview(gate, revising(gate, from_script(gate, package, term, script, base_version), ""))


def preview(gate: Gate, plan: Plan, limit: int = 200) -> list[PageDiff]:
    """The differences that the plan would make to its first pages."""
    steps = []
    for draft in pipeline.dry_run(gate, plan)[:limit]:
        package = draft.edit.package
        hidden = gate.hidden(package.pk)
        before = hidden.visible_lines(draft.previous)
        # A copy is also given the lines that are hidden from the author.
        changed = [*draft.added, *draft.removed]
        if draft.edit.term not in hidden and (hidden.visible(changed) or not changed):
            steps.append(PageStep(package, draft.edit.term, before, hidden.visible(draft.lines)))
    return diffs_of(gate, steps)


def delete_page(gate: Gate, package: Package, term: str, base_version: int | None, summary: str = "") -> PageResult:
    """Takes away the page's own lines. Axioms that name the term on other pages stay."""
    result = pipeline.save(gate, emptying(gate, package, term, base_version, summary))
    return _with_version(gate, result, package, term)


def emptying(gate: Gate, package: Package, term: str, base_version: int | None, summary: str = "") -> Plan:
    if term == PACKAGE_PAGE:
        raise Invalid("A package's own page can't be deleted. Archive the package instead.")
    package, hidden, timeline, base = _opened(gate, package, term, base_version)
    if not timeline.lines(base):
        raise NotFound(f"{package.name} has no page for this term.")
    shared = [line for page, line in timeline.placed(base) if page != term]
    return revising(gate, Revision(package, term, hidden, timeline.lines(base), shared), summary, Operation.DELETE)


def require_unreleased(gate: Gate, package: Package, term: str) -> None:
    if is_released(package, term) and (found := describe(gate, package, [term])[term]).package == package:
        raise Invalid(f"'{found.label}' has been published in a release, so its ID must stay. Deprecate it instead.")


def restore_page(
    gate: Gate,
    package: Package,
    term: str,
    version: int,
    base_version: int | None,
    summary: str = "",
    force: bool = False,
) -> PageResult:
    """Makes the page show what it did at `version`."""
    result = pipeline.save(gate, restoring(gate, package, term, version, base_version, summary), force)
    return _with_version(gate, result, package, term)


def restoring(
    gate: Gate, package: Package, term: str, version: int, base_version: int | None, summary: str = ""
) -> Plan:
    revision = as_it_was(gate, package, term, version, base_version)
    return revising(gate, revision, summary or f"Restore version {version}", Operation.RESTORE)


def as_it_was(gate: Gate, package: Package, term: str, version: int, base_version: int | None) -> Revision:
    package, hidden, timeline, base = _opened(gate, package, term, base_version)
    wanted = hidden.visible(PageHistory(gate, package, term).lines([version])[version])
    if not wanted:
        raise NotFound(f"{package.name} had no page for this term at that version.")
    return Revision(package, term, hidden, timeline.lines(base), wanted)


def undelete_page(gate: Gate, package: Package, term: str, summary: str = "", force: bool = False) -> PageResult:
    result = pipeline.save(gate, undeleting(gate, package, term, summary), force)
    return PageResult(**vars(result), version=page_version(gate, package.pk, term))


def undeleting(gate: Gate, package: Package, term: str, summary: str = "") -> Plan:
    """The page comes back with the uses that were deleted with it."""
    edits, notes = undeletion(gate, require_editable(gate, package), term)
    return Plan(
        lambda: undeletion(gate, require_editable(gate, package), term)[0],
        summary or "Undelete",
        Operation.RESTORE,
        Options(notes=notes, vouched=offered_again(gate, edits)),
    )


def new_iri(gate: Gate, package: Package, label: str) -> str:
    return mint_iris(gate, require_editable(gate, package), [label])[0]


def _opened(gate: Gate, package: Package, term: str, base_version: int | None) -> tuple[Package, Hidden, Timeline, int]:
    package = require_editable(gate, package)
    base = base_version or 0
    if not 0 <= base <= store.newest_change():
        raise Invalid(f"There is no version {base_version}. Get the page again.")
    # A term that was made public after the page was opened wasn't shown, so its axioms mustn't look deleted.
    hidden = gate.hidden(package.pk)
    if base and base < store.newest_change():
        hidden |= gate.hidden_at(package.pk, base)
    return package, hidden, Timeline(package.pk, term, hidden, [base], overlay_of(gate)), base


def open_page(gate: Gate, package: Package, term: str, base_version: int | None) -> Revision:
    """A revision that changes nothing yet."""
    package, hidden, timeline, base = _opened(gate, package, term, base_version)
    shown = timeline.lines(base)
    is_new = False
    if not shown and term != PACKAGE_PAGE:
        require_usable(gate, package, [term])
        if not WikiNames(gate, package, editing=True).describe([term]):
            check_absolute(term)
            is_new = True
    heirs = heirs_of(gate, package, {term, *terms_in(*shown)}, after=base) if shown else {}
    return Revision(package, term, hidden, shown, shown, is_new=is_new, former=as_they_were(gate, heirs.values()))


def from_script(gate: Gate, package: Package, term: str, script: str, base_version: int | None) -> Revision:
    opened = open_page(gate, package, term, base_version)
    return with_script(opened, script, WikiNames(gate, opened.package, editing=True))


def with_script(opened: Revision, script: str, names: WikiNames) -> Revision:
    read = manchester.read_script(
        script, opened.term or None, names.recall(opened.former), script_content(opened.shown)
    )
    revision = replace(revised(opened, lines_of(read.content), names, read.places), script=script)
    _require_clear_labels(revision, script, names, read.places)
    return revision


def _require_clear_labels(revision: Revision, script: str, names: WikiNames, places: Places) -> None:
    """If a label has passed to another term since the script was opened, an untouched line would come to name that."""
    added, removed = difference(revision.shown, revision.wanted)
    unescaped = script.replace("\\", "")
    for giver, taker in names.passed_on(terms_in(*removed), terms_in(*added)) if added and removed else ():
        turned = by_identity(renamed(line, {giver.iri: taker.iri}) for line in removed if giver.iri in terms_in(line))
        for line in (line for line in added if owl.identity(line) in turned and taker.label in unescaped):
            row, column = places.get(line, (None, None))
            cause = (
                f"'{taker.label}' used to be the label of <{giver.iri}>, and is now that of <{taker.iri}>. "
                "Write the IRI of the one that you mean"
            )
            raise InputError(cause, line=row, column=column)


def revised(opened: Revision, lines: Sequence[Line], names: WikiNames, places: Places | None = None) -> Revision:
    """The page with these lines in place of those that were shown. It refuses lines that belong on another."""
    term, shown = opened.term, opened.shown
    if is_pattern_page(term):
        raise Invalid("A pattern has no script. Edit its text or its rows.")
    for check in (check for plugin in plugins() for check in plugin.line_checks):
        lines = check(opened, lines, names, places or {})
    lines = usable_constraints(lines, shown, opened.package, names, places)
    wanted = [*lines, *(line for line in shown if not is_said(line))]
    require_safe(lines, shown, names, places)
    if term != PACKAGE_PAGE:
        # At the top of a term's script a prefix is only a way of writing.
        wanted = [line for line in wanted if not isinstance(line, Prefix)]
        for page, added in place(difference(shown, wanted)[0], term).items():
            for line in added:
                if page != term and not _concerns(line, term):
                    row, column = (places or {}).get(line, (None, None))
                    cause = (
                        f"this is about '{names.term(page).label}', not about this page's term. Write it on that page"
                    )
                    raise InputError(cause, line=row, column=column)
    return replace(opened, wanted=wanted)


def _concerns(line: Line, term: str) -> bool:
    return term in shared_with(line) or (isinstance(line, owl.LogicalAxiom) and term in owl.mentioned_iris(line))


def save_revision(
    gate: Gate, revision: Revision, summary: str, operation: Operation = Operation.EDIT, force: bool = False
) -> PageResult:
    result = pipeline.save(gate, revising(gate, revision, summary, operation), force)
    return _with_version(gate, result, revision.package, revision.term)


def _with_version(gate: Gate, result: SaveResult, package: Package, term: str) -> PageResult:
    return PageResult(**vars(result), version=result.number or page_version(gate, package.pk, term))


def revising(gate: Gate, revision: Revision, summary: str, operation: Operation = Operation.EDIT) -> Plan:
    is_stub = any(map(is_deprecation, revision.shown))
    notes = _restated(gate, revision, _placed(gate, revision)).notes if revision.shown else []
    options = Options(stubs={revision.term} if is_stub else (), notes=[*notes, *_hidden_and_dropped(gate, revision)])
    return Plan(lambda: edits_of(gate, revision), summary, operation, options)


def _hidden_and_dropped(gate: Gate, revision: Revision) -> list[str]:
    """Roles have no versions, so an author who was given one after opening the page seems to have been shown more."""
    if not gate.restrictions or not revision.wanted:
        return []
    dropped = set(terms_in(*revision.shown)) - set(terms_in(*revision.wanted))
    in_reach = gate.restrictions.within([revision.package.pk])
    restricted = {each.iri: each.visibility for each in in_reach if each.iri in dropped}
    return [
        f"The page no longer names {called(gate, revision.package, iri)}, which is {visibility}. "
        "If it was hidden from you when you opened the page, undo this change."
        for iri, visibility in restricted.items()
    ]


def edits_of(gate: Gate, revision: Revision) -> list[PageEdit]:
    """The author's difference, laid onto the page as it is now, wherever that is."""
    require_editable(gate, revision.package)
    placed = _placed(gate, revision)
    now = _restated(gate, revision, placed)
    later = replace(revision, package=now.package, term=now.term, shown=now.shown, wanted=now.wanted)
    if (now.package, now.term) == (revision.package, revision.term):
        was_declared = declares(revision.shown) and not declares([line for _, line in placed])
        if was_declared and (fate := fate_of(gate, revision.package, revision.term)[0]):
            raise EditConflict(f"{fate} Nothing was saved.")
        dropped = [PageEdit(now.package, now.term, remove=revision.dropped)] if revision.dropped else []
        return kept_to_habits(gate, [*_laid_onto(gate, later, placed), *dropped])
    if revision.dropped:
        name = called(gate, now.package, now.term)
        raise EditConflict(f"This page is now that of {name} in {now.package.name}. Nothing was saved. Edit it there.")
    # What other pages share with a page stays behind when that moves.
    going = by_identity(difference(revision.shown, revision.wanted)[1])
    behind = [(page, line) for page, line in placed if page != revision.term and owl.identity(line) in going]
    try:
        edits = kept_to_habits(gate, _laid_onto(gate, later, _placed(gate, later)))
    except Clash:
        name = called(gate, now.package, now.term)
        raise EditConflict(
            f"This page is now that of {name} in {now.package.name}, where somebody else has changed the same "
            "part since you opened it. Nothing was saved. Make your edit there."
        ) from None
    return edits + [PageEdit(revision.package, page, remove=[line]) for page, line in behind]


def _placed(gate: Gate, revision: Revision) -> list[tuple[str, Line]]:
    hidden, now = revision.hidden | gate.hidden(revision.package.pk), store.newest_change()
    return Timeline(revision.package.pk, revision.term, hidden, [now], overlay_of(gate)).placed(now)


def _restated(gate: Gate, revision: Revision, placed: list[tuple[str, Line]]) -> Restated:
    shown = (revision.hidden | gate.hidden(revision.package.pk)).visible(revision.shown)
    return restated(gate, revision.package, revision.term, shown, revision.wanted, [line for _, line in placed])


def _laid_onto(gate: Gate, revision: Revision, placed: list[tuple[str, Line]]) -> list[PageEdit]:
    package, term = require_editable(gate, revision.package), revision.term
    hidden = revision.hidden | gate.hidden(package.pk)
    current = [line for _, line in placed]
    shown = hidden.visible(revision.shown)
    if clashes(shown, revision.wanted, current):
        names = WikiNames(gate, package, editing=True)
        raise Clash(
            "Somebody else has changed the same part of this page since you opened it. Nothing was saved.",
            mine=revision.script or write_script(term, revision.wanted, names),
            theirs=write_script(term, current, names),
            merged=write_script(term, merged(shown, revision.wanted, current), names),
            version=page_version(gate, package.pk, term) if current else None,
        )
    added, removed = difference(shown, revision.wanted)
    added = difference(current, added)[0]
    going = set(map(owl.identity, removed))
    own = {owl.identity(line) for page, line in placed if page == term and is_said(line)}
    if term != PACKAGE_PAGE and own and own <= going and not added:
        require_unreleased(gate, package, term)
    edits = [PageEdit(package, page, remove=[line]) for page, line in placed if owl.identity(line) in going]
    if revision.is_new and declares(added):
        added += stamps(gate, package, term, added)
    edits += declarations(gate, package, added, term)
    return edits + [PageEdit(package, page, add=lines) for page, lines in place(added, term).items()]
