"""Every action that writes pages, against the table of exemptions. A new one needs a row in ACTIONS."""

import ast
from contextlib import contextmanager

import pytest
from django.db import transaction

from packages_app.actions.borrowing import extracts
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import TABLE, Exemption, Operation
from packages_app.actions.commit.precheck import Held
from packages_app.actions.commit.results import CheckState
from packages_app.actions.federation import remote_packages
from packages_app.actions.files import file_import, file_update, import_supply, sheets
from packages_app.actions.languages.translation_edit import Translation, translating
from packages_app.actions.mappings import mapping_edit
from packages_app.actions.packages import house_rules, package_edit, views
from packages_app.actions.pages import locks, page_edit, revert, undo
from packages_app.actions.patterns.pattern_edit import deleting_pattern
from packages_app.actions.proposals import proposal_review
from packages_app.actions.questions import advice_jobs, repair_apply
from packages_app.actions.rankings import conflict_resolve, ranking_edit
from packages_app.actions.report import fixes, report_jobs
from packages_app.actions.rules import rule_sets, standing_queries
from packages_app.actions.terms import cell_edit, page_move, refactoring, selection_edit, term_create, visibility
from packages_app.api.methods import changes
from packages_app.content.axiom_ids import axiom_iri
from packages_app.errors import Refusal
from packages_app.federation import client, messages
from packages_app.models import PACKAGE_PAGE, Change, Copy, Kind, Membership, Package, Role, StandIn
from packages_app.reading.files.sheets import SheetChoices
from reasoner import owl
from reasoner.owl.vocabulary import RDFS_COMMENT, RDFS_LABEL
from reasoner.ranking import ranking
from tests.packages_app.patterns.support import save_pattern
from tests.support.projects import save_in_project
from tests.support.roles import MISSING, SHEET, World, reply_of_a_site
from tests.support.site import ROOT
from tests.support.wiki import classes, gate, iri, upload
from tests.walk.walker import work

RULES = """Declaration(ObjectProperty(:driver)) ClassAssertion(ObjectSomeValuesFrom(:driver :Person) :van)
    SubClassOf(:Van ObjectSomeValuesFrom(:driver :Person)) ClassAssertion(:Van :van)
    DLSafeRule(Annotation(wikint:ruleSet "set")
        Body(ClassAtom(:Van Variable(<urn:x>))) Head(ClassAtom(:Car Variable(<urn:x>))))"""


def nothing(*_):
    pass


def planned(action):
    return lambda g, w: pipeline.save(g, action(g, w))


def repairing(g, w):
    job = advice_jobs.start_repairs(g, w.zoo, "Fox SubClassOf Animal")
    work()
    return repair_apply.repairing(g, job.pk, 1)


def unpin(g, w):
    extracts.move_on(g, Copy.objects.get(importer=w.barn), w.change, None, nothing, nothing)


def fetch(g, w):
    remote_packages.StandInUpdate(StandIn.objects.get(), w.site).fetch_module(set(), set(), {})


def import_sheet(g, w):
    return sheets.apply_sheet(g, sheets.plan_sheet(g, w.zoo, "terms.csv", SHEET, SheetChoices()), "")


def take_in_commit(g, w):
    update = w.update()
    update.operation = Operation.TAKE_IN_COMMIT
    return file_update.apply_update(g, update, file_update.Preference.FILE)


def fix_rows(g, w):
    rows = report_jobs.report_or_job(g, w.fleet, "owl2-dl").rows
    return fixes.fixing(g, w.fleet, [row.fix for row in rows if row.fix])


def translate(g, w):
    return translating(g, w.zoo, "en", "de", [Translation(w.dog, RDFS_COMMENT, "Bellt.")], w.change)


def edit_cell(g, w):
    return cell_edit.editing_cells(g, w.zoo, [cell_edit.CellEdit(w.dog, "synonym", None, "hound")])


def annotate(g, w):
    return selection_edit.annotating_all(g, w.zoo, [w.dog], RDFS_COMMENT, owl.Literal("Bites."))


def set_apart(g, w):
    return selection_edit.making_disjoint(g, w.zoo, [w.dog, w.fox])


def create_term(g, w):
    return term_create.creating(g, w.zoo, [term_create.ListedTerm("emu")], Kind.CLASS, w.dog, "", reserve=True)[0]


