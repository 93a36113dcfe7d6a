import os
import socket
import sys
from pathlib import Path

import pytest

from reasoner.errors import InputError, OutOfMemory, OutOfTime
from reasoner.limits import peak_megabytes
from reasoner.sparql import Bounds, Index, ResultFormat, evaluation, read_query

INTEGER = "<http://www.w3.org/2001/XMLSchema#integer>"
ALL = "SELECT * { ?s ?p ?o }"
PRODUCT = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o }"


@pytest.fixture
def index():
    index = Index()
    index.add("".join(f'<urn:s{n}> <urn:p> "{n}" .\n' for n in range(300)))
    return index


def count(index, text=ALL):
    return len(index.table(read_query(text)).rows)


def test_a_triple_stays_while_anybody_states_it_in_that_spelling():
    index = Index()
    spellings = [f'<urn:s> <urn:p> "{number}"^^{INTEGER} .\n' for number in ("1", "01", "1")]
    index.add("".join(spellings))
    for line, left in zip(spellings, (2, 1, 0), strict=True):
        index.remove(line)
        assert count(index) == left


def test_each_form_as_a_table(index):
    assert index.table(read_query("ASK { <urn:s1> ?p '1' }")).rows == [()]
    assert index.table(read_query("ASK { <urn:s1> ?p '2' }")).rows == []
    assert index.table(read_query("DESCRIBE <urn:s7>")).rows[0][2].value == "7"
    cut = index.table(read_query(ALL), rows=5)
    assert (len(cut.rows), cut.more, index.table(read_query(ALL), rows=300).more) == (5, True, False)


@pytest.mark.parametrize("format", ResultFormat)
def test_every_format(index, format):
    queries = map(read_query, ["SELECT ?s { ?s ?p '7' }", "CONSTRUCT WHERE { ?s ?p '7' }"])
    assert b"urn:s7" in index.serialised(next(query for query in queries if format in query.formats), format)


def test_a_runaway_query_is_stopped_and_the_index_lives_on(index):
    with pytest.raises(OutOfTime, match="time limit"):
        index.table(read_query(f"SELECT (COUNT(*) AS ?count) {PRODUCT}"), Bounds(seconds=0.2))
    with pytest.raises(OutOfMemory, match="more memory"):
        index.table(read_query(f"SELECT * {PRODUCT} ORDER BY ?o"), Bounds(seconds=600, megabytes=20))
    with pytest.raises(OutOfMemory, match="over the limit of 1 MB"):
        index.serialised(read_query(f"SELECT * {PRODUCT}"), ResultFormat.JSON, Bounds(result_megabytes=1))
    assert count(index) == 300


def test_a_query_ends_when_nobody_waits_for_it(index):
    ours, theirs = socket.socketpair()
    request = evaluation.Request(read_query(f"SELECT (COUNT(*) AS ?count) {PRODUCT}"), Bounds(seconds=60))
    with ours, theirs:
        child = evaluation.start(index.contents, request, theirs)
    # At its time limit, a signal would end it.
    assert os.waitpid(child, 0)[1] == 0


def test_memory_is_bounded_where_the_system_sets_no_limit(index, monkeypatch):
    if sys.platform == "linux":
        monkeypatch.setattr(sys, "platform", "freebsd")
        # A child's peak starts at the present size, while this process may have been far larger in other tests.
        parent, now = os.getpid(), int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        monkeypatch.setattr(
            evaluation, "peak_megabytes", lambda: now / 2**20 if os.getpid() == parent else peak_megabytes()
        )
    with pytest.raises(OutOfMemory, match="more memory"):
        index.table(read_query(f"SELECT * {PRODUCT} ORDER BY ?o"), Bounds(seconds=20, megabytes=20))
    assert count(index) == 300


@pytest.mark.parametrize(
    "pattern",
    [
        "SERVICE <URL> { ?s ?p ?o }",
        "?s ?p ?o.service silent<URL>{}",
        # An IRI to a tokeniser, but a comparison, SERVICE and a comment to the parser.
        "FILTER(1<2)SERVICE#>\n<URL> { ?s ?p ?o }",
    ],
)
def test_service_reaches_nobody(index, pattern):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        with pytest.raises(InputError, match="SERVICE is refused"):
            index.table(read_query("SELECT * {" + pattern.replace("URL", address) + "}"), Bounds(seconds=20))
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_keywords_in_names_strings_and_comments_are_no_keywords(index):
    text = """PREFIX service: <urn:service:> # LOAD
        SELECT ?from { ?from ?service 'SERVICE', '''it's a
        SERVICE''', "x"@service, service:load, service:a.from, <urn:SERVICE> }"""
    assert read_query(text).default_graphs == () and count(index, text) == 0


def test_the_graphs_that_a_query_names():
    query = read_query("BASE <http://a.example/b/> PREFIX g: <c/> SELECT * FROM <d> FROM NAMED g:e { GRAPH ?g {} }")
    assert (query.default_graphs, query.named_graphs) == (("http://a.example/b/d",), ("http://a.example/b/c/e",))
    assert query.uses_graphs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("LOAD <urn:x>", "Line 1, column 1: LOAD is refused"),
        ("PREFIX a: <urn:a>\ninsert data { a:b a:b a:b }", "Line 2, column 1: INSERT is refused"),
        ("", "starts with SELECT"),
        ("SELECT * {\n ?s ?p }", "Line 2"),
        ("SELECT * { ?s nowhere:p ?o }", "prefix"),
        ("SELECT * " + "{" * 101, "nested 100 deep"),
        ("ASK { ?s ?p '\ud800' }", "not a Unicode character"),
        ("ASK {}" + " " * 200_000, "up to 200,000"),
        ("SELECT (<urn:f>(1) AS ?x) {}", "urn:f"),
    ],
    ids=range(9),
)
def test_a_bad_query_is_told_why(index, text, message):
    with pytest.raises(InputError, match=message):
        count(index, text)
