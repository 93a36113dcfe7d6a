"""What an action hands to the pipeline."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.import_links import Links
from packages_app.actions.commit.results import SaveResult
from packages_app.content.renaming import Succession
from packages_app.models import Change, Copy, Package

# Is told the stage, and how much of how much is done. It may raise to abandon the work.
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Options:
    # Unsaved packages that the change brings into being, with its author as their manager. Edits may name them.
    new_packages: Sequence[Package] = ()
    links: Links = field(default_factory=dict)
    # The extracts and pins whose pages it writes. The site does that for the importer, whose rules apply.
    copies: Sequence[Copy] = ()
    # Packages of which it alters something besides pages. It is a change to them even if it edits no page.
    marked: Sequence[Package] = ()
    # Refuse if any of the pages has changed since this change, on which the author based the edits.
    unchanged_since: int | None = None
    # The author has seen who would break if the terms that the change hides were hidden.
    confirmed: bool = False
    # Terms whose use the caller has checked by other rules.
    vouched: Collection[str] = frozenset()
    undoes: Change | None = None
    # The terms that it renames, merges or replaces.
    redirects: Sequence[Succession] = ()
    # Terms that are out of use, whose own pages its author means to edit; and those that it brings back into use.
    stubs: Collection[str] = frozenset()
    revived: Collection[str] = frozenset()
    # What its author should be told.
    notes: Sequence[str] = ()
    progress: Progress | None = None
    # Runs in the transaction that publishes the change. If it raises, nothing is published.
    on_publish: Callable[[SaveResult], None] | None = None
    # The same, for edits that go to a proposal.
    on_propose: Callable[[SaveResult], None] | None = None
    # For a job, which can give the reasoner longer than a request does.
    check_seconds: float | None = None

    def is_new(self, package: Package) -> bool:
        return any(package is each for each in self.new_packages)

    def copy_in(self, package: Package) -> Copy | None:
        return next((each for each in self.copies if each.package.name == package.name), None)


@dataclass(frozen=True)
class Plan:
    """A change that is ready to be previewed, checked, saved or proposed.

    `edits` is called anew for each, and last under the write lock, so that it can go by the pages as they are then.
    """

    edits: Callable[[], Sequence[PageEdit]]
    summary: str
    operation: Operation = Operation.EDIT
    options: Options = field(default_factory=Options)

    @classmethod
    def of(
        cls,
        edits: Iterable[PageEdit],
        summary: str = "",
        operation: Operation = Operation.EDIT,
        options: Options | None = None,
    ) -> Self:
        """For edits that are worked out already."""
        fixed = combined(edits)
        return cls(lambda: fixed, summary, operation, options or Options())

    def and_also(self, more: Sequence[PageEdit]) -> Self:
        return replace(self, edits=lambda: [*self.edits(), *more])

    def joined(self, other: "Plan") -> Self:
        """One change that also makes the other's edits, packages, links and copies."""
        own, more = self.options, other.options

        def on_publish(result: SaveResult) -> None:
            for each in filter(None, (more.on_publish, own.on_publish)):
                each(result)

        options = replace(
            own,
            new_packages=[*own.new_packages, *more.new_packages],
            links={**own.links, **more.links},
            copies=[*own.copies, *more.copies],
            marked=[*own.marked, *more.marked],
            vouched={*own.vouched, *more.vouched},
            redirects=[*own.redirects, *more.redirects],
            on_publish=on_publish,
        )
        return replace(self, edits=lambda: [*self.edits(), *other.edits()], options=options)
