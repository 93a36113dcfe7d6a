"""Whether a rule or a structure can always run as it is written, given what it needs and gives."""

from collections.abc import Callable, Collection, Mapping
from typing import Protocol

from events_app.language import programs
from events_app.language.programs import Connector, Expression, Group, Program, ProgramStep, classes_in
from reasoner.errors import InputError

MOST_PARTS = 100
Labels = Callable[[str], str]


class KnownTerms(Protocol):
    @property
    def needs(self) -> Collection[str]: ...

    @property
    def gives(self) -> Collection[str]: ...


def check_steps(program: Program, rule: KnownTerms, label: Labels) -> None:
    """A rule reads only what it needs or has set, and sets just what it gives."""

    def read(expression: Expression | None, known: set[str], line: int) -> None:
        for iri in classes_in(expression):
            if iri not in known:
                raise InputError(f"'{label(iri)}' has no value here. Add it to what the rule needs", line=line)

    def check(step: ProgramStep, known: set[str]) -> set[str]:
        """Gives the classes that the step sets."""
        given: set[str] = set()
        if isinstance(step, Group):
            for inner in step.steps:
                more = check(inner, known if step.together else known | given)
                if step.together and (twice := more & given):
                    raise InputError(f"two steps that run together set '{label(min(twice))}'", line=inner.line)
                given |= more
            return given
        for name in ("value", "condition", "message"):
            read(getattr(step, name, None), known, step.line)
        for _, value in step.data if isinstance(step, programs.Post) else ():
            read(value, known, step.line)
        if not isinstance(step, programs.Set | programs.Ask):
            return given
        if step.target not in rule.gives:
            raise InputError(f"this sets '{label(step.target)}'. Add it to what the rule gives", line=step.line)
        return {step.target}

    read(program.condition, set(rule.needs), max(1, program.body.line - 1))
    if unset := set(rule.gives) - check(program.body, set(rule.needs)):
        raise InputError(f"the rule is said to give '{label(min(unset))}', but no step sets it")


def parts_in_order(connectors: Collection[Connector], label: Labels) -> list[str]:
    """Each after all that lead to it. Refuses what isn't one flow with one start."""
    into: dict[str, Connector] = {}
    sources: set[str] = set()
    for connector in connectors:
        line, many = connector.line, max(len(connector.sources), len(connector.targets))
        if connector.kind != "link" and many < 2:
            raise InputError(f"'{connector.kind}' takes two rules or more. For one, use 'link'", line=line)
        if connector.count > len(connector.sources):
            raise InputError(f"this waits for {connector.count} of only {len(connector.sources)} rules", line=line)
        for part in connector.sources:
            if part in sources:
                raise InputError(f"'{label(part)}' leads on twice. Use one 'split'", line=line)
            sources.add(part)
        for part in connector.targets:
            if part in into:
                raise InputError(f"'{label(part)}' is led to twice. Use one 'and-join' or 'or-join'", line=line)
            into[part] = connector
    if len(sources.union(into)) > MOST_PARTS:
        raise InputError(f"a structure has at most {MOST_PARTS} rules")
    order = sorted(sources - into.keys())
    if len(order) > 1:
        raise InputError(f"both '{label(order[0])}' and '{label(order[1])}' start it, and a structure has one start")
    waiting = dict(into)
    while ready := [part for part, connector in waiting.items() if set(connector.sources) <= set(order)]:
        order += ready
        waiting = {part: connector for part, connector in waiting.items() if part not in ready}
    for part, connector in waiting.items():
        raise InputError(f"'{label(part)}' can never start, since the rules go round in a circle", line=connector.line)
    return order


def check_flow(
    program: Program,
    whole: KnownTerms,
    parts: Mapping[str, KnownTerms],
    above: Callable[[str], set[str]],
    label: Labels,
) -> None:
    """What a part needs must be there whichever branches of an or-join finish first."""
    into = {part: connector for connector in program.connectors for part in connector.targets}
    after: dict[str, set[str]] = {}
    for part in parts_in_order(program.connectors, label):
        had = {iri for need in whole.needs for iri in above(need)}
        if connector := into.get(part):
            may_lack = len(connector.sources) - connector.count
            branches = [after[source] for source in connector.sources]
            had = {iri for branch in branches for iri in branch if sum(iri in each for each in branches) > may_lack}
        if lacking := set(parts[part].needs) - had:
            cause = f"'{label(part)}' needs '{label(min(lacking))}', which isn't sure to be there by then"
            raise InputError(cause, line=connector.line if connector else None)
        after[part] = had.union(*map(above, parts[part].gives))
    given = {iri for part in after for each in parts[part].gives for iri in above(each)}
    if ungiven := set(whole.gives) - given:
        raise InputError(f"the structure is said to give '{label(min(ungiven))}', but none of its rules does")
