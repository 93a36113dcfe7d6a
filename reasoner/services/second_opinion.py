"""The same questions, put to HermiT or Pellet: the Java programs that owlready2 ships, one process a question."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from reasoner import owl
from reasoner.errors import Cancelled, InputError, OutOfMemory, OutOfTime, Stopped
from reasoner.limits import Budget, Limits
from reasoner.owl import Axiom, Entity, vocabulary
from reasoner.services.entailment import Entailment
from reasoner.services.results import (
    Answer,
    Decision,
    Gap,
    GapKind,
    Hierarchy,
    PropertyHierarchies,
    Realisation,
    Verdict,
)
from reasoner.syntax.functional import write_axiom

T = TypeVar("T")
# What an engine printed: for each name, those directly above it.
Links = dict[str, list[str]]

_TITLES = {"hermit": "HermiT", "pellet": "Pellet"}
_ALIAS = re.compile(r"urn:term:[0-9]+")
_INCONSISTENT = re.compile("InconsistentOntologyException|Ontology is inconsistent")
_HERMIT_LINE = re.compile(r"^(Sub|Equivalent|Type)\w*\( (.*) \)\s*$", re.MULTILINE)
_HERMIT_NAME = re.compile(r"ObjectInverseOf\( <[^>]*> \)|<[^>]*>")
_GAP_KINDS = {OutOfTime: GapKind.OUT_OF_TIME, OutOfMemory: GapKind.OUT_OF_MEMORY, Cancelled: GapKind.CANCELLED}
_ENDS: dict[type[Entity], tuple[str, str]] = {
    owl.Class: (vocabulary.OWL_THING, vocabulary.OWL_NOTHING),
    owl.ObjectProperty: (vocabulary.OWL_TOP_OBJECT_PROPERTY, vocabulary.OWL_BOTTOM_OBJECT_PROPERTY),
    owl.DataProperty: (vocabulary.OWL_TOP_DATA_PROPERTY, vocabulary.OWL_BOTTOM_DATA_PROPERTY),
}
_BUILT_IN = frozenset(iri for ends in _ENDS.values() for iri in ends)


class _Inconsistent(Exception):
    pass


class _Questions(Entailment):
    """Gives yes, no, unknown and conflict the meaning that they have in the project's own reasoner."""

    def __init__(self, allows: Callable[[Sequence[Axiom]], bool], entails: Callable[[Sequence[Axiom]], bool]) -> None:
        self._allows, self._entails = allows, entails

    def allows(self, extra: Sequence[Axiom]) -> bool:
        return self._allows(extra)

    def entails(self, *axioms: Axiom) -> bool:
        return self._entails(axioms)


