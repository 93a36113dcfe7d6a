"""Writes the header of an OBO file."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import OBO, RDFS_COMMENT, XSD_STRING
from reasoner.syntax import functional
from reasoner.syntax.obo.clauses import Clause, parse_in_header
from reasoner.syntax.obo.mapping import Mapping as ClauseMapping
from reasoner.syntax.obo.mapping import is_definition
from reasoner.syntax.obo.names import is_iri
from reasoner.syntax.obo.phrasing import Phraser, escape_text, spell, tag_of
from reasoner.syntax.obo.reader import version_iri
from reasoner.syntax.obo.trial import reads_back
from reasoner.syntax.obo.vocabulary import SCOPES, VIEW_RELATION, property_of

HEADER_ORDER = (
    *("format-version", "data-version", "date", "saved-by", "auto-generated-by", "subsetdef", "synonymtypedef"),
    *("default-namespace", "namespace-id-rule", "idspace", "", "remark", "import", "ontology", "property_value"),
    "owl-axioms",
)
_NOT_ANNOTATIONS = frozenset(
    ["subsetdef", "synonymtypedef", "idspace", "remark", "import", "ontology", *HEADER_ORDER[-2:]]
)
_DEFINERS = {property_of(tag): tag for tag in ("subsetdef", "synonymtypedef")}
_SCOPES = {owl.IRI(property_of(scope)): scope for scope in SCOPES}


def ontology_name(ontology: owl.Ontology) -> str | None:
    iri = ontology.iri or ""
    short = iri.removeprefix(OBO).removesuffix(".owl")
    if short and ":" not in short and f"{OBO}{short}.owl" == iri:
        return short
    return iri if ":" in iri else None


class Header:
    def __init__(self, ontology: owl.Ontology, mapping: ClauseMapping, phraser: Phraser) -> None:
        self.ontology = ontology
        self.mapping = mapping
        self.phraser = phraser
        self.clauses: list[Clause] = []
        self.unwritten = sorted(ontology.annotations, key=owl.identity)

    def only_value(self, tag: str) -> str | None:
        values = [said.value for said in self.unwritten if said.property.iri == property_of(tag)]
        return values[0].lexical if len(values) == 1 and isinstance(values[0], owl.Literal) else None

    def add(self, tag: str) -> bool:
        """Writes the annotation that a tag with a meaning of its own stands for."""
        count = len(self.unwritten)
        self.unwritten = [
            said
            for said in self.unwritten
            if said.property.iri != property_of(tag) or not self._annotate(said, tag, False)
        ]
        return len(self.unwritten) < count

    def _annotate(self, said: owl.Annotation, tag: str, or_otherwise: bool = True) -> bool:
        for clause in self.phraser.annotation(said, (tag,)):
            if (or_otherwise or clause.tag == tag) and self._says(clause, said):
                self.clauses.append(clause._replace(tag="remark") if clause.tag == "comment" else clause)
                return True
        return False

    def _says(self, clause: Clause, said: owl.Annotation) -> bool:
        return reads_back(self.mapping.names, lambda: [self.mapping.header_annotation(self._reread(clause))], [said])

    def _reread(self, clause: Clause) -> Clause:
        return parse_in_header(clause.tag, spell(clause), self.mapping.note)

    def unwrap_definitions(self, axioms: list[owl.Axiom]) -> list[owl.Axiom]:
        """The axioms as a file with logical-definition-view-relation has them, if every definition fits that."""
        name = self.only_value(VIEW_RELATION)
        if not name:
            return axioms
        view = owl.ObjectProperty(self.mapping.names.property_iri(name))
        unwrapped = []
        for axiom in axioms:
            if isinstance(axiom, owl.EquivalentClasses) and is_definition(axiom):
                inner = [_inside(operand, view) for operand in axiom.operands]
                if None in inner:
                    return axioms
                axiom = replace(axiom, operands=tuple(inner))
            unwrapped.append(axiom)
        return unwrapped if self.add(VIEW_RELATION) else axioms

    def define_vocabulary(
        self, axioms: Iterable[owl.Axiom], said: Mapping[str, list[owl.AnnotationAssertion]]
    ) -> Iterator[owl.Axiom]:
        """Writes each subsetdef and synonymtypedef, and yields the axioms that they say."""
        for axiom in axioms:
            if isinstance(axiom, owl.SubAnnotationPropertyOf) and axiom.sup.iri in _DEFINERS:
                yield from self._define(axiom, sorted(said.get(axiom.sub.iri, ()), key=owl.identity))

    def _define(self, axiom: owl.SubAnnotationPropertyOf, said: list[owl.AnnotationAssertion]) -> list[owl.Axiom]:
        tag = _DEFINERS[axiom.sup.iri]
        describer = RDFS_COMMENT if tag == "subsetdef" else property_of("name")
        parts = [
            (a, a.value.lexical)
            for a in said
            if a.property.iri == describer and isinstance(a.value, owl.Literal) and a.value.datatype == XSD_STRING
        ][:1]
        if not parts:
            return []
        if tag == "synonymtypedef":
            scopes = [a for a in said if a.property.iri == property_of("scope")]
            parts += [(a, _SCOPES[a.value]) for a in scopes if isinstance(a.value, owl.IRI) and a.value in _SCOPES][:1]
        values = (self.phraser.id_of(axiom.sub.iri), *(text for _, text in parts))
        clause = Clause(tag, values, self.phraser.qualifiers(axiom.annotations))
        meant: list[owl.Axiom] = [axiom, *(part for part, _ in parts)]
        if not reads_back(self.mapping.names, lambda: self.mapping.vocabulary_axioms(self._reread(clause)), meant):
            return []
        self.clauses.append(clause)
        return meant

    def define_the_rest(self, clauses: Iterable[Clause]) -> None:
        """OBO tools refuse a file that uses a subset or a type of synonym without defining it."""
        used = set()
        for clause in clauses:
            if clause.tag == "subset":
                used.add(("subsetdef", clause.values[0]))
            elif clause.tag == "synonym":
                used.update(("synonymtypedef", name) for name in clause.values[2:])
        used -= {(clause.tag, clause.values[0]) for clause in self.clauses}
        self.clauses += [Clause(tag, (name, "")) for tag, name in sorted(used)]

    def add_other_annotations(self) -> None:
        """The two tags that would change the stanzas are kept from doing so."""
        left = []
        for said in self.unwritten:
            tag = tag_of(said.property.iri) or ""
            has_own_line = tag in ("comment", "format-version", "namespace-id-rule") or (
                said.property.iri.endswith(f"#{tag}")
                and tag not in (*_NOT_ANNOTATIONS, "default-namespace", "data-version")
            )
            if tag == VIEW_RELATION or not self._annotate(said, tag if has_own_line else "-"):
                left.append(said)
        self.unwritten = left

    def lines(
        self, idspaces: Mapping[str, str], embedded: list[owl.Axiom], spelled: Callable[[Clause], str] = spell
    ) -> list[str]:
        ontology, name = self.ontology, ontology_name(self.ontology)
        texts = [("idspace", f"{prefix} {namespace}") for prefix, namespace in idspaces.items()]
        texts += [("import", iri) for iri in ontology.imports if is_iri(iri)]
        if name:
            texts.append(("ontology", name))
        if name and ontology.version_iri:
            version = ontology.version_iri.removeprefix(f"{OBO}{name}/").removesuffix(f"/{name}.owl")
            texts.append(
                (
                    "data-version",
                    version if version_iri(name, version) == ontology.version_iri else ontology.version_iri,
                )
            )
        imports = [iri for iri in ontology.imports if not is_iri(iri)]
        if embedded or imports or self.unwritten:
            rest = owl.Ontology(imports=imports, annotations=self.unwritten, axioms=embedded)
            texts.append(("owl-axioms", functional.write(rest).rstrip()))
        if not any(clause.tag == "format-version" for clause in self.clauses):
            texts.append(("format-version", "1.2"))
        lines = chain(((c.tag, spelled(c)) for c in self.clauses), ((tag, escape_text(text)) for tag, text in texts))
        ranked = {(HEADER_ORDER.index(tag if tag in HEADER_ORDER else ""), f"{tag}: {text}") for tag, text in lines}
        return [line for _, line in sorted(ranked)]


def _inside(operand: owl.ClassExpression, view: owl.ObjectProperty) -> owl.ClassExpression | None:
    if isinstance(operand, owl.ObjectSomeValuesFrom) and operand.property == view:
        return None if isinstance(operand.filler, owl.Class) else operand.filler
    return operand if isinstance(operand, owl.Class) else None