# The function that makes the plan, its operation, and how the gate `g` gets there in the world `w`.
ACTIONS = [
    ("page_edit.revising", "EDIT", lambda g, w: page_edit.save_page(g, w.zoo, w.dog, w.script, w.change)),
    ("page_edit.revising", "DELETE", lambda g, w: page_edit.delete_page(g, w.zoo, w.dog, w.change)),
    ("page_edit.revising", "RESTORE", lambda g, w: page_edit.restore_page(g, w.zoo, w.dog, w.first_version, w.change)),
    ("project_edit.revising_term", "EDIT", lambda g, w: save_in_project(g, w.zoo, w.farm, w.dog, w.script, w.change)),
    ("page_edit.undeleting", "RESTORE", lambda g, w: page_edit.undelete_page(g, w.zoo, w.dodo)),
    ("revert.revert_pages", "RESTORE", lambda g, w: revert.revert_pages(g, w.first_version)),
    ("undo.undoing", "UNDO", lambda g, w: undo.undo_change(g, w.change)),
    ("undo.undoing", "UNDO_IMPORT", lambda g, w: undo.undo_change(g, w.uploaded)),
    ("changes.apply", "EDIT", lambda g, w: changes.apply(g, "zoo", add=("Dog SubClassOf Fox",))),
    ("term_create.creating", "EDIT", planned(create_term)),
    ("pattern_edit.PatternChange", "EDIT", lambda g, w: save_pattern(g, w.zoo, {"word": "emu"}, name="kinds")),
    ("pattern_edit.deleting_pattern", "DELETE", planned(lambda g, w: deleting_pattern(g, w.zoo, "kinds"))),
    ("translation_edit.translating", "EDIT", planned(translate)),
    ("cell_edit.editing_cells", "EDIT", planned(edit_cell)),
    ("selection_edit.moving_all", "EDIT", planned(lambda g, w: selection_edit.moving_all(g, w.zoo, [w.dog], w.fox))),
    ("selection_edit.annotating_all", "EDIT", planned(annotate)),
    ("selection_edit.making_disjoint", "EDIT", planned(set_apart)),
    ("fixes.fixing", "EDIT", planned(fix_rows)),
    (
        "mapping_edit.saving_mapping",
        "EDIT",
        planned(lambda g, w: mapping_edit.reviewing_mapping(g, w.set, w.mapping)[0]),
    ),
    ("mapping_edit.removing_mapping", "EDIT", planned(lambda g, w: mapping_edit.removing_mapping(g, w.set, w.mapping))),
    ("mapping_edit.saving_header", "EDIT", planned(lambda g, w: mapping_edit.saving_header(g, w.set, *w.header))),
    ("refactoring.renaming", "EDIT", planned(lambda g, w: refactoring.renaming(g, w.zoo, w.dog, "urn:zoo:Hound"))),
    ("refactoring.merging", "EDIT", planned(lambda g, w: refactoring.merging(g, w.zoo, w.dog, w.fox))),
    ("refactoring.deprecating", "EDIT", planned(lambda g, w: refactoring.deprecating(g, w.zoo, w.dog))),
    ("refactoring.moving", "EDIT", planned(lambda g, w: refactoring.moving(g, w.zoo, w.dog, w.fox))),
    ("refactoring.deleting", "DELETE", planned(lambda g, w: refactoring.deleting(g, w.zoo, w.dog))),
    ("rule_sets._rewriting", "EDIT", planned(lambda g, w: rule_sets.switching(g, w.fleet, [], ["set"]))),
    ("standing_queries.propose_missing", "EDIT", lambda g, w: standing_queries.propose_missing(g, w.fleet)),
    ("conflict_resolve.remove_axiom", "EDIT", lambda g, w: conflict_resolve.remove_axiom(g, w.zoo, w.axioms[2])),
    ("repair_apply.repairing", "EDIT", planned(repairing)),
    ("ranking_edit.ranking_plan", "RANK", lambda g, w: ranking_edit.rank(g, w.zoo, *w.axioms[1:])),
    ("ranking_edit.unrank", "EDIT", lambda g, w: ranking_edit.unrank(g, w.zoo, *w.axioms[:2])),
    (
        "proposal_review.accepting",
        "ACCEPT_PROPOSAL",
        lambda g, w: proposal_review.accept(g, w.proposal.pk, w.proposal.revision),
    ),
    ("sheets.apply_sheet", "IMPORT_SHEET", import_sheet),
    ("page_move.moving_pages", "MOVE_PAGES", lambda g, w: page_move.move_pages(g, w.zoo, [w.dog], w.farm)),
    ("page_move.move_home", "MOVE_HOME", lambda g, w: page_move.move_home(g, w.zoo, w.dog, w.farm)),
    ("visibility.set_visibility", "SET_VISIBILITY", lambda g, w: visibility.set_visibility(g, w.zoo, w.dog, "private")),
    ("package_edit.create_package", "CREATE_PACKAGE", lambda g, w: package_edit.create_package(g, "new")),
    ("package_edit.add_import", "ADD_IMPORT", lambda g, w: package_edit.add_import(g, w.zoo, w.fleet)),
    ("package_edit.removing_import", "REMOVE_IMPORT", lambda g, w: package_edit.remove_import(g, w.zoo, MISSING)),
    ("views.publish_view", "CREATE_PACKAGE", lambda g, w: views.publish_view(g, "new", [w.zoo], [w.dog])),
    ("views.offer_terms", "OFFER_IN_VIEW", lambda g, w: views.offer_terms(g, w.view, [w.dog])),
    ("views.withdraw_term", "OFFER_IN_VIEW", lambda g, w: views.withdraw_term(g, w.view, w.fox)),
    ("views.defining_term", "DEFINE_IN_VIEW", lambda g, w: views.define_term(g, w.view, "vixen", "Fox")),
    ("file_import._Import", "FIRST_IMPORT", lambda g, w: file_import.import_closure(g, w.closure("n"), "n", "anyone")),
    (
        "file_update._plan",
        "UPDATE_FROM_FILE",
        lambda g, w: file_update.apply_update(g, w.update(), file_update.Preference.FILE),
    ),
    ("file_update._plan", "TAKE_IN_COMMIT", take_in_commit),
    (
        "import_supply.supply_with_package",
        "SUPPLY_IMPORT",
        lambda g, w: import_supply.supply_with_package(g, w.zoo, MISSING, w.fleet),
    ),
    ("extracts.filling", "BORROW", lambda g, w: extracts.borrow(g, w.zoo, w.elsewhere, [iri("elsewhere:Far")])),
    (
        "extracts.ordering",
        "BORROW",
        lambda g, w: extracts.borrow(g.in_proposal(None), w.zoo, w.elsewhere, [iri("elsewhere:Far")]),
    ),
    ("extracts.moving_on", "UNPIN", unpin),
    (
        "remote_packages._create",
        "CREATE_PACKAGE",
        lambda g, w: remote_packages.add_stand_in(gate(w.boss), w.site, "far", "new", "anyone"),
    ),
    ("remote_packages.StandInUpdate", "FETCH_FROM_SITE", fetch),
]
# These make plans that are never saved.
PREVIEWS = {"sheets.preview_sheet", "checks.dry_run", "submit._preview"}
ONE_OF_EACH = {Operation[name]: action for _, name, action in reversed(ACTIONS)}


