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
    package, tables = context["package"], dict[str, TermRow]()
    for each in rows_of(gate_of(context["request"]), package, term):
        tables.setdefault(each.table.name, each)
    links = [(each, address("pattern", package, name=name, term=term)) for name, each in tables.items()]
    return {"links": links, "editing": editing}


@register.simple_tag
def adoption_address(package: object, name: str, term: Term, fillers: dict[str, list[Term | str]]) -> str:
    cells = {f"var.{each}": "|".join(v.iri if isinstance(v, Term) else v for v in its) for each, its in fillers.items()}
    return address("new-by-pattern", package, name=name, term=term.iri, **cells)
