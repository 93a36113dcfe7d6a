"""Tables derived from the text of page versions. Rows are only added; they count while their version does."""

from enum import IntFlag

from django.db import models

from packages_app.models.pages import PageVersion


class Use(IntFlag):
    """How a page uses a term that it mentions."""

    PARENT = 1
    TYPE = 2
    # The page holds an axiom that is as much about the term as about its own subject.
    SHARED = 4


class Mention(models.Model):
    """A page names another term. `kinds` is what it takes that term for."""

    pk = models.CompositePrimaryKey("version", "key")
    version = models.ForeignKey(
        PageVersion, models.DO_NOTHING, related_name="mentions", db_index=False, db_constraint=False
    )
    key = models.BigIntegerField()
    uses = models.SmallIntegerField()
    kinds = models.SmallIntegerField()

    class Meta:
        indexes = [models.Index(fields=["key", "uses", "version"], name="mentions_of_a_term")]


class Link(models.Model):
    """A page leads from its term to another along a property, such as "part of". Both are given by key."""

    pk = models.CompositePrimaryKey("version", "relation", "target")
    version = models.ForeignKey(
        PageVersion, models.DO_NOTHING, related_name="links", db_index=False, db_constraint=False
    )
    relation = models.BigIntegerField()
    target = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["relation", "target"], name="links_to_a_term")]


class Trigger(models.Model):
    """A reason for the reasoner to load a page. `content.triggers` makes the keys.

    Under the key of a term, `detail` has the keys of the terms that a module must hold as well.
    """

    pk = models.CompositePrimaryKey("version", "key", "detail")
    version = models.ForeignKey(PageVersion, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False)
    key = models.BigIntegerField()
    detail = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["key", "detail", "version"], name="triggers_by_key")]


class Name(models.Model):
    """A label or the last part of an IRI, with `key` for its exact spelling; or a synonym, which no key finds."""

    pk = models.CompositePrimaryKey("version", "key")
    version = models.ForeignKey(
        PageVersion, models.DO_NOTHING, related_name="names", db_index=False, db_constraint=False
    )
    key = models.BigIntegerField()
    folded = models.CharField(max_length=200, db_index=True)


class SearchText(models.Model):
    """Folded words, over which `packages_app.models.fulltext` lays each database's own full-text index."""

    version = models.OneToOneField(
        PageVersion, models.DO_NOTHING, primary_key=True, related_name="+", db_constraint=False
    )
    names = models.TextField()
    body = models.TextField()
