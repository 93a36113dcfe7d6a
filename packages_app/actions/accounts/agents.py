"""Accounts for programs."""

from django.contrib.auth.models import User

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import Applicant, require_person, save_account, unsaved_account
from packages_app.actions.commit.transactions import record, writing
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Agent

MAX_AGENTS = 20


def create_agent(gate: Gate, name: str, owner: User, purpose: str = "") -> User:
    """It has no password, and works by tokens. The gate makes it a contributor wherever its owner is at least that."""
    agent = unsaved_account(Applicant(name, full_name=purpose))
    with writing():
        require_person(gate)
        if gate.user != owner:
            gate.require_admin()
        if Agent.objects.filter(user=owner).exists():
            raise Invalid(f"{owner.username} is an agent. An agent's owner must be a person.")
        if not gate.is_admin and Agent.objects.filter(owner=owner).count() >= MAX_AGENTS:
            raise Forbidden(f"A person may have {MAX_AGENTS} agents. Ask an admin for another.")
        save_account(agent)
        Agent.objects.create(user=agent, owner=owner)
        record(gate, "account made", detail=f"{agent.username}, as an agent of {owner.username}")
    return agent
