"""A report that is worked out once, and after that only for the terms that edits bear on."""

import threading
from collections import defaultdict
from collections.abc import Sequence
from hashlib import blake2b

import msgspec

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.lines import Line
from packages_app.errors import NotFound
from packages_app.models import Change, Origin, PageVersion
from packages_app.reading.projects.checks import checked_scope, settings_of
from packages_app.reading.report.excerpt import MOST_TERMS, Excerpt
from packages_app.reading.report.rows import ReportRow, kept
from packages_app.storage.pages.store import newest_change
from reasoner.report import PROFILES, Rule
from reasoner.syntax.documents import without_collection

PROFILE_TITLES = {"foundry": "OBO Foundry", "owl2-dl": "OWL 2 DL", "owl2-el": "OWL 2 EL", "skos": "SKOS"}
MOST_REMEMBERED = 12
# Raise it when a rule comes to give other rows, so that stored reports aren't taken up.
_EDITION = 1


class StoredReport(msgspec.Struct, frozen=True):
    """Of the pages as of change `at`, for any viewer of whom `report_key` gives `key`. Others must not see it."""

    key: str
    at: int
    # The time of that change, since numbers are given out again after a backup is restored.
    stamp: str
    rows: list[ReportRow]


_remembered: dict[str, StoredReport] = {}
_lock = threading.Lock()


def rules_in(profile: str) -> Sequence[Rule]:
    if profile not in PROFILE_TITLES:
        raise NotFound(f"The profiles are {', '.join(PROFILE_TITLES)}.")
    return PROFILES[profile].rules


def _rules_for(gate: Gate, origin: Origin, profile: str) -> list[Rule]:
    """A project's profile adds to them, and takes none away: a house rule may need any."""
    settings = settings_of(gate, origin) if profile == "foundry" else None
    return list({rule.name: rule for rule in (*rules_in(profile), *(settings.rules if settings else ()))}.values())


def report_key(gate: Gate, origin: Origin, profile: str) -> str:
    """The same for all who see the same of the origin."""
    scope = checked_scope(gate, origin)
    hidden = [sorted(each.iris) for each in (scope.hidden, *map(gate.hidden, scope.shown))]
    facts = _EDITION, [rule.name for rule in _rules_for(gate, origin, profile)], scope.roots, scope.shown, hidden
    return blake2b(repr(facts).encode(), digest_size=16).hexdigest()


def is_small(gate: Gate, origin: Origin) -> bool:
    return (
        not PageVersion.objects.live().filter(package__within=checked_scope(gate, origin).shown)[MOST_TERMS:].exists()
    )


def whole_report(gate: Gate, origin: Origin, profile: str) -> StoredReport:
    """Reads every page."""
    while True:
        key, at = report_key(gate, origin, profile), newest_change()
        excerpt = Excerpt(gate, origin, _rules_for(gate, origin, profile), at)
        with without_collection():
            rows = kept(excerpt, excerpt.rows(None, {}), {})
        if key == report_key(gate, origin, profile):
            return _remember(StoredReport(key, at, _stamp(at), rows))


def remembered_report(gate: Gate, origin: Origin, profile: str) -> StoredReport | None:
    """What this process has, brought up to date."""
    known = _remembered.get(report_key(gate, origin, profile))
    return known and up_to_date(gate, origin, profile, known)


def up_to_date(gate: Gate, origin: Origin, profile: str, report: StoredReport) -> StoredReport | None:
    """None if it isn't for this viewer, or if so much has changed that a whole report is needed."""
    at = newest_change()
    if report.key != report_key(gate, origin, profile) or report.stamp != _stamp(report.at):
        return None
    if at == report.at:
        return _remember(report)
    excerpt = Excerpt(gate, origin, _rules_for(gate, origin, profile), at)
    versions = PageVersion.objects.filter(package__within=excerpt.scope.shown)
    since = Change.objects.filter(number__gt=report.at, number__lte=at).values("pk")
    written = list(versions.filter(change__in=since).values_list("page", "page__iri", "package")[: MOST_TERMS + 1])
    if len(written) > MOST_TERMS:
        return None
    former: dict[str, dict[int, Sequence[Line]]] = defaultdict(dict)
    for _, iri, package in written:
        former[iri][package] = []
    for page in restrict(gate, versions.live(report.at).filter(page__in=[row[0] for row in written]), excerpt.scope):
        former[page.iri][page.package] = page.lines
    if (terms := excerpt.affected(former, {})) is None:
        return None
    rows = [row for row in report.rows if row.term not in terms] + kept(excerpt, excerpt.rows(terms, {}), {})
    if report.key != report_key(gate, origin, profile):
        return None
    # The index of words has only the newest pages, so after an edit in between the next reader starts from before.
    fresh = StoredReport(report.key, at, _stamp(at), rows)
    return _remember(fresh) if at == newest_change() else fresh


def rows_by_rule(report: StoredReport, profile: str) -> dict[str, list[ReportRow]]:
    """Every rule, the gravest first. A subset that many terms use undeclared has one row."""
    found: dict[str, dict[object, ReportRow]] = {rule.name: {} for rule in rules_in(profile)}
    for row in sorted(report.rows, key=lambda row: (row.term, row.property, row.value, row.subject, row.cause)):
        found.setdefault(row.rule, {}).setdefault((row.subject, row.property, row.value, row.language, row.cause), row)
    return {rule: list(rows.values()) for rule, rows in found.items()}


def _stamp(at: int) -> str:
    return str(Change.objects.filter(number=at).values_list("revision__date_created", flat=True).first())


def _remember(report: StoredReport) -> StoredReport:
    with _lock:
        _remembered.pop(report.key, None)
        _remembered[report.key] = report
        if len(_remembered) > MOST_REMEMBERED:
            del _remembered[next(iter(_remembered))]
    return report
