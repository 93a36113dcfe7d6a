"""Pairing with other sites, and what is shared with them."""

import re
import secrets
from collections.abc import Iterable

from django.db import IntegrityError

from packages_app.access.gate import Gate
from packages_app.access.sites import own_identity
from packages_app.access.tokens import digest_of
from packages_app.actions.accounts.account_edit import require_admin_in_person
from packages_app.actions.commit.transactions import check_name, record, writing
from packages_app.errors import Forbidden, Invalid
from packages_app.federation import client, messages
from packages_app.jobs.queues import Queue
from packages_app.models import Package, PairedSite, Record, Role
from packages_app.storage.write_lock import tick, write_lock

_QUEUE_NAME = re.compile(r"[a-z0-9][a-z0-9-]{0,29}")


def invite_site(gate: Gate, name: str) -> str:
    """The token with which the other site's admin pairs, once. With the name of an ended pairing, it renews that."""
    with writing():
        require_admin_in_person(gate)
        site, token = _unpaired(name), _new_secret()
        site.digest = digest_of(token)
        site.save()
        record(gate, "site invited", detail=name)
        return token


def pair_site(gate: Gate, name: str, url: str, token: str, own_url: str) -> PairedSite:
    """Uses the token that the site at `url` made. That site will call back at `own_url`."""
    require_admin_in_person(gate)
    site, secret = _unpaired(name), _new_secret()
    site.url, site.secret = client.check_url(url), token.strip()
    if not (site.secret.isascii() and site.secret.isprintable() and site.secret):
        raise Invalid("This is not a pairing token. The other site's admin makes one under Admin → Sites.")
    try:
        reply = client.call(site, messages.Pair(own_identity(), client.check_url(own_url), secret), messages.Paired)
    except client.Declined as declined:
        raise Invalid(f"The site at {site.url} refused: {declined.refused.message[:300]}") from None
    except client.Unanswered as cause:
        raise Invalid(f"The site at {site.url} {cause}.") from None
    with writing():
        _join(site, reply, secret)
        record(gate, "site paired", detail=f"{name}, at {site.url}")
    return site


def accept_pairing(site: PairedSite, request: messages.Pair) -> messages.Paired:
    """For the site that was invited."""
    with write_lock():
        invited = PairedSite.objects.filter(pk=site.pk, digest=site.digest, secret="").first()
        if invited is None:
            raise Forbidden("The token was used already.")
        invited.url, secret = client.check_url(request.url), _new_secret()
        _join(invited, request, secret)
        Record.objects.create(action="site paired", detail=f"{invited.name}, at {invited.url}")
        return messages.Paired(own_identity(), secret)


def unpair_site(gate: Gate, site: PairedSite) -> None:
    """What was fetched from the site stays, and results that use it are incomplete from now on."""
    with writing():
        require_admin_in_person(gate)
        site.shared.clear()
        PairedSite.objects.filter(pk=site.pk).update(digest=None, secret="")
        record(gate, "site unpaired", detail=site.name)


def share_package(gate: Gate, package: Package, sites: Iterable[PairedSite]) -> None:
    """Sets the sites that may import a package which isn't open to anyone."""
    with writing():
        package, sites = _own(gate, package), sorted(sites, key=str)
        if set(sites) != set(package.shared_with.all()):
            package.shared_with.set(sites)
            record(gate, "readers changed", package, detail=f"paired sites: {', '.join(map(str, sites)) or 'none'}")


def set_sealed(gate: Gate, package: Package, sealed: bool) -> None:
    with writing():
        package = _own(gate, package)
        if package.sealed != sealed:
            Package.objects.filter(pk=package.pk).update(sealed=sealed, logic_changed=tick())
            record(gate, "package sealed" if sealed else "package unsealed", package)


def pin_to_queue(gate: Gate, package: Package, queue: str) -> None:
    """An admin's to decide, since only a worker started for that queue takes the jobs. "" is for the usual ones."""
    if queue and (not _QUEUE_NAME.fullmatch(queue) or queue == Queue.QUICK):
        raise Invalid(f"A queue's name has up to 30 small letters, digits and hyphens, and is not '{Queue.QUICK}'.")
    with writing():
        gate.require_admin()
        if _own(gate, package).queue != queue:
            Package.objects.filter(pk=package.pk).update(queue=queue)
            record(gate, "package pinned to a queue", package, detail=queue or "the usual ones")


def _own(gate: Gate, package: Package) -> Package:
    package = gate.require(package, Role.MANAGER)
    if package.site_id:
        raise Forbidden(f"{package.name} belongs to another site, which decides this.")
    return package


def _unpaired(name: str) -> PairedSite:
    site = PairedSite.objects.filter(name=check_name(name)).first() or PairedSite(name=name)
    if site.secret:
        raise Invalid(f"A site called {name} is paired already. End that pairing first, or choose another name.")
    return site


def _join(site: PairedSite, other: messages.Pair | messages.Paired, own_secret: str) -> None:
    if other.identity == own_identity():
        raise Invalid("A site can't be paired with itself, or with a copy of its own data.")
    # Packages are known by their ids on their own site, which would mean others on another site.
    if site.identity not in (None, other.identity) and Package.objects.filter(site=site).exists():
        raise Invalid(f"The name {site.name} belongs to another site, whose packages are in use. Choose another.")
    site.identity, site.secret, site.digest = other.identity, other.secret, digest_of(own_secret)
    site.silence, site.silent_at = "", None
    try:
        site.save()
    except IntegrityError:
        raise Invalid("The two sites were paired before. To pair them again, use the names from then.") from None


def _new_secret() -> str:
    return "wikint_site_" + secrets.token_urlsafe(32)