def modules(*folders, holding=""):
    texts = ((path.stem, path.read_text()) for each in folders for path in (ROOT / each).rglob("*.py"))
    return [(name, ast.parse(text)) for name, text in texts if holding in text]


def calls(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call)]


def test_every_action_that_makes_a_plan_is_walked():
    makers = {
        f"{module}.{definition.name}"
        for module, tree in modules("packages_app", "events_app", "wikint", holding="commit.plans")
        for definition in tree.body
        if any(ast.unparse(call.func) in ("Plan", "Plan.of") for call in calls(definition))
    }
    assert makers - PREVIEWS == {name for name, _, _ in ACTIONS}
    assert set(ONE_OF_EACH) == set(TABLE) == set(Operation)


def test_no_page_method_or_command_drops_the_result_of_a_save():
    saving = {
        node.name
        for _, tree in modules("packages_app/actions", holding="Result:")
        for node in tree.body
        if isinstance(node, ast.FunctionDef) and getattr(node.returns, "id", "") in ("SaveResult", "PageResult")
    }
    dropped = [
        f"{module}: {ast.unparse(node)}"
        for module, tree in modules("packages_app/web", "packages_app/api", "events_app/web", "wikint/cli")
        for node in ast.walk(tree)
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
        if (name := ast.unparse(node.value.func)) == "pipeline.save" or name.rpartition(".")[2] in saving - {"save"}
    ]
    assert "save_page" in saving and dropped == []


