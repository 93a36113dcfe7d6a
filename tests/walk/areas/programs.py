"""Every RPC method and MCP tool, with parameters chosen by their names; SPARQL; agents."""

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.sparql import queries
from packages_app.api.registry import methods
from packages_app.api.tools import TOOLS
from packages_app.models import Change, Topic
from tests.support.secrets import SECRET
from tests.walk.visits import ASPIRIN, PILL, get, post, post_json, rpc


def alike(names, values):
    return {name: list(values) for name in names}


QUERIES = [
    "SELECT * { ?s ?p ?o }",
    "CONSTRUCT WHERE { ?s ?p ?o }",
    "SELECT * { GRAPH ?g { ?s ?p ?o } }",
    f"DESCRIBE <{SECRET}>",
    "SELECT * { ?a owl:disjointWith ?b . ?c rdfs:subClassOf [ owl:complementOf ?d ] }",
    f"ASK {{ ?s ?p <{SECRET}> }}",
]
STATEMENTS = [f"SubClassOf(<{PILL}> <{{term}}>)", "Pill SubClassOf Painkiller", "Pill DisjointWith Painkiller"]
TEXTS = alike(("name", "title", "label", "definition", "evidence"), ["fresh"])
FILE = {
    "name": "new.ofn",
    "text": f"Ontology(<urn:new> Import(<https://example.org/lab>) SubClassOf(<urn:a> <{PILL}>))",
}
VALUES = TEXTS | {
    **alike(("term", "iri", "expression"), ["{term}"]),
    **alike(("statement", "axiom"), STATEMENTS),
    **alike(("parent", "into"), [ASPIRIN]),
    **alike(("base_version", "version", "revision"), [2]),
    **alike(("source", "target"), ["lab"]),
    **alike(("stronger", "weaker"), ["Pill SubClassOf Painkiller"]),
    "package": ["{package}"],
    "ontology": ["clinic"],
    "job": ["{job}"],
    "preview": ["{job}"],
    "text": ["xyz", "compound"],
    "script": [f"Class: <{PILL}>"],
    "query": QUERIES[:1],
    "terms": [["{term}"]],
    "add": [[each] for each in STATEMENTS],
    "labels": [["fresh"]],
    "packages": [["lab"]],
    "files": [[FILE]],
    **alike(("url", "file", "mark"), ["nowhere"]),
    **alike(("mapping", "header"), [""]),
    "columns": [{}],
    "side": ["wiki"],
    "to": ["public"],
    "user": ["outsider"],
    "role": ["reader"],
    "kind": ["equivalence"],
    "extent": ["page"],
    "artefact": ["full"],
    "order": [[]],
    "items": [[]],
    "reading": ["report"],
    "fixes": [[f"owl2_dl 0 {SECRET}"]],
    "proposals": [[[1, 1]]],
}
# Given although they may be left out.
WANTED = {"package", "term", "statement", "add"}


def plant(site):
    queries.save_query(Gate.system(), site.lab, "About it", QUERIES[-1], None)
    for name in ("fresh", "Gone"):
        queries.save_query(Gate.system(), site.lab, name, QUERIES[-1], None)
    queries.save_query(Gate.system(), site.lab, "fresh", QUERIES[0], None)
    queries.delete_query(Gate.system(), site.lab, "Gone")


def choices(method):
    values = VALUES | alike(("topic", "proposal", "number"), [*Topic.objects.values_list("pk", flat=True)])
    values["change"] = [*Change.objects.exclude(number=None).values_list("number", flat=True)]
    if method.name.startswith("mapping."):
        values |= {"package": ["matches"], "base_version": [""]}
    fields = msgspec.structs.fields(method.parameters)
    names = [each.name for each in fields if each.required or each.name in WANTED]
    for turn in range(max([1, *(len(values[name]) for name in names)])):
        chosen = {name: values[name][turn % len(values[name])] for name in names}
        chosen |= {"wait": 0} if method.name == "standing.rows" else {}
        yield chosen
        if "dry_run" in {each.name for each in fields}:
            yield chosen | {"dry_run": True, "propose": True}


def visits(site):
    for name, method in methods().items():
        for chosen in choices(method) if method.function.__module__.startswith("packages_app") else ():
            yield rpc(name, **chosen)
    for name, tool in TOOLS.items():
        for chosen in choices(tool.method):
            call = {"name": name, "arguments": chosen}
            yield post_json("/mcp", {"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": call})
    for query in QUERIES:
        yield get("/sparql", query=query)
        for inferences in ("", "true", "direct"):
            yield get("/sparql", query=query, package="{package}", inferences=inferences)
        yield post("/{origin}/sparql", query=query, inferences="on")
    yield get("/p/lab/sparql")
    yield get("/p/lab/sparql", saved="About it")
    yield get("/p/lab/sparql", saved="Gone")
    yield get("/p/lab/sparql", saved="fresh", version="1")
    yield get("/account/agents")
