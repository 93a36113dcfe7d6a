"""Changes as RSS and Atom: those of the site, a package, a page, a user or a watchlist."""

import re

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.feedgenerator import Atom1Feed, Rss201rev2Feed
from django.utils.text import Truncator

from packages_app.access.gate import Gate
from packages_app.actions.notices.notice_send import tell_watchers
from packages_app.errors import Forbidden, Invalid
from packages_app.reading.history.history import ChangeView, page_history, recent_changes
from packages_app.reading.notices import notices
from packages_app.reading.pages.pages import read_page
from packages_app.web.common.addresses import address
from packages_app.web.common.views import problem, view

ITEMS = 50

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@view
def feed(request: HttpRequest, gate: Gate, atom: bool = False) -> HttpResponse:
    try:
        gate = notices.gate_for_feed(request.GET["key"]) if "key" in request.GET else gate
        about, page, changes = _chosen(request, gate)
    except Forbidden as refusal:
        # A feed reader can't log in.
        return problem(request, 403, "Not allowed", str(refusal))
    channel = (Atom1Feed if atom else Rss201rev2Feed)(
        title=xml_text(f"Wikint: recent changes{about}"),
        link=request.build_absolute_uri(page),
        description="Who changed which axioms, and why.",
        feed_url=request.build_absolute_uri(),
        language="en",
    )
    for change in changes:
        link = request.build_absolute_uri(address("change", change.number))
        channel.add_item(
            title=plain_title(f"{Truncator(notices.subject_of(change)).chars(300)}: {change.summary or change.kind}"),
            link=link,
            unique_id=link,
            unique_id_is_permalink=True,
            author_name=xml_text(change.byline),
            pubdate=change.time,
            updateddate=change.time if atom else None,
            description=xml_text(render_to_string("history/feed_item.html", {"change": change})),
        )
    return HttpResponse(channel.writeString("utf-8"), content_type=channel.content_type)


def _chosen(request: HttpRequest, gate: Gate) -> tuple[str, str, list[ChangeView]]:
    """The end of the feed's title, the address of its page, and its changes."""
    asked = request.GET
    package, author = gate.package(name) if (name := asked.get("package")) else None, asked.get("author") or None
    if "watchlist" in asked:
        if gate.user is None:
            raise Forbidden("The feed of a watchlist has a secret address, which is on the watchlist's page.")
        tell_watchers(gate.user)
        return f" that {gate.user} watches", address("watchlist"), notices.watched_changes(gate, ITEMS)
    if "iri" in asked:
        if package is None:
            raise Invalid("The feed of a page needs its package too.")
        term = read_page(gate, package, asked["iri"]).term
        changes = page_history(gate, package, term.iri, limit=ITEMS).items
        return f" to {term.label}", address("history", package, iri=term.iri), changes
    page = address("package-changes", package, author=author) if package else address("changes", author=author)
    about = (f" in {package.name}" if package else "") + (f" by {author}" if author else "")
    return about, page, recent_changes(gate, package, author, limit=ITEMS).items


def plain_title(text: str) -> str:
    # RSS leaves open whether a title is HTML, so readers guess; these brackets can't be taken for a tag.
    return xml_text(text).replace("<", "‹").replace(">", "›")


def xml_text(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)
