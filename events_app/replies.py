"""What this site replies to paired ones."""

from events_app import messages
from events_app.actions import inbox
from events_app.actions.classification import with_meanings
from events_app.reading import rule_search
from events_app.reading.catalogue import EventCatalogue
from events_app.reading.meanings import Meanings
from events_app.reading.partners import partner_package_for
from packages_app.access.sites import SiteGate
from packages_app.errors import CheckFailed

SECONDS_TO_CLASSIFY = 10


def deliver(gate: SiteGate, message: messages.Deliver) -> messages.Taken:
    inbox.take_event(gate.site, message)
    return messages.Taken()


def report(gate: SiteGate, message: messages.Report) -> messages.Taken:
    inbox.take_report(gate.site, message)
    return messages.Taken()


def discover(gate: SiteGate, message: messages.Discover) -> messages.FoundWords:
    def find(meanings: Meanings) -> messages.FoundWords:
        hidden = meanings.catalogue.restricted
        have, want = ([meanings.without_guesses(word) for word in side] for side in (message.have, message.want))
        return rule_search.discover(meanings, messages.Discover(have, want, message.kind), hidden, shared_only=True)

    try:
        return with_meanings(partner_package_for(gate.site), find, SECONDS_TO_CLASSIFY)
    except CheckFailed:
        raise CheckFailed("Its rules can't be searched now, since their package is inconsistent.") from None


def search(gate: SiteGate, message: messages.Search) -> messages.FoundWords:
    catalogue = EventCatalogue(partner_package_for(gate.site))
    return rule_search.search(catalogue, message, catalogue.restricted, shared_only=True)
