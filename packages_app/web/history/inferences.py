"""Places the inferences that came and went among the changes in a term's history."""

from dataclasses import dataclass, field

from packages_app.access.gate import Gate
from packages_app.reading.history.history import ChangeView
from packages_app.reading.pages.listing import Listing
from packages_app.reading.pages.pages import PageView
from packages_app.reasoning.inferences.history import ShownStep, recorded_since, steps_of_term


@dataclass
class PlacedSteps:
    """By the number of a listed change: the step that is its `own`, and those between it and the next."""

    recorded_since: int | None = None
    own: dict[int, ShownStep] = field(default_factory=dict)
    since: dict[int, list[ShownStep]] = field(default_factory=dict)
    earlier: list[ShownStep] = field(default_factory=list)


def among_changes(gate: Gate, page: PageView, changes: Listing[ChangeView], before: int | None) -> PlacedSteps:
    placed = PlacedSteps(recorded_since(gate, page.package) if page.term.iri else None)
    if placed.recorded_since is None:
        return placed
    numbers = [change.number for change in changes]
    for step in steps_of_term(gate, page.package, page.term.iri, numbers[-1] if changes.more else 0, before):
        if step.count == 1 and step.at in numbers:
            placed.own[step.at] = step
        elif preceding := next((number for number in numbers if number <= step.at), None):
            placed.since.setdefault(preceding, []).append(step)
        elif step.inferences or not numbers:
            placed.earlier.append(step)
    return placed