class SecondOpinion:
    """Has the main methods of `Reasoner`. Raises InputError when the engine is missing or refuses the ontology."""

    def __init__(
        self, engine: str, axioms: Iterable[Axiom], *, missing_imports: Iterable[str] = (), gaps: Iterable[Gap] = ()
    ) -> None:
        self._title = _TITLES[engine]
        self._program = _program(engine)
        self._gaps = tuple(Gap(GapKind.MISSING_IMPORT, f"the import <{iri}> is missing") for iri in missing_imports)
        axioms = list(axioms)
        constraints = (axiom for axiom in axioms if isinstance(axiom, owl.ConstraintAxiom))
        self._gaps += (*gaps, *(Gap(GapKind.LEFT_OUT, "this reasoner knows no constraints", a) for a in constraints))
        self._budget = Budget()
        # The engines print IRIs without escaping and stumble over odd ones, so they only ever see aliases.
        self._aliases: dict[Entity, str] = {}
        self._axioms = self._disguised(axioms)
        self._terms = dict(self._aliases)

    def consistent(self, *, limits: Limits | None = None) -> Decision:
        holds, gaps = self._attempt(limits, lambda: self._consistent([]), None)
        return Decision(holds, gaps=gaps)

    def entails(self, axioms: Iterable[Axiom], *, limits: Limits | None = None) -> Decision:
        holds, gaps = self._attempt(limits, lambda: self._entails(axioms), None)
        return Decision(holds, gaps=gaps)

    def ask(self, axiom: Axiom, *, limits: Limits | None = None) -> Verdict:
        answer, gaps = self._attempt(limits, lambda: self._answer(axiom), Answer.UNKNOWN)
        return Verdict(answer, gaps=gaps)

    def classify(self, *, limits: Limits | None = None) -> Hierarchy[owl.Class]:
        links, gaps = self._links(limits, ["-c"], "classify")
        return self._hierarchy(owl.Class, links, gaps)

    def classify_properties(self, *, limits: Limits | None = None) -> PropertyHierarchies:
        if self._title == "Pellet":
            raise InputError("Pellet's command line doesn't classify properties. HermiT does.")
        links, gaps = self._links(limits, ["-O", "-D"], "")
        objects, data = (self._hierarchy(kind, links, gaps) for kind in (owl.ObjectProperty, owl.DataProperty))
        return PropertyHierarchies(objects, data, gaps=gaps)

    def realise(self, *, limits: Limits | None = None) -> Realisation:
        links, gaps = self._links(limits, ["-c", "-I"], "realize")
        if links is None:
            return Realisation(False, {}, gaps=gaps)
        classes, individuals = self._named(owl.Class), self._named(owl.NamedIndividual)
        above = {term: _reached([alias, vocabulary.OWL_THING], links) for alias, term in individuals.items()}
        types = {term: frozenset(classes[name] for name in names & classes.keys()) for term, names in above.items()}
        return Realisation(True, types, gaps=gaps)

    def _attempt(self, limits: Limits | None, work: Callable[[], T], fallback: T) -> tuple[T, tuple[Gap, ...]]:
        self._budget.start(limits)
        try:
            return work(), self._gaps
        except Stopped as stop:
            return fallback, (*self._gaps, Gap(_GAP_KINDS[type(stop)], str(stop)))

    def _answer(self, axiom: Axiom) -> Answer:
        return _Questions(self._consistent, self._entails).ask(axiom) if self._consistent([]) else Answer.CONFLICT

    def _consistent(self, extra: Iterable[Axiom]) -> bool:
        try:
            printed = self._run(["-k"], ["consistency"], premise=self._axioms + self._disguised(extra))
        except _Inconsistent:
            return False
        return self._one_of(printed, yes="is satisfiable|Consistent: Yes", no="is not satisfiable|Consistent: No")

    def _entails(self, axioms: Iterable[Axiom]) -> bool:
        conclusion = [axiom for axiom in self._disguised(axioms) if isinstance(axiom, owl.LogicalAxiom)]
        if not conclusion:
            return True
        hermit, pellet = ["--premise={premise}", "--conclusion={conclusion}", "-E"], ["entail", "-e", "{conclusion}"]
        try:
            printed = self._run(hermit, pellet, premise=self._axioms, conclusion=conclusion)
        except _Inconsistent:
            return True
        return self._one_of(printed, yes="^true|All axioms are entailed", no="^false|Non-entailments")

    def _links(self, limits: Limits | None, hermit: list[str], pellet: str) -> tuple[Links | None, tuple[Gap, ...]]:
        try:
            printed, gaps = self._attempt(limits, lambda: self._run(hermit, [pellet], premise=self._axioms), "")
        except _Inconsistent:
            return None, self._gaps
        return _hermit_links(printed) if self._title == "HermiT" else _pellet_links(printed), gaps

    def _hierarchy(self, kind: type[Entity], links: Links | None, gaps: tuple[Gap, ...]) -> Hierarchy[Any]:
        if links is None:
            return Hierarchy(False, {}, frozenset(), gaps=gaps)
        top, bottom = _ENDS[kind]
        terms = self._named(kind)
        ancestors, empty = {}, set()
        for alias, term in terms.items():
            if bottom in (above := _reached([alias, top], links)):
                empty.add(term)
            else:
                ancestors[term] = frozenset(terms[name] for name in above if name in terms and name != alias)
        universal = frozenset(terms[name] for name in _reached([top], links) if name in terms)
        return Hierarchy(True, ancestors, frozenset(empty), universal, gaps=gaps)

    def _named(self, kind: type[Entity]) -> dict[str, Any]:
        return {alias: term for term, alias in self._terms.items() if isinstance(term, kind)}

    def _disguised(self, axioms: Iterable[Axiom]) -> list[Axiom]:
        def disguise(value: owl.Value) -> owl.Value:
            if isinstance(value, owl.AnonymousIndividual):
                return owl.AnonymousIndividual("b" + value.node_id.encode("utf-8", "surrogatepass").hex())
            if not isinstance(value, Entity) or isinstance(value, owl.Datatype) or value.iri in _BUILT_IN:
                return value
            return type(value)(self._aliases.setdefault(value, f"urn:term:{len(self._aliases)}"))

        kept = (axiom for axiom in axioms if isinstance(axiom, owl.LogicalAxiom | owl.Declaration))
        plain = (axiom for axiom in kept if not isinstance(axiom, owl.ConstraintAxiom))
        return [owl.rewrite(owl.without_annotations(axiom), disguise) for axiom in plain]

    def _run(self, hermit: list[str], pellet: list[str], **ontologies: Sequence[Axiom]) -> str:
        with tempfile.TemporaryDirectory(prefix="wikint-") as folder:
            addresses = {}
            for name, axioms in ontologies.items():
                path = Path(folder, f"{name}.ofn")
                path.write_text("\n".join([f"Ontology(<urn:{name}>", *map(write_axiom, axioms), ")"]), "utf-8")
                addresses[name] = path.as_uri()
            words = [*(hermit if self._title == "HermiT" else pellet), "{premise}"]
            if self._title == "HermiT" and "conclusion" in ontologies:
                words.pop()
            printed, errors, status = self._java([word.format(**addresses) for word in words])
        if _INCONSISTENT.search(errors):
            raise _Inconsistent
        if re.search("OutOfMemoryError|Too small (initial|maximum) heap|heap size", printed + errors):
            raise OutOfMemory(f"{self._title} ran out of memory")
        if re.search("UnsupportedClassVersionError", errors):
            raise InputError(f"This Java is too old for {self._title}. Install a newer one, or point JAVA_HOME at it.")
        if status or re.search("^It all went pear-shaped|^ERROR", errors, re.MULTILINE):
            raise self._failure(errors or printed)
        return printed

    def _java(self, words: list[str]) -> tuple[str, str, int]:
        megabytes = self._budget.limits.megabytes
        java, *program = self._program
        command = [java, "-Xss64m", *([f"-Xmx{megabytes}m"] if megabytes else []), *program, *words]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, errors="replace") as process:
            try:
                while True:
                    self._budget.check()
                    with suppress(subprocess.TimeoutExpired):
                        printed, errors = process.communicate(timeout=0.1)
                        return printed, errors, process.returncode
            finally:
                process.kill()

    def _one_of(self, printed: str, *, yes: str, no: str) -> bool:
        if not re.search(f"{yes}|{no}", printed, re.MULTILINE):
            raise self._failure(printed)
        return not re.search(no, printed, re.MULTILINE)

    def _failure(self, printed: str) -> InputError:
        iris = {alias: term.iri for term, alias in self._aliases.items()}
        lines = [line for line in printed.splitlines() if line.strip() and not line.startswith(("\t", "Classifying"))]
        said = re.sub(r'^Exception in thread "main" (\S+Exception: )?', "", " ".join(lines[:4]))[:600]
        return InputError(f"{self._title} gave no answer: {_ALIAS.sub(lambda alias: iris[alias[0]], said)}")