class Site(World):
    """With a package for each check, and an edit to it that only that check objects to."""

    def __init__(self):
        super().__init__("manager")
        boss = gate(self.boss)
        self.fleet = self.managed("fleet", classes("Van", "Car", "Person") + RULES)
        standing_queries.set_reading(boss, self.fleet, "propose")
        work()
        package_edit.add_import(boss, self.barn, self.farm)
        extracts.pin(boss, self.barn, self.farm, self.release, nothing, nothing)
        StandIn.objects.create(package=self.stand_in, number=2, name="theirs")
        self.managed("mistake", classes("A"))
        self.uploaded = Change.objects.latest("number").number
        names = ("plain", "ruled", "advised", "approved", "locked", "copy", "foreign")
        body = classes("A", "B") + ' DisjointClasses(:A :B) AnnotationAssertion(rdfs:label :B "b")'
        body += " Declaration(ObjectProperty(:p)) TransitiveObjectProperty(:p)"
        plain, ruled, advised, approved, locked, copy, foreign = (self.managed(name, body) for name in names)
        house_rules.add_rule(boss, ruled, "report", "duplicate_label", is_error=True)
        house_rules.add_rule(boss, advised, "report", "duplicate_label")
        proposal_review.set_needs_approval(boss, approved, True)
        locks.take_lock(boss, locked, iri("locked:A"))
        package_edit.set_read_only(boss, copy, True)
        Membership.objects.filter(package=foreign).delete()
        a, b = owl.Class(iri("plain:A")), owl.Class(iri("plain:B"))
        self.conflict = PageEdit(plain, a.iri, [owl.SubClassOf(a, b)])
        self.harmless = PageEdit(plain, a.iri, [owl.SubClassOf(a, owl.ObjectComplementOf(b))])
        self.warned = self.label(advised)
        unrankable = owl.TransitiveObjectProperty(owl.ObjectProperty(iri("plain:p"))), owl.DisjointClasses((a, b))
        self.refused = {
            Exemption.HOUSE_RULES: (self.label(ruled), "A house rule forbids"),
            Exemption.APPROVAL: (self.label(approved), "second person's approval"),
            Exemption.LOCKS: (self.label(locked), "has locked"),
            Exemption.READ_ONLY: (self.label(copy), "read-only copy"),
            Exemption.MISSING_AXIOMS: (
                PageEdit(plain, PACKAGE_PAGE, [ranking("urn:gone:1", "urn:gone:2")]),
                "be ranked",
            ),
            Exemption.RANKINGS: (PageEdit(plain, PACKAGE_PAGE, [ranking(*map(axiom_iri, unrankable))]), "be ranked"),
            "roles": (self.label(foreign), "needs the role of editor"),
        }

    def managed(self, name, body):
        package = upload(name, body)
        Membership.objects.create(package=package, user=self.me, role=Role.MANAGER)
        return Package.objects.get(pk=package.pk)

    def label(self, package):
        term = iri(f"{package.name}:A")
        line = owl.AnnotationAssertion(owl.AnnotationProperty(RDFS_LABEL), owl.IRI(term), owl.Literal("b"))
        return PageEdit(package, term, [line])


@pytest.fixture
def site(db, monkeypatch):
    def reply(site, request, *_, **__):
        is_fetch = isinstance(request, messages.Module)
        pages = [("urn:far:A", ["SubClassOf(<urn:far:A> <urn:far:B>)"])]
        return messages.Extracted(pages) if is_fetch else reply_of_a_site(site, request)

    monkeypatch.setattr(client, "call", reply)
    return Site()


