"""Each role against each action. A new action needs a row here."""

import inspect
import io
import pkgutil
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection, transaction

from packages_app import actions
from packages_app.actions import fetching, updating
from packages_app.actions.accounts import Applicant
from packages_app.actions.creating import Item
from packages_app.actions.drafts import PageEdit
from packages_app.actions.releases import Proposed
from packages_app.errors import Forbidden, NotFound
from packages_app.models import Kind, Ontology, Role
from packages_app.paired import client
from packages_app.reading.conventions import Conventions
from packages_app.reading.sheets import SheetChoices
from reasoner import Limits, owl
from tests.support.roles import MAY, MISSING, SHEET, World, reply_of_a_site
from tests.support.site import EXAMPLE, PASSWORD
from tests.support.wiki import iri

NEW = Applicant("newcomer", password="another long password")


def edits(w):
    return [PageEdit(w.zoo, w.dog, add=[owl.SubClassOf(owl.Class(w.dog), owl.Class(w.fox))])]


# The action, what it needs (see MAY), and its arguments after the gate, from the world `w`.
ROWS = [
    ("accounts.create_account", "admin in person", lambda w: [NEW]),
    ("accounts.sign_up", "nothing", lambda w: [NEW]),
    ("accounts.set_admission", "admin in person", lambda w: ["admins"]),
    ("accounts.set_profile", "a person", lambda w: [w.me, "Me", ""]),
    ("accounts.set_profile", "admin in person", lambda w: [w.other, "Other", ""]),
    ("accounts.set_admin", "admin in person", lambda w: [w.other, True]),
    ("accounts.set_suspended", "admin in person", lambda w: [w.other, True]),
    ("agents.create_agent", "a person", lambda w: ["bot", w.me]),
    ("agents.create_agent", "admin in person", lambda w: ["bot", w.other]),
    ("borrowing.borrow", "editor", lambda w: [w.zoo, w.elsewhere, [iri("elsewhere:Far")]]),
    ("borrowing_jobs.start_pin", "editor", lambda w: [w.zoo, w.farm, w.release]),
    ("borrowing_jobs.start_upgrade_preview", "editor", lambda w: [w.zoo, "zoo.elsewhere", None]),
    ("borrowing_jobs.start_upgrade", "editor", lambda w: [w.upgrade]),
    ("standing.set_reading", "manager", lambda w: [w.zoo, "report"]),
    ("house_rules.add_rule", "manager", lambda w: [w.zoo, "equivalence"]),
    ("house_rules.remove_rule", "manager", lambda w: [w.zoo, w.rule.pk]),
    ("house_rules.run_rules", "reading", lambda w: [[w.zoo], Limits]),
    ("queries.save_query", "contributor", lambda w: [w.zoo, "new", "ASK {}", None]),
    ("queries.delete_query", "editor", lambda w: [w.zoo, "old"]),
    ("reviewing.accept", "editor", lambda w: [w.proposal.pk, w.proposal.revision]),
    ("reviewing.accepting", "editor", lambda w: [w.proposal.pk, w.proposal.revision]),
    ("reviewing.approve", "editor", lambda w: [w.proposal.pk, w.proposal.revision]),
    ("reviewing.review_again", "contributor", lambda w: [w.proposal.pk]),
    ("reviewing.settle_page", "contributor", lambda w: [w.proposal.pk, w.zoo, w.fox, {"keep": True}]),
    ("reviewing.set_needs_approval", "manager", lambda w: [w.zoo, True]),
    ("topics.request_term", "speaking", lambda w: [w.zoo, "emu"]),
    ("topics.start_discussion", "speaking", lambda w: [w.zoo, w.dog, "Why?"]),
    ("topics.start_proposal", "contributor", lambda w: [w.zoo, "Birds"]),
    ("topics.comment", "speaking", lambda w: [w.proposal.pk, "Good."]),
    ("topics.assign", "contributor", lambda w: [w.proposal.pk, "other"]),
    ("topics.close", "editor", lambda w: [w.proposal.pk]),
    ("topics.reopen", "editor", lambda w: [w.proposal.pk]),
    ("watching.set_watch", "speaking", lambda w: [w.zoo, w.dog, "page", True]),
    ("watching.mark_read", "a person", lambda w: [1]),
    ("watching.set_mail", "a person", lambda w: ["digest"]),
    ("watching.renew_feed_key", "a person", lambda w: []),
    ("changes.apply", "editor", lambda w: [edits(w), ""]),
    ("changes.rehearse", "editor", lambda w: [edits(w)]),
    ("conventions.set_conventions", "manager", lambda w: [w.zoo, Conventions(language="fr")]),
    ("creating.creating", "editor", lambda w: [w.zoo, [Item("emu")], Kind.CLASS, w.dog, "", {"reserve": True}]),
    ("refactoring.renaming", "editor", lambda w: [w.zoo, w.dog, "urn:zoo:Hound"]),
    ("refactoring.merging", "editor", lambda w: [w.zoo, w.dog, w.fox]),
    ("refactoring.deprecating", "editor", lambda w: [w.zoo, w.dog]),
    ("refactoring.moving", "editor", lambda w: [w.zoo, w.dog, w.fox]),
    ("refactoring.deleting", "editor", lambda w: [w.zoo, w.dog]),
    ("fetching.fetch", "admin", lambda w: [MISSING]),
    ("file_jobs.start_supply", "editor", lambda w: [w.zoo, MISSING, "missing", {"files": w.files("missing")}]),
    ("file_jobs.start_supply", "admin", lambda w: [w.zoo, MISSING, "missing", {"address": MISSING}]),
    ("file_jobs.start_preview", "editor", lambda w: [w.zoo, w.files()]),
    ("file_jobs.start_update", "editor", lambda w: [w.preview, updating.Preference.FILE]),
    ("file_jobs.start_release", "manager", lambda w: [w.zoo, Proposed("1")]),
    ("file_jobs.start_sheet", "editor", lambda w: [w.zoo, ("terms.csv", io.BytesIO(SHEET))]),
    ("file_jobs.continue_sheet", "editor", lambda w: [w.sheet, None, {"applying": True}]),
    ("following.start_fetch", "reading", lambda w: [w.stand_in, True]),
    ("groups.create_group", "admin in person", lambda w: ["new"]),
    ("groups.rename_group", "admin in person", lambda w: [w.group, "new"]),
    ("groups.delete_group", "admin in person", lambda w: [w.group]),
    ("groups.set_in_group", "admin in person", lambda w: [w.group, w.me, True]),
    ("importing.import_files", "admin", lambda w: [[EXAMPLE], "new"]),
    ("importing.import_closure", "an account", lambda w: [w.closure("new"), "new", "anyone"]),
    ("invitations.invite", "admin in person", lambda w: []),
    ("invitations.invite", "manager in person", lambda w: ["", w.zoo, Role.MANAGER]),
    ("invitations.withdraw_invitation", "admin", lambda w: [w.invitation.pk]),
    ("invitations.withdraw_invitation", "manager", lambda w: [w.invitation.pk, w.zoo]),
    ("invitations.accept_invitation", "nothing", lambda w: [w.secret, NEW]),
    ("invitations.accept_invitation", "a person", lambda w: [w.secret]),
    ("jobs.start_ask", "reading", lambda w: [w.zoo, "Dog SubClassOf Animal"]),
    ("jobs.start_explain", "reading", lambda w: [w.zoo, "Dog SubClassOf Animal"]),
    ("jobs.start_numbers", "reading", lambda w: [w.zoo, iri("zoo:Dog")]),
    ("jobs.start_query", "reading", lambda w: [w.zoo, "Dog"]),
    ("jobs.start_classify", "reading", lambda w: [w.zoo]),
    ("jobs.start_import", "an account", lambda w: [w.files("new"), "new"]),
    ("jobs.cancel_job", "manager", lambda w: [w.job.pk]),
    ("locks.take_lock", "editor", lambda w: [w.zoo, w.dog]),
    ("locks.take_lock", "editor", lambda w: [w.zoo, w.dog, True]),
    ("locks.release_lock", "editor", lambda w: [w.zoo, w.cat]),
    ("locks.break_lock", "manager", lambda w: [w.zoo, w.cat]),
    ("members.set_role", "manager", lambda w: [w.zoo, w.me, Role.MANAGER]),
    ("members.set_role", "manager", lambda w: [w.zoo, w.group, Role.READER]),
    ("members.set_role", "a role", lambda w: [w.zoo, w.me, None]),
    ("members.set_readers", "manager", lambda w: [w.zoo, "logged_in"]),
    ("minting.mint_iris", "contributor", lambda w: [w.zoo, ["emu"]]),
    ("moving.move_pages", "editor", lambda w: [w.zoo, [w.dog], w.farm]),
    ("moving.move_home", "manager", lambda w: [w.zoo, w.dog, w.farm]),
    ("ontologies.create_ontology", "an account", lambda w: ["new", [w.elsewhere]]),
    ("ontologies.set_ontology_packages", "own things", lambda w: [w.mine, [w.elsewhere]]),
    ("ontologies.rename_ontology", "own things", lambda w: [w.mine, "new"]),
    ("ontologies.delete_ontology", "own things", lambda w: [w.mine]),
    ("ontologies.delete_ontology", "admin", lambda w: [Ontology.objects.get(name="elsewhere")]),
    ("packages.create_package", "an account", lambda w: ["new"]),
    ("packages.create_package", "manager", lambda w: ["new", "", w.zoo]),
    ("packages.rename_package", "manager", lambda w: [w.zoo, "new"]),
    ("packages.set_archived", "manager", lambda w: [w.zoo, True]),
    ("packages.set_read_only", "manager", lambda w: [w.zoo, True]),
    ("packages.set_namespace", "manager", lambda w: [w.zoo, "urn:new:"]),
    ("packages.nest_package", "manager", lambda w: [w.barn, w.zoo]),
    ("packages.add_import", "editor", lambda w: [w.zoo, w.barn]),
    ("packages.remove_import", "editor", lambda w: [w.zoo, MISSING]),
    ("pages.save_page", "editor", lambda w: [w.zoo, w.dog, w.script, w.change]),
    ("pages.preview_page", "editor", lambda w: [w.zoo, w.dog, w.script, w.change]),
    ("pages.preview", "editor", lambda w: [edits(w)]),
    ("pages.open_page", "editor", lambda w: [w.zoo, w.dog, w.change]),
    ("pages.delete_page", "editor", lambda w: [w.zoo, w.dog, w.change]),
    ("pages.restore_page", "editor", lambda w: [w.zoo, w.dog, w.first_version, w.change]),
    ("pages.undelete_page", "editor", lambda w: [w.zoo, w.dodo]),
    ("pages.new_iri", "editor", lambda w: [w.zoo, "emu"]),
    ("pairing.invite_site", "admin in person", lambda w: ["new"]),
    ("pairing.pair_site", "admin in person", lambda w: ["new", "https://example.org", "token", "https://example.com"]),
    ("pairing.unpair_site", "admin in person", lambda w: [w.site]),
    ("pairing.share_package", "manager", lambda w: [w.zoo, [w.site]]),
    ("pairing.pin_to_queue", "admin", lambda w: [w.zoo, "own"]),
    ("pairing.set_sealed", "manager", lambda w: [w.zoo, True]),
    ("passwords.confirm_password", "a person", lambda w: [PASSWORD]),
    ("passwords.change_password", "a person", lambda w: [PASSWORD, NEW.password]),
    ("passwords.set_password", "admin in person", lambda w: [w.other, NEW.password]),
    ("passwords.make_reset_link", "admin in person", lambda w: [w.other]),
    ("passwords.reset_password", "nothing", lambda w: [*w.link, NEW.password]),
    ("policies.set_policies", "manager", lambda w: [w.zoo, ["local"]]),
    ("policies.start_settling", "manager", lambda w: [w.zoo]),
    ("policies.settle", "manager", lambda w: [w.zoo, Limits]),
    ("resolving.start_survey", "reading", lambda w: [w.zoo]),
    ("resolving.remove_axiom", "editor", lambda w: [w.zoo, w.axioms[2]]),
    ("resolving.foresee", "editor", lambda w: [w.zoo, *edits(w)]),
    ("rankings.rank", "editor", lambda w: [w.zoo, w.axioms[1], w.axioms[2]]),
    ("rankings.unrank", "editor", lambda w: [w.zoo, *w.axioms[:2]]),
    ("releases.make_release", "manager", lambda w: [Ontology.objects.get(name="zoo"), Proposed("1", despite=True)]),
    ("saving.save", "editor", lambda w: [edits(w), ""]),
    ("saving.check", "editor", lambda w: [edits(w)]),
    ("sheets.plan_sheet", "editor", lambda w: [w.zoo, "terms.csv", SHEET, SheetChoices()]),
    ("stand_ins.offers_of", "admin", lambda w: [w.site]),
    ("stand_ins.add_stand_in", "admin", lambda w: [w.site, "far", "new", "anyone"]),
    ("supplying.supply_with_package", "editor", lambda w: [w.zoo, MISSING, w.barn]),
    ("tokens.create_token", "a person", lambda w: [w.me]),
    ("tokens.create_token", "admin in person", lambda w: [w.other]),
    ("tokens.revoke_token", "a person", lambda w: [w.token.pk]),
    ("undo.undo_change", "editor", lambda w: [w.change]),
    ("updating.plan_update", "editor", lambda w: [w.zoo, w.closure()]),
    ("updating.apply_update", "editor", lambda w: [w.update(), updating.Preference.FILE]),
    ("views.publish_view", "manager", lambda w: ["new", [w.zoo], [w.dog]]),
    ("views.offer_terms", "manager", lambda w: [w.view, [w.dog]]),
    ("views.withdraw_term", "manager", lambda w: [w.view, w.fox]),
    ("views.define_term", "manager", lambda w: [w.view, "vixen", "Fox"]),
    ("visibility.set_visibility", "manager", lambda w: [w.zoo, w.dog, "private"]),
]

