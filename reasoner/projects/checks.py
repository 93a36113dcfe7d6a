"""What a project's configuration asks of the report."""

import posixpath
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from reasoner.errors import InputError
from reasoner.projects.config import OdkConfig
from reasoner.report.profiles import PROFILES, profile_entries
from reasoner.report.rules import Level, Rule


class CheckFile(NamedTuple):
    path: str
    level: Level

    @property
    def name(self) -> str:
        return posixpath.splitext(posixpath.basename(self.path))[0]


@dataclass(frozen=True)
class ReportSettings:
    """The rules have rows only for the terms that start with one of the `bases`, in any case, if there are any."""

    rules: tuple[Rule, ...]
    checks: tuple[CheckFile, ...] = ()
    bases: tuple[str, ...] = ()

    def covers(self, term: str) -> bool:
        return not (term and self.bases) or term.lower().startswith(self.bases)


def report_settings(config: OdkConfig, sources: Mapping[str, bytes]) -> ReportSettings:
    """A check that the configuration names, but that has no file, is left out."""
    rules = {rule.name: rule for rule in (() if config.profile else PROFILES["foundry"].rules)}
    checks = {path: CheckFile(path, Level.ERROR) for path in config.checks if path in sources}
    if config.profile and config.profile not in sources:
        cause = f"custom_profile is set, but there is no file {config.profile}"
        raise InputError(cause, source=config.path, line=config.lines["robot_report"])
    for line, level, entry in profile_entries(sources[config.profile], config.profile) if config.profile else ():
        if isinstance(entry, Rule):
            rules[entry.name] = entry
        elif (path := _among(config, entry, sources)) is None:
            raise InputError(f"the project has no file {config.beside(entry)}.", source=config.profile, line=line)
        else:
            checks[path] = CheckFile(path, level)
    bases = (config.namespaces or (config.address,)) if config.reports_own_terms_only else ()
    return ReportSettings(tuple(rules.values()), tuple(checks.values()), tuple(map(str.lower, bases)))


def _among(config: OdkConfig, written: str, sources: Mapping[str, bytes]) -> str | None:
    """In the ODK's container, the project is at `/work`."""
    path = written.removeprefix("/work/") if written.startswith("/work/") else config.beside(written)
    return path if path in sources else None
