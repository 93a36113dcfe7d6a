"""Accounts, groups, members and the record."""

from packages_app.actions.accounts.groups import create_group
from packages_app.actions.accounts.invitations import invite
from packages_app.actions.accounts.passwords import make_reset_link
from packages_app.models import Invitation, Token
from tests.support.wiki import gate, person
from tests.walk.visits import get, post
from tests.walk.walker import Walker


def plant(site):
    admin = person("root", admin=True)
    site.group = create_group(gate(admin), "chemists").pk
    site.links = [invite(gate(site.outsider), "", site.clinic).path, make_reset_link(gate(admin), person("forgetful"))]
    site.invitation = Invitation.objects.latest("pk").pk
    Walker(site.outsider)
    site.token = Token.objects.latest("pk").pk


def visits(site):
    yield from map(get, ["/login", "/sign-up", "/password", *site.links])
    yield from map(get, ["/account", "/account/password", "/account/tokens", "/people", "/people/insider"])
    yield from map(get, ["/groups", f"/groups/{site.group}", "/admin", "/admin/new-account", "/admin/invite"])
    yield from map(get, ["/admin/record", "/p/{package}/record", "/p/{package}/members", "/p/clinic/invite"])
    yield from map(post, ["/logout", f"/account/tokens/{site.token}/revoke"])
    yield from map(post, ["/people/insider/administer", "/people/insider/password-link"])
    yield from map(post, [f"/groups/{site.group}/member", f"/groups/{site.group}/delete"])
    yield post(f"/admin/invitations/{site.invitation}/withdraw")
    yield post(f"/p/clinic/invitations/{site.invitation}/withdraw")
    yield post("/p/{package}/members/role", name="outsider", role=4)
    yield post("/p/{package}/members/readers", readers="anyone")
