"""Which features a package uses or asks for, judged by what the viewer may see."""

from collections.abc import Callable, Iterator
from functools import cache, partial

from packages_app.access.gate import Gate
from packages_app.access.hiding import VisiblePage
from packages_app.access.restrict import restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.features import Feature
from packages_app.content.mentions import terms_in
from packages_app.content.summary import is_english, summarise
from packages_app.content.triggers import PageFeature
from packages_app.models import Mention, Package, PageVersion, Trigger, generation, key_of
from packages_app.models.pages import WITH_SEVERAL_LABELS
from packages_app.models.prepared import Prepared, read_together
from packages_app.plugins import plugins
from packages_app.reading.mappings.sets import is_mapping_set
from packages_app.reading.patterns.pages import packages_with
from packages_app.storage.pages.store import Stored
from packages_app.storage.search.word_index import named_with
from packages_app.subjects import PATTERN_PAGES
from reasoner import owl
from reasoner.shapes.vocabulary import OF_SHAPES

PATTERNS = Feature(
    "patterns",
    "Patterns",
    "Make many terms of one design from the rows of a table, with DOSDP patterns or ROBOT templates.",
    "patterns",
    ("pattern", "new-pattern", "pattern-text", "pattern-paste", "new-by-pattern", "pattern-check"),
)
TRANSLATION = Feature("translation", "Translate", "Put labels and definitions into other languages.", "translate")
MAPPINGS = Feature(
    "mappings",
    "Mappings",
    "Match the terms of two ontologies. An uploaded SSSOM file becomes a package of mappings.",
    "mappings",
    ("mapping", "edit-mapping", "mapping-header", "equivalences"),
    may_be_asked_for=False,
)
RULES = Feature("rules", "Rules", "Derive facts about individuals with SWRL rules.", "rules", ("export-rules",))
SHAPES = Feature("shapes", "Shapes", "Say in SHACL what the members of a class must state.", "shapes", (), OF_SHAPES)
NUMBERS = Feature(
    "numbers", "Numeric constraints", "Define classes in the form by sums and comparisons, or as sets of values."
)
_PAGES_SAMPLED = 500
_MOST_REMEMBERED = 256
_remembered: dict[object, frozenset[str]] = {}

_live = PageVersion.objects.live().values_list("pk")
_having = Prepared(lambda keys: _live.filter(pk__in=Trigger.objects.filter(key__among=keys).values("version")))
_naming = Prepared(
    lambda packages, keys: _live.filter(
        package__within=packages, pk__in=Mention.objects.filter(key__among=keys).values("version")
    )
)
# Each pattern's page has this word in its name, so the index of words finds it at once.
_of_patterns = Prepared(
    lambda packages: _live.filter(
        package__within=packages, pk__in=named_with("pattern"), page__iri__startswith=PATTERN_PAGES
    )
)
_first_translated = Prepared(lambda pk: _live.filter(WITH_SEVERAL_LABELS, package=pk).order_by("pk")[:_PAGES_SAMPLED])
_newest_translated = Prepared(lambda pk: _live.filter(WITH_SEVERAL_LABELS, package=pk).order_by("-pk")[:_PAGES_SAMPLED])


def all_features() -> list[Feature]:
    own = [PATTERNS, TRANSLATION, MAPPINGS, RULES, SHAPES, NUMBERS]
    return [*own, *(feature for plugin in plugins() for feature in plugin.features)]


def features_shown(gate: Gate, package: Package) -> frozenset[str]:
    return features_used(gate, package).union(gate.readable(package).features)


def features_used(gate: Gate, package: Package) -> frozenset[str]:
    """By name. Every page's bar asks, so the answer is kept until the site changes."""
    mark, scope = generation.current(), gate.scope(package)
    key = mark, package.pk, tuple(scope.linked), scope.hidden
    if mark is None or (used := _remembered.get(key)) is None:
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        used = _remembered[key] = frozenset(feature.name for feature in _used(gate, package))
    return used


def _used(gate: Gate, package: Package) -> Iterator[Feature]:
    scope, own = gate.scope(package), conventions_of(package)

    def found(ids: list[int], shows_it: Callable[[VisiblePage], object]) -> bool:
        return any(map(shows_it, restrict(gate, Stored.stream_ids(ids), scope)))

    def has_axiom(marked: PageFeature, kind: type) -> bool:
        having = _having.flat([marked.key(pk) for pk in scope.shown])
        return found(having, lambda page: any(isinstance(line, kind) for line in page.lines))

    def names_any(feature: Feature) -> bool:
        naming = _naming.flat(scope.shown, set(map(key_of, feature.vocabulary)))
        return found(naming, lambda page: not terms_in(*page.lines).keys().isdisjoint(feature.vocabulary))

    def has_two_languages(page: VisiblePage) -> bool:
        tags = (text.language for text in summarise(page.iri, page.lines, own).label_texts)
        return len({"en" if is_english(tag) else tag.partition("-")[0] for tag in tags}) > 1

    def is_translated(sample: Prepared) -> bool:
        return found(sample.flat(package.pk), has_two_languages)

    files = [each.pk for each in packages_with(gate, package)]
    signs: list[tuple[Feature, Callable[[], object]]] = [
        (PATTERNS, lambda: found(_of_patterns.flat(files), lambda page: page.lines)),
        # A translated file shows in its first pages, and translating here in the newest.
        (TRANSLATION, partial(is_translated, _first_translated)),
        (TRANSLATION, partial(is_translated, _newest_translated)),
        (MAPPINGS, lambda: is_mapping_set(gate, package)),
        (RULES, lambda: has_axiom(PageFeature.KEYS_OR_RULES, owl.DLSafeRule)),
        (NUMBERS, lambda: has_axiom(PageFeature.CONSTRAINTS, owl.ConstraintAxiom)),
        (SHAPES, lambda: own.shapes_from),
        *((feature, partial(names_any, feature)) for feature in all_features() if feature.vocabulary),
    ]
    signs = [(feature, cache(sign)) for feature, sign in signs]
    read_together(*(sign for _, sign in signs))
    return (feature for feature, sign in signs if sign())
