"""A newer file against a package, page by page. Both have moved on from what the last file said."""

from dataclasses import dataclass, field
from enum import StrEnum

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.content.clashes import clashes, contested
from packages_app.content.home_pages import place
from packages_app.content.lines import Line, by_identity, is_said, lines_of, ontology_of, read_text, write_text
from packages_app.content.renaming import is_deprecation
from packages_app.models import PACKAGE_PAGE, Package, Upload
from packages_app.storage.files.page_texts import page_texts, uploaded_texts
from packages_app.storage.files.uploads import began_as_a_file, last_upload
from reasoner import owl, syntax
from reasoner.owl.vocabulary import WIKINT
from reasoner.syntax.rdf.prefixes import made_up_prefix

Lines = dict[str, Line]


class Preference(StrEnum):
    """What becomes of the edits made in the wiki since the last file."""

    WIKI = "wiki"  # They stay. A page that clashes stays as it is.
    FILE = "file"  # They stay, but a page that clashes becomes the file's.
    REPLACE = "replace"  # The package becomes the file.
    WIKI_AXIOMS = "wiki-axioms"  # They stay, and the file's edits are made unless they clash with them.
    FILE_AXIOMS = "file-axioms"  # They stay, but for the axioms that clash with the file's.


@dataclass
class PageComparison:
    """`added` and `removed` are the file's edits that the wiki lacks; `wiki_*` are the wiki's that the file lacks."""

    term: str
    added: Lines
    removed: Lines
    wiki_added: Lines
    wiki_removed: Lines
    in_file: bool
    in_wiki: bool
    clashes: bool
    # The identities of the lines that clash.
    contested: set[str] = field(default_factory=set)
    # What the file has dropped from a page that the wiki has emptied or left as a stub. It may stand elsewhere now.
    dropped: Lines = field(default_factory=dict)

    @property
    def outcome(self) -> str | None:
        if self.clashes:
            return "clash"
        if _any_said(self.added, self.removed):
            return "added" if not self.in_wiki else "changed" if self.in_file or self.wiki_added else "removed"
        return "kept" if _any_said(self.wiki_added, self.wiki_removed) else None

    def difference(self, preference: Preference | None) -> tuple[Lines, Lines]:
        if preference is Preference.REPLACE or (self.clashes and preference is Preference.FILE):
            return self.added | self.wiki_removed, self.removed | self.wiki_added
        if preference is Preference.FILE_AXIOMS:
            _, _, wiki_added, wiki_removed = self.sides(clashing=True)
            return self.added | wiki_removed, self.removed | wiki_added
        if preference is Preference.WIKI_AXIOMS:
            added, removed, _, _ = self.sides(clashing=False)
            return added, removed
        return ({}, {}) if self.clashes else (self.added, self.removed)

    def dropping(self, preference: Preference | None) -> list[Line]:
        """Those of `dropped` that are to go. The pipeline sends that on, if the term was renamed or moved."""
        if self.clashes and preference in (None, Preference.WIKI, Preference.WIKI_AXIOMS):
            return []
        return list(self.dropped.values())

    def sides(self, *, clashing: bool) -> list[Lines]:
        """`added`, `removed`, `wiki_added` and `wiki_removed`, with only the lines that clash, or only the others."""
        return [
            {key: line for key, line in side.items() if (key in self.contested) == clashing}
            for side in (self.added, self.removed, self.wiki_added, self.wiki_removed)
        ]


def _any_said(*groups: Lines) -> bool:
    return any(is_said(line) for lines in groups for line in lines.values())


@dataclass
class Comparison:
    """Only the lines that the viewer may see take part, so those hidden from them stay."""

    package: Package
    last: Upload | None
    pages: list[PageComparison] = field(default_factory=list)
    # The text of every page in the file, with the hidden lines that the last file had there.
    file_texts: dict[str, str] = field(default_factory=dict)
    # The pages to which that added any, as the file has them.
    without_hidden: dict[str, str] = field(default_factory=dict)
    # The page that each line of the compared pages is on now, by the line's identity.
    homes: dict[str, str] = field(default_factory=dict)
    # The file says just what the last one did.
    is_repeat: bool = False

    def edits(self, preference: Preference | None) -> list[PageEdit]:
        edits = []
        for page in self.pages:
            added, removed = page.difference(preference)
            if (dropped := page.dropping(preference)) or added:
                edits.append(PageEdit(self.package, page.term, list(added.values()), dropped))
            edits += [PageEdit(self.package, self.homes[key], remove=[line]) for key, line in removed.items()]
        return edits


