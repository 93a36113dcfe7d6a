"""Reading the site's pages through Django's test client."""

from html.parser import HTMLParser

from django.test import Client
from django.urls import URLResolver

from packages_app.jobs.worker import run_job
from packages_app.models import Job
from packages_app.web.common.addresses import address
from tests.support.wiki import iri


class Html(HTMLParser):
    """A response's text as a reader sees it, and its elements."""

    def __init__(self, response):
        super().__init__()
        self.elements, self._parts = [], []
        self.feed(response.text)
        self.text = " ".join("".join(self._parts).split())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag in ("dd", "li", "td", "p"):
            self._parts.append(" ")

    def handle_data(self, data):
        self._parts.append(data)

    def values(self, tag, attribute):
        return [each[attribute] for name, each in self.elements if name == tag and attribute in each]


def client_of(user=None):
    client = Client()
    if user:
        client.force_login(user)
    return client


def at(route, package, term, **query):
    """`at("edit", zoo, "zoo:Dog")`"""
    return address(route, package, iri=iri(term), **query)


def read(client, path, status=200):
    response = client.get(path, follow=True)
    assert response.status_code == status, path
    return Html(response).text


def send(client, path, **fields):
    return Html(client.post(path, fields, follow=True)).text


def through_job(client, path, /, **fields):
    """Sends a form, does the worker's part, and gives the address and the text of the page that it leads to."""
    response = client.post(path, fields)
    if "Location" not in response:
        return path, Html(response).text
    for job in Job.objects.filter(state=Job.State.QUEUED):
        run_job(str(job.pk))
    return response["Location"], read(client, response["Location"])


def crawl(client, start="/", only="/"):
    """Every address that links lead to from the start, with its response."""
    waiting, seen = [start], {start}
    while waiting:
        path = waiting.pop()
        response = client.get(path, follow=True)
        yield path, response
        if response["Content-Type"].startswith("text/html"):
            for link in Html(response).values("a", "href"):
                link = path.partition("?")[0] + link if link.startswith("?") else link.partition("#")[0]
                if link.startswith(only) and "next=" not in link and link not in seen:
                    seen.add(link)
                    waiting.append(link)


def routes(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern)
