"""The bar of a package or an ontology: its places, and the screens of the place that the viewer is in."""

from collections.abc import Sequence
from typing import NamedTuple

from packages_app.access.gate import Gate
from packages_app.models import Origin, Package
from packages_app.reading.packages.features import features_shown
from packages_app.web.navigation.places import Screen, places_of


class BarLink(NamedTuple):
    title: str
    address: str
    is_current: bool


class PackageBar(NamedTuple):
    places: list[BarLink]
    screens: list[BarLink]


def screen_at(places: dict[str, list[Screen]], names: Sequence[str]) -> Screen | None:
    """By the first of the names that a screen answers to."""
    screens = [screen for listed in places.values() for screen in listed]
    return next((each for name in names for each in screens if name == each.route or name in each.also), None)


def bar_of(gate: Gate, origin: Origin, names: Sequence[str]) -> PackageBar:
    places = places_of(gate, origin)
    here, bar = screen_at(places, names), PackageBar([], [])
    shown = features_shown(gate, origin) if isinstance(origin, Package) else ()
    for title, screens in places.items():
        bar.places.append(BarLink(title, screens[0].address(origin), here in screens))
        if here in screens and len(screens) > 1:
            listed = [each for each in screens if each == here or not each.feature or each.feature in shown]
            bar.screens.extend(BarLink(each.title, each.address(origin), each == here) for each in listed)
    return bar
