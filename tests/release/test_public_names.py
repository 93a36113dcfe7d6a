"""What programs may rely on. `make reference` adds lines to public.txt, and none is ever taken out."""

import inspect
import os
import re
from argparse import ArgumentParser, _SubParsersAction
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import is_typeddict

import msgspec
from django.urls import URLResolver, get_resolver

from packages_app.api.registry import methods
from packages_app.api.tools import TOOLS
from reasoner.report import RULES
from wikint.cli import COMMANDS

PINNED = Path(__file__).with_name("public.txt")
ROOT = Path(__file__).parents[2]
# The public names of each module, where they aren't its `__all__`.
LIBRARY = {
    "reasoner": None,
    "reasoner.arguments": None,
    "reasoner.artefacts": None,
    "reasoner.counterexamples": None,
    "reasoner.datatypes": None,
    "reasoner.errors": ["InputError"],
    "reasoner.owl": None,
    "reasoner.owl.vocabulary": ["OBO", "OBO_IN_OWL", "OWL", "RDF", "RDFS", "SKOS", "SWRL", "SWRLB", "WIKINT", "XSD"],
    "reasoner.owlready": None,
    "reasoner.repairs": None,
    "reasoner.report": None,
    "reasoner.patterns": None,
    "reasoner.syntax": None,
    "reasoner.syntax.english": ["sentence_text"],
    "reasoner.syntax.manchester": None,
    "reasoner.syntax.names": ["Names", "OntologyNames", "Term", "compact", "expand", "local_name"],
    "wikint.client": None,
}
# Variables that only tests, benchmarks or the compose file read.
OF_NO_SITE = {"WIKINT_BENCH_SITES", "WIKINT_CORPUS", "WIKINT_FAULT_ROUNDS", "WIKINT_SUBNET", "WIKINT_TWO_WAYS"}


def of_command(name, parser):
    positional = [each for each in parser._actions if not each.option_strings]
    yield f"command {name} needs {sorted(e.dest for e in parser._actions if e.option_strings and e.required)}"
    yield from (f"command {name} {flag}" for each in parser._actions for flag in each.option_strings if flag[1] != "h")
    for place, each in enumerate(positional):
        if isinstance(each, _SubParsersAction):
            yield from (line for word, below in each.choices.items() for line in of_command(f"{name} {word}", below))
        else:
            yield f"command {name} argument {place} {each.dest}"


def commands():
    for name, command in COMMANDS.items():
        import_module(f"wikint.cli.{command.module}").configure(parser := ArgumentParser())
        yield from of_command(name, parser)


def routes(patterns, start="/"):
    for each in patterns:
        path = f"{start}{each.pattern}"
        yield from routes(each.url_patterns, path) if isinstance(each, URLResolver) else [f"route {path}"]


def calls():
    yield from (f"mcp {name}" for name in TOOLS)
    for name, method in methods().items():
        fields = msgspec.structs.fields(method.parameters)
        yield f"rpc {name} needs {sorted(each.name for each in fields if each.required)}"
        yield from (f"rpc {name} takes {each.name}" for each in fields if not each.required)
        for result in (method.result, method.gives):
            yield from (f"rpc {name} gives {field}" for field in getattr(result, "__struct_fields__", ()))


def of_callable(name, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    needed = [each.name for each in parameters if each.default is each.empty]
    yield f"library {name} needs {needed}"
    for place, each in enumerate(parameters):
        if each.default is not each.empty:
            yield f"library {name} takes {each.name}" + f" at {place}" * (each.kind is not each.KEYWORD_ONLY)


def library():
    for module in map(import_module, LIBRARY):
        for short in LIBRARY[module.__name__] or module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            yield f"library {name}"
            if inspect.isfunction(inspect.unwrap(value)):
                yield from of_callable(name, value)
            elif inspect.isclass(value):
                fields = getattr(value, "__struct_fields__", None) or getattr(value, "_fields", ())
                fields = value.__annotations__ if is_typeddict(value) else fields
                yield from (
                    f"library {name}.{field}" for field in (value.__members__ if issubclass(value, Enum) else fields)
                )
                for member, each in inspect.getmembers(value, inspect.isroutine):
                    is_ours = getattr(each, "__module__", None) and each.__module__.startswith(("reasoner", "wikint"))
                    # A cached property passes for a routine, and on newer Pythons has its function's module.
                    if is_ours and callable(each) and (member[0] != "_" or member == "__init__"):
                        yield from of_callable(f"{name}.{member}", each)


def in_source(pattern, *folders):
    files = (file for folder in folders for file in (ROOT / folder).rglob("*.py"))
    return {name for file in files for name in re.findall(pattern, file.read_text(encoding="utf-8"))}


def words():
    """What operators' settings and dashboards, and users' files, name."""
    yield from (f"setting {name}" for name in in_source(r'"(WIKINT_[A-Z_]+|DATABASE_URL|REDIS_URL)"', "wikint"))
    yield from (f"metric {name}" for name in in_source(r'\(\s*"(wikint_\w+)",\s+"', "wikint/server"))
    annotations = in_source(r'\bWIKINT \+ "(\w+)"', "reasoner", "packages_app", "events_app")
    yield from (f"vocabulary wikint:{name}" for name in annotations)
    yield from (f"rule {name}" for name in RULES)


def test_nothing_public_is_taken_away_and_all_of_it_is_pinned():
    present = {*commands(), *routes(get_resolver().url_patterns), *calls(), *library(), *words()}
    pinned = set(PINNED.read_text(encoding="utf-8").splitlines())
    if os.environ.get("WIKINT_REWRITE"):
        pinned |= present
        PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned)), encoding="utf-8")
    assert sorted(pinned - present) == [], "programs written against a release rely on these"
    assert sorted(present - pinned) == [], "run: make reference"


def test_whatever_the_manual_and_the_examples_import_is_pinned():
    files = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.py")]
    text = "\n".join(file.read_text(encoding="utf-8") for file in files)
    imports = re.findall(r"from ((?:reasoner|wikint)[\w.]*) import ([\w, ]+)", text)
    offered = {f"{module}.{name.split()[0]}" for module, names in imports for name in names.split(",")}
    assert "wikint.client.Client" in offered
    pinned = set(PINNED.read_text(encoding="utf-8").splitlines())
    assert sorted(name for name in offered - LIBRARY.keys() if f"library {name}" not in pinned) == []


def test_the_other_names_that_the_manual_offers_are_pinned():
    def in_manual(pattern, *pages):
        texts = (file.read_text(encoding="utf-8") for page in pages or ["*.md"] for file in ROOT.glob(f"docs/{page}"))
        found = {name for text in texts for name in re.findall(pattern, text, re.MULTILINE)}
        assert found, pattern
        return found

    offered = {
        "setting": in_manual(r"\bWIKINT_[A-Z_]+") - OF_NO_SITE,
        "vocabulary": in_manual(r"(?<!urn:)\bwikint:[a-z]\w+"),
        "library": in_manual(r"`(reasoner(?:\.\w+){2,})"),
        "rule": in_manual(r"^\| `(\w+)`.* \| (?:ERROR|WARN|INFO) \|", "checks.md", "skos.md"),
    }
    pinned = set(PINNED.read_text(encoding="utf-8").splitlines())
    assert sorted({f"{kind} {name}" for kind, names in offered.items() for name in names} - pinned) == []
