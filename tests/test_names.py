"""One word means one thing: a class's name stands once in the reasoner, and once in the wiki."""

from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# Found by this name: each of Django's commands, and each format's patcher.
FOUND_BY_NAME = {"Command", "Patcher"}
# What is sent to programs is named as what it shows, and has that name in the OpenRPC document.
SENT = (ROOT / "packages_app/api", ROOT / "events_app/rpc.py", ROOT / "wikint/client.py")


def sources(*folders):
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    return [path for path in paths if "migrations" not in path.parts]


@pytest.mark.parametrize("folders", [("reasoner",), ("packages_app", "events_app", "wikint")])
def test_no_two_classes_share_a_name(folders):
    places = defaultdict(list)
    for path in sources(*folders):
        if not any(path.is_relative_to(sent) for sent in SENT):
            for line in path.read_text().splitlines():
                if line.startswith("class ") and (name := line[6:].partition("(")[0].partition(":")[0])[0] != "_":
                    places[name].append(str(path.relative_to(ROOT)))
    assert len(places) > 100
    assert {name: paths for name, paths in places.items() if len(paths) > 1 and name not in FOUND_BY_NAME} == {}


def test_no_folder_of_code_has_over_25_files():
    sizes = defaultdict(int)
    for path in sources("reasoner", "packages_app", "events_app", "wikint", "tests", "benchmarks"):
        sizes[str(path.parent.relative_to(ROOT))] += path.name != "__init__.py"
    assert {folder: size for folder, size in sizes.items() if size > 25} == {}
