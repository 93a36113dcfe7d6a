"""What an admin decides: which package deals with a paired site, and which webhooks there are."""

import base64
import secrets
from urllib.parse import urlsplit

from events_app.models import PartnerPackage, Webhook
from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import require_admin_in_person
from packages_app.actions.commit.transactions import check_name, record, writing
from packages_app.actions.files.url_fetch import check_address
from packages_app.errors import Invalid, NotFound
from packages_app.models import Package, PairedSite


def set_partner_package(gate: Gate, site: PairedSite, package: Package | None) -> None:
    """With None, nothing more is exchanged with the site."""
    with writing():
        require_admin_in_person(gate)
        if package is None:
            PartnerPackage.objects.filter(site=site).delete()
        else:
            PartnerPackage.objects.update_or_create(site=site, defaults={"package": _own(package)})
        record(gate, "events exchanged" if package else "events no longer exchanged", package, detail=site.name)


def register_webhook(gate: Gate, name: str, url: str, package: Package) -> str:
    """Gives the secret that signs the calls. Registering a name again replaces its address and its secret."""
    with writing():
        require_admin_in_person(gate)
        url = url.strip()
        if not (url.isascii() and url.isprintable()) or " " in url:
            raise Invalid("A webhook's address has no spaces, and only ASCII characters.")
        try:
            check_address(url)
        except Invalid:
            raise Invalid(
                "A webhook's address starts with http:// or https://, names a host, and has no password."
            ) from None
        secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
        fields = {"url": url, "package": _own(package), "secret": secret}
        Webhook.objects.update_or_create(name=check_name(name), defaults=fields)
        # The rest of an address is often a secret itself.
        record(gate, "webhook registered", package, detail=f"{name}, at {urlsplit(url).netloc}")
        return secret


def remove_webhook(gate: Gate, name: str) -> None:
    with writing():
        require_admin_in_person(gate)
        if not Webhook.objects.filter(name=name).delete()[0]:
            raise NotFound("No webhook has this name.")
        record(gate, "webhook removed", detail=name)


def _own(package: Package) -> Package:
    if package.site_id:
        raise Invalid(f"{package.name} belongs to another site. Choose a package of this one that imports it.")
    return package
