"""Tables derived from the text of page versions. A row counts while one of its versions does."""

from enum import IntFlag

from django.db import models

from packages_app.models.fields import CountsFor
from packages_app.models.pages import PageVersion


class Use(IntFlag):
    """How a page uses a term that it mentions."""

    PARENT = 1
    TYPE = 2
    # The page holds an axiom that is as much about the term as about its own subject.
    SHARED = 4


class IndexRow(models.Model):
    """It counts for the version `version_id` and those that share its rows, from the id `since` to before `until`.

    So ask for `version`, or in SQL join by `counts_for`: `version_id` alone may be an earlier version of the page.
    """

    version_id = models.BigIntegerField()
    since = models.BigIntegerField(db_default=0)
    until = models.BigIntegerField(null=True)

    class Meta:
        abstract = True


def _versions(related_name: str) -> CountsFor:
    return CountsFor(PageVersion, models.DO_NOTHING, ["version_id"], ["shares"], related_name=related_name)


class Mention(IndexRow):
    """A page names another term. `kinds` is what it takes that term for."""

    pk = models.CompositePrimaryKey("version_id", "key", "since")
    version = _versions("mentions")
    key = models.BigIntegerField()
    uses = models.SmallIntegerField()
    kinds = models.SmallIntegerField()

    class Meta:
        indexes = [models.Index(fields=["key", "uses", "version_id", "since", "until"], name="mentions_of_a_term")]


class Link(IndexRow):
    """A page leads from its term to another along a property, such as "part of". Both are given by key."""

    pk = models.CompositePrimaryKey("version_id", "relation", "target", "since")
    version = _versions("links")
    relation = models.BigIntegerField()
    target = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["relation", "target", "version_id", "since", "until"], name="links_to_a_term")]


class Trigger(IndexRow):
    """A reason for the reasoner to load a page. `content.triggers` makes the keys.

    Under the key of a term, `detail` has the keys of the terms that a module must hold as well.
    """

    pk = models.CompositePrimaryKey("version_id", "key", "detail", "since")
    version = _versions("+")
    key = models.BigIntegerField()
    detail = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["key", "detail", "version_id", "since", "until"], name="triggers_by_key")]


class Name(IndexRow):
    """A label or the last part of an IRI, with `key` for its exact spelling; or a synonym, which no key finds."""

    pk = models.CompositePrimaryKey("version_id", "key", "since")
    version = _versions("names")
    key = models.BigIntegerField()
    folded = models.CharField(max_length=200, db_index=True)


class SearchText(models.Model):
    """Folded words, over which `packages_app.models.fulltext` lays each database's own full-text index."""

    version = models.OneToOneField(
        PageVersion, models.DO_NOTHING, primary_key=True, related_name="+", db_constraint=False
    )
    names = models.TextField()
    body = models.TextField()
