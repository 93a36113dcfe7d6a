"""People at browsers, for tests that use Django's client."""

import html
import re

from django.test import Client

from tests.support.site import PASSWORD
from tests.support.wiki import person


def account(name, email="", **options):
    user = person(name, **options)
    user.email = email
    user.set_password(PASSWORD)
    user.save()
    return user


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client


def logged_in(client):
    """The name of whoever is, or None."""
    user = client.get("/login").context["user"]
    return user.username if user.is_authenticated else None


def try_login(name, password=PASSWORD, address="127.0.0.1"):
    """What the page says, or "in"."""
    response = Client(REMOTE_ADDR=address).post("/login", {"username": name, "password": password})
    return "in" if response.status_code == 302 else words(response)


def words(response):
    """The text of the page's main part."""
    main = response.text.partition("<main")[2].partition(">")[2].partition("</main>")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", main)).split())


def shown_secret(response):
    return re.search(r'class="secret" readonly value="([^"]+)"', response.text)[1]


def path_in(text):
    return re.search(r"https?://[^/\s]+(/(?:join|password)/\S+)", text)[1]


def new_password(password="an even better password", **more):
    return {"password": password, "again": password, **more}
