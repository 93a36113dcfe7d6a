"""Organisations' own words for shared terms: the labels and synonyms that their packages give to others' terms."""

from collections.abc import Iterable
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.summary import summarise
from packages_app.models import Package
from packages_app.reading.pages.pages import PageView


@dataclass(frozen=True)
class Words:
    organisation: str
    package: Package
    words: list[str]


def organisations(packages: Iterable[Package]) -> dict[str, list[Package]]:
    found: dict[str, list[Package]] = {}
    for package in packages:
        if name := conventions_of(package).organisation:
            found.setdefault(name, []).append(package)
    return dict(sorted(found.items()))


def in_words_of(gate: Gate, organisation: str) -> Gate:
    """A gate that describes terms in the organisation's words. Never for an editor, which reads names back."""
    return gate.with_wording(package.pk for package in organisations(gate.packages()).get(organisation, ()))


def words_for(gate: Gate, page: PageView) -> list[Words]:
    """What each organisation calls the term. One that has no word yet is listed for those who could give it one."""
    home, found = page.term.package, []
    if home is None:
        return []
    importers = (gate.graph.packages[pk] for pk in gate.scope(home).linked if pk != home.pk)
    for name, packages in organisations(importers).items():
        for package in packages:
            lines = [stated.line for stated in (*page.lines, *page.elsewhere) if stated.package == package]
            summary = summarise(page.term.iri, lines, conventions_of(package))
            words = list(dict.fromkeys([*summary.labels, *summary.synonyms]))
            if words or (gate.may_edit(package) and home.pk in gate.scope(package).shown):
                found.append(Words(name, package, words))
    return found
