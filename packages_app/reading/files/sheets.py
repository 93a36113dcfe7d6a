"""What somebody chose for a spreadsheet, and what it would then do."""

from dataclasses import dataclass
from hashlib import sha256
from typing import Literal

import msgspec

from packages_app.access.gate import Gate
from packages_app.models import Job, Package
from packages_app.reading.files.uploads import Preview, ShownPreview, show_preview
from reasoner.sheets.headings import SEPARATOR, Meaning


class SheetChoices(msgspec.Struct):
    """`columns` has a meaning and its detail by each column's letters. Those that it lacks are guessed.

    `replacing`: a filled cell stands for all that a term has of its sort; otherwise it only adds.
    `side` settles the axioms in which an exported table clashes with later edits.
    """

    columns: dict[str, tuple[Meaning, str]] = {}
    sheet: str | None = None
    heading_row: int | None = None
    separator: str = SEPARATOR
    prefixes: str = ""
    replacing: bool = True
    side: Literal["", "wiki", "table"] = ""


class ColumnPreview(msgspec.Struct):
    letters: str
    heading: str
    examples: list[str]
    meaning: Meaning
    detail: str


class SheetPreview(msgspec.Struct):
    """`changes` is None while there are errors. The digest stands for the terms that were hidden from its author."""

    choices: SheetChoices
    sheets: list[str]
    heading_row: int
    row_count: int
    columns: list[ColumnPreview]
    errors: list[str]
    lacking: list[str]
    notes: list[str]
    changes: Preview | None
    hiding_digest: str = msgspec.field(name="sight")
    warnings: list[str] = []


@dataclass(frozen=True)
class ShownSheet:
    preview: SheetPreview
    changes: ShownPreview | None
    meanings = tuple(Meaning)

    @property
    def may_import(self) -> bool:
        changes = self.changes
        if changes is None or changes.forecast.refusals:
            return False
        return bool(changes.changes_anything and (self.preview.choices.side or not changes.clashes))


def hiding_digest_in(gate: Gate, package: Package) -> str:
    return sha256(repr(sorted(gate.hidden(package.pk).keys)).encode()).hexdigest()


def show_sheet(gate: Gate, job: Job, preview: SheetPreview) -> ShownSheet:
    """Errors quote the wiki's terms, so they are withheld once other terms are hidden than were then."""
    if job.package is None or preview.hiding_digest != hiding_digest_in(gate, job.package):
        errors = ["What you may see here has changed. Preview it again."]
        preview = msgspec.structs.replace(preview, errors=errors, lacking=[], notes=[], warnings=[], changes=None)
    return ShownSheet(preview, show_preview(gate, preview.changes) if preview.changes else None)
