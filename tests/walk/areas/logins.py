"""Providers, second factors and passkeys."""

from packages_app.access.gate import Gate
from packages_app.actions.accounts.providers import ProviderSettings, add_provider
from tests.walk.visits import get, post


def plant(site):
    # No visit gets as far as a call to it.
    add_provider(Gate.system(), "github", "hub", ProviderSettings("Hub", "client", "secret", "http://127.0.0.1:1"))


def visits(site):
    yield from map(get, ["/login/second-factor", "/login/passkey", "/login/new-account", "/login/with/hub/callback"])
    for page in ("", "/app", "/app/remove", "/codes", "/codes/new", "/passkeys/new", "/passkeys/1/remove"):
        yield get(f"/account/security{page}")
    yield from map(post, ["/login/with/hub", "/account/security/links/hub", "/account/security/links/hub/remove"])
    yield from map(get, ["/admin/logins", "/admin/logins/new?kind=oidc", "/admin/logins/providers/hub"])
    yield from map(post, ["/admin/logins/providers/hub/groups", "/admin/logins/providers/hub/delete"])
