import gzip
import json
import os
from pathlib import Path

import pytest

from wikint.cli import main

pytestmark = pytest.mark.conformance

CORPUS = Path(os.environ.get("WIKINT_CORPUS", "no corpus"))
MANIFEST = CORPUS / "w3c-owl2" / "manifest.json"
CASES = json.loads(MANIFEST.read_text()) if MANIFEST.exists() else []
HIERARCHIES = sorted(path.name.removesuffix(".tsv.gz") for path in CORPUS.glob("hierarchies/*.tsv.gz"))


@pytest.fixture
def reason(capsys):
    def run(*words):
        main(["reason", *map(str, words), "--time-limit=300"])
        return capsys.readouterr().out.splitlines()

    return run


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_w3c_case(reason, case):
    folder = MANIFEST.parent / case["name"]
    premise = folder / case["premise"]
    assert reason("consistent", premise) == ["consistent" if case["consistent"] else "inconsistent"]
    for key, answer in ("entailed", "entailed"), ("not_entailed", "not entailed"):
        if key in case:
            assert reason("entails", premise, "--conclusion", folder / case[key]) == [answer]


@pytest.mark.parametrize("name", HIERARCHIES)
def test_hierarchy(reason, name):
    expected = gzip.decompress((CORPUS / "hierarchies" / f"{name}.tsv.gz").read_bytes()).decode().splitlines()
    assert set(reason("classify", CORPUS / "ontologies" / name, "--pairs")) == set(expected)
