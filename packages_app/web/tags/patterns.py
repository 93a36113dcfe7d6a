"""Tags that lead from a term to the rows that make it."""

from typing import Any

from django.template import Context, Library

from packages_app.reading.patterns.pages import TermRow, rows_of
from packages_app.reading.terms.terms import Term
from packages_app.web.common.addresses import address
from packages_app.web.common.views import gate_of

register = Library()


@register.inclusion_tag("patterns/made_by.html", takes_context=True)
def made_by_patterns(context: Context, term: str, editing: bool = False) -> dict[str, Any]:
    package, tables = context["package"], dict[str, list[TermRow]]()
    for each in rows_of(gate_of(context["request"]), package, term):
        tables.setdefault(each.table.name, []).append(each)
    links = [
        (rows[0], _numbers(rows), address("pattern", package, name=name, term=term)) for name, rows in tables.items()
    ]
    return {"links": links, "editing": editing}


def _numbers(rows: list[TermRow]) -> str:
    *others, last = sorted(each.number for each in rows)
    if len(others) > 2:
        return f"{len(rows):,} rows"
    return f"rows {', '.join(map(str, others))} and {last}" if others else f"row {last}"


@register.simple_tag
def adoption_address(package: object, name: str, term: Term, fillers: dict[str, list[Term | str]]) -> str:
    cells = {f"var.{each}": "|".join(v.iri if isinstance(v, Term) else v for v in its) for each, its in fillers.items()}
    return address("new-by-pattern", package, name=name, term=term.iri, **cells)
