"""The end of a round: results go back to the site that posted the event, and are merged into its data there."""

import msgspec
from msgspec.structs import replace

from events_app.actions import runs
from events_app.actions.effects import RuleEffects
from events_app.language.values import Unfit
from events_app.messages import MOST_VALUES, Datum, Report, RunReport, Word
from events_app.models import OutgoingMessage, TimelineEntry
from events_app.reading.meanings import is_conflict
from events_app.reading.progress import Named, Parts, RuleRun, Setting
from events_app.reading.timeline import source_of
from reasoner import owl

_DEEDS = {"ran": " ran", "not applicable": " didn't apply", "violated": " ran", "failed": " failed"}


def delivery_key(round: int, site: str) -> str:
    return f"delivery {round} {site}"


def fitted(effects: RuleEffects, word: Word, value: owl.Literal) -> Datum | None:
    """A value from another site, if it is of the type that its class has here."""
    try:
        return effects.meanings.datum(word, value)
    except Unfit as cause:
        effects.note(TimelineEntry.Kind.TROUBLE, ["A value for ", _named(effects, word), f" was refused: {cause}."])
        return None


def take_reports(effects: RuleEffects) -> bool:
    """True if no site is still waited for."""
    progress = effects.progress
    deliveries = [
        e for e in effects.outgoing.values() if e.kind == OutgoingMessage.Kind.DELIVERY and e.round == progress.round
    ]
    for outgoing in sorted(deliveries, key=lambda outgoing: outgoing.target):
        if outgoing.state == OutgoingMessage.State.DROPPED:
            progress.dropped.add(outgoing.target)
        elif outgoing.state == OutgoingMessage.State.DONE and effects.is_first(outgoing.key):
            _take(effects, outgoing.target, msgspec.convert(outgoing.reply, Report))
    return not any(outgoing.state in OutgoingMessage.UNFINISHED for outgoing in deliveries)


def _take(effects: RuleEffects, site: str, report: Report) -> None:
    progress = effects.progress
    if report.refusal:
        progress.dropped.add(site)
        effects.note(TimelineEntry.Kind.TROUBLE, [f"{site} refused it: {report.refusal.rstrip('.')}."])
    elif not report.outcomes:
        effects.note(TimelineEntry.Kind.RAN, [f"{site} has no rule to run on this data."])
    for run_report in report.outcomes:
        rule = Named(run_report.rule, run_report.label, foreign=True)
        kind = TimelineEntry.Kind.TROUBLE if run_report.state == "failed" else TimelineEntry.Kind.RAN
        effects.note(kind, [rule, f"{_DEEDS[run_report.state]} at {site}."])
        if progress.call and progress.call.iri == rule.iri:
            progress.call = rule
        for violation in run_report.violations:
            effects.note(TimelineEntry.Kind.VIOLATION, [rule, f" at {site} reports a violation: {violation}"])
        for each in run_report.data[: MOST_VALUES - len(progress.reported)]:
            if datum := fitted(
                effects, effects.meanings.understood(each.word), owl.Literal(each.lexical, each.datatype)
            ):
                progress.reported.append(Setting(datum, progress.round, rule, site))


def merge(effects: RuleEffects) -> bool:
    """True if the data has changed. A round's value replaces an earlier one; two of one round are both kept."""
    progress, meanings = effects.progress, effects.meanings
    fresh = [*(each for run in progress.runs for each in runs.results(effects, run)), *progress.reported]
    data, has_changed = list[Setting](), False
    for group in meanings.grouped([*progress.data, *fresh]):
        old, new = [each for each in group if each in progress.data], [each for each in group if each in fresh]
        if {each.value for each in new} in (set(), {each.value for each in old}):
            data += old
            continue
        if len(data) + len(new) > MOST_VALUES // 2:
            effects.note(
                TimelineEntry.Kind.TROUBLE, [f"A value was left out: an event holds up to {MOST_VALUES // 2}."]
            )
            data += old
            continue
        has_changed, word = True, meanings.localised(group[0].datum.word)
        data += [replace(each, datum=replace(each.datum, word=word)) for each in (new if is_conflict(new) else new[:1])]
        for each in new:
            note_value(effects, each, [] if is_conflict(new) else old)
        if is_conflict(new):
            why = " was given different values in one round. No rule uses it until one is chosen or set anew."
            effects.note(TimelineEntry.Kind.CONFLICT, [_named(effects, word), why])
    progress.data = data
    return has_changed


def note_value(effects: RuleEffects, setting: Setting, replaced: list[Setting] | None = None) -> None:
    instead = f", in place of {' and '.join(each.datum.lexical[:100] for each in replaced)}" if replaced else ""
    parts: Parts = [_named(effects, setting.datum.word), f" = {setting.datum.lexical[:1000]}, from "]
    effects.note(TimelineEntry.Kind.VALUE, [*parts, *source_of(setting), f"{instead}."])


def report(effects: RuleEffects) -> None:
    """For an event from another site. What a hidden rule did, and values of hidden classes, stay here."""
    for run in effects.progress.runs:
        for each in runs.results(effects, run):
            note_value(effects, each)
    _send(effects, [_run_report(effects, run) for run in effects.progress.runs if run.may_leave][:MOST_VALUES])


def refuse(effects: RuleEffects, reason: str) -> None:
    _send(effects, [], reason)
    effects.stop(f"It was refused: {reason}.")


def _run_report(effects: RuleEffects, run: RuleRun) -> RunReport:
    states = {part.state for part in run.parts.values()}
    settings = [(each.datum, effects.meanings.for_others(each.datum.word)) for each in runs.results(effects, run)]
    data = [replace(datum, word=word) for datum, word in settings if word]
    violations = [text for part in run.parts.values() for text in part.violations]
    state = next((each for each in ("failed", "violated", "ran") if each in states), "not applicable")
    return RunReport(run.rule.iri, run.rule.label, state, data[:MOST_VALUES], violations)  # type: ignore[arg-type]


def _send(effects: RuleEffects, outcomes: list[RunReport], refusal: str = "") -> None:
    occurrence, round = effects.occurrence, effects.progress.round
    assert occurrence.sender and occurrence.id_at_sender
    message = Report(occurrence.id_at_sender, round, outcomes, refusal)
    effects.start(f"report {round}", OutgoingMessage.Kind.REPORT, occurrence.sender.name, message)


def _named(effects: RuleEffects, word: Word) -> Named:
    return effects.catalogue.named(word.iri, word.label)
