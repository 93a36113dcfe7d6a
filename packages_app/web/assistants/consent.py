"""The page on which a person lets an assistant work as one of their agents."""

from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.text import slugify
from django.views.decorators.cache import never_cache

from packages_app.access.audience import PROPOSE, READ, is_loopback, issuer_of
from packages_app.access.gate import Gate
from packages_app.actions.assistants.clients import client_called, fetch_client, may_redirect
from packages_app.actions.assistants.grants import Consent
from packages_app.errors import Forbidden, Invalid
from packages_app.models import OAuthClient
from packages_app.reading.accounts.agents import last_agent_of, own_agents
from packages_app.web.accounts.forms import faults_shown
from packages_app.web.assistants.endpoints import NEEDS_HTTPS
from packages_app.web.common.frame import POLICY
from packages_app.web.common.rendering import render
from packages_app.web.common.views import posted, view

if TYPE_CHECKING:
    from packages_app.web.assistants.server import CodeFlow

# No account's name starts like this.
NEW = "+"


class ConsentForm(forms.Form):
    agent = forms.ChoiceField(label="It works as", widget=forms.RadioSelect)
    username = forms.CharField(
        label="The new agent’s name", max_length=150, required=False, help_text="As the history will show it."
    )
    may = forms.ChoiceField(label="It may", widget=forms.RadioSelect)
    packages = forms.MultipleChoiceField(
        label="Limit it to these packages",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none chosen it has no limit. Elsewhere it is a visitor.",
    )

    def __init__(self, data: Any, gate: Gate, client: OAuthClient, may_propose: bool) -> None:
        agents = [agent.username for agent in own_agents(gate) if agent.is_active]
        name = f"{gate.user}-{slugify(client.name) or 'assistant'}"[:150]
        scopes = [(PROPOSE, "Read, and propose changes")] * may_propose + [(READ, "Only read")]
        agent = next((each for each in (last_agent_of(gate, client), name) if each in agents), NEW)
        super().__init__(data, initial={"agent": agent, "username": name, "may": scopes[0][0]})
        fields: Any = self.fields
        fields["agent"].choices = [*((each, each) for each in agents), (NEW, "A new agent")]
        fields["may"].choices = scopes
        fields["packages"].choices = [(package.name, package.name) for package in gate.packages()]
        if not agents:
            fields["agent"].widget = forms.HiddenInput()

    def consent(self, gate: Gate) -> Consent:
        data = self.cleaned_data
        is_new, packages = data["agent"] == NEW, list(map(gate.package, data["packages"]))
        return Consent(data["username" if is_new else "agent"], is_new, data["may"] == READ, packages or None)


@never_cache
@view
def authorize(request: HttpRequest, gate: Gate) -> HttpResponse:
    from authlib.oauth2 import OAuth2Error

    from packages_app.web.assistants.server import CodeFlow, OAuthServer

    if not (issuer := issuer_of(request)):
        raise Invalid(NEEDS_HTTPS)
    if gate.user is None:
        raise Forbidden("Log in to connect an assistant.")
    client_id, server = request.GET.get("client_id", ""), OAuthServer(issuer)
    if "://" in client_id and request.method != "POST":
        fetch_client(gate, client_id)
    elif client_called(client_id) is None:
        raise Invalid("This site doesn't know the assistant. Remove the site from the assistant, and add it again.")
    try:
        flow = server.get_consent_grant(request, gate.user)
    except OAuth2Error as error:
        # Anyone can register any address, so only the person's own click leads there.
        back = server.handle_error_response(request, error).get("Location", "")
        context = {"cause": error.description or error.error, "back": back, "host": urlsplit(back).hostname}
        client, wanted = client_called(client_id), request.GET.get("redirect_uri")
        is_unregistered = bool(client and wanted and not may_redirect(client, wanted))
        return render(
            request, "assistants/bad_request.html", {**context, "is_unregistered": is_unregistered}, status=400
        )
    assert isinstance(flow, CodeFlow)
    if "refuse" in request.POST:
        return server.create_authorization_response(request, None, flow)
    form = ConsentForm(posted(request), gate, flow.client.row, flow.may_propose)
    if form.is_valid():
        with faults_shown(form):
            flow.gate, flow.consent = gate, form.consent(gate)
            return server.create_authorization_response(request, gate.user, flow)
    return _page(request, flow, form)


def _page(request: HttpRequest, flow: "CodeFlow", form: ConsentForm) -> HttpResponse:
    client = flow.client.row
    context = {
        "form": form,
        "client": client,
        "publisher": urlsplit(client.client_id).hostname,
        "host": flow.host,
        "is_own_computer": is_loopback(flow.host),
    }
    response = render(request, "assistants/consent.html", context)
    # Browsers hold every redirect after a form against form-action, and the assistant may redirect on from its address.
    policy = POLICY.replace("form-action 'self'", "form-action 'self' https: http:")
    response["Content-Security-Policy"] = policy.format(nonce=vars(request)["nonce"])
    return response
