"""Where a term stands that is to be renamed, merged or deprecated. In a project that may be several files."""

from collections.abc import Collection
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.pages import own_lines
from packages_app.reading.projects.term_files import file_for_new_lines, living_file, project_around, term_files


@dataclass(frozen=True)
class TermPlaces:
    """`keeper` takes what is to stay of the term. It isn't `home` if that is generated, and would lose it."""

    home: Package
    keeper: Package
    # The lines of the term's own pages.
    stated: list[Stated]
    generated: Collection[Package] = ()


def places_of(gate: Gate, package: Package, term: str) -> TermPlaces:
    package = require_editable(gate, package)
    project = project_around(gate, package, term)
    files = [each for each in term_files(gate, project, term) if not each.is_import] if project else []
    if project is None or not files:
        return TermPlaces(package, package, [Stated(line, package, term) for line in own_lines(gate, package, term)])
    # The other files use it too, and mustn't be left behind.
    require_editable(gate, project.edit)
    stated = [each for file in files for each in file.stated if each.page == term]
    home = (living_file(files, term) or files[0]).package
    return TermPlaces(home, file_for_new_lines(gate, project, files, term), stated, project.generated)


def require_keepable(gate: Gate, places: TermPlaces, term: str) -> None:
    """The keeper can't take what stays of a term that a generated file keeps to itself."""
    home, keeper = places.home, places.keeper
    for each in gate.restrictions.within([keeper.pk]) if home in places.generated else ():
        if (each.iri, each.home) == (term, home.pk) and not gate.restrictions.may_use(keeper.pk, each):
            raise Invalid(
                f"The term is {each.visibility} in {home.name}, which is generated, so {keeper.name} may not keep what "
                f"stays of it. Have a manager move its page from {home.name} to {keeper.name}, where it stays "
                f"{each.visibility}. Then try again."
            )


def keeper_of(gate: Gate, package: Package, term: str) -> Package:
    """The file that takes new lines about a term, which may be an import's."""
    project = project_around(gate, package, term)
    return file_for_new_lines(gate, project, term_files(gate, project, term), term) if project else package
