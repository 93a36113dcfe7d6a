"""Logging in through a provider, and with a second factor, with Django's client."""

import base64
import hmac
import html
import re
import time

from django.test import Client

from packages_app.access.gate import Gate
from packages_app.actions.accounts.providers import ProviderSettings, add_provider
from tests.support.peers.login_providers import CLIENT, SECRET, OpenIdProvider, direct
from tests.support.site import PASSWORD


def offer(peer, kind="oidc", slug="uni", **settings):
    is_real = isinstance(peer, OpenIdProvider)
    client, secret = peer.register(f"http://testserver/login/with/{slug}/callback") if is_real else (CLIENT, SECRET)
    settings = {"name": slug.title(), "client_id": client, "secret": secret, "address": peer.url} | settings
    return add_provider(Gate.system(), kind, slug, ProviderSettings(**settings))


def way_back(started, **answer):
    """The address to which the provider sends the browser, once its page has got this answer."""
    address = html.unescape(re.search(r'content="0; url=([^"]+)"', started.text)[1])
    with direct() as browser:
        page = browser.get(address)
        reply = browser.post(page.url, answer, allow_redirects=False)
        while not reply.next.url.startswith("http://testserver/"):
            reply = browser.send(reply.next, allow_redirects=False)
    return reply.next.url


def come_by(browser, sub="", slug="uni", **fields):
    """The site's answer to the return from the provider."""
    return browser.get(way_back(browser.post(f"/login/with/{slug}", fields), sub=sub))


def join_by(sub, username, slug="uni", **fields):
    browser = Client()
    assert come_by(browser, sub, slug, **fields).url == "/login/new-account"
    assert browser.post("/login/new-account", {"username": username}).status_code == 302
    return browser


def by_password(name):
    browser = Client()
    browser.post("/login", {"username": name, "password": PASSWORD})
    return browser


def link(browser, sub="", slug="uni"):
    return browser.get(way_back(browser.post(f"/account/security/links/{slug}"), sub=sub), follow=True)


def code_of(key, periods_on=0):
    """RFC 6238, as an authenticator app works it out."""
    digest = hmac.digest(base64.b32decode(key), (int(time.time()) // 30 + periods_on).to_bytes(8), "sha1")
    return f"{int.from_bytes(digest[digest[-1] & 15 :][:4]) % 2**31 % 10**6:06}"


def set_up_app(browser):
    """The app's key, and the recovery codes."""
    key = re.search(r'id="totp-key">(\w+)', browser.get("/account/security/app").text)[1]
    shown = browser.post("/account/security/app", {"code": code_of(key)}, follow=True)
    return key, re.search(r'id="recovery-codes"[^>]*>([^<]+)', shown.text)[1].split()
