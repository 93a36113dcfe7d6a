"""The two formats that hold rules and facts, and not a whole ontology."""

from collections.abc import Iterable
from pathlib import PurePath

from reasoner import owl

MEDIA_TYPES = {"pl": "text/x-prolog", "ruleml": "application/xml"}


def ending_of(path: PurePath) -> str:
    """Empty if the name calls for neither."""
    return ending if (ending := path.suffix.lower()[1:]) in MEDIA_TYPES else ""


def write(ontology: owl.Ontology, ending: str, queries: Iterable[str] | None = None) -> tuple[bytes, list[str]]:
    """The file, and what it couldn't carry."""
    from reasoner.rules import prolog
    from reasoner.syntax import ruleml

    if ending == "pl":
        text, lost = prolog.program(ontology.axioms, queries)
        return text.encode("utf-8", "replace"), [f"Not carried: {line}" for line in lost]
    losses: list[str] = []
    return ruleml.write(ontology, losses).encode("utf-8", "replace"), losses
