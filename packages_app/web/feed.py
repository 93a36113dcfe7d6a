"""Recent changes as RSS."""

import re

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.feedgenerator import Rss201rev2Feed

from packages_app.access.gate import Gate
from packages_app.reading.history import ChangeView, recent_changes
from packages_app.web.addresses import address
from packages_app.web.views import view

ITEMS = 50

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@view
def feed(request: HttpRequest, gate: Gate) -> HttpResponse:
    package = gate.package(name) if (name := request.GET.get("package")) else None
    channel = Rss201rev2Feed(
        title=f"Wikint: recent changes{f' in {package.name}' if package else ''}",
        link=request.build_absolute_uri(address("package-changes", package) if package else address("changes")),
        description="Who changed which axioms, and why.",
        feed_url=request.build_absolute_uri(),
        language="en",
    )
    for change in recent_changes(gate, package, limit=ITEMS):
        link = request.build_absolute_uri(address("change", change.number))
        channel.add_item(
            title=_xml_text(_title(change)),
            link=link,
            unique_id=link,
            unique_id_is_permalink=True,
            author_name=_xml_text(change.author),
            pubdate=change.time,
            description=_xml_text(render_to_string("history/feed_item.html", {"change": change})),
        )
    return HttpResponse(channel.writeString("utf-8"), content_type=channel.content_type)


def _title(change: ChangeView) -> str:
    is_one_page = change.page_count == len(change.pages) == 1
    subject = change.pages[0].term.label if is_one_page else f"{change.page_count:,} pages"
    # RSS leaves open whether a title is HTML, so readers guess; these brackets can't be taken for a tag.
    return f"{subject}: {change.summary or change.kind}".replace("<", "‹").replace(">", "›")


def _xml_text(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)
