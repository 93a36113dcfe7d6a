"""Whether data fits an event type."""

from collections.abc import Iterable
from typing import NamedTuple

from events_app.language import vocabulary as v
from events_app.language.values import Unfit
from events_app.messages import MOST_VALUES, Datum, Word
from events_app.reading.meanings import Meanings, is_conflict
from events_app.reading.progress import Setting
from packages_app.access.hiding import Hidden
from reasoner import owl


class Carried(NamedTuple):
    required: list[str]
    optional: list[str]


def carried_by(meanings: Meanings, event_type: Word, hidden: Hidden) -> Carried | None:
    """With what the event types above it carry. None if it is no event type."""
    types = meanings.catalogue.describe(sorted(hidden.visible(meanings.cover(event_type).fit)))
    if not any("event type" in each.said[v.KIND] for each in types):
        return None
    required, optional = ({iri for each in types for iri in each.said[prop]} for prop in (v.CARRIES, v.MAY_CARRY))
    return Carried(sorted(hidden.visible(required)), sorted(hidden.visible(optional - required)))


def checked_data(
    meanings: Meanings, what: str, carried: Carried | None, given: Iterable[tuple[Word, owl.Literal]]
) -> list[Datum]:
    """`what` names the event type or rule in messages. Without `carried`, any class may be given. Raises `Unfit`."""
    data, covered, label = list[Datum](), set[str](), meanings.catalogue.label
    for word, value in given:
        fit = meanings.cover(word).fit
        if word.iri in meanings.empty:
            raise Unfit(f"'{word.label}' can have no member, so it can't be given")
        if carried and fit.isdisjoint([*carried.required, *carried.optional]):
            takes = ", ".join(f"'{label(iri)}'" for iri in (*carried.required, *carried.optional)) or "no data"
            raise Unfit(f"'{what}' doesn't take '{word.label}'. It takes {takes}")
        try:
            data.append(meanings.datum(word, value))
        except Unfit as cause:
            raise Unfit(f"'{word.label}': {cause}") from None
        if len(data) > MOST_VALUES // 10:
            raise Unfit(f"an event is posted with at most {MOST_VALUES // 10} values")
        covered |= fit
    if lacking := [iri for iri in (carried.required if carried else ()) if iri not in covered]:
        raise Unfit(f"'{what}' needs a value for '{label(lacking[0])}'")
    for group in filter(is_conflict, meanings.grouped(map(Setting, data))):
        raise Unfit(f"'{group[0].datum.word.label}' and '{group[-1].datum.word.label}' mean the same, and differ")
    return data