# Modules and functions that take a gate but are only checks, or steps of the actions above.
STEPS = """
    checks comparing drafts flagging linking stamping writing
    accounts.require_person accounts.require_admin_in_person members.assign members.drop_idle_locks
    importing.check_new_ontology queueing jobs.start_with_files
    minting.ever_used minting.next_iris pages.edits_of pages.from_script pages.save_revision
    creating.require_kind creating.taken_labels creating.unused_iri refactoring.must_stay repointing
    borrowing.check_pin borrowing.content borrowing.move_on borrowing.pin gathering notifying jobs.checked_statement
    reviewing.accept_many reviewing.stale_pages saving.breaches topics.note topics.open_topic topics.settle
    batches topics.give_evidence house_rules.visible_rules queries.prepare
    topics.speaker pages.as_it_was pages.emptying pages.require_unreleased pages.restoring
    pages.revising pages.undeleting remedies saving.carry_out undo.undoing
    rule_sets standing.register standing.unregister standing.propose_missing
    rank_notes resolving.removal
    saving.conflict_of saving.may_force saving.what_if sheets.apply_sheet sheets.check_takes_sheets sheets.preview_sheet
    releases.may_release releases.released_ontology releases.default_pattern releases.prepare_release
    supplying.need_of supplying.may_upload_to supplying.needs_met supplying.settling_edits
    supplying.declared_in supplying.declared_on_site updating.check_updatable updating.elsewhere_for
"""


