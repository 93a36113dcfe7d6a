import subprocess
import sys

from reasoner import syntax
from tests.support.rdf import turtle
from tests.support.site import EXAMPLE, Site


def convert(*paths):
    command = [sys.executable, "-c", "import sys, wikint.cli; sys.exit(wikint.cli.main())", "convert", *paths]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_ending_names_the_format_and_losses_are_said(tmp_path):
    (tmp_path / "in.owl").write_bytes(turtle(":A rdfs:subClassOf :B; a rdfs:Class ."))
    done = convert(tmp_path / "in.owl", tmp_path / "out.ofn.gz")
    written = syntax.read(tmp_path / "out.ofn.gz")
    assert (done.returncode, done.stdout, written.format) == (0, "", syntax.Format.FUNCTIONAL)
    assert written.ontology.axioms == syntax.read(tmp_path / "in.owl").ontology.axioms
    assert "Triples that aren't OWL" in done.stderr


def test_bad_input_leaves_an_earlier_output_alone(tmp_path):
    (tmp_path / "in.ttl").write_bytes(turtle("\n:A :b ."))
    (tmp_path / "out.ttl").write_text("earlier")
    done = convert(tmp_path / "in.ttl", tmp_path / "out.ttl")
    assert done.returncode == 2
    assert "in.ttl, line 2" in done.stderr
    assert (tmp_path / "out.ttl").read_text() == "earlier"


def test_an_unknown_ending_is_refused_with_the_known_ones(tmp_path):
    done = convert(tmp_path / "in.ttl", tmp_path / "out.doc")
    assert done.returncode == 2
    assert ".ttl (Turtle)" in done.stderr


def test_extract(tmp_path):
    site, out, listed = Site(tmp_path / "home"), tmp_path / "out.ofn", tmp_path / "terms.txt"
    listed.write_text("\ufeff# Plants\r\npond:Duckweed  # floats\r\n\r\n")
    site.run("extract", EXAMPLE, out, "--term", "mallard", "--terms", listed)
    text = out.read_text()
    assert (
        "floats on still water" in text and "Heron" not in text and "dcterms:source <https://example.org/pond>" in text
    )
    assert site.run("reason", "ask", out, "--statement", "mallard SubClassOf organism").stdout.startswith("yes")
    listed.write_text("duckweed\nmalard")
    assert "line 2: no term is called 'malard'" in site.run("extract", EXAMPLE, out, "--terms", listed, status=2).stderr
