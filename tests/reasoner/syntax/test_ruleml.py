import pytest

from reasoner import Reasoner, owl, syntax
from reasoner.errors import InputError
from reasoner.rules.materialisation import materialise
from reasoner.syntax import ruleml
from tests.generators.random_rules import RandomRules
from tests.reasoner.rules.test_materialisation import axioms_of


def read(text):
    return syntax.read_bytes(text.encode(), "rules.xml", base="urn:t")


def datalog(*formulas, then=""):
    return read(f'<RuleML xmlns="http://ruleml.org/spec">\n<Assert>{"".join(formulas)}</Assert>{then}</RuleML>')


def atom(relation, *names):
    terms = (f"<Var>{name[1:]}</Var>" if name[0] == "?" else f"<Ind>{name}</Ind>" for name in names)
    return f"<Atom><op><Rel>{relation}</Rel></op>{''.join(terms)}</Atom>"


def follows(document, statement):
    return Reasoner(document.ontology.axioms).ask(*axioms_of(statement)).answer == "yes"


def test_rules_with_alternatives_and_long_relations():
    lent = f"<Or>{atom('lends', '?a', '?b', '?c')}{atom('gives', '?a', '?b', '?c')}</Or>"
    document = datalog(
        f"<Implies><then>{atom('gets', '?b', '?c', '?a')}</then><if>{lent}</if></Implies>",
        f"<Implies>{atom('gets', '?b', '?c', 'Ann')}{atom('holds', '?b', '?c')}</Implies>",
        *(atom("lends", *names) for names in (("Ann", "Bo", "a net"), ("Cy", "Bo", "jar"), ("Ann", "Cy", "jar"))),
        then=f"<Retract>{atom('lends', 'Ann', 'Cy', 'jar')}</Retract><Query>{atom('holds', '?x', '?y')}</Query>",
    )
    assert follows(document, "ObjectPropertyAssertion(:holds :Bo :a_net)") and len(document.notes) == 2
    held = [each for each in materialise(document.ontology.axioms).triples() if each.predicate.iri == "urn:t#holds"]
    assert len(held) == 1


def rule(condition, conclusion):
    return f"<Implies>{condition}{conclusion}</Implies>"


def slotted(relation, **slots):
    fillers = "".join(f"<slot><Ind>{name}</Ind>{filler}</slot>" for name, filler in slots.items())
    return f"<Atom><Rel>{relation}</Rel>{fillers}</Atom>"


def members(document, name):
    triples = materialise(document.ontology.axioms, wanted=[f"urn:t#{name}"]).triples()
    stated = (each for each in document.ontology.axioms if isinstance(each, owl.ClassAssertion))
    found = [each.subject for each in triples] + [e.individual for e in stated if e.class_expression.iri.endswith(name)]
    return {each.iri.rpartition("#")[2] for each in found}


def test_slots_match_by_name_in_any_order_and_hold_values():
    def km(number):
        return f'<Data type="http://www.w3.org/2001/XMLSchema#integer">{number}</Data>'

    near = f'<Atom><Rel iri="http://www.w3.org/2003/11/swrlb#lessThan"/><Var>d</Var>{km(5)}</Atom>'
    document = datalog(
        slotted("trip", who="<Ind>Ann</Ind>", to="<Ind>pond</Ind>", km=km(3)),
        slotted("trip", km=km(30), to="<Ind>pond</Ind>", who="<Ind>Bo</Ind>"),
        slotted("trip", km=km(1), to="<Ind>shed</Ind>", who="<Ind>Bo</Ind>"),
        slotted("trip", km=km(1), by="<Ind>pond</Ind>", who="<Ind>Cy</Ind>"),
        rule(
            f"<And>{slotted('trip', to='<Ind>pond</Ind>', km='<Var>d</Var>', who='<Var>x</Var>')}{near}</And>",
            atom("Walker", "?x"),
        ),
    )
    assert members(document, "Walker") == {"Ann"}


def test_a_type_narrows_a_variable_and_holds_of_an_individual():
    document = datalog(
        '<Atom><Rel>swims</Rel><Ind type="Duck">Ann</Ind></Atom>',
        atom("swims", "Bo"),
        rule('<Atom><Rel>swims</Rel><Var type="Duck">x</Var></Atom>', atom("dabbles", "?x")),
        f'<Forall><Var type="Duck">x</Var>{rule(atom("swims", "?x"), atom("quacks", "?x"))}</Forall>',
    )
    assert members(document, "dabbles") == members(document, "quacks") == members(document, "Duck") == {"Ann"}