def compare_file(
    gate: Gate, package: Package, document: syntax.Document, now: int, earlier: dict[str, str] | None = None
) -> Comparison:
    """`earlier` are the pages of the file that this one follows, if that isn't the package's last.

    A package that came from no file is compared as it is, so nothing clashes. If its first import was undone, all that
    it has was written in the wiki, and stays.
    """
    comparison = Comparison(package, last := last_upload(package.pk))
    hidden = gate.hidden(package.pk)
    current = page_texts(package.pk, now)
    if earlier is not None:
        base = earlier
    elif last:
        base = uploaded_texts(last, current, now)
    else:
        base = {} if began_as_a_file(package.pk) else current
    prefixes = _prefixes(document, ontology_of(read_text(base.get(PACKAGE_PAGE, ""))).prefixes, last)
    placed = place(lines_of(replace(document.ontology, prefixes=prefixes)))
    # An export to RDF declares Wikint's own properties, which is no edit either.
    for term in [term for term in placed if term.startswith(WIKINT) and term not in current and term not in base]:
        if placed[term] == [owl.Declaration(owl.AnnotationProperty(term))]:
            del placed[term]
    texts = comparison.file_texts = {term: write_text(its_lines) for term, its_lines in placed.items()}
    terms = sorted(
        term
        for term in texts.keys() | base.keys() | current.keys()
        if not texts.get(term, "") == base.get(term, "") == current.get(term, "")
    )

    def visible(term: str, text: str) -> Lines:
        return {} if term in hidden else by_identity(hidden.visible(read_text(text)))

    was = {term: visible(term, base.get(term, "")) for term in terms}
    wiki = {
        term: was[term] if base.get(term) == current.get(term) else visible(term, current.get(term, ""))
        for term in terms
    }
    file = {term: by_identity(placed.get(term, ())) for term in terms}
    # An axiom whose operands come in another order is on another page, and is still the same axiom.
    in_base, in_wiki, in_file = ({key: term for term in terms for key in side[term]} for side in (was, wiki, file))
    comparison.homes = in_wiki
    for term in terms:
        old, theirs, mine = was[term], wiki[term], file[term]
        page = PageComparison(
            term,
            added={key: line for key, line in mine.items() if key not in in_base and key not in in_wiki},
            removed={key: line for key, line in old.items() if key not in in_file and key in in_wiki},
            wiki_added={key: line for key, line in theirs.items() if key not in in_base and key not in in_file},
            wiki_removed={key: line for key, line in old.items() if key not in in_wiki and key in in_file},
            in_file=bool(mine),
            in_wiki=bool(theirs),
            clashes=False,
        )
        _note_clash(page, old, mine, theirs)
        if _is_in_use(mine) and not _is_in_use(theirs):
            page.dropped = {key: line for key, line in old.items() if key not in in_file and key not in in_wiki}
        comparison.pages.append(page)
        filed = read_text(base.get(term, "")) if hidden else []
        if unseen := filed if term in hidden else hidden.unseen(filed):
            comparison.without_hidden[term] = texts.get(term, "")
            texts[term] = write_text([*mine.values(), *unseen])
    follows_last = last is not None and earlier is None
    comparison.is_repeat = follows_last and all(texts.get(term, "") == base.get(term, "") for term in terms)
    return comparison


def _is_in_use(page: Lines) -> bool:
    return bool(page) and not any(map(is_deprecation, page.values()))


def _prefixes(document: syntax.Document, old: dict[str, str], last: Upload | None) -> dict[str, str]:
    """Writers add the prefixes that they need and drop those that their format can't hold. Neither is an edit."""
    given = {
        prefix: namespace
        for prefix, namespace in document.ontology.prefixes.items()
        if prefix in old or prefix.rstrip("_") != made_up_prefix(namespace)
    }
    holds_all = last is not None and last.format == document.format and document.format is not syntax.Format.JSON_LD
    return given if holds_all else old | given


def _note_clash(page: PageComparison, old: Lines, mine: Lines, theirs: Lines) -> None:
    if not _any_said(page.added, page.removed):
        return
    # A file that was exported after the wiki's edits has them, and then went on from there.
    if not _any_said(page.wiki_added, page.wiki_removed):
        return
    said = [[line for line in side.values() if is_said(line)] for side in (old, mine, theirs)]
    page.clashes, page.contested = clashes(*said), contested(*said)
    if page.clashes and not (mine and theirs):
        page.contested |= mine.keys() | theirs.keys()
