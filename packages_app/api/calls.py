"""Calling a method, for JSON-RPC and MCP alike."""

import json
from hashlib import sha256
from typing import Any

import msgspec

from packages_app.access.gate import Gate
from packages_app.access.viewer import Viewer
from packages_app.actions.commit import receipts
from packages_app.actions.proposals import topics
from packages_app.api.registry import Method
from packages_app.content.languages.tags import read_language
from packages_app.errors import CheckFailed, Invalid
from packages_app.reading.proposals.topics import revisable
from reasoner.errors import Stopped


class BadParameters(Invalid):
    pass


def invoke(method: Method, viewer: Viewer, named: dict[str, Any]) -> Any:
    """The result, fit for JSON. Raises a `Refusal` or an `InputError`, whose text is safe to give out."""
    try:
        if "\\u0000" in (text := json.dumps(named, sort_keys=True)) and _has_null(named):
            raise msgspec.ValidationError("a text holds a null character")
        msgspec.json.encode(named)  # Half of a surrogate pair is no text.
        arguments = msgspec.structs.asdict(msgspec.convert(named, method.parameters))
    except (msgspec.ValidationError, UnicodeError, OverflowError) as error:
        raise BadParameters(
            str(error) if isinstance(error, msgspec.ValidationError) else "a value can't be read"
        ) from None
    gate, key = Gate(viewer), arguments.pop("request_key", None)
    if method.writes:
        gate.require_writer()
    if key is None or viewer.user is None:
        return _call(method, gate, arguments)
    digest = sha256(f"{method.name} {viewer.token and viewer.token.pk} {text}".encode()).hexdigest()
    return json.loads(receipts.once(viewer.user, key, digest, lambda: json.dumps(_call(method, gate, arguments))))


def _has_null(value: object) -> bool:
    if isinstance(value, dict | list):
        return any(map(_has_null, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) and "\0" in value


def _call(method: Method, gate: Gate, arguments: dict[str, Any]) -> Any:
    evidence = ""
    if method.translated:
        gate = gate.in_languages(filter(None, map(read_language, arguments.pop("read_in"))))
    if method.proposes:
        number, wanted, evidence = (arguments.pop(name) for name in ("proposal", "propose", "evidence"))
        if number:
            gate = gate.in_proposal(revisable(gate, number))
        elif wanted or any(map(gate.must_propose, method.edited(gate, arguments))):
            gate = gate.in_proposal(None)
    before = gate.proposal and gate.proposal.revision
    try:
        result = msgspec.to_builtins(method.function(gate, **arguments))
    except Stopped as stop:
        raise CheckFailed(str(stop)) from None
    if evidence.strip() and gate.proposal and gate.proposal.revision != before:
        topics.give_evidence(gate, gate.proposal.pk, evidence)
    return result
