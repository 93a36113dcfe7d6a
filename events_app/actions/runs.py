"""Starting a rule or a structure on an event's data, and taking it as far as it can go.

A rule by itself is run as a structure of one part.
"""

from hashlib import blake2b
from itertools import islice, product

from events_app.actions.effects import RuleEffects
from events_app.actions.steps import Steps
from events_app.language import interpreter
from events_app.language.checks import parts_in_order
from events_app.language.programs import Connector
from events_app.messages import Datum
from events_app.models import TimelineEntry
from events_app.reading.catalogue import EventCatalogue, stored_program
from events_app.reading.descriptions import Description
from events_app.reading.progress import Parts, RuleRun, RunPart, Setting
from reasoner.errors import InputError

MOST_CHOICES = 20
_FINISHED = ("ran", "not applicable")
_UNFINISHED = ("unbegun", "waiting")


def start(effects: RuleEffects, rule: Description, groups: list[list[Setting]]) -> bool:
    """Once for each choice of data that it hasn't had. False if the data doesn't cover its needs."""
    catalogue, progress = effects.catalogue, effects.progress
    fitting = (effects.meanings.fitting(need, groups) for need in rule.needs)
    choices = list(islice(product(*fitting), MOST_CHOICES + 1))
    for number, inputs in enumerate(choices):
        values = [(each.datum.lexical, each.datum.datatype) for each in inputs]
        key = blake2b(repr((rule.iri, rule.needs, values)).encode(), digest_size=16).hexdigest()
        if key in progress.ran:
            continue
        progress.ran.add(key)
        named = catalogue.named(rule.iri)
        try:
            if number == MOST_CHOICES:
                raise InputError(f"its needs are met in more than the limit of {MOST_CHOICES} ways")
            structure, parts = _parts_of(catalogue, rule)
        except InputError as error:
            # The cause may quote any term.
            effects.note(TimelineEntry.Kind.TROUBLE, [named, f" can't be run. {error}"], catalogue.restricted.iris)
            structure, parts = "", {rule.iri: RunPart(named, "", [], [], "failed")}
        progress.runs.append(
            RuleRun(key, named, structure, list(inputs), parts, not catalogue.restricted.hides(rule.face))
        )
    return bool(choices)


def _parts_of(catalogue: EventCatalogue, rule: Description) -> tuple[str, dict[str, RunPart]]:
    program, parts = catalogue.program(rule), {}
    is_structure = program.kind == "structure"
    for each in catalogue.describe(parts_in_order(program.connectors, catalogue.label) if is_structure else [rule.iri]):
        try:
            own = catalogue.program(each) if is_structure else program
            if own.kind == "structure":
                raise InputError("a structure can't be part of another")
        except InputError as error:
            raise InputError(f"Its part '{catalogue.label(each.iri)}': {error}") from None
        terms = sorted(each.face | own.terms)
        parts[each.iri] = RunPart(catalogue.named(each.iri), own.with_full_iris(), each.needs, terms)
    return program.with_full_iris() if is_structure else "", parts


def advance(effects: RuleEffects, run: RuleRun) -> None:
    connectors = stored_program(run.structure).connectors if run.structure else ()
    into = {part: connector for connector in connectors for part in connector.targets}
    order = parts_in_order(connectors, str) if connectors else list(run.parts)
    for number, iri in enumerate(order):
        part = run.parts[iri]
        if part.state == "unbegun":
            _begin(effects, run, part, into.get(iri))
        if part.state == "waiting":
            _go_on(effects, part, f"{run.key} {number}")
    ends = set(order).difference(*(connector.sources for connector in connectors))
    if all(run.parts[iri].state not in _UNFINISHED for iri in ends):
        run.is_over = True
        effects.withdraw(run.key)
        for part in (part for part in run.parts.values() if part.state in _UNFINISHED):
            part.state = "skipped"
            effects.note(TimelineEntry.Kind.RAN, [part.rule, " is no longer waited for."], part.terms)
        if connectors:
            effects.note(TimelineEntry.Kind.RAN, ["The structure ", run.rule, " ended."])


def _begin(effects: RuleEffects, run: RuleRun, part: RunPart, connector: Connector | None) -> None:
    def skip(why: Parts) -> None:
        part.state = "skipped"
        effects.note(TimelineEntry.Kind.RAN, [part.rule, " was skipped: ", *why], part.terms)

    if connector:
        sources = [run.parts[iri] for iri in connector.sources]
        finished = [each for each in sources if each.state in _FINISHED]
        if len(finished) + sum(each.state in _UNFINISHED for each in sources) < connector.count:
            return skip(["too few of the rules before it finished."])
        if len(finished) < connector.count:
            return None
        part.saw = sorted({iri for each in finished for iri in (each.rule.iri, *each.saw)})
    if not run.structure:
        part.inputs = dict(zip(part.needs, run.inputs, strict=True))
    else:
        groups = effects.meanings.grouped(results(effects, run, part.saw, with_inputs=True))
        for need in part.needs:
            fitting = effects.meanings.fitting(need, groups)
            if len({each.value for each in fitting}) != 1:
                return skip(["it has no single value for ", effects.catalogue.named(need), "."])
            part.inputs[need] = fitting[0]
    part.state = "waiting"
    return None


def _go_on(effects: RuleEffects, part: RunPart, prefix: str) -> None:
    program, data = stored_program(part.text), {need: each.value for need, each in part.inputs.items()}
    try:
        if not interpreter.applies(program, data):
            part.state = "not applicable"
            return effects.note(
                TimelineEntry.Kind.RAN, [part.rule, " doesn't apply: its condition is false."], part.terms
            )
        if effects.is_first(prefix):
            used: Parts = []
            for each in part.inputs.values():
                word = each.datum.word
                used += [", " if used else " on ", effects.catalogue.named(word.iri, word.label)]
                used.append(f" = {each.datum.lexical[:100]}")
            effects.note(TimelineEntry.Kind.RAN, [part.rule, " ran", *used, "."], part.terms)
        given = interpreter.run(program.body, data, Steps(effects, part, prefix))
    except interpreter.RuleFailed as cause:
        part.state = "failed"
        effects.withdraw(f"{prefix}.")
        return effects.note(
            TimelineEntry.Kind.TROUBLE, [part.rule, f" failed: {cause}."], effects.catalogue.restricted.iris
        )
    if given is not None:
        part.state, word_for = "violated" if part.violations else "ran", effects.meanings.word
        data_set = (Datum(word_for(iri), value.lexical, value.datatype) for iri, value in given.items())
        part.settings = [Setting(datum, effects.progress.round, part.rule) for datum in data_set]
    return None


def results(
    effects: RuleEffects, run: RuleRun, of: list[str] | None = None, *, with_inputs: bool = False
) -> list[Setting]:
    """What some parts have set, or all, without the values that a later one of them replaced."""
    parts = [run.parts[iri] for iri in (run.parts if of is None else of)]

    def is_replaced(setting: Setting, by: list[RunPart]) -> bool:
        same = effects.meanings.cover(setting.datum.word).same
        return any(later.datum.word.iri in same for part in by for later in part.settings)

    kept = [each for each in run.inputs if with_inputs and not is_replaced(each, parts)]
    for part in parts:
        kept += [each for each in part.settings if not is_replaced(each, [p for p in parts if part.rule.iri in p.saw])]
    return kept
