"""A new version of a large page takes room only for what differs from the one before.

All that touches the earlier version waits for the transaction that publishes, so an abandoned change leaves no trace.
"""

from collections.abc import Sequence
from typing import NamedTuple

from reversion.models import Version

from packages_app.actions.commit import indexes
from packages_app.actions.commit.drafts import Draft
from packages_app.models import PageVersion, SearchText
from packages_app.models.prepared import Prepared
from packages_app.storage.pages import stored_forms

# In characters. A smaller page is stored whole.
LARGE = 10_000
# Others wait while a change is published, so its further pages are stored whole too.
MOST_IN_A_CHANGE = 200
_facts = Prepared(lambda pk: PageVersion.objects.filter(pk=pk).values_list("page", "stored", "previous", "shares"))


class LargeEdit(NamedTuple):
    """A staged version that has none of its shared index rows yet."""

    version: int
    text: str
    rows: indexes.RowsByTable
    previous: int
    previous_text: str


def is_large(draft: Draft) -> bool:
    return draft.previous is not None and min(len(draft.text), len(draft.previous.text)) >= LARGE


def publish(edits: Sequence[LargeEdit]) -> None:
    for edit in edits:
        [(page, stored, before, shares)] = _facts(edit.previous)
        if difference := stored_forms.difference(page, edit.previous_text, edit.version, edit.text, before):
            Version.objects.filter(pk=stored).update(format=stored_forms.DIFFERENCE, serialized_data=difference)
        indexes.continue_rows(shares or edit.previous, edit.version, edit.rows)
    # Only current pages are searched.
    indexes.delete_rows(SearchText, "version_id", [edit.previous for edit in edits])
