"""What terms' texts were at each moment of their history."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import chain

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.access.hiding import VisiblePage
from packages_app.access.restrict import restrict
from packages_app.content.languages.translations import with_xl_labels
from packages_app.content.lines import Line, read_text
from packages_app.content.thesauri import labels_named
from packages_app.models import Package, PageVersion, Redirect, Step, Topic, key_of
from packages_app.reading.history.history import PageHistory
from packages_app.reading.thesauri.labels import PREFERRED
from packages_app.storage.pages.store import Stored
from packages_app.storage.proposals.steps import Move, Net
from reasoner.owl import skos


def text_lines(page: VisiblePage) -> list[Line]:
    """The lines that may hold texts. Those of SKOS-XL come in several forms."""
    return list(page.lines) if skos.XL in page.text else page.lines_starting("AnnotationAssertion(")


def past_texts(gate: Gate, package: Package, pages: Mapping[str, Sequence[Line]]) -> dict[str, list[list[Line]]]:
    """For each of these present pages, the oldest first, also from before a move or a rename.

    A step of a proposal is a moment too, as its author saw it, since the page may have changed during the review.
    """
    past = _PagesOverTime(gate, package)
    past.load(pages, whole=[term for term, lines in pages.items() if labels_named(lines, PREFERRED)])
    labels = {
        term: labels_named(chain(lines, *past.versions[term].values()), PREFERRED) for term, lines in pages.items()
    }
    if named := set[str]().union(*labels.values()):
        past.load(named, whole=named)
    return {
        term: [
            with_xl_labels(term, past.lines(term, *when), {iri: past.lines(iri, *when) for iri in labels[term]})
            for when in past.moments([term, *labels[term]])
        ]
        for term in pages
    }


class _PagesOverTime:
    def __init__(self, gate: Gate, package: Package) -> None:
        self.gate, self.package = gate, package
        # By page, and then by the number of the change.
        self.versions: dict[str, dict[int, list[Line]]] = defaultdict(dict)
        # By page, each with its proposal's id.
        self.steps: dict[str, list[tuple[int, Move]]] = defaultdict(list)

    def load(self, terms: Collection[str], whole: Collection[str]) -> None:
        """The present version is read only for `whole`, and for pages that have steps."""
        gate, package, by_key = self.gate, self.package, {key_of(term): term for term in terms}
        self._load_steps(by_key)
        versions = PageVersion.objects.published().filter(package=package, key__among=by_key)
        with_present = Q(key__among=map(key_of, {*whole, *self.steps}))
        numbers = dict(versions.filter(Q(until__isnull=False) | with_present).values_list("pk", "since"))
        for page in restrict(gate, Stored.with_ids(numbers)):
            self.versions[page.iri][numbers[page.id] or 0] = text_lines(page)
        moved = versions.filter(moved__isnull=False).values_list("key", flat=True)
        renamed = Redirect.objects.filter(new_key__among=by_key, kind=Redirect.Kind.RENAME)
        for key in {*moved, *renamed.values_list("new_key", flat=True)}:
            history = PageHistory(gate, package, by_key[key])
            self.versions[by_key[key]] = dict(history.lines(sorted(history.numbers())))

    def _load_steps(self, by_key: Mapping[int, str]) -> None:
        counted = Q(proposal__state=Topic.State.ACCEPTED) | Q(proposal=getattr(self.gate.proposal, "pk", 0))
        steps = Step.objects.filter(counted, package=self.package, term__in=by_key.values()).order_by("number", "pk")
        for proposal, number, term, *texts in steps.values_list("proposal", "number", "term", "added", "removed"):
            self.steps[term].append((proposal, Move(number, (self.package.pk, term), *map(read_text, texts))))

    def moments(self, pages: Collection[str]) -> list[tuple[int, int]]:
        """When any of the pages changed: the number, and the proposal's id or 0."""
        saved = {(number, 0) for page in pages for number in self.versions[page]}
        return sorted(saved | {(move.number, pk) for page in pages for pk, move in self.steps.get(page, ())})

    def lines(self, page: str, number: int, proposal: int) -> list[Line]:
        versions = self.versions[page]
        saved = versions.get(max((each for each in versions if each <= number), default=0), [])
        if not proposal:
            return saved
        net = Net()
        for pk, move in self.steps.get(page, ()):
            if pk == proposal and move.number <= number:
                net.take(move)
        return self.gate.hidden(self.package.pk).visible(net.onto(saved))
