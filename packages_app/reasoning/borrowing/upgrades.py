"""What upgrading a pin, or refreshing an extract, would do to the package that imports it."""

from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.content.lines import read_text, write_text
from packages_app.content.summary import summarise
from packages_app.models import Copy, Origin, PageVersion, key_of
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.checks.edit_check import PackageEffects, WhatIf, check_from
from packages_app.reasoning.checks.effects import Effects, effects_of
from packages_app.reasoning.loading.source import Edit
from packages_app.reasoning.questions.result_filter import ResultFilter
from packages_app.storage.terms.mentions import known
from reasoner import owl
from reasoner.limits import Limits

MOST_LISTED = 200


class Upgrade(msgspec.Struct):
    """Unfiltered. `at` is the change as of which the source would be taken."""

    at: int
    effects: Effects
    obsolete: list[str]
    gone: list[str]
    # The stored lines that the terms of the effects would get, which may be new.
    coming: dict[str, str]


@dataclass(frozen=True)
class ShownUpgrade:
    """`outcome` is None if a limit ended the work. Each term comes with whether the importer itself names it."""

    outcome: PackageEffects | None
    obsolete: list[tuple[Term, bool]]
    gone: list[Term]


def foresee(copy: Copy, at: int, edits: Sequence[Edit], limits: Limits) -> Upgrade:
    effects = effects_of(copy.importer, edits, limits)
    terms = {each.term for each in (*effects.gained, *effects.lost)}
    pages = PageVersion.objects.live().filter(package=copy.importer, key__among=map(key_of, terms))
    own = set(pages.values_list("page__iri", flat=True))
    gained, lost = ([each for each in side if each.term in own] for side in (effects.gained, effects.lost))
    named = {each.other for each in gained}
    coming = {edit.term: write_text(edit.add) for edit in edits if edit.term in named}
    obsolete = [edit.term for edit in edits if summarise(edit.term, edit.add).deprecated]
    undeclared = {line.entity.iri for edit in edits for line in edit.remove if isinstance(line, owl.Declaration)}
    undeclared -= {line.entity.iri for edit in edits for line in edit.add if isinstance(line, owl.Declaration)}
    gone = known([copy.importer_id], undeclared) | undeclared.intersection(copy.terms)
    return Upgrade(at, replace(effects, gained=gained, lost=lost), obsolete, sorted(gone), coming)


def shown(gate: Gate, package: Origin, upgrade: Upgrade) -> ShownUpgrade:
    result_filter, effects = ResultFilter(gate, package), upgrade.effects
    check = check_from(gate, WhatIf([]), [(package.pk, None if effects.stopped else effects)])
    hidden = gate.scope(package).hidden
    for outcome in check.outcomes:
        outcome.names.foresee(
            (outcome.package, iri, hidden.visible(read_text(text))) for iri, text in upgrade.coming.items()
        )
    used = known([package.pk], upgrade.obsolete) if result_filter.sees_all else set()
    obsolete = sorted(result_filter.visible(upgrade.obsolete), key=lambda iri: (iri not in used, iri))[:MOST_LISTED]
    listed = sorted(((term, term.iri in used) for term in result_filter.terms(obsolete)), key=lambda pair: not pair[1])
    return ShownUpgrade(next(iter(check.outcomes), None), listed, result_filter.terms(upgrade.gone[:MOST_LISTED]))
