"""Telling visitors apart."""

from packages_app.access.viewer import Viewer
from packages_app.actions.accounts.rate_limits import network_of


def visitor_at(address: str) -> Viewer:
    return Viewer(network=network_of(address) or address)
