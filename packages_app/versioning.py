"""django-reversion's public API, for pages. docs/architecture.md says how it is used.

The library keeps copies of a model's row, and reverts by saving one. A page's text has no column: it lives in the
versions alone, and only a checked change may write one. The library has no hook for that, and its signals come once
for each version where a revision must be one change. So three of its methods are replaced, for pages only.
"""

import logging
from typing import Any

import reversion
from django.db.models.signals import pre_save
from reversion.models import Revision, Version, VersionQuerySet
from reversion.signals import pre_revision_commit

from packages_app.errors import Refusal
from packages_app.models import Change, Page, PageVersion
from reasoner.errors import InputError

log = logging.getLogger(__name__)

_BY_HAND = "A page is written only by a checked change. Edit it in the wiki or through /rpc, or revert a version of it."
_revert_version, _revert_revision, _get_deleted = Version.revert, Revision.revert, VersionQuerySet.get_deleted


def install() -> None:
    Version.revert, Revision.revert, VersionQuerySet.get_deleted = revert_version, revert_revision, get_deleted
    pre_save.connect(_refuse_saving, sender=Page)
    pre_revision_commit.connect(_refuse_new_versions)


def revert_version(version: Version) -> None:
    if found := PageVersion.objects.filter(stored=version).select_related("change").first():
        _revert(found.change, found.page_id)
    else:
        _revert_version(version)


def revert_revision(revision: Revision, delete: bool = False) -> None:
    """`delete` concerns the relations that a model follows, and pages follow none."""
    change = Change.objects.filter(revision=revision).first()
    if change is None:
        _revert_revision(revision, delete)
    elif change.versions.exists():
        _revert(change)


def _revert(change: Change, page: int | None = None) -> None:
    # Here, since the actions would slow down the start of every command.
    from packages_app.access.gate import Gate
    from packages_app.actions.pages.revert import revert_pages

    if change.number is None:
        raise reversion.RevertError("This belongs to a change that is still being written, or was abandoned.")
    user, summary = (reversion.get_user(), reversion.get_comment()) if reversion.is_active() else (None, "")
    try:
        saved = revert_pages(Gate.system() if user is None else Gate.of(user), change.number, page, summary)
    except (Refusal, InputError) as refusal:
        raise reversion.RevertError(str(refusal)) from refusal
    # The library's methods return nothing.
    for notice in saved.notices:
        log.warning("%s", notice)


def get_deleted(versions: VersionQuerySet, model: type, model_db: str | None = None) -> Any:
    """The last version with text of each deleted page. The library looks for missing rows, and a page's row stays."""
    if model is not Page:
        return _get_deleted(versions, model, model_db)
    deleted = PageVersion.objects.newest().filter(size=0, moved=None)
    return versions.get_for_model(Page, model_db).filter(pk__in=deleted.values("previous__stored"))


def _refuse_saving(raw: bool, **_: Any) -> None:
    # `loaddata` saves raw rows, together with their versions.
    if not raw:
        raise reversion.RevisionManagementError(_BY_HAND)


def _refuse_new_versions(versions: list[Version], **_: Any) -> None:
    if any(version.content_type.model_class() is Page for version in versions):
        raise reversion.RevisionManagementError(_BY_HAND)
