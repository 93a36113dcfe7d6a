"""Refusing a new rule that can't be evaluated. One from a file stays, and is named as left out."""

from collections.abc import Iterable, Mapping

from packages_app.content.lines import Line
from packages_app.reading.terms.names import WikiNames
from reasoner import owl
from reasoner.errors import InputError
from reasoner.swrl.errors import UnsafeRule
from reasoner.swrl.safety import plan
from reasoner.syntax.manchester import render_text


def require_safe(
    added: Iterable[Line],
    old: Iterable[Line],
    names: WikiNames,
    places: Mapping[owl.Value, tuple[int, int]] | None = None,
) -> None:
    kept = {owl.without_annotations(line) for line in old if isinstance(line, owl.DLSafeRule)}
    for rule in added:
        if isinstance(rule, owl.DLSafeRule) and owl.without_annotations(rule) not in kept:
            try:
                plan(rule)
            except UnsafeRule as fault:
                atom = render_text(owl.DLSafeRule((), (fault.atom,)), names).partition("->")[2].strip()
                variable = f"?{fault.variable.iri.rpartition('#')[2]} in " if fault.variable else ""
                line, column = (places or {}).get(rule, (None, None))
                raise InputError(
                    f"this rule can't be used: {fault} ({variable}{atom})", line=line, column=column
                ) from None
