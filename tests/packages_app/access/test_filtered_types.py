"""A forgotten filter is found without running the code."""

import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import get_args, get_type_hints

from django.apps import apps

from packages_app.models import Inference, InferredFact, Page, PageVersion, RankedTerm, Step
from packages_app.storage.pages.store import Stored
from packages_app.web.assistants.server import CodeFlow

ROOT = Path(__file__).parents[3]
FRONTS = ("packages_app/web", "packages_app/api", "events_app/web", "events_app/templatetags", "events_app/rpc.py")

EXAMPLE = """
import msgspec
from packages_app.access.hiding import Hidden
from packages_app.content.lines import Line, standard_text
from packages_app.reading.pages.axioms import Stated
from packages_app.storage.pages.store import Stored
from packages_app.web.common.rendering import render

class Result(msgspec.Struct):
    term: str
    axioms: list[str]

def wrong(request, package, page: Stored) -> list[Line]:
    Stated(page.lines[0], package, "")  # refused
    Stated(page, package, "")  # refused
    Result(page.iri, [])  # refused
    Result("", [page.text])  # refused
    render(request, "term.html", {"page": page})  # refused
    return page  # refused

def right(request, package, stored: Stored, hidden: Hidden) -> list[Line]:
    for page in hidden.restrict([stored]):
        Stated(page.lines[0], package, page.iri)
        Result(page.iri, [standard_text(line) for line in page.lines])
        render(request, "term.html", {"page": page})
    return hidden.visible_lines(stored)
"""
# Only the modules whose types are in question are read, which keeps the run short.
CONFIG = """
[mypy]
follow_imports = skip
ignore_missing_imports = True
cache_dir = {cache}
[mypy-{followed}]
follow_imports = silent
"""
FOLLOWED = (
    "msgspec.*,reasoner.owl.*,packages_app.content.lines,packages_app.storage.pages.*,packages_app.access.hiding,"
    "packages_app.reading.pages.axioms,packages_app.web.common.rendering,packages_app.content.patterns.lines"
)


def sources(*places):
    paths = [path for place in places for path in [ROOT / place, *(ROOT / place).rglob("*")] if path.suffix == ".py"]
    return {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text()) for path in paths}


def imports(tree):
    return [(n.module, each.name) for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) for each in n.names]


def test_mypy_refuses_a_stored_page_that_has_not_passed_the_filter(tmp_path):
    (tmp_path / "example.py").write_text(EXAMPLE)
    (tmp_path / "mypy.ini").write_text(CONFIG.format(cache=tmp_path / "cache", followed=FOLLOWED))
    command = [sys.executable, "-m", "mypy", "--config-file", tmp_path / "mypy.ini", tmp_path / "example.py"]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    refused = {int(number) for number in re.findall(r"example.py:(\d+): error", said)}
    assert refused == {n for n, line in enumerate(EXAMPLE.split("\n"), 1) if line.endswith("# refused")}, said


def test_views_and_methods_make_no_query_on_pages_or_indexes():
    indexes = [model for model in apps.get_models() if model.__module__ == "packages_app.models.indexes"]
    tables = {model.__name__ for model in (Page, PageVersion, Step, RankedTerm, Inference, InferredFact, *indexes)}
    relations = {each.get_accessor_name() for each in PageVersion._meta.related_objects} - {"names", "links"}
    for path, tree in sources(*FRONTS).items():
        for module, name in imports(tree):
            assert not (module.startswith("packages_app.models") and name in tables), (path, name)
            assert (module, name) not in (("django.db", "connection"), ("packages_app", "models")), path
            assert (module, name) != ("django.shortcuts", "render"), f"{path}: use web.common.rendering"
        used = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
        assert used.isdisjoint({"versions", *relations}), path


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith(("packages_app", "events_app"))


def own_hints(thing):
    """Without those that a class inherits from a library, which may name what only a type checker imports."""
    late = {"CodeFlow": CodeFlow}
    owners = filter(is_ours, reversed(thing.__mro__)) if inspect.isclass(thing) else [thing]
    stated = ((inspect.get_annotations(each), vars(sys.modules[each.__module__])) for each in owners)
    found = (get_type_hints(SimpleNamespace(__annotations__=own), names, late) for own, names in stated)
    return {name: hint for hints in found for name, hint in hints.items()}


def test_nothing_that_a_view_or_method_imports_hands_it_a_stored_page():
    """mypy doesn't look inside a list or a `dict[str, object]` on its way to a template, so none may get that far."""
    seen = set()

    def check(thing, way):
        assert not (inspect.isclass(thing) and issubclass(thing, Stored)), " > ".join(way)
        for part in get_args(thing):
            check(part, way)
        if not is_ours(thing) or not (inspect.isclass(thing) or inspect.isfunction(thing)) or thing in seen:
            return
        seen.add(thing)
        hints, way = own_hints(thing), [*way, thing.__qualname__]
        if inspect.isfunction(thing):
            check(hints.get("return"), way)
            return
        for name, member in (*hints.items(), *vars(thing).items()):
            if not name.startswith("_"):
                check(getattr(member, "fget", None) or getattr(member, "func", member), way)

    for path, tree in sources(*FRONTS).items():
        loaded = vars(import_module(path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")))
        for node in ast.walk(tree):
            if isinstance(node, ast.Name):
                check(loaded.get(node.id), [path])
            elif isinstance(node, ast.Attribute) and inspect.ismodule(loaded.get(getattr(node.value, "id", ""))):
                check(getattr(loaded[node.value.id], node.attr, None), [path])
    assert len(seen) > 500


def test_only_storage_opens_a_stored_page():
    for path in (*ROOT.glob("packages_app/**/*.py"), *ROOT.glob("events_app/**/*.py")):
        if not path.is_relative_to(ROOT / "packages_app/storage"):
            assert not re.search(r"(?<!self)\._(iri|text|page)\b", path.read_text()), path
