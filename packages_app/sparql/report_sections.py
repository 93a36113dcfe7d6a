"""A report as it is shown: rule by rule, at a project's own levels, and with the rows of its SPARQL checks."""

from dataclasses import dataclass

from django.core.cache.backends.locmem import LocMemCache
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.content.summary import storable
from packages_app.errors import Busy, Refusal
from packages_app.models import Origin
from packages_app.reading.projects.checks import checked_project, settings_of
from packages_app.reading.projects.projects import Project
from packages_app.reading.projects.sources import config_of, may_read_sources, sources_of
from packages_app.reading.report.current import StoredReport, rows_by_rule, rules_in
from packages_app.reading.report.rows import ReportRow, with_pages
from packages_app.sparql import asking, datasets
from reasoner.errors import InputError, Stopped
from reasoner.projects.checks import CheckFile, ReportSettings
from reasoner.projects.roles import FileRole
from reasoner.report import Level, Row
from reasoner.report.queries import parse_check, table_rows

# By the report that they go with, which is new after each change.
_rows_of_checks = LocMemCache("sparql checks", {"TIMEOUT": None, "OPTIONS": {"MAX_ENTRIES": 100}})


@dataclass(frozen=True)
class ReportSection:
    name: str
    level: Level
    title: str
    advice: str
    rows: list[ReportRow]


def sections_of(gate: Gate, origin: Origin, profile: str, report: StoredReport) -> list[ReportSection]:
    """The gravest first. A check that can't be run has one row, which says why."""
    settings = (settings_of(gate, origin) if profile == "foundry" else None) or ReportSettings(tuple(rules_in(profile)))
    groups = rows_by_rule(report, profile)
    sections = [
        ReportSection(
            rule.name,
            rule.level,
            rule.title,
            rule.advice,
            [row for row in groups.get(rule.name, ()) if settings.covers(row.term)],
        )
        for rule in settings.rules
    ]
    if settings.checks and (project := checked_project(gate, origin)):
        kept = sources_of(gate, project.edit, [FileRole.CHECK]) or {}
        for check in settings.checks:
            key = f"{report.key}-{report.at}-{hash((report.stamp, check))}"
            if (rows := _rows_of_checks.get(key)) is None:
                rows = _run(gate, project, check, kept[check.path].content if check.path in kept else None)
                _rows_of_checks.set(key, rows)
            title = check.name.removesuffix("-violation").replace("-", " ").capitalize()
            advice = f"A check of the project's own, in {check.path}."
            sections.append(ReportSection(check.name, check.level, title, advice, rows))
    return sorted(sections, key=lambda section: list(Level).index(section.level))


def _run(gate: Gate, project: Project, check: CheckFile, content: bytes | None) -> list[ReportRow]:
    """As in the ODK, over what the edit file and the components state."""
    problem, rows = "", list[Row]()
    try:
        if content is None:
            raise Refusal("It is open only to the project's members")
        query = replace(
            parse_check(content, check.path).query,
            default_graphs=tuple(map(datasets.graph_of, project.own)),
            named_graphs=(),
        )
        table = asking.Asking(gate, project.edit, query).table()
        rows = list(table_rows(check.name, table))
        problem = f"Only its first {len(rows):,} rows are here" if table.more else ""
    except Busy:
        raise
    except (Refusal, InputError, Stopped) as error:
        problem = f"This check wasn't run. {str(error).rstrip('.')}"
    told = [Row(cause=storable(problem), subject=project.edit.iri, rule=check.name)] if problem else []
    return with_pages(gate, project.edit, [*told, *sorted(set(rows), key=lambda row: (row.term, row.value_text()))])


def verdict(gate: Gate, origin: Origin, profile: str, sections: list[ReportSection]) -> bool | None:
    """Whether a project passes: no row is as grave as its `fail_on`, and none of its configured checks has one."""
    project = checked_project(gate, origin) if profile == "foundry" else None
    if project is None or (config := config_of(gate, project.edit)) is None:
        return None
    if config.checks and not may_read_sources(gate, project.edit):
        return None
    failing = list(Level)[: list(Level).index(Level(config.fail_on)) + 1] if config.fail_on else []
    verified = {CheckFile(path, Level.ERROR).name for path in config.checks}
    return not any(each.rows and (each.level in failing or each.name in verified) for each in sections)