@contextmanager
def walked(site, action, *more):
    """Does the action, with more edits in its plan, and then takes it back. Gives the plan and result, or a refusal."""
    save, saves = pipeline.save, []

    def with_more(gate, plan, force=False):
        saves.append((plan, save(gate, plan.and_also(more), force)))
        return saves[-1][1]

    with transaction.atomic(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(pipeline, "save", with_more)
        try:
            action(site.gate(), site)
            [outcome] = saves
        except Refusal as refusal:
            outcome = None, refusal
        yield outcome
        transaction.set_rollback(True)


def at_a_conflict(site, operation):
    with walked(site, ONE_OF_EACH[operation], site.conflict, site.warned) as (_, result):
        if isinstance(result, Refusal):
            return "held" if isinstance(result, Held) else str(result)
        assert bool(result.unchecked) == (result.check in (CheckState.PENDING, CheckState.SKIPPED))
        assert ("'A' could no longer have a member" in "".join(result.cautions)) == (result.check is CheckState.FORCED)
        assert bool(result.warnings) != operation.is_exempt(Exemption.HOUSE_RULES)
        return result.check


def test_every_action_goes_through_the_pipeline_as_its_operation(site):
    for name, operation, action in ACTIONS:
        with walked(site, action) as (plan, result):
            assert plan and plan.operation is Operation[operation], f"{name}: {result}"
            if name in ("standing_queries.propose_missing", "extracts.ordering"):
                assert result.proposal and not result.change
            else:
                assert Change.objects.get(number=result.change).kind == TABLE[plan.operation].kind, name


def test_each_operation_meets_just_the_checks_that_the_table_leaves_it(site):
    for operation, action in ONE_OF_EACH.items():
        exempt = set(TABLE[operation].exempt)
        unheld = CheckState.SKIPPED if Exemption.REASONER in exempt else CheckState.FORCED
        expected = unheld if exempt & {Exemption.REASONER, Exemption.HOLD} else "held"
        assert at_a_conflict(site, operation) == expected, operation
        if Exemption.RANKINGS in exempt:
            exempt.add(Exemption.MISSING_AXIOMS)
        if operation is Operation.FETCH_FROM_SITE:
            # Its author is the site itself.
            exempt |= {Exemption.APPROVAL, "roles"}
        with walked(site, action, *(edit for each, (edit, _) in site.refused.items() if each in exempt)) as (_, result):
            assert not isinstance(result, Refusal), f"{operation}: {result}"
        for each in site.refused.keys() - exempt:
            edit, why = site.refused[each]
            with walked(site, action, edit) as (_, result):
                assert isinstance(result, Refusal) and why in str(result), f"{operation}, {each}: {result}"


def test_changing_a_row_is_enough_to_end_or_grant_an_exemption(site, monkeypatch):
    ended = {Exemption.REASONER, Exemption.HOLD, Exemption.HOUSE_RULES, Exemption.APPROVAL}
    for operation in [each for each in Operation if TABLE[each].exempt and each is not Operation.FETCH_FROM_SITE]:
        row, action = TABLE[operation], ONE_OF_EACH[operation]
        monkeypatch.setitem(TABLE, operation, row._replace(exempt=set(row.exempt) - ended))
        assert at_a_conflict(site, operation) == "held", operation
        for each in set(row.exempt) & {Exemption.HOUSE_RULES, Exemption.APPROVAL}:
            edit, why = site.refused[each]
            with walked(site, action, edit) as (_, result):
                assert why in str(result), f"{operation}, {each}"
    monkeypatch.setitem(TABLE, Operation.EDIT, TABLE[Operation.EDIT]._replace(exempt={Exemption.LOCKS}))
    with walked(site, ONE_OF_EACH[Operation.EDIT], site.refused[Exemption.LOCKS][0], site.harmless) as (_, result):
        assert result.change and result.check is CheckState.PASSED


def test_an_ordinary_edit_has_no_exemption_and_a_first_import_is_never_held():
    assert not TABLE[Operation.EDIT].exempt
    assert Operation.FIRST_IMPORT.is_exempt(Exemption.REASONER)


def test_each_exemption_has_its_reason_and_nothing_that_people_write_escapes_house_rules_or_locks():
    assert all(reason.endswith(".") for row in TABLE.values() for reason in row.exempt.values())
    exempt = {each: {operation.name for operation in Operation if operation.is_exempt(each)} for each in Exemption}
    assert exempt[Exemption.HOUSE_RULES] == {"FETCH_FROM_SITE"} and not exempt[Exemption.LOCKS]
    assert exempt[Exemption.REASONER] == {"FIRST_IMPORT", "FETCH_FROM_SITE"}
    assert exempt[Exemption.APPROVAL] == {"ACCEPT_PROPOSAL", "SET_VISIBILITY", "TAKE_IN_COMMIT"}
