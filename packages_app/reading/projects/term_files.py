"""All that a project says of one term, file by file."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from posixpath import basename

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line, by_identity, is_said
from packages_app.content.renaming import noted
from packages_app.models import PACKAGE_PAGE, Package, ProjectFile
from packages_app.reading.history.timeline import Timeline, page_version
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.pages import PageView
from packages_app.reading.projects.projects import Project, project_of
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.storage.pages import store
from reasoner import owl
from reasoner.owl.vocabulary import RDFS_LABEL


@dataclass(frozen=True)
class TermFile:
    """`made_from` are the paths of the sources of a generated file, or of an import's lists of terms."""

    package: Package
    path: str
    stated: Sequence[Stated]
    is_generated: bool = False
    is_import: bool = False
    made_from: Sequence[str] = ()

    @property
    def lines(self) -> list[Line]:
        return [each.line for each in self.stated]

    @property
    def name(self) -> str:
        return basename(self.path)

    @property
    def is_open(self) -> bool:
        """Whether its lines are in the term's script. Roles don't count: one token may get it and another save it."""
        return not (self.is_generated or self.is_import or self.package.read_only or self.package.archived)

    @property
    def origin(self) -> str:
        """Why it isn't edited here, as the end of a sentence about its path."""
        if self.is_import:
            return "is an extract of another ontology"
        if not self.is_generated:
            return "is closed to edits"
        if not self.made_from:
            return "is generated"
        return f"is generated from {self.made_from[0]}" if len(self.made_from) == 1 else "is generated from tables"


def worth_showing(lines: Iterable[Line]) -> list[Line]:
    """Without declarations, and the logic last."""
    said = (line for line in lines if is_said(line) and not isinstance(line, owl.Declaration))
    return sorted(said, key=lambda line: (noted(line) != RDFS_LABEL, isinstance(line, owl.LogicalAxiom)))


def project_around(gate: Gate, package: Package, term: str) -> Project | None:
    """The project, if the package is one of its own files and the page is a term's."""
    if term == PACKAGE_PAGE or len(gate.graph.own_files(package.pk)) == 1:
        return None
    project = project_of(gate, package)
    return project if project and package in project.own else None


def term_files(gate: Gate, project: Project, term: str, at: int | None = None) -> list[TermFile]:
    """The files that say something of the term, now or as of a change: the project's own first."""
    at, overlay = store.newest_change() if at is None else at, overlay_of(gate)
    hidden = gate.hidden(project.edit.pk)
    made_from = defaultdict(list, ProjectFile.objects.filter(project=project.edit).values_list("package", "made_from"))
    found = []
    for package in (*project.own, *project.imports):
        placed = Timeline(package.pk, term, hidden | gate.hidden(package.pk), [at], overlay).placed(at)
        pages = {owl.identity(line): page for page, line in placed}
        lines = by_identity(line for _, line in placed if is_said(line))
        if stated := [Stated(line, package, pages[identity]) for identity, line in lines.items()]:
            kinds = package in project.generated, package in project.imports
            found.append(TermFile(package, project.paths[package.pk], stated, *kinds, made_from[package.pk]))
    return found


def term_version(gate: Gate, project: Project, term: str) -> int | None:
    """The version on which to base an edit of the term in any of the files. None if none ever had a page for it."""
    return max(page_version(gate, each.pk, term) for each in (*project.own, *project.imports)) or None


def living_file(files: Sequence[TermFile], term: str) -> TermFile | None:
    """The file that gives the term its label, else one that declares it. Protégé declares whatever a file uses."""

    def labels(file: TermFile) -> bool:
        return any(each.page == term and noted(each.line) == conventions_of(file.package).label for each in file.stated)

    declaring = (file for file in files if any(isinstance(line, owl.Declaration) for line in file.lines))
    return next(filter(labels, files), None) or next(declaring, None)


def file_for_new_lines(gate: Gate, project: Project, files: Sequence[TermFile], term: str) -> Package:
    """Where the term lives if that is written by hand, and else the edit file."""
    home = living_file(files, term)
    return home.package if home and home.is_open and gate.may_propose(home.package) else project.edit


def said_in_own_files(gate: Gate, page: PageView) -> list[Stated]:
    """The page's lines, and in a project those of its other own files."""
    own = gate.graph.own_files(page.package.pk)
    return [*page.lines, *(each for each in page.elsewhere if each.package.pk in own)]


def is_at_home(gate: Gate, page: PageView) -> bool:
    """Whether the term's home is the page's package, or another own file of its project."""
    return page.term.package is not None and page.term.package.pk in gate.graph.own_files(page.package.pk)


def each_once(gate: Gate, page: PageView) -> PageView:
    """A project's files repeat each other's labels and axioms. The first to say a thing is shown."""
    own = gate.graph.own_files(page.package.pk)
    if len(own) == 1:
        return page
    seen, kept = {owl.identity(each.line) for each in page.lines}, []
    for each in sorted(page.elsewhere, key=lambda each: each.package.pk not in own):
        if (identity := owl.identity(each.line)) not in seen:
            seen.add(identity)
            kept.append(each)
    return replace(page, elsewhere=kept)
