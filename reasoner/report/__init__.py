"""Checks of an ontology's quality: the rules of ROBOT's report, the OWL 2 profiles, and a project's own queries."""

from reasoner.report.facts import Facts
from reasoner.report.files import Imports, report_on
from reasoner.report.profiles import PROFILES, RULES, Profile, read_profile
from reasoner.report.queries import QueryCheck, read_check
from reasoner.report.rules import Fix, Level, Row, Rule, rows_of

__all__ = [
    "PROFILES",
    "RULES",
    "Facts",
    "Fix",
    "Imports",
    "Level",
    "Profile",
    "QueryCheck",
    "Row",
    "Rule",
    "read_check",
    "read_profile",
    "report_on",
    "rows_of",
]
