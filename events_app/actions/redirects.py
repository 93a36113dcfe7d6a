"""Subscriptions and feeds go with an event type, or a class of data, that is renamed, merged or replaced."""

from events_app.models import QueryFeed, Subscription
from packages_app.actions.redirects.followers import Follows, Values
from packages_app.content.renaming import Succession


def _feed(feed: QueryFeed, each: Succession) -> Values:
    names = {each.old: each.new}
    classes = {column: names.get(iri, iri) for column, iri in feed.classes.items()}
    return {"event_type": names.get(feed.event_type, feed.event_type), "classes": classes}


FEEDS = Follows(QueryFeed, lambda _, packages: QueryFeed.objects.filter(query__package__among=packages), _feed)
SUBSCRIPTIONS = Follows(
    Subscription,
    lambda each, packages: Subscription.objects.filter(package__among=packages, event_type=each.old),
    lambda _, each: {"event_type": each.new},
)
