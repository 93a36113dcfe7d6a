"""The page for trying and saving SPARQL queries."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.sparql import queries
from packages_app.content.summary import storable
from packages_app.errors import EditConflict, NotFound, Refusal
from packages_app.models import Origin, Package, QueryVersion, Role, SavedQuery
from packages_app.reading.terms.redirects import out_of_use
from packages_app.reading.terms.terms import describe
from packages_app.sparql import asking, plans
from packages_app.sparql.datasets import prefixes_in
from packages_app.sparql.saved import regime_of, saved_in
from packages_app.sparql.saved_history import deleted_in, versions_of
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import number, view
from packages_app.web.files.sheets import table_response
from reasoner.errors import InputError, Stopped
from reasoner.sparql.queries import named_in

ROWS_SHOWN = 500
SLIPS_SHOWN = 5
ROWS_IN_A_FILE = 1_000_000
EXAMPLES = {
    "Classes and their labels": "SELECT ?class ?label WHERE {\n  ?class a owl:Class ; rdfs:label ?label\n}\nLIMIT 100",
    "The classes with the most children": (
        "SELECT ?parent (COUNT(?child) AS ?children) WHERE {\n  ?child rdfs:subClassOf ?parent .\n"
        "  FILTER isIRI(?parent)\n}\nGROUP BY ?parent\nORDER BY DESC(?children)\nLIMIT 20"
    ),
    "Classes without a label": (
        "SELECT ?class WHERE {\n  ?class a owl:Class .\n  FILTER isIRI(?class)\n"
        "  FILTER NOT EXISTS { ?class rdfs:label ?label }\n}"
    ),
    "What each class has some of": (
        "SELECT ?class ?relation ?value WHERE {\n"
        "  ?class rdfs:subClassOf [ owl:onProperty ?relation ; owl:someValuesFrom ?value ] .\n}\nLIMIT 100"
    ),
}


@view
def query_page(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    sent, package = request.POST, origin if isinstance(origin, Package) else None
    versions = versions_of(gate, package, request.GET["saved"]) if package and "saved" in request.GET else []
    saved = _opened(request, versions)
    opening = saved.text if saved else EXAMPLES.get(request.GET.get("example", ""), next(iter(EXAMPLES.values())))
    text = sent.get("query", opening).replace("\r\n", "\n")
    regime = regime_of(saved) if saved else None
    if "query" in sent:
        regime = asking.regime_of(sent["inferences"] or "on") if "inferences" in sent else None
    context: dict[str, Any] = {"text": text, "regime": regime, "saved": saved, "examples": EXAMPLES}
    newest = versions[0].version if versions else queries.NEW
    base = number(request, "base") or newest
    context |= {"section": "query", "versions": versions, "base": base}
    context["exists"] = bool(versions) and isinstance(versions[0], SavedQuery)
    try:
        if package and saved and "delete" in sent:
            queries.delete_query(gate, package, saved.name, base_version=base)
            messages.success(request, f"“{saved.name}” is deleted. It can be saved again from Deleted queries.")
            return redirect("sparql-page", origin)
        if package and "save" in sent:
            name = " ".join(storable(sent.get("name", "")).split())
            base = base if saved and saved.name == name else queries.NEW
            queries.save_query(gate, package, name, text, regime, sent.get("description", ""), base_version=base)
            messages.success(request, "The query is saved.")
            return redirect(address("sparql-page", origin, saved=name))
        if "query" in sent:
            asked = queries.prepare(gate, origin, asking.read(gate, origin, text), regime)
            if "format" in request.GET:
                return _download(request, asked)
            context |= _results(gate, origin, asked)
    except (Refusal, InputError, Stopped) as error:
        context["error"] = error
        if isinstance(error, EditConflict) and base not in (queries.NEW, newest):
            # The page now shows what the other person saved, so the next save may replace it.
            context |= {"base": newest, "is_overtaken": True}
    if package:
        context |= {"queries": saved_in(gate, package), "may_save": (gate.role(package) or 0) >= Role.CONTRIBUTOR}
        context["retired"] = (
            out_of_use(gate, package, named_in(text, prefixes_in(gate, package)))
            if (saved or "query" in sent) and "error" not in context
            else []
        )
        context["deleted"] = deleted_in(gate, package)
    return render(request, "sparql/query.html", context)


def _opened(request: HttpRequest, versions: list[QueryVersion]) -> QueryVersion | None:
    wanted = number(request, "version")
    found = next((each for each in versions if wanted in (None, each.version)), None)
    if versions and found is None:
        raise NotFound("The query has no such version.")
    return found


def _download(request: HttpRequest, asked: asking.Asking) -> HttpResponse:
    """A file outlives the page, so its name and its last rows tell if it is incomplete."""
    table = asked.table(ROWS_IN_A_FILE)
    rows = [[node.value if node else "" for node in row] for row in table.rows]
    warnings = [*asked.warnings, *[f"these are the first {ROWS_IN_A_FILE:,} rows"] * table.more]
    rows += [[f"Incomplete: {warning}.", *[""] * (len(table.columns) - 1)] for warning in warnings]
    return table_response(request, [list(table.columns), *rows], "query-incomplete" if warnings else "query")


def _results(gate: Gate, origin: Origin, asked: asking.Asking) -> dict[str, Any]:
    table = asked.table(ROWS_SHOWN)
    terms = describe(
        gate, origin, {storable(node.value) for row in table.rows for node in row if node and node.kind == "iri"}
    )
    rows = [[(node, node and node.kind == "iri" and terms.get(node.value)) for node in row] for row in table.rows]
    doubtful = bool(asked.inferences and asked.inferences.plan.depends_on_absence)
    slips = plans.slips_in(gate, origin, asked.query)[:SLIPS_SHOWN]
    # A term that is out of use has a notice of its own.
    slips = [iri for iri in slips if not (isinstance(origin, Package) and out_of_use(gate, origin, [iri]))]
    return {"table": table, "rows": rows, "gaps": asked.gaps, "doubtful": doubtful, "slips": slips}
