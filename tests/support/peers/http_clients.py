"""HTTP to a running `Site`, for tests that care about connections, statuses and headers."""

import json
import re
from contextlib import closing, nullcontext
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from prometheus_client.parser import text_string_to_metric_families

METRICS_TOKEN = "the-metrics-token"


class Received(NamedTuple):
    status: int
    text: str
    cookies: str
    location: str | None
    retry_after: str | None


def connect(site, source="127.0.0.1"):
    connection = HTTPConnection("127.0.0.1", urlsplit(site.url).port, timeout=120, source_address=(source, 0))
    connection.connect()
    # So that a test fails if the site closes it.
    connection.auto_open = False
    return connection


def ask(site, path, body=None, headers=None, over=None):
    with nullcontext(over) if over else closing(connect(site)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        response = connection.getresponse()
        cookies = "; ".join(each.partition(";")[0] for each in response.headers.get_all("Set-Cookie", []))
        told = map(response.getheader, ("Location", "Retry-After"))
        return Received(response.status, response.read().decode(), cookies, *told)


def submit(site, path, cookies="", **fields):
    """Opens a page, and sends its form."""
    form = ask(site, path, headers={"Cookie": cookies})
    fields["csrfmiddlewaretoken"] = re.search(r'csrfmiddlewaretoken" value="(\w+)', form.text)[1]
    headers = {"Cookie": f"{cookies}; {form.cookies}", "Content-Type": "application/x-www-form-urlencoded"}
    return ask(site, path, urlencode(fields), headers)


def post(site, body, token=None, over=None):
    headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
    return ask(site, "/rpc", json.dumps(body), headers, over)


def call(site, method, token=None, over=None, **params):
    return json.loads(post(site, {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}, token, over).text)


def measured(site, name, **labels):
    """The sum of a metric's samples that have these labels."""
    text = ask(site, "/metrics", headers={"Authorization": f"Bearer {METRICS_TOKEN}"}).text
    samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
    return sum(each.value for each in samples if each.name == name and labels.items() <= each.labels.items())
