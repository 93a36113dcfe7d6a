"""Finding terms by their names and definitions."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from django.db import connection
from django.db.models import F, QuerySet

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.models import Kind, Name, Origin, Package, PageVersion, key_of
from packages_app.models.fulltext import TABLE
from packages_app.reading import store
from packages_app.reading.entries import entries, term_pages
from packages_app.reading.summary import Summary, exact_names, fold, search_text, summarise, words
from packages_app.reading.terms import Term, describe_in
from reasoner.syntax.names import expand, local_name

# How many matches of each sort are ranked. A bound keeps a common word as quick on a large site as on a small one.
_CANDIDATES = 200
_MAX_WORDS = 12


@dataclass(frozen=True)
class Hit:
    term: Term
    package: Package
    definition: str


def search(gate: Gate, text: str, origin: Origin | None = None, kind: Kind | None = None, limit: int = 30) -> list[Hit]:
    """Exact names and IDs first, then names that start with the text, then words of names, then words of prose."""
    text = text.strip()[:2000]
    packages = gate.scope(origin).shown if origin else [package.pk for package in gate.packages()]
    pages = term_pages(gate, packages)
    if kind:
        pages = pages.alias(fitting=F("kinds").bitand(int(kind))).filter(fitting__gt=0)
    hits: dict[tuple[int, str], Hit] = {}
    if not text or not packages:
        return []
    iris = _iris_meant(gate, packages, text)
    tried: set[int] = set()
    for matching in _sorts_of_match(pages, packages, iris, text):
        found = [page for page in entries(gate, matching) if page.version not in tried]
        found = [page for page in found if page.redone is None or _still_matches(page.iri, page.redone, iris, text)]
        found.sort(key=lambda page: (page.deprecated, len(page.label or local_name(page.iri)), page.label, page.iri))
        tried.update(page.version for page in found)
        hits = _gather(gate, packages, [(page.package, page.iri) for page in found[: 2 * limit]], hits)
        if len(hits) >= limit:
            break
    return _with_definitions(gate, list(hits.values())[:limit])


def called_like(gate: Gate, packages: Collection[int], name: str, hidden: Hidden) -> set[str]:
    """Labels and local names near to the name in the alphabet, or that share words with it: stuff for suggestions."""
    pages = term_pages(gate, packages)
    folded = fold(name)
    lengths = {len(folded), len(folded) * 3 // 4, len(folded) // 2, 2} - {0}
    ids = [pk for length in sorted(lengths) for pk in _starting_with(pages, folded[:length])]
    if longest := max(words(name), key=len, default=""):
        ids += _full_text(packages, [longest], names_only=True)
    found = entries(gate, pages.filter(pk__among=ids))
    return {page.label or local_name(page.iri) for page in found if page.iri not in hidden}


def _iris_meant(gate: Gate, packages: Collection[int], text: str) -> set[str]:
    iris = {text.removeprefix("<").removesuffix(">")}
    if ":" in text:
        iris.update(filter(None, (expand(text, gate.graph.packages[pk].prefixes) for pk in packages)))
    return iris


def _sorts_of_match(
    pages: QuerySet[PageVersion], packages: Collection[int], iris: set[str], text: str
) -> Iterator[QuerySet[PageVersion]]:
    yield pages.filter(key__among=map(key_of, iris))
    yield pages.filter(pk__in=Name.objects.filter(folded=fold(text)).values("version"))
    yield pages.filter(pk__among=_starting_with(pages, fold(text)))
    if wanted := words(text)[:_MAX_WORDS]:
        yield pages.filter(pk__among=_full_text(packages, wanted, names_only=True))
        yield pages.filter(pk__among=_full_text(packages, wanted, names_only=False))


def _starting_with(pages: QuerySet[PageVersion], start: str) -> list[int]:
    if connection.vendor == "sqlite":
        # SQLite's LIKE ignores case, so it can't use the index.
        matching = pages.filter(names__folded__gte=start, names__folded__lt=start + "\U0010ffff")
    else:
        matching = pages.filter(names__folded__startswith=start)
    return list(matching.values_list("pk", flat=True)[:_CANDIDATES])


def _full_text(packages: Collection[int], wanted: list[str], *, names_only: bool) -> list[int]:
    """The last word may be unfinished. Words hold only letters and digits, so they can't act as query syntax."""
    unfinished = len(wanted[-1]) > 2
    if connection.vendor == "sqlite":
        source = "search_index CROSS JOIN packages_app_pageversion v ON v.id = search_index.rowid"
        condition = "search_index MATCH %s"
        query = " ".join(f'"{word}"' for word in wanted) + "*" * unfinished
        query = f"names : ({query})" if names_only else query
    else:
        source = f"{TABLE} JOIN packages_app_pageversion v ON v.id = version_id"
        column = "names" if names_only else "names || ' ' || body"
        condition = f"to_tsvector('simple', {column}) @@ to_tsquery('simple', %s)"
        query = " & ".join(f"'{word[:200]}'" for word in wanted) + ":*" * unfinished
    with connection.cursor() as cursor:
        cursor.execute(
            f"""SELECT v.id FROM {source} WHERE {condition} AND v.since IS NOT NULL AND v.until IS NULL
                AND v.package_id IN ({",".join(str(int(pk)) for pk in packages)}) LIMIT {_CANDIDATES}""",
            [query],
        )
        return [row[0] for row in cursor.fetchall()]


def _still_matches(iri: str, visible: Summary, iris: set[str], text: str) -> bool:
    """Whether a page is found without its hidden lines."""
    if iri in iris or any(fold(name).startswith(fold(text)) for name in exact_names(iri, visible)):
        return True
    present = " ".join(search_text(iri, visible)).split()
    *whole, last = words(text)[:_MAX_WORDS] or [text]
    return set(whole) <= set(present) and any(word.startswith(last) for word in present)


def _gather(
    gate: Gate, packages: Collection[int], found: list[tuple[int, str]], hits: dict[tuple[int, str], Hit]
) -> dict[tuple[int, str], Hit]:
    """Makes one hit of the pages that linked packages have for one term."""
    graph = gate.graph
    families = {package: tuple(sorted(graph.family([package]))) for package in {package for package, _ in found}}
    terms = {}
    for family in set(families.values()):
        iris = [iri for package, iri in found if families[package] == family]
        terms[family] = describe_in(gate, set(family).intersection(packages), iris, None)
    for package, iri in found:
        term = terms[families[package]][iri]
        if term.package is not None:
            hits.setdefault((term.package.pk, iri), Hit(term, term.package, ""))
    return hits


def _with_definitions(gate: Gate, hits: list[Hit]) -> list[Hit]:
    if not hits:
        return []
    pages = PageVersion.objects.live().filter(
        package__among={hit.package.pk for hit in hits}, key__among={key_of(hit.term.iri) for hit in hits}
    )
    stored = {(page.package, page.iri): page for page in store.load(pages)}

    def definition(hit: Hit) -> str:
        page = stored.get((hit.package.pk, hit.term.iri))
        return summarise(page.iri, page.visible(gate.hidden(page.package))).definition if page else ""

    return [Hit(hit.term, hit.package, definition(hit)) for hit in hits]
