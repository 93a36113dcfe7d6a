"""Which accounts are agents, and whose."""

from django.contrib.auth.models import User

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Agent, Grant, OAuthClient


def own_agents(gate: Gate) -> list[User]:
    return list(User.objects.filter(agent__owner=gate.user).order_by("username")) if gate.user else []


def own_agent(gate: Gate, name: str) -> User:
    for agent in own_agents(gate):
        if agent.username == name:
            return agent
    raise NotFound("You have no agent of that name.")


def last_agent_of(gate: Gate, client: OAuthClient) -> str | None:
    """The name of the agent that the viewer last let this client work as."""
    grants = Grant.objects.filter(client=client, token__user__agent__owner=gate.user).order_by("-pk")
    return grants.values_list("token__user__username", flat=True).first()


def answers_for(gate: Gate, user: User) -> bool:
    """Whether the account is the viewer's own, or an agent of theirs."""
    return gate.user is not None and (gate.user == user or Agent.objects.filter(user=user, owner=gate.user).exists())
