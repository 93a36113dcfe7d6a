"""Seeded random ontologies that cover the whole structure of OWL 2 and SWRL, with awkward text.

They are for testing syntax, and mean nothing. A tame one declares its terms and puns only as OWL 2 DL allows, so any
format can hold it. A wild one has whatever the values can hold: undeclared terms, one IRI of every kind, lists of one
operand or none, control characters and IRIs that are no IRIs.
"""

import random

from reasoner import owl
from reasoner.owl.vocabulary import OBO, RDF, RDFS, RDFS_COMMENT, RDFS_LABEL, SWRLB, XSD
from reasoner.syntax.functional.grammar import CONSTRUCTORS, Arity, Sort

BASE = "http://example.org/random#"
OTHER = "http://example.org/other/"
KINDS = (owl.Class, owl.ObjectProperty, owl.DataProperty, owl.AnnotationProperty, owl.Datatype, owl.NamedIndividual)

TEXTS = [
    *("cell", "cell", "Cell", "part of", "some", "not", "Self", "inverse", "o", "with", "Range", "type", "yes"),
    *("Class:", "SubClassOf:", "Annotations:", "true", "42", "1.5f", "CL:0000001", ":c0", "c1", "?x", "_:b0", "->"),
    *("Crohn's disease", "5' end", "'quoted'", "ends in '", 'say "hi"', "a, b", "(x)", "{x} [y]", "# hash", "a ! b"),
    *("<b>&amp;</b>", "]]>", "back\\slash", "ends in \\", "\\n", "\\u0041", "=1+1", "a@en", "^^", '"""', ""),
    *(" padded ", "two\nlines", "line\n# comment\nClass: x", "tab\there", "crlf\r\nend", "\u2028\u2029\x85"),
    *("naïve", "細胞", "🧬", "no\xa0break"),
]
WILD_TEXTS = ["\x00", "\x0b\x0c\x1c", "\ufeff\uffff", "\r", " "]
LOCAL_NAMES = ["{}", "{}", "{}", "1{}", "a.b-{}", "{}.", "é{}", "{}%20x", "{}(x)", "{},'", "{}?a=1&b", "{}/"]
WILD_IRIS = [
    "",
    "a b",
    " a",
    "5",
    "=",
    "x>y",
    "<x",
    "a\\b",
    'a"b',
    "a\nb",
    BASE,
    BASE + "some",
    BASE + "Thing",
    "🧬\x00",
]
TYPED = [
    *(("1", "integer"), ("+01", "integer"), ("-7", "int"), ("1.50", "decimal"), ("2", "decimal"), ("1e3", "double")),
    *(("5", "double"), ("1.5", "float"), ("INF", "float"), ("true", "boolean"), ("0", "boolean"), ("x", "integer")),
    *(("2001-02-03T04:05:06Z", "dateTime"), ("2001-02-03", "date"), ("http://a/b", "anyURI")),
]
FACETS = [XSD + name for name in ("minInclusive", "maxInclusive", "minExclusive", "maxExclusive", "length", "pattern")]


def random_ontology(seed, size=30, *, wild=False):
    return Generator(seed, wild).ontology(size)


def canonical(ontology):
    """What must survive a trip through a file. Blank nodes may be renamed, so only their number is compared."""
    blanks = set()

    def unnamed(value):
        if isinstance(value, owl.AnonymousIndividual):
            blanks.add(value)
            return owl.AnonymousIndividual("")
        return value

    values = [*ontology.annotations, *ontology.axioms, *ontology.triples]
    content = {owl.identity(owl.rewrite(value, unnamed)) for value in values}
    return {*content, f"{ontology.iri} {ontology.version_iri} {sorted(ontology.imports)}", f"{len(blanks)} blank nodes"}


