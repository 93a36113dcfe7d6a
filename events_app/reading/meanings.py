"""Which classes mean the same and which fit each other, by the package's stored classification.

Only strict inclusions count, so a rule is never handed an exception.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from events_app.language import values
from events_app.language.vocabulary import VALUE_TYPE
from events_app.messages import Datum, Word
from events_app.reading.catalogue import EventCatalogue
from events_app.reading.progress import Setting
from packages_app.access.origins import last_logic_change
from packages_app.errors import Busy, CheckFailed
from packages_app.models import Classification, Inference, Kind
from packages_app.reasoning.inferences.findings import TOP, Relation
from packages_app.reasoning.loading.loader import newest_classification
from packages_app.reasoning.questions.class_query import StoredLinks
from reasoner import owl
from reasoner.owl.vocabulary import INTERNAL, OWL_NOTHING, OWL_THING
from reasoner.services.discovery import Cover

_MOST_KEPT = 20_000
# By classification, class and direction. A classification's time is its own, also in a database that was replaced.
_kept: dict[tuple[object, ...], Cover] = {}


class Unclassified(Busy):
    def __init__(self) -> None:
        super().__init__("The reasoner is still taking in the newest change. Try again in a moment.", 2)


class Meanings:
    """Raises `Unclassified` while the classification is behind the pages."""

    def __init__(self, catalogue: EventCatalogue) -> None:
        self.catalogue, package = catalogue, catalogue.package
        stored = newest_classification(package)
        if stored is None or stored.at < last_logic_change(catalogue.gate.graph, package):
            raise Unclassified
        if not stored.consistent:
            raise CheckFailed(f"{package.name} is inconsistent, so any class would fit any other. Mend that first.")
        self.classification, self._links = stored, StoredLinks(stored)

    def above(self, iri: str) -> Cover:
        return self._cover(iri, upward=True)

    def below(self, iri: str) -> Cover:
        return self._cover(iri, upward=False)

    def _cover(self, iri: str, upward: bool) -> Cover:
        stored, links = self.classification, self._links
        key = stored.pk, stored.at, stored.time, iri, upward
        if (cover := _kept.get(key)) is None:
            same = {iri} | links.step({iri}, Relation.EQUIVALENT, upward=True)
            same |= self._universal if OWL_THING in same else set()
            fit = links.closure(same, upward=upward) | (self._universal if upward else self.empty)
            cover = Cover(frozenset(same), frozenset(each for each in fit - {TOP} if not each.startswith(INTERNAL)))
            # The rows are read without a transaction, so a worker may have moved them on meanwhile.
            if not Classification.objects.filter(pk=stored.pk, at=stored.at, ready=True).exists():
                raise Unclassified
            if len(_kept) > _MOST_KEPT:
                forget()
            _kept[key] = cover
        return cover

    @cached_property
    def _universal(self) -> set[str]:
        return {OWL_THING} | self._links.step({OWL_THING}, Relation.EQUIVALENT, upward=False)

    @cached_property
    def empty(self) -> set[str]:
        """The classes that can have no member."""
        rows = Inference.objects.filter(classification=self.classification, relation=Relation.UNSATISFIABLE)
        return {OWL_NOTHING, *rows.filter(kind=Kind.CLASS).values_list("term", flat=True)}

    def word(self, iri: str, *, upward: bool = True) -> Word:
        cover = self._cover(iri, upward)
        return Word(iri, self.catalogue.label(iri), tuple(sorted(cover.same)), tuple(sorted(cover.fit - cover.same)))

    def cover(self, word: Word, *, upward: bool = True) -> Cover:
        """What the word's own site said of it, and what is known here of those classes."""
        same = {word.iri, *word.same}
        same = same.union(*(self._cover(iri, upward).same for iri in same))
        fit = set(same)
        for iri in (*sorted(same), *word.fit):
            fit |= self._cover(iri, upward).fit if iri in same or iri not in fit else set()
        return Cover(frozenset(same), frozenset(fit))

    def without_guesses(self, word: Word) -> Word:
        """Another site's word, in which a term that is hidden here stands for nothing, as an unknown one would."""
        hidden = self.catalogue.restricted
        same, fit = (tuple(hidden.visible(iris)) for iris in (word.same, word.fit))
        return Word(f"{word.iri} " if word.iri in hidden else word.iri, word.label, same, fit)

    def localised(self, word: Word) -> Word:
        """Under a name that this site knows for it, if there is one."""
        cover, catalogue = self.cover(word), self.catalogue
        known = [each.iri for each in catalogue.describe([word.iri, *sorted(cover.same)]) if each.has_page]
        iri = next(iter(catalogue.restricted.visible(known)), word.iri)
        label = catalogue.label(iri) if iri in known else word.label
        return Word(iri, label, tuple(sorted(cover.same)), tuple(sorted(cover.fit - cover.same)))

    def understood(self, foreign: Word) -> Word:
        return self.localised(self.without_guesses(foreign))

    def for_others(self, word: Word, *, upward: bool = True) -> Word | None:
        """Without the terms that are hidden. None if it is hidden itself."""
        cover, hidden = self.cover(word, upward=upward), self.catalogue.restricted
        same, fit = (tuple(sorted(hidden.visible(iris))) for iris in (cover.same, cover.fit - cover.same))
        return None if word.iri in hidden else Word(word.iri, word.label, same, fit)

    def value_type(self, word: Word) -> str | None:
        """That of the nearest class that states one."""
        typed = [each for each in self.catalogue.describe(sorted(self.cover(word).fit)) if each.said[VALUE_TYPE]]
        typed.sort(key=lambda each: -len(self.above(each.iri).fit))
        return next((iri for each in typed for iri in sorted(each.said[VALUE_TYPE]) if iri in values.TYPES), None)

    def datum(self, word: Word, value: owl.Literal) -> Datum:
        """Raises `Unfit`."""
        value = values.fitted(value, self.value_type(word))
        return Datum(word, value.lexical, value.datatype)

    def grouped(self, settings: Iterable[Setting]) -> list[list[Setting]]:
        """By what their classes mean."""
        groups: list[tuple[frozenset[str], list[Setting]]] = []
        for setting in settings:
            same = self.cover(setting.datum.word).same
            met = [group for group in groups if not same.isdisjoint(group[0])]
            joined = same.union(*(names for names, _ in met)), [*(s for _, found in met for s in found), setting]
            place = groups.index(met[0]) if met else len(groups)
            groups = [group for group in groups if group not in met]
            groups.insert(place, joined)
        return [found for _, found in groups]

    def fitting(self, need: str, groups: Sequence[list[Setting]]) -> list[Setting]:
        """The value of that very class if there is one, or else those of classes below it. None that is in conflict."""
        covers = [[self.cover(each.datum.word) for each in group] for group in groups]
        exact = [group for group, its in zip(groups, covers, strict=True) if any(need in each.same for each in its)]
        below = [group for group, its in zip(groups, covers, strict=True) if any(need in each.fit for each in its)]
        return [group[0] for group in exact or below if not is_conflict(group)]


def is_conflict(group: Iterable[Setting]) -> bool:
    return len({each.value for each in group}) > 1


def forget() -> None:
    _kept.clear()