def functions_taking_a_gate():
    found = {}
    for listed in pkgutil.walk_packages(actions.__path__, f"{actions.__name__}."):
        for name, function in inspect.getmembers(import_module(listed.name), inspect.isfunction):
            is_own = function.__module__ == listed.name and not name.startswith("_")
            if is_own and "gate" in inspect.signature(function).parameters:
                found[f"{listed.name.removeprefix(actions.__name__)[1:]}.{name}"] = function
    return found


def test_every_action_has_a_row():
    steps = STEPS.split()
    named = {name for name in functions_taking_a_gate() if name not in steps and name.rpartition(".")[0] not in steps}
    assert named == {name for name, _, _ in ROWS}


def test_every_need_is_met_by_somebody():
    assert {need for _, need, _ in ROWS} == set().union(*MAY.values())


def everything_stored():
    tables = [model._meta.db_table for model in apps.get_models(include_auto_created=True)]
    with connection.cursor() as cursor:
        return [(cursor.execute(f"SELECT * FROM {table}"), cursor.fetchall())[1] for table in tables]


@pytest.mark.django_db
@pytest.mark.parametrize("actor", MAY)
def test_who_may_do_what(actor, monkeypatch):
    monkeypatch.setattr(fetching, "_get", lambda *_: b"Ontology()")
    monkeypatch.setattr(client, "call", reply_of_a_site)
    functions, world = functions_taking_a_gate(), World(actor)
    before, wrong = everything_stored(), []
    for name, need, arguments_from in ROWS:
        with transaction.atomic():
            try:
                arguments = arguments_from(world)
                keywords = arguments.pop() if arguments and isinstance(arguments[-1], dict) else {}
                functions[name](world.gate(), *arguments, **keywords)
                outcome = "done"
            except (Forbidden, NotFound):
                outcome = "refused" if everything_stored() == before else "refused, after writing"
            transaction.set_rollback(True)
        if outcome != ("done" if need in MAY[actor] else "refused"):
            wrong.append(f"{name}, which needs {need}: {outcome}")
    assert wrong == []
