"""Reads a pattern's YAML, and finds the faults that don't depend on a table."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

import regex

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, RDFS_COMMENT, RDFS_LABEL
from reasoner.patterns.background import Background
from reasoner.patterns.logic import JUNCTIONS, DictionaryScope, LogicFiller, stand_ins
from reasoner.patterns.printf import read_printf
from reasoner.patterns.schema import (
    DEFINED_CLASS,
    AnnotationTemplate,
    AxiomTemplate,
    DerivedVariable,
    DesignPattern,
    MultiClause,
    PatternVariable,
    Printf,
    Wording,
    clauses_of,
    variables_of,
)
from reasoner.places import excerpt
from reasoner.syntax.names import closest
from reasoner.syntax.yaml_tree import YamlValue, read_yaml

_XREF = owl.AnnotationProperty(OBO_IN_OWL + "hasDbXref")
_SCOPES = ("exact", "narrow", "broad", "related")
_DICTIONARIES: dict[str, type[owl.Entity]] = {
    "classes": owl.Class,
    "relations": owl.ObjectProperty,
    "objectProperties": owl.ObjectProperty,
    "dataProperties": owl.DataProperty,
    "annotationProperties": owl.AnnotationProperty,
}
_VARIABLES = ("vars", "list_vars", "data_vars", "data_list_vars")
_AXIOM_TYPES = ("equivalentTo", "subClassOf", "disjointWith", "GCI")
# Each with its property, and the column that overrides it.
_OBO_TEXTS = {
    "name": (RDFS_LABEL, "defined_class_name"),
    "def": (OBO + "IAO_0000115", "defined_class_definition"),
    "comment": (RDFS_COMMENT, "defined_class_comment"),
    "namespace": (OBO_IN_OWL + "hasOBONamespace", "defined_class_namespace"),
}
_OBO_LISTS = {f"{scope}_synonym": f"{OBO_IN_OWL}has{scope.title()}Synonym" for scope in _SCOPES} | {"xref": _XREF.iri}
_OBO_GENERATED = {f"generated_{scope}_synonyms".replace("exact_", ""): f"{scope}_synonym" for scope in _SCOPES}
_WORDING = ("text", "vars", "multi_clause", "annotations")
_FIELDS = (
    *("pattern_name", "pattern_iri", "base_IRI", "contributors", "description", "examples", "status", "tags"),
    *("readable_identifiers", "internal_vars", "substitutions", "annotations", "logical_axioms", "instance_graph"),
    *(*_DICTIONARIES, *_VARIABLES, *_AXIOM_TYPES, *_OBO_TEXTS, *_OBO_LISTS, *_OBO_GENERATED),
)


def read_pattern(data: bytes, source: str, background: Background | None = None) -> DesignPattern:
    """Raises `InputError` with the line of a fault."""
    notes: list[str] = []
    top = read_yaml(data, source, notes)
    pattern = _PatternReader(top, background or Background(), notes).pattern()
    _try_logic(pattern)
    return pattern


def _try_logic(pattern: DesignPattern) -> None:
    filler, values = LogicFiller(pattern), stand_ins(pattern) | {DEFINED_CLASS: owl.THING.iri}
    for template in pattern.logic:
        clauses = list(clauses_of(template.wording))
        if template.axiom_type == "GCI":
            with _at(pattern.source, clauses[0].line):
                (axiom,) = filler.axioms(template, owl.THING, {name: [value] for name, value in values.items()})
                if not isinstance(axiom, owl.LogicalAxiom):
                    raise InputError("a GCI must be an axiom such as \"'part of' some %s SubClassOf %s\"")
            continue
        for clause in clauses:
            with _at(pattern.source, clause.line):
                filler.expression(clause, values)


@contextmanager
def _at(source: str, line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, source=source, line=line) from None


def _hint(name: str, known: Collection[str]) -> str:
    return f". Did you mean {excerpt(close[0])}?" if (close := closest(name, known)) else ""


class _PatternReader:
    def __init__(self, top: YamlValue, background: Background, notes: list[str]) -> None:
        self._top = top
        self._background = background
        self._notes = notes
        self._terms: dict[str, list[owl.Entity]] = {}
        self._variables: dict[str, PatternVariable] = {}
        self._derived: list[DerivedVariable] = []
        self._text_columns: dict[str, int] = {}

    def pattern(self) -> DesignPattern:
        top = self._top
        self._only(top, _FIELDS)
        self._read_dictionaries()
        self._read_variables()
        self._read_derived()
        logic = [self._axiom(top[name], name) for name in _AXIOM_TYPES if top[name].given]
        logic += [self._axiom(item) for item in top["logical_axioms"].items()]
        annotations = (*self._obo_fields(), *self._annotations(top))
        if not logic and not annotations:
            raise top.error("this pattern makes nothing: it has no field such as 'name' or 'equivalentTo'")
        if top["instance_graph"].given:
            self._note(top["instance_graph"], "'instance_graph' makes no axioms, here or in dosdp-tools")
        name, iri, base_iri, description = (
            top[key].text().strip() if top[key].given else ""
            for key in ("pattern_name", "pattern_iri", "base_IRI", "description")
        )
        return DesignPattern(
            source=top.source,
            name=name,
            iri=self._background.iri(iri) or "",
            base_iri=base_iri and self._iri(top["base_IRI"]),
            description=description,
            background=self._background,
            terms=self._terms,
            readable_identifiers=self._properties(top["readable_identifiers"]) or (RDFS_LABEL,),
            variables=self._variables,
            derived=tuple(self._derived),
            logic=tuple(logic),
            annotations=annotations,
            text_columns=self._text_columns,
            notes=list(dict.fromkeys(self._notes)),
        )

    def _note(self, value: YamlValue, text: str) -> None:
        self._notes.append(str(value.error(text)))

    def _only(self, value: YamlValue, keys: Collection[str]) -> None:
        """dosdp-tools passes over other keys, so patterns in use have them."""
        for key, entry in value.entries().items():
            if key not in keys:
                self._note(entry, f"{excerpt(key)} is no field of DOSDP here, and was left out{_hint(key, keys)}")

    def _iri(self, value: YamlValue) -> str:
        if iri := self._background.iri(value.text().strip()):
            return iri
        raise value.error(f"{excerpt(value.text())} isn't an ID such as CL:0000540, or an IRI")

    def _read_dictionaries(self) -> None:
        for field, kind in _DICTIONARIES.items():
            for name, value in self._top[field].entries().items():
                others = [entity for entity in self._terms.get(name, ()) if type(entity) is not kind]
                self._terms[name] = [*others, kind(self._iri(value))]

    def _read_variables(self) -> None:
        scope = DictionaryScope(self._terms, self._background)
        for field in _VARIABLES:
            for name, value in self._top[field].entries().items():
                if name in self._variables:
                    self._note(value, f"{excerpt(name)} is also in line {self._variables[name].line}. This one holds")
                text, is_data = value.text().strip() if value.given else "", field.startswith("data")
                found: owl.ClassExpression | owl.Datatype | None = None
                if is_data:
                    found = owl.Datatype(iri) if (iri := self._background.iri(text.strip("'"))) else None
                else:
                    # Patterns in use declare plain text as `vars`, with a range that is no class.
                    with suppress(InputError):
                        found = scope.expression(f"'{text}'" if text in self._terms else text)
                self._variables[name] = PatternVariable(name, is_data, "list" in field, text, found, value.line)

    def _read_derived(self) -> None:
        for item in self._top["internal_vars"].items():
            self._only(item, ("var_name", "input", "apply"))
            name, given, function = item["var_name"].text(), self._text_variable(item["input"]), item["apply"]
            if function["join"].given:
                self._derived.append(DerivedVariable(name, given, function["join"]["sep"].text(), None, item.line))
            elif sub := next((function[key] for key in ("regex_sub", "regex") if function[key].given), None):
                self._substitution(sub, name, given)
            else:
                raise function.error("'apply' must have 'join' or 'regex_sub'")
        for item in self._top["substitutions"].items():
            self._substitution(item, item["out"].text(), self._text_variable(item["in"]))

    def _substitution(self, value: YamlValue, name: str, given: str) -> None:
        self._only(value, ("in", "out", "match", "sub"))
        try:
            match = regex.compile(value["match"].text())
        except (regex.error, RecursionError, OverflowError) as error:
            raise value["match"].error(f"this isn't a regular expression: {error}") from None
        for group in re.findall(r"\\([0-9]{1,3})", text := value["sub"].text()):
            if int(group) > match.groups:
                raise value["sub"].error(f"'match' has no group {group}")
        self._derived.append(DerivedVariable(name, given, text, match, value["match"].line))

    def _is_declared(self, name: str) -> bool:
        return name in self._variables or name == DEFINED_CLASS or any(name == each.name for each in self._derived)

    def _text_variable(self, value: YamlValue) -> str:
        if not self._is_declared(name := value.text()):
            self._text_columns.setdefault(name, value.line)
        return name

    def _undeclared(self, value: YamlValue) -> str:
        return f"{excerpt(value.text())} isn't among the pattern's variables{_hint(value.text(), self._variables)}"

    def _filler_variable(self, value: YamlValue) -> str:
        if (name := value.text()) not in self._variables and name != DEFINED_CLASS:
            is_text = self._is_declared(name)
            raise value.error(f"{excerpt(name)} is made for texts only" if is_text else self._undeclared(value))
        return name

    def _printf(self, value: YamlValue, is_logic: bool) -> Printf:
        read = self._filler_variable if is_logic else self._text_variable
        variables, text = [read(item) for item in value["vars"].items()], value["text"].text()
        with _at(value.source, value["text"].line):
            printf = read_printf(text, variables, value["text"].line)
        for unused in (name for name in variables if name not in printf.variables):
            self._note(value["text"], f"the text has no slot for {excerpt(unused)}")
        return printf

    def _multi_clause(self, value: YamlValue, is_logic: bool, is_expression: bool) -> MultiClause:
        self._only(value, ("sep", "clauses"))
        clauses = []
        for item in value["clauses"].items():
            self._only(item, ("text", "vars", "sub_clauses"))
            below = tuple(self._multi_clause(each, is_logic, is_expression) for each in item["sub_clauses"].items())
            clauses.append(self._printf(item, is_logic)._replace(sub_clauses=below))
        if not clauses:
            raise value.error("'clauses' is missing or empty")
        separator = value["sep"].text() if value["sep"].given else " and " if is_expression else " "
        if is_expression and separator.strip() not in JUNCTIONS:
            raise value["sep"].error(f"logical clauses are joined by ' and ' or ' or ', not {excerpt(separator)}")
        return MultiClause(separator, tuple(clauses))

    def _wording(self, value: YamlValue, axiom_type: str = "") -> Wording:
        if not value["multi_clause"].given:
            return self._printf(value, bool(axiom_type))
        if value["text"].given:
            raise value.error("give either 'text' or 'multi_clause', not both")
        return self._multi_clause(value["multi_clause"], bool(axiom_type), axiom_type not in ("", "GCI"))

    def _axiom(self, value: YamlValue, axiom_type: str = "") -> AxiomTemplate:
        self._only(value, (*_WORDING, "axiom_type"))
        if (axiom_type := axiom_type or value["axiom_type"].text()) not in _AXIOM_TYPES:
            raise value["axiom_type"].error(f"{excerpt(axiom_type)} isn't one of {', '.join(_AXIOM_TYPES)}")
        wording = self._wording(value, axiom_type)
        for name in wording.variables if isinstance(wording, Printf) else ():
            if name in self._variables and self._variables[name].is_list:
                raise value.error(f"{excerpt(name)} is a list, so its text must be a clause of 'multi_clause'")
        return AxiomTemplate(axiom_type, wording, self._annotations(value))

    def _property(self, value: YamlValue) -> owl.AnnotationProperty:
        known = {n: e for n, found in self._terms.items() for e in found if isinstance(e, owl.AnnotationProperty)}
        name = value.text()
        if found := known.get(name) or known.get(name.strip("'")):
            return found
        if iri := self._background.iri(name):
            return owl.AnnotationProperty(iri)
        raise value.error(f"{excerpt(name)} isn't among the pattern's annotationProperties{_hint(name, known)}")

    def _properties(self, value: YamlValue) -> tuple[str, ...]:
        return tuple(self._property(item).iri for item in value.items())

    def _annotations(self, value: YamlValue) -> tuple[AnnotationTemplate, ...]:
        return tuple(
            self._annotation(item, self._property(item["annotationProperty"]).iri)
            for item in value["annotations"].items()
        )

    def _obo_fields(self) -> Iterator[AnnotationTemplate]:
        top = self._top
        for field, (iri, column) in _OBO_TEXTS.items():
            if top[field].given:
                yield self._annotation(top[field], iri, column)
        for field, iri in _OBO_LISTS.items():
            if top[field].given:
                yield self._annotation(top[field], iri)
        for field, synonym in _OBO_GENERATED.items():
            for item in top[field].items():
                yield self._annotation(item, _OBO_LISTS[synonym], f"{DEFINED_CLASS}_{synonym}")

    def _annotation(self, value: YamlValue, iri: str, override: str = "") -> AnnotationTemplate:
        self._only(value, (*_WORDING, "annotationProperty", "value", "var", "xrefs", "override", "permutations"))
        nested = self._annotations(value)
        if value["xrefs"].given:
            nested += (AnnotationTemplate(_XREF, self._each_of(value["xrefs"])),)
        template = AnnotationTemplate(owl.AnnotationProperty(iri), None, nested)
        if value["value"].given:
            return template._replace(wording=self._each_of(value["value"]))
        if value["var"].given:
            return template._replace(iri_variable=self._filler_variable(value["var"]))
        override = value["override"].text() if value["override"].given else override
        if value["override"].given and not value["text"].given and not value["multi_clause"].given:
            return template._replace(override=override)
        wording, permutations = self._wording(value), {}
        for item in value["permutations"].items():
            self._only(item, ("var", "annotationProperties"))
            if (name := self._filler_variable(item["var"])) not in variables_of(wording):
                raise item["var"].error(f"{excerpt(name)} isn't among this text's 'vars'")
            permutations[name] = self._properties(item["annotationProperties"])
        return template._replace(wording=wording, override=override, permutations=permutations)

    def _each_of(self, value: YamlValue) -> Printf | None:
        if self._is_declared(value.text()):
            return Printf(("", ""), (value.text(),), value.line)
        self._note(value, f"this makes nothing, since {self._undeclared(value)}")
        return None
