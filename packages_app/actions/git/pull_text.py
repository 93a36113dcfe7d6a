"""The text of a pull request. People's words stand only in fenced blocks, where a host obeys no command."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.conf import settings
from django.urls import reverse

from packages_app.access.gate import Gate
from packages_app.actions.git.hosts import MAX_TEXT
from packages_app.actions.git.outgoing import CommitDraft, Outgoing, Page
from packages_app.actions.git.rounds import SyncRound
from packages_app.content.difference_text import TextSection, Wording, as_markdown
from packages_app.content.lines import Line, is_said
from packages_app.models import Package, Topic
from packages_app.reading.proposals.proposals import proposed_edits, within
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.checks import edit_check
from packages_app.reasoning.checks.edit_check import Deadline, WhatIf
from packages_app.reasoning.proposals.reviews import current_check
from packages_app.storage.proposals.steps import Move, Net
from reasoner import owl

SECONDS_TO_REASON = 300
_LONGEST_LINE = 1000
_ROOM_A_SECTION = MAX_TEXT // 6


def of_proposal(round: SyncRound, proposal: Topic, draft: CommitDraft, outgoing: Outgoing) -> str:
    gate = within(round.gate, proposal)
    evidence = [TextSection("Evidence", [f"> {line}" for line in proposal.text.splitlines()])] if proposal.text else []
    sections = [*evidence, _axioms(gate, [draft]), *_inferences(round, gate, proposal, outgoing)]
    link = f" ({settings.WIKINT_URL}{reverse('topic', args=[proposal.pk])})" if settings.WIKINT_URL else ""
    return _text(
        f"Merging this accepts proposal {proposal.pk} in the wiki{link}, and closing it declines it.", sections
    )


def of_changes(round: SyncRound, drafts: Sequence[CommitDraft]) -> str:
    intro = "These changes are saved in the wiki already. Later ones are added here until this is merged."
    return _text(intro, [_axioms(round.gate, drafts)])


def _text(intro: str, sections: Sequence[TextSection]) -> str:
    return f"{intro}\n\n{as_markdown(TextSection(heading, list(_cut(lines))) for heading, lines in sections)}"


def _cut(lines: Sequence[str]) -> Iterator[str]:
    room = _ROOM_A_SECTION
    for shown, line in enumerate(lines):
        line = line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}…"
        # A control character is written as six.
        if (room := room - len(line) - 5 * sum(not each.isprintable() for each in line) - 1) < 0:
            yield f"@@ and {len(lines) - shown:,} more lines @@"
            return
        yield line


def _wording(gate: Gate, package: Package, lines: Sequence[Line]) -> Wording:
    """With the labels that the package itself can see, and none from those that import it."""
    return Wording(WikiNames(gate, package, editing=True).preload(lines[:1000]))


def _axioms(gate: Gate, drafts: Sequence[CommitDraft]) -> TextSection:
    nets: dict[Page, Net] = defaultdict(Net)
    for draft in drafts:
        for page, (added, removed) in draft.edits.items():
            nets[page].take(Move(0, page, [*filter(is_said, added)], [*filter(is_said, removed)]))
    every = [line for net in nets.values() for line in (*net.added.values(), *net.removed.values())]
    wordings = {pk: _wording(gate, gate.graph.packages[pk], every) for pk in {pk for pk, _ in nets}}
    lines = []
    for (pk, term), net in nets.items():
        say = wordings[pk]
        if signed := [*say.signed("-", net.removed.values()), *say.signed("+", net.added.values())]:
            lines += [f"@@ {say.subject(term)} @@", *signed]
    counts = sum(len(net.added) for net in nets.values()), sum(len(net.removed) for net in nets.values())
    return TextSection("Axioms: {:,} added, {:,} removed".format(*counts), lines)


def _inferences(round: SyncRound, gate: Gate, proposal: Topic, outgoing: Outgoing) -> Iterator[TextSection]:
    check = current_check(round.gate, proposal) or edit_check.run_check(
        gate, WhatIf(proposed_edits(gate, proposal)), Deadline(SECONDS_TO_REASON)
    )
    outcomes, visible = [each for each in check.outcomes if each.package.pk in outgoing.pages], outgoing.hidden.visible
    gained, lost = (visible(axiom for each in outcomes for axiom in getattr(each, sort)) for sort in ("gained", "lost"))
    say = _wording(gate, round.package, [*gained, *lost])
    if any(each.new_conflict for each in outcomes):
        lines = ["! The ontology would be inconsistent"] * any(each.contradicts for each in outcomes)
        for sort, words in (("emptied", "Can have no member"), ("unranked", "An unranked exception")):
            iris = visible(iri for each in outcomes for iri in getattr(each, sort))
            lines += say.signed(f"! {words}:", map(owl.Class, iris))
        yield TextSection("New conflict", lines)
    is_whole = check.finished and not any(each.gaps or not each.consistent for each in outcomes)
    if gained or lost:
        lines = [*say.signed("-", lost), *say.signed("+", gained)]
        yield TextSection(f"Inferences: {len(gained):,} gained, {len(lost):,} lost", lines)
    elif is_whole:
        yield TextSection("No inference is gained or lost")
    if not is_whole:
        yield TextSection("The reasoning is incomplete, so inferences and conflicts may be missing")
