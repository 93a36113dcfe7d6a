"""Other people's clients, the example agent and the manual's examples, against a running site."""

import asyncio
import doctest
import re
import subprocess
import sys

import httpx2
import pytest
from mcp import Client as McpClient
from mcp import StdioServerParameters
from mcp.client.streamable_http import streamable_http_client
from SPARQLWrapper import JSON, POST, SPARQLWrapper

from tests.support.site import EXAMPLE, POND, ROOT, Site
from wikint.client import Client

MANUAL = ROOT / "docs" / "programs.md"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("programs") / "home").with_tables()
    site.add_user("ada", admin=True)
    site.run("import", EXAMPLE, "--ontology", "pond")
    site.run("user", "add", "helper", "--agent-of", "ada")
    site.ada, site.agent = site.token("ada"), site.token("helper")
    with site.serving():
        site.client = Client(site.url, site.ada)
        site.client.write("member.set", package="pond", user="helper", role="contributor")
        yield site


async def propose_a_bird(server, label):
    async with McpClient(server) as client:

        async def use(name, **arguments):
            reply = await client.call_tool(name, arguments)
            return reply.is_error, reply.content[0].text

        assert len((await client.list_tools()).tools) >= 12
        assert "mallard" in (await use("find_terms", text="mallard"))[1]
        assert await use("ask", package="pond", statement="mallard SubClassOf animal") == (False, "yes")
        failed, text = await use("ask", package="pond", statement="malard SubClassOf animal")
        assert failed and "find_terms" in text
        failed, text = await use("ask", package="pond")
        assert failed and "statement" in text
        assert "Conflict" in (await use("check_change", package="pond", add=["mallard SubClassOf plant"]))[1]
        new = {"label": label, "parent": "animal", "definition": "A bird.", "evidence": "Seen on the pond."}
        failed, text = await use("propose_term", package="pond", **new)
        assert not failed, text
        return int(re.search(r"Proposal (\d+)", text)[1])


@pytest.mark.parametrize("transport", ["http", "stdio"])
def test_the_mcp_sdk_proposes_a_term_that_a_person_accepts(site, transport):
    if transport == "http":
        http = httpx2.AsyncClient(headers={"Authorization": f"Bearer {site.agent}"}, timeout=60, trust_env=False)
        server = streamable_http_client(f"{site.url}/mcp", http_client=http)
    else:
        words = ["-m", "wikint", "mcp", "--url", site.url]
        server = StdioServerParameters(command=sys.executable, args=words, env={"WIKINT_TOKEN": site.agent})
    label = f"{transport}bird"
    number = asyncio.run(propose_a_bird(server, label))
    assert site.client.search(label) == []
    revision = site.client.call("proposal.review", proposal=number)["revision"]
    site.client.write("proposal.accept", proposal=number, revision=revision)
    assert site.client.ask("pond", f"{label} SubClassOf animal")["answer"] == "yes"


def test_sparqlwrapper_finds_an_inferred_parent(site):
    endpoint = SPARQLWrapper(f"{site.url}/sparql?ontology=pond&inferences=true", returnFormat=JSON)
    endpoint.addCustomHttpHeader("Authorization", f"Bearer {site.agent}")
    endpoint.setMethod(POST)
    endpoint.setQuery("SELECT ?above { ?c rdfs:label ?l ; rdfs:subClassOf ?above FILTER (str(?l) = 'mallard') }")
    assert POND + "Animal" in {row["above"]["value"] for row in endpoint.queryAndConvert()["results"]["bindings"]}


def test_the_example_agent_proposes_only_harmless_equivalences(site):
    for name, body in {
        "ours": "Class: Newt Class: Frog Class: Toad DisjointClasses: Frog, Toad",
        "theirs": 'Class: Eft Annotations: skos:altLabel "newt" Class: Frog Class: Toad SubClassOf: Frog',
    }.items():
        prefixes = f"Prefix: : <urn:{name}#> Prefix: skos: <http://www.w3.org/2004/02/skos/core#>"
        file = {"name": f"{name}.omn", "text": f"{prefixes} Ontology: <urn:{name}> {body}"}
        site.client.write("file.import", name=name, files=[file])
    site.client.write("package.add_import", package="ours", target="theirs")
    site.client.write("member.set", package="ours", user="helper", role="contributor")
    site.client.apply("ours", ["EquivalentClasses(<urn:ours#Frog> <urn:theirs#Frog>)"])

    def find():
        command = [sys.executable, ROOT / "examples" / "duplicate_finder.py", site.url, "ours", "theirs", "ours"]
        printed = subprocess.check_output(command, env=site.environment | {"WIKINT_TOKEN": site.agent}, text=True)
        return {line.split("\t")[1]: line.split("\t")[0] for line in printed.splitlines()}

    assert find() == {"Frog": "skipped", "Newt": "proposed", "Toad": "skipped"}
    assert set(find().values()) == {"skipped"}


def test_the_manuals_commands_print_what_it_says(site):
    text = "".join(page.read_text(encoding="utf-8") for page in (MANUAL, MANUAL.with_name("sparql.md")))
    examples = re.findall(r"```console\n\$ ((?:.*\\\n)*.*)\n((?:.*\n)*?)```", text)
    assert len(examples) >= 2
    for command, expected in examples:
        environment = site.environment | {"WIKINT_URL": site.url, "WIKINT_TOKEN": site.ada, "no_proxy": "*"}
        printed = subprocess.check_output(["sh", "-c", command], env=environment, text=True)
        assert doctest.OutputChecker().check_output(expected.strip(), printed.strip(), doctest.ELLIPSIS), printed


def test_the_manuals_python_runs(site, monkeypatch):
    monkeypatch.setenv("WIKINT_URL", site.url)
    monkeypatch.setenv("WIKINT_TOKEN", site.ada)
    failed, attempted = doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8")
    assert attempted and not failed
