"""A person's agents, and their tokens."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.cache import never_cache

from packages_app.access.audience import MCP_SIGNED_IN, issuer_of
from packages_app.access.gate import Gate
from packages_app.actions.accounts.agents import create_agent
from packages_app.actions.accounts.tokens import create_token
from packages_app.errors import Forbidden
from packages_app.reading.accounts.agents import own_agent, own_agents
from packages_app.reading.accounts.people import tokens_of
from packages_app.web.accounts.forms import faults_shown, full_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import posted, view


class AgentForm(forms.Form):
    username = forms.CharField(label="Name", max_length=150, help_text="As the history will show it.")
    purpose = forms.CharField(label="What it does", max_length=150, required=False)


@never_cache
@view
def agent_list(request: HttpRequest, gate: Gate) -> HttpResponse:
    if gate.user is None:
        raise Forbidden("Log in to see your agents.")
    form, agent = AgentForm(posted(request)), None
    if "token_for" in request.POST:
        agent = own_agent(gate, request.POST["token_for"])
    elif form.is_valid():
        with faults_shown(form):
            agent = create_agent(gate, form.cleaned_data["username"], gate.user, form.cleaned_data["purpose"])
    context = {
        "form": AgentForm() if agent else form,
        "issued_to": agent,
        "secret": agent and create_token(gate, agent),
        "agents": [(each, tokens_of(gate, each)) for each in own_agents(gate)],
        "rpc": full_address(request, reverse("rpc")),
        "mcp": (issuer := issuer_of(request)) and issuer + MCP_SIGNED_IN,
    }
    return render(request, "accounts/agents.html", context)
