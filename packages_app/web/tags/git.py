"""The state of a link on the pages of packages and ontologies, and a proposal's pull request."""

from typing import Any

from django import template

from packages_app.models import Origin, PullRequest, Topic
from packages_app.reading.git import links
from packages_app.web.common.views import gate_of

register = template.Library()


@register.inclusion_tag("git/notice.html", takes_context=True)
def git_notice(context: dict[str, Any], origin: Origin) -> dict[str, Any]:
    gate = gate_of(context["request"])
    found = links.repositories_in(gate, origin)
    return {"links": [(links.shown(gate, each, detailed=False), links.may_manage(gate, each)) for each in found]}


@register.simple_tag(takes_context=True)
def pull_request(context: dict[str, Any], proposal: Topic) -> PullRequest | None:
    return links.pull_of(gate_of(context["request"]), proposal)