@pytest.mark.parametrize(("facts", "expected"), [("PQ", {"world"}), ("P", set())])
def test_propositions_and_a_condition_given_by_reference(facts, expected):
    both = f'<And key=":both">{atom("P")}{atom("Q")}</And>'
    document = datalog(rule('<And keyref=":both"/>', atom("T")), rule(both, atom("S")), *map(atom, facts))
    assert members(document, "S") == members(document, "T") == expected


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (rule('<And keyref=":none"/>', atom("T")), "must have that key"),
        (rule('<And key=":a"><And keyref=":a"/></And>', atom("T")), "keyref to itself"),
        (rule(atom("p", "?x"), "<Atom><Rel>q</Rel><Data>1</Data><Var>x</Var></Atom>"), "concludes a relation"),
        ('<Atom><Rel>p</Rel><slot weight="0.4"><Ind>a</Ind><Ind>b</Ind></slot></Atom>', "no weight"),
        (f"<Atom><Rel>p</Rel><Ind>a</Ind><Data>1</Data></Atom>{atom('p', 'a', 'b')}", "where a data value belongs"),
    ],
)
def test_what_owl_cant_hold_is_refused_with_its_cause(formula, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        datalog(formula)


@pytest.mark.parametrize("name", ["Naf", "Neg", "Exists", "Entails"])
def test_another_construct_is_refused_by_name(name):
    with pytest.raises(InputError, match=f"line 2: <{name}>"):
        datalog(f"<Implies><{name}>{atom('p', '?x')}</{name}>{atom('q', '?x')}</Implies>")


@pytest.mark.parametrize("seed", range(20))
def test_what_is_written_means_the_same_when_read(seed):
    rng = RandomRules(seed)
    axioms = [*(rng.rule() for _ in range(5)), *(rng.fact() for _ in range(12))]
    back = read(ruleml.write(owl.Ontology(axioms=axioms), [])).ontology.axioms
    triples = materialise(back).triples(), materialise(axioms).triples()
    assert set(triples[0]) == set(triples[1])


def test_values_survive_and_losses_are_told():
    copy = "Body(DataPropertyAtom(:p Variable(:x) Variable(:v))) Head(DataPropertyAtom(:q Variable(:x) Variable(:v)))"
    axioms, losses = axioms_of(f'DLSafeRule({copy}) DataPropertyAssertion(:r :a "<é>"@fr) DisjointClasses(:A :B)'), []
    back = read(ruleml.write(owl.Ontology(axioms=axioms), losses)).ontology.axioms
    assert axioms[1] in back and owl.Declaration(owl.DataProperty("urn:t#q")) in back
    assert "1 DisjointClasses" in losses[0]


def test_the_xml_syntax_of_swrl():
    document = read("""<swrlx:Ontology xmlns:swrlx="http://www.w3.org/2003/11/swrlx"
      xmlns:o="http://www.w3.org/2003/05/owl-xml"
      xmlns:r="http://www.w3.org/2003/11/ruleml" xmlns:xsd="http://www.w3.org/2001/XMLSchema#">
    <r:imp><r:_rlab r:href="#near"/><r:_body>
      <swrlx:classAtom><o:ObjectRestriction o:property="#carries"><o:someValuesFrom o:class="Fuel"/>
        </o:ObjectRestriction>
        <r:var>c</r:var></swrlx:classAtom>
      <swrlx:datavaluedPropertyAtom swrlx:property="km"><r:var>c</r:var><r:var>d</r:var></swrlx:datavaluedPropertyAtom>
      <swrlx:builtinAtom swrlx:builtin="http://www.w3.org/2003/11/swrlb#lessThan">
        <r:var>d</r:var><o:DataValue o:datatype="xsd:int">5</o:DataValue></swrlx:builtinAtom>
    </r:_body><r:_head><swrlx:classAtom><o:Class o:name="AtRisk"/><r:var>c</r:var></swrlx:classAtom></r:_head></r:imp>
    <o:Individual o:name="a">
      <o:ObjectPropertyValue o:property="carries"><o:Individual o:name="oil"/></o:ObjectPropertyValue>
      <o:DataPropertyValue o:property="km"><o:DataValue o:datatype="xsd:int">3</o:DataValue></o:DataPropertyValue>
    </o:Individual>
    <o:Individual o:name="oil"><o:type o:name="Fuel"/></o:Individual></swrlx:Ontology>""")
    assert follows(document, "ClassAssertion(:AtRisk :a)") and not follows(document, "ClassAssertion(:AtRisk :oil)")