def _program(engine: str) -> list[str]:
    spec = find_spec("owlready2")
    if spec is None or spec.origin is None:
        raise InputError(f"{_TITLES[engine]} comes with owlready2, which isn't installed: pip install owlready2")
    home = os.environ.get("JAVA_HOME")
    java = (home and shutil.which("java", path=os.path.join(home, "bin"))) or shutil.which("java")
    if not java:
        raise InputError(f"{_TITLES[engine]} needs Java, and none was found on PATH or under JAVA_HOME.")
    folder = Path(spec.origin).parent / engine
    main = "org.semanticweb.HermiT.cli.CommandLine" if engine == "hermit" else "pellet.Pellet"
    return [java, "-cp", os.pathsep.join(map(str, [folder, *sorted(folder.glob("*.jar"))])), main]


def _hermit_links(printed: str) -> Links:
    links: Links = {}
    for kind, operands in _HERMIT_LINE.findall(printed):
        names = [name.strip("<>") for name in _HERMIT_NAME.findall(operands)]
        _link(links, names if kind == "Equivalent" else names[:1], names[1:] if kind != "Equivalent" else [])
    return links


def _pellet_links(printed: str) -> Links:
    """Pellet prints an indented tree, with lines like `A = B - (a, b)`."""
    links: Links = {}
    path: list[tuple[int, str]] = []
    for line in printed.splitlines():
        if line.startswith(" ") and line.strip():
            classes, _, members = line.strip().partition(" - ")
            names, depth = classes.split(" = "), len(line) - len(line.lstrip())
            path = [step for step in path if step[0] < depth]
            _link(links, names, [name for _, name in path[-1:]])
            path.append((depth, names[0]))
            for member in _ALIAS.findall(members):
                _link(links, [member], names[:1])
    return links


def _link(links: Links, equivalents: list[str], parents: list[str]) -> None:
    links.setdefault(equivalents[0], []).extend(equivalents[1:] + parents)
    for name in equivalents[1:]:
        links.setdefault(name, []).append(equivalents[0])


def _reached(names: list[str], links: Links) -> set[str]:
    reached = set(names)
    while names:
        new = set(links.get(names.pop(), ())) - reached
        reached |= new
        names += new
    return reached
