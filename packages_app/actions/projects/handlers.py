"""How a feature takes charge of a project's sources of some roles, such as its patterns or its mapping sets.

Name a `SourceHandler` at the top of any module under `actions`. Its `take_in` is called whenever a first import, a
newer folder, a commit or an undo alters such files, and its `give_out` for `export --files` and for git. A source that
has no handler is kept as it came. A source that is made in the wiki is a new `ProjectFile`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.files.file_compare import Preference
from packages_app.models import Package
from packages_app.reading.projects.sources import SourceWriter
from packages_app.storage.projects.sources import KeptSource
from reasoner.projects.config import OdkConfig
from reasoner.projects.roles import FileRole
from reasoner.syntax import Closure


@dataclass(frozen=True)
class ArrivingFile:
    """`before` is the version that it follows, and None for a new file. `content` is None for one that is gone."""

    path: str
    role: FileRole
    before: bytes | None
    content: bytes | None


@dataclass(frozen=True)
class Arrival:
    """A project's files on their way in. Packages that they make, `project` among them, aren't saved until `store`."""

    project: Package
    config: OdkConfig
    # The files that differ. A handler is given those of its roles.
    files: Sequence[ArrivingFile]
    # All sources as they will be, and the package of each file that has one, by path.
    sources: Mapping[str, KeptSource]
    packages: Mapping[str, Package]
    # The edit file and its imports as they arrive. None for an undo, which takes back the pages by itself.
    closure: Closure | None


@dataclass
class Intake:
    """What a handler would do. A preview drops it, so nothing may be written before `store`."""

    notes: list[str] = field(default_factory=list)
    # A sentence for each place that the wiki and the file changed in different ways. Then a side must be preferred.
    clashes: list[str] = field(default_factory=list)
    # A sentence for each row that comes, goes or changes, by the path of its table.
    rows: dict[str, list[str]] = field(default_factory=dict)
    # Pages to write in the same change, beyond what the ontology files bring.
    edits: Callable[[Preference | None], Sequence[PageEdit]] = lambda preference: ()
    # Runs in the transaction that publishes the change, once the rows of `ProjectFile` are up to date. The row of a
    # file that is gone is deleted afterwards.
    store: Callable[[SaveResult, Preference | None], None] = lambda result, preference: None


@dataclass(frozen=True, kw_only=True)
class SourceHandler(SourceWriter):
    """`take_in` raises `InputError` with the path and the line of a fault, and then nothing changes."""

    take_in: Callable[[Gate, Arrival], Intake]
