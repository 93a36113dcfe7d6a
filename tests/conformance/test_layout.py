"""Published files under random edits, and patched files beside what the OWL API saves."""

import random
import shutil
import subprocess
from difflib import SequenceMatcher
from pathlib import Path

import pytest
from msgspec.structs import replace

from benchmarks.classify import java_peers
from reasoner import layout, owl, syntax
from tests.support.layouts import Editor, patched_rightly

pytestmark = pytest.mark.conformance


def saved_by_owlapi(*paths):
    subprocess.run([*java_peers()[:-1], Path(__file__).with_name("Saved.java"), *paths], check=True)
    return [Path(f"{path}.ofn").read_bytes() for path in paths]


def test_saving_cl_with_the_owl_api_moves_no_line_of_twenty_edits(corpus, tmp_path):
    first = (corpus / "ontologies" / "cl-edit.ofn").read_bytes()
    wanted = Editor(1, syntax.read_bytes(first, "cl.ofn").ontology).edit(20)
    (tmp_path / "cl.ofn").write_bytes(patched := patched_rightly(first, "cl.ofn", wanted))
    (tmp_path / "first.ofn").write_bytes(first)
    saved, first_saved = (each.split(b"\n") for each in saved_by_owlapi(tmp_path / "cl.ofn", tmp_path / "first.ofn"))
    old, lines = first.split(b"\n"), patched.split(b"\n")
    written = set(lines) - set(old)
    assert len(written) >= 20
    # The OWL API declares the terms of the absent imports, and this version moves a few lines of the first file.
    alike = SequenceMatcher(None, old, first_saved).get_matching_blocks()
    staying = {line for start, _, size in alike for line in old[start : start + size] if line}
    assert len(set(old) - staying) < 50
    judged = written | (staying & set(lines))
    assert [line for line in saved if line in judged] == [line for line in lines if line in judged]


def test_a_file_from_the_owl_api_becomes_what_the_owl_api_would_save(corpus, tmp_path):
    """A tenth of the axioms go and another tenth come, of every kind that these files have."""
    names = ["pizza.owl", "koala.owl", "people-pets.owl", "time.ttl", "wine-merged.owl", "DUL.owl"]
    copies = [shutil.copy(corpus / "ontologies" / name, tmp_path) for name in names]
    paths = []
    for seed, content in enumerate(saved_by_owlapi(*copies)):
        whole, dice = syntax.read_bytes(content, "o.ofn").ontology, random.Random(seed)
        axioms = [each for each in whole.axioms if "Anonymous" not in repr(each)]
        for side in ("old", "new"):
            some = [each for each in axioms if isinstance(each, owl.Declaration) or dice.random() < 0.9]
            paths.append(tmp_path / f"{seed}-{side}")
            paths[-1].write_bytes(syntax.write(replace(whole, axioms=some), syntax.Format.FUNCTIONAL))
    files = saved_by_owlapi(*paths)
    for name, old, new in zip(names, files[::2], files[1::2], strict=True):
        wanted = syntax.read_bytes(new, "o.ofn").ontology
        assert patched_rightly(old, "o.ofn", wanted).decode().split("\n") == new.decode().split("\n"), name


@pytest.mark.parametrize(
    "name",
    [
        "pizza.ofn",
        "pato-edit.obo",
        "bfo-2020-core.ttl",
        "pizza.owl",
        "ssn/sosa.ttl",
        "roberts-family.owx",
        "forebrain.omn",
    ],
)
def test_a_published_file_is_patched_statement_by_statement(corpus, name):
    content = (corpus / "ontologies" / name).read_bytes()
    document = syntax.read_bytes(content, name)
    if not layout.has_patcher(document.format):
        pytest.skip(f"{document.format.label} has no patcher")
    assert patched_rightly(content, name, Editor(1, document.ontology).edit(8)) != content
