"""What a file in the repository says, page by page, known without reading it."""

from collections.abc import Collection, Mapping

from packages_app.content.lines import Line, by_identity, difference, read_text, write_text
from packages_app.models import PageVersion, RepositoryFile, key_of
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.subjects import is_pattern_page


def texts_at(package: int, terms: Collection[str], at: int) -> dict[str, str]:
    keys = {key_of(term) for term in terms if not is_pattern_page(term)}
    versions = PageVersion.objects.live(at).filter(package=package, key__among=keys)
    return dict.fromkeys(terms, "") | {page.iri: page.text for page in UnfilteredPage.stream(versions) if terms}


def edited(text: str, added: Collection[Line], removed: Collection[Line]) -> str:
    lines, gone = by_identity(read_text(text)), by_identity(removed)
    return write_text((by_identity(added) | {key: line for key, line in lines.items() if key not in gone}).values())


class FilePages:
    """The file has the package's pages as of change `at`, but for `differences`."""

    def __init__(self, file: RepositoryFile, at: int) -> None:
        self.file, self.at = file, at
        later = PageVersion.objects.filter(package=file.package_id, since__gt=file.at, since__lte=at)
        terms = set(later.values_list("page__iri", flat=True))
        self._in_wiki: dict[str, str] = {}
        self.differences: dict[str, str] = {}
        self.put(texts_at(file.package_id, terms, file.at) | file.differences)

    def in_wiki(self, terms: Collection[str]) -> dict[str, str]:
        if unread := [term for term in terms if term not in self._in_wiki]:
            self._in_wiki |= texts_at(self.file.package_id, unread, self.at)
        return {term: self._in_wiki[term] for term in terms}

    def in_file(self, terms: Collection[str]) -> dict[str, str]:
        return {term: self.differences.get(term, text) for term, text in self.in_wiki(terms).items()}

    def put(self, texts: Mapping[str, str]) -> None:
        for term, text in self.in_wiki(texts).items():
            if text == texts[term]:
                self.differences.pop(term, None)
            else:
                self.differences[term] = texts[term]

    def follow(self, old: Mapping[str, str], new: Mapping[str, str]) -> None:
        """Makes a commit's edits. What the format can't hold, and what writers add, is in neither side, and stays."""
        held = self.in_file([term for term in {*old, *new} if old.get(term) != new.get(term)])
        sides = {term: (read_text(old.get(term, "")), read_text(new.get(term, ""))) for term in held}
        self.put({term: edited(text, *difference(*sides[term])) for term, text in held.items()})

    def save(self) -> None:
        self.file.at, self.file.differences = self.at, dict(self.differences)
        self.file.save()
