"""The addresses of repositories: which are taken, and the checked IP addresses that they lead to."""

import ipaddress
import os
import re
from dataclasses import dataclass
from urllib.parse import urlsplit

from django.conf import settings

from packages_app.actions.files import url_fetch
from packages_app.errors import Invalid

_PORTS = {"https": 443, "http": 80, "ssh": 22}
_SHORT_SSH = re.compile(r"(?P<user>[^@/:]+)@(?P<host>\[[^]/]+\]|[^@/:]+):(?P<path>.+)")
# Plain ASCII leaves git, curl and ssh no room to read another host out of an address than the one that was checked.
_WEB = re.compile(r"https?://(\[[0-9a-f:.]+\]|[a-z0-9][a-z0-9._-]*)(:\d{1,5})?(/[\w.~%+@/-]*)?", re.ASCII | re.I)
_SSH = re.compile(
    r"ssh://\w[\w.-]*@(\[[0-9a-f:.]+\]|[a-z0-9][a-z0-9._-]*)(:\d{1,5})?/[\w.~/][\w.~+@/-]*", re.ASCII | re.I
)
_FORMS = "https://host/team/ontology.git or git@host:team/ontology.git"


@dataclass(frozen=True)
class Address:
    """`scheme` is "https", "http", "ssh", or "file" for a path on this machine."""

    text: str
    scheme: str
    host: str = ""
    port: int = 0
    path: str = ""

    @property
    def project(self) -> str:
        """As a host's API names the repository."""
        return self.path.strip("/").removesuffix(".git")


def parse(text: str) -> Address:
    """No refusal quotes the address, which may hold a password."""
    if os.path.isabs(text) and text.isprintable():
        return Address(text, "file", path=text)
    short = None if "://" in text else _SHORT_SSH.fullmatch(text)
    full = "ssh://{user}@{host}/{path}".format(**short.groupdict()) if short else text
    if re.match(r"https?://[^/]*@", text, re.I):
        raise Invalid("Leave the user name and the password out of the address, and give a token beside it.")
    try:
        parts = urlsplit(full)
        port = parts.port
    except ValueError:
        parts = None
    if parts is None or not (_WEB.fullmatch(full) or _SSH.fullmatch(full)):
        raise Invalid(f"The address of a repository looks like {_FORMS}.")
    text = text if short else parts.scheme + text[len(parts.scheme) :]
    address = Address(text, parts.scheme, parts.hostname or "", port or _PORTS[parts.scheme], parts.path)
    if address.scheme == "http" and not is_listed(address):
        raise Invalid("Use https://. Plain http:// is only for the hosts that an admin lists in WIKINT_GIT_HOSTS.")
    return address


def is_listed(address: Address) -> bool:
    host = f"[{address.host}]" if ":" in address.host else address.host
    return not {host, f"{host}:{address.port}"}.isdisjoint(settings.WIKINT_GIT_HOSTS)


def checked_ips(address: Address) -> list[str]:
    """Connect to these and no others, since a second look-up could give different ones. IPv4 comes first."""
    try:
        found = url_fetch.resolve_in_time(address.host, address.port)
    except (OSError, ValueError) as error:
        raise Invalid(f"The host {address.host} can't be found: {str(error) or 'no answer came in time'}.") from None
    if not found or not (is_listed(address) or all(map(url_fetch.is_public, found))):
        raise Invalid(f"{address.host} is a private address. An admin can allow it by listing it in WIKINT_GIT_HOSTS.")
    return sorted(set(found), key=lambda each: (ipaddress.ip_address(each).version, found.index(each)))
