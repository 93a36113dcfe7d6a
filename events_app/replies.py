"""What this site replies to paired ones."""

from events_app import messages
from events_app.actions import receiving
from events_app.actions.classifying import with_meanings
from events_app.reading import finding
from events_app.reading.catalogue import Catalogue
from events_app.reading.meanings import Meanings
from events_app.reading.partners import desk_for
from packages_app.access.sites import SiteGate
from packages_app.errors import CheckFailed

SECONDS_TO_CLASSIFY = 10


def deliver(gate: SiteGate, message: messages.Deliver) -> messages.Taken:
    receiving.take_event(gate.site, message)
    return messages.Taken()


def report(gate: SiteGate, message: messages.Report) -> messages.Taken:
    receiving.take_report(gate.site, message)
    return messages.Taken()


def discover(gate: SiteGate, message: messages.Discover) -> messages.Listing:
    def find(meanings: Meanings) -> messages.Listing:
        hidden = meanings.catalogue.restricted
        have, want = ([meanings.without_guesses(word) for word in side] for side in (message.have, message.want))
        return finding.discover(meanings, messages.Discover(have, want, message.kind), hidden, shared_only=True)

    try:
        return with_meanings(desk_for(gate.site), find, SECONDS_TO_CLASSIFY)
    except CheckFailed:
        raise CheckFailed("Its rules can't be searched now, since their package is inconsistent.") from None


def search(gate: SiteGate, message: messages.Search) -> messages.Listing:
    catalogue = Catalogue(desk_for(gate.site))
    return finding.search(catalogue, message, catalogue.restricted, shared_only=True)