class Generator:
    def __init__(self, seed, wild=False):
        self.random = random.Random(seed)
        self.wild = wild
        self.texts = TEXTS + WILD_TEXTS * wild
        self.terms = {kind: [kind(self._iri(kind, number)) for number in range(4)] for kind in KINDS}
        self.terms[owl.NamedIndividual].append(owl.NamedIndividual(self.terms[owl.Class][0].iri))
        if wild:
            iris = [entity.iri for entities in self.terms.values() for entity in entities]
            for kind in KINDS:
                self.terms[kind] += [kind(self.pick(iris)), kind(self.pick(WILD_IRIS))]
        self.entities = list(dict.fromkeys(entity for kind in KINDS for entity in self.terms[kind]))

    def _iri(self, kind, number):
        name = f"{'codati'[KINDS.index(kind)]}{number}"
        if self.chance(0.2):
            return f"{OBO}CL_{KINDS.index(kind)}00000{number}"
        return self.pick([BASE, BASE, OTHER, "urn:x:"]) + self.pick(LOCAL_NAMES).format(name)

    def pick(self, options):
        return self.random.choice(options)

    def chance(self, probability):
        return self.random.random() < probability

    def ontology(self, size):
        axioms = [owl.Declaration(entity) for entity in self.entities if not self.wild or self.chance(0.5)]
        axioms += [self.label(entity) for entity in self.entities if self.chance(0.6)]
        axioms += [self.value(Sort.AXIOM) for _ in range(size)]
        return owl.Ontology(
            iri=BASE[:-1],
            version_iri=self.pick([None, BASE[:-1] + "/1.0"]),
            imports=[OTHER + name for name in ("a", "b") if self.chance(0.3)],
            annotations=list(self.annotations(0.7)),
            axioms=list({axiom if self.wild else owl.identity(axiom): axiom for axiom in axioms}.values()),
            triples=list(dict.fromkeys(self.triple() for _ in range(3 * self.wild))),
            prefixes={"": BASE, **self.pick([{}, {"other": OTHER}, {"Range": OTHER}, {"CL": OTHER}])},
        )

    def label(self, entity):
        text = owl.Literal.tagged(self.pick(self.texts), self.pick(["", "", "en", "de-ch"]))
        return owl.AnnotationAssertion(owl.AnnotationProperty(RDFS_LABEL), owl.IRI(entity.iri), text)

    def triple(self):
        return owl.Triple(
            self.value(Sort.SUBJECT), owl.IRI(self.pick([RDF + "value", self.iri()])), self.value(Sort.VALUE)
        )

    def iri(self):
        return self.pick(self.entities).iri if self.chance(0.8) else OTHER + "unknown"

    def blank(self):
        return owl.AnonymousIndividual(self.pick(["b0", "b1"] + self.wild * [self.pick(self.texts)]))

    def literal(self):
        if self.chance(0.4):
            lexical, datatype = self.pick(TYPED)
            return owl.Literal(lexical, XSD + datatype)
        if self.chance(0.1):
            return owl.Literal(self.pick(self.texts), self.pick(self.terms[owl.Datatype]).iri)
        return owl.Literal.tagged(self.pick(self.texts), self.pick(["", "", "en", "pt-br"]))

    def annotations(self, probability, depth=0):
        found = []
        while depth < 3 and len(found) < 3 and self.chance(probability):
            nested = self.annotations(0.15, depth + 1)
            found.append(owl.Annotation(self.value(Sort.ANNOTATION_PROPERTY), self.value(Sort.VALUE), nested))
        return tuple(dict.fromkeys(found))

    def value(self, sort, depth=0):
        if sort in (Sort.AXIOM, Sort.ATOM) or (
            sort in _COMPOUND and depth < 4 and self.chance(_COMPOUND[sort] / depth)
        ):
            return self._compound(sort, depth + 1)
        return self._leaf(sort)

    def _compound(self, sort, depth):
        kind, slots = self.pick(list(CONSTRUCTORS[sort].items()))
        if kind is owl.BuiltInAtom:
            name = self.pick([SWRLB + "add", SWRLB + "greaterThan", OTHER + "builtIn"])
            return kind(name, self._several(slots[1], depth))
        if kind is owl.ObjectPropertyChain:
            return kind(tuple(self.value(Sort.ROLE, depth) for _ in range(self.random.randint(2 - self.wild, 3))))
        fields = [
            self._several(slot, depth)
            if slot.arity in (Arity.MANY, Arity.GROUP)
            else (None if slot.arity is Arity.OPTIONAL and self.chance(0.4) else self.value(slot.sort, depth))
            for slot in slots
        ]
        if kind is owl.DatatypeRestriction and not self.wild:
            fields[0] = owl.Datatype(XSD + self.pick(["integer", "double", "string"]))
        if kind is owl.DatatypeDefinition:
            fields[0] = self.pick(self.terms[owl.Datatype])
        if kind is owl.HasKey and not self.wild and not fields[1] + fields[2]:
            fields[1] = (self.value(Sort.ROLE, depth),)
        return kind(*fields, annotations=self.annotations(0.25)) if sort is Sort.AXIOM else kind(*fields)

    def _several(self, slot, depth):
        if self.wild:
            count = self.pick([0, 1, 2, 2, 2, 2, 2, 3, 3, 4])
            return tuple(self.value(slot.sort, depth) for _ in range(count))
        count = slot.least + self.pick([0, 1, 1, 2] if slot.arity is Arity.GROUP else [0, 0, 1])
        found = {}
        while len(found) < count:
            item = self.value(slot.sort, depth)
            found[owl.identity(item)] = item
        return tuple(found.values())

    def _leaf(self, sort):
        terms = self.terms
        match sort:
            case Sort.ENTITY:
                return self.pick(self.entities)
            case Sort.CLASS_EXPRESSION if self.chance(0.1):
                return self.pick([owl.THING, owl.NOTHING])
            case Sort.CLASS | Sort.CLASS_EXPRESSION:
                return self.pick(terms[owl.Class])
            case Sort.OBJECT_PROPERTY | Sort.ROLE | Sort.ROLE_OR_CHAIN:
                return self.pick(terms[owl.ObjectProperty])
            case Sort.DATA_PROPERTY:
                return self.pick(terms[owl.DataProperty])
            case Sort.ANNOTATION_PROPERTY:
                return self.pick([*terms[owl.AnnotationProperty], owl.AnnotationProperty(RDFS_COMMENT)])
            case Sort.DATATYPE | Sort.DATA_RANGE:
                return self.pick(
                    [*terms[owl.Datatype], *map(owl.Datatype, [XSD + "int", XSD + "float", RDFS + "Literal"])]
                )
            case Sort.INDIVIDUAL_ARGUMENT | Sort.DATA_ARGUMENT if self.chance(0.7):
                return owl.Variable(self.pick(["urn:swrl:var#", "urn:swrl:var#", OTHER]) + self.pick("xyz"))
            case Sort.INDIVIDUAL_ARGUMENT if self.wild and self.chance(0.3):
                return self.blank()
            case Sort.INDIVIDUAL | Sort.SUBJECT | Sort.VALUE if self.chance(0.1):
                return self.blank()
            case Sort.INDIVIDUAL | Sort.INDIVIDUAL_ARGUMENT:
                return self.pick(terms[owl.NamedIndividual])
            case Sort.FACET:
                return owl.FacetRestriction(self.pick(FACETS + self.wild * [self.iri()]), self.literal())
            case Sort.NUMBER:
                return self.pick([0, 1, 2, 1_000_000])
            case Sort.IRI | Sort.SUBJECT:
                return owl.IRI(self.iri())
            case Sort.VALUE if self.chance(0.3):
                return owl.IRI(self.iri())
        return self.literal()


_COMPOUND = {Sort.CLASS_EXPRESSION: 0.5, Sort.DATA_RANGE: 0.7, Sort.ROLE: 0.2, Sort.ROLE_OR_CHAIN: 0.5}
