"""How another app joins the wiki. Its `AppConfig` has `wikint_plugin`, the dotted path of one `Plugin`."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

from django.apps import apps
from django.utils.module_loading import import_string

from packages_app.access.gate import Gate
from packages_app.access.sites import SiteGate
from packages_app.content.features import Feature

Place = Literal["admin bar", "term", "standing query"]


@dataclass(frozen=True)
class ClassChoice:
    """A section in a class's form, shown with `feature`: it annotates the class with one of some IRIs."""

    name: str
    feature: str
    heading: str
    noun: str
    property: str
    # The words for each IRI.
    options: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class Plugin:
    """All that an app adds. The wiki asks for each part where it needs it."""

    # Modules with `urlpatterns`, and with RPC methods.
    url_modules: Sequence[str] = ()
    rpc_modules: Sequence[str] = ()
    # The template that it adds at a place of the wiki's pages.
    templates: Mapping[Place, str] = field(default_factory=dict)
    # They join a package's bar, under Ask.
    features: Sequence[Feature] = ()
    class_choices: Sequence[ClassChoice] = ()
    # Annotation properties that a term's page leaves to those templates.
    properties_shown: Collection[str] = ()
    # Each is called as `page_edit.revised` is, and gives the lines back, perhaps respelled, or refuses them.
    line_checks: Sequence[Callable[..., Sequence[Any]]] = ()
    # By reason, the text and the address for a notice's `subject`, or None if the viewer may not see it.
    notice_texts: Mapping[str, Callable[[Gate, int], tuple[str, str] | None]] = field(default_factory=dict)
    # By the type of a paired site's request, what replies to it.
    replies: Mapping[Any, Callable[[SiteGate, Any], object]] = field(default_factory=dict)
    # Its declarations for `packages_app.jobs`: kinds of job, periodic tasks and standby queues.
    background: Sequence[object] = ()


@cache
def plugins() -> tuple[Plugin, ...]:
    paths = [getattr(config, "wikint_plugin", None) for config in apps.get_app_configs()]
    return tuple(import_string(path) for path in paths if path)


def plugin_choices() -> list[ClassChoice]:
    return [choice for plugin in plugins() for choice in plugin.class_choices]
