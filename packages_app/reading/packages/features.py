"""Which features a package uses or asks for, judged by what the viewer may see."""

from collections.abc import Callable, Iterator

from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.access.hiding import VisiblePage
from packages_app.access.restrict import restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.features import Feature
from packages_app.content.mentions import terms_in
from packages_app.content.summary import is_english, summarise
from packages_app.content.triggers import PageFeature
from packages_app.models import Kind, Mention, Package, PageVersion, Trigger, generation, key_of
from packages_app.plugins import plugins
from packages_app.reading.mappings.sets import is_mapping_set
from packages_app.reading.patterns.pages import packages_with
from packages_app.storage.pages.store import Stored
from packages_app.storage.search.word_index import with_words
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
_PAGES_SAMPLED = 5000
_MOST_REMEMBERED = 256
_remembered: dict[object, frozenset[str]] = {}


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
    pages = PageVersion.objects.live()

    def found(among: QuerySet[PageVersion], shows_it: Callable[[VisiblePage], object]) -> bool:
        return any(map(shows_it, restrict(gate, Stored.stream(among), scope)))

    def has_axiom(marked: PageFeature, kind: type) -> bool:
        having = Trigger.objects.filter(key__among=[marked.key(pk) for pk in scope.shown]).values("version")
        return found(pages.filter(pk__in=having), lambda page: any(isinstance(line, kind) for line in page.lines))

    def names_any(feature: Feature) -> bool:
        naming = Mention.objects.filter(key__among=list(map(key_of, feature.vocabulary))).values("version")
        among = pages.filter(package__within=scope.shown, pk__in=naming)
        return found(among, lambda page: not terms_in(*page.lines).keys().isdisjoint(feature.vocabulary))

    def has_two_languages(page: VisiblePage) -> bool:
        tags = (text.language for text in summarise(page.iri, page.lines, own).label_texts)
        return len({"en" if is_english(tag) else tag.partition("-")[0] for tag in tags}) > 1

    files = [each.pk for each in packages_with(gate, package)]
    # Each pattern's page has this word in its name and is of no kind, so the index of words finds it at once.
    called_so = with_words(files, [{"pattern"}], "", Kind.LABEL.value, names_only=True)
    if found(pages.filter(pk__among=called_so, page__iri__startswith=PATTERN_PAGES), lambda page: page.lines):
        yield PATTERNS
    # A translated file shows in its first pages, and translating here in the site's newest. Labels are kept as JSON.
    first = pages.filter(package=package).order_by("sort_name").values("pk")[:_PAGES_SAMPLED]
    newest = PageVersion.objects.order_by("-pk").values("pk")[:_PAGES_SAMPLED]
    with_several = pages.filter(package__within=[package.pk], labels__contains=",")
    if any(found(with_several.filter(pk__in=sample), has_two_languages) for sample in (first, newest)):
        yield TRANSLATION
    if is_mapping_set(gate, package):
        yield MAPPINGS
    if has_axiom(PageFeature.KEYS_OR_RULES, owl.DLSafeRule):
        yield RULES
    if has_axiom(PageFeature.CONSTRAINTS, owl.ConstraintAxiom):
        yield NUMBERS
    if own.shapes_from:
        yield SHAPES
    yield from (feature for feature in all_features() if feature.vocabulary and names_any(feature))
