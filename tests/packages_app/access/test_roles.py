"""Each role against each action. A new action needs a row here."""

import inspect
import io
import json
import pkgutil
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection, transaction

from packages_app import actions
from packages_app.actions.accounts.account_edit import Applicant
from packages_app.actions.accounts.provider_accounts import Identity, Profile
from packages_app.actions.assistants import clients
from packages_app.actions.assistants.grants import Consent
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.files import file_update, url_fetch
from packages_app.actions.git.link_edit import Settings
from packages_app.actions.patterns.pattern_edit import PatternEdit
from packages_app.actions.releases.release_create import Proposed
from packages_app.actions.terms.refactoring_jobs import Refactoring
from packages_app.actions.terms.term_create import ListedTerm
from packages_app.content.conventions import Conventions
from packages_app.errors import Forbidden, NotFound
from packages_app.federation import client
from packages_app.models import Kind, OAuthClient, Ontology, Role
from packages_app.reading.files.sheets import SheetChoices
from reasoner import Limits, owl
from tests.packages_app.patterns.support import KINDS
from tests.support.roles import HUB, MAY, MISSING, SHEET, World, reply_of_a_site
from tests.support.site import EXAMPLE, PASSWORD
from tests.support.wiki import iri

NEW = Applicant("newcomer", password="another long password")
REPOSITORY = Settings("https://127.0.0.1/zoo.git", "zoo.ofn")
CLIENT = "https://assistant.example.org/client.json"
CLIENT_DOCUMENT = json.dumps({"client_id": CLIENT, "redirect_uris": [CLIENT]}).encode()
GRANT = dict.fromkeys(("audience", "redirect_uri", "host", "code_challenge"), "")


def edits(w):
    return [PageEdit(w.zoo, w.dog, add=[owl.SubClassOf(owl.Class(w.dog), owl.Class(w.fox))])]


# The action, what it needs (see MAY), and its arguments after the gate, from the world `w`.
ROWS = [
    ("account_edit.create_account", "admin in person", lambda w: [NEW]),
    ("account_edit.sign_up", "nothing", lambda w: [NEW]),
    ("account_edit.set_admission", "admin in person", lambda w: ["admins"]),
    ("account_edit.set_profile", "a person", lambda w: [w.me, "Me", ""]),
    ("account_edit.set_profile", "admin in person", lambda w: [w.other, "Other", ""]),
    ("account_edit.set_admin", "admin in person", lambda w: [w.other, True]),
    ("account_edit.set_suspended", "admin in person", lambda w: [w.other, True]),
    ("agents.create_agent", "a person", lambda w: ["bot", w.me]),
    ("agents.create_agent", "admin in person", lambda w: ["bot", w.other]),
    ("clients.fetch_client", "a person", lambda w: [CLIENT]),
    ("grants.give_grant", "a person", lambda w: [Consent("bot", True), OAuthClient.objects.get(), "code", GRANT]),
    ("extracts.borrow", "editor", lambda w: [w.zoo, w.elsewhere, [iri("elsewhere:Far")]]),
    ("borrowing_jobs.start_pin", "editor", lambda w: [w.zoo, w.farm, w.release]),
    ("borrowing_jobs.start_upgrade_preview", "editor", lambda w: [w.zoo, "zoo.elsewhere", None]),
    ("borrowing_jobs.start_upgrade", "editor", lambda w: [w.upgrade]),
    ("link_edit.link_package", "manager", lambda w: [w.zoo, REPOSITORY]),
    ("link_edit.link_new", "an account", lambda w: ["new", REPOSITORY]),
    ("link_edit.settle", "manager", lambda w: [w.repository, "mark", "wiki"]),
    ("link_edit.agree_to_send", "manager", lambda w: [w.repository, []]),
    ("link_edit.new_webhook_secret", "manager", lambda w: [w.repository]),
    ("link_edit.unlink", "manager", lambda w: [w.repository]),
    ("sync_jobs.start_sync", "editor", lambda w: [w.repository]),
    ("standing_queries.set_reading", "manager", lambda w: [w.zoo, "report"]),
    ("row_checks.checked_plan", "editor", lambda w: [PatternEdit(w.zoo, "new", None, KINDS)]),
    ("pattern_edit.deleting_pattern", "editor", lambda w: [w.zoo, "kinds"]),
    ("check_jobs.start_table_check", "speaking", lambda w: [w.zoo, "kinds"]),
    ("translation_edit.translating", "editor", lambda w: [w.zoo, "en", "de", [], w.change]),
    ("cell_edit.editing_cells", "editor", lambda w: [w.zoo, []]),
    ("selection_edit.moving_all", "editor", lambda w: [w.zoo, [w.dog], w.fox]),
    ("selection_edit.annotating_all", "editor", lambda w: [w.zoo, [w.dog], "urn:note", owl.Literal("Barks.")]),
    ("selection_edit.making_disjoint", "editor", lambda w: [w.zoo, [w.dog, w.fox]]),
    ("reader_language.keep_language", "a person", lambda w: ["de"]),
    ("fixes.fixing", "editor", lambda w: [w.zoo, [f"owl2_dl 0 {w.dog}"]]),
    ("mapping_edit.saving_mapping", "editor", lambda w: [w.set, w.mapping, {"comment": "Sure."}, ""]),
    ("mapping_edit.reviewing_mapping", "editor", lambda w: [w.set, w.mapping]),
    ("mapping_edit.removing_mapping", "editor", lambda w: [w.set, w.mapping]),
    ("mapping_edit.saving_header", "editor", lambda w: [w.set, *w.header]),
    ("mapping_jobs.start_equivalences", "speaking", lambda w: [w.set]),
    ("report_jobs.report_or_job", "reading", lambda w: [w.zoo, "foundry"]),
    ("report_jobs.violations_or_job", "reading", lambda w: [w.zoo]),
    ("shape_choice.choose_shapes", "manager", lambda w: [w.zoo, None, True]),
    ("house_rules.add_rule", "manager", lambda w: [w.zoo, "equivalence"]),
    ("house_rules.remove_rule", "manager", lambda w: [w.zoo, w.rule.pk]),
    ("house_rules.run_rules", "reading", lambda w: [[w.zoo], Limits]),
    ("queries.save_query", "contributor", lambda w: [w.zoo, "new", "ASK {}", None]),
    ("queries.delete_query", "editor", lambda w: [w.zoo, "old"]),
    ("proposal_review.accept", "editor", lambda w: [w.proposal.pk, w.proposal.revision]),
    ("proposal_review.accepting", "editor", lambda w: [w.proposal.pk, w.proposal.revision]),
    ("proposal_review.approve", "editor", lambda w: [w.proposal.pk, w.proposal.revision]),
    ("proposal_review.review_again", "contributor", lambda w: [w.proposal.pk]),
    ("proposal_review.settle_page", "contributor", lambda w: [w.proposal.pk, w.zoo, w.fox, {"keep": True}]),
    ("proposal_review.set_needs_approval", "manager", lambda w: [w.zoo, True]),
    ("topics.request_term", "speaking", lambda w: [w.zoo, "emu"]),
    ("topics.start_discussion", "speaking", lambda w: [w.zoo, w.dog, "Why?"]),
    ("topics.start_proposal", "contributor", lambda w: [w.zoo, "Birds"]),
    ("topics.comment", "speaking", lambda w: [w.proposal.pk, "Good."]),
    ("topics.assign", "contributor", lambda w: [w.proposal.pk, "other"]),
    ("topics.close", "editor", lambda w: [w.proposal.pk]),
    ("topics.reopen", "editor", lambda w: [w.proposal.pk]),
    ("watches.set_watch", "speaking", lambda w: [w.zoo, w.dog, "page", True]),
    ("watches.mark_read", "a person", lambda w: [1]),
    ("watches.set_mail", "a person", lambda w: ["digest"]),
    ("watches.renew_feed_key", "a person", lambda w: []),
    ("writer.write", "editor", lambda w: [Plan.of(edits(w)), lambda *_: None]),
    ("pipeline.dry_run", "editor", lambda w: [Plan.of(edits(w))]),
    ("conventions.allot_range", "manager", lambda w: [w.zoo, "other"]),
    ("conventions.set_conventions", "manager", lambda w: [w.zoo, Conventions(language="fr")]),
    (
        "term_create.creating",
        "editor",
        lambda w: [w.zoo, [ListedTerm("emu")], Kind.CLASS, w.dog, "", {"reserve": True}],
    ),
    ("refactoring.renaming", "editor", lambda w: [w.zoo, w.dog, "urn:zoo:Hound"]),
    ("refactoring.merging", "editor", lambda w: [w.zoo, w.dog, w.fox]),
    ("refactoring.deprecating", "editor", lambda w: [w.zoo, w.dog]),
    ("refactoring_jobs.start_refactoring", "editor", lambda w: [w.zoo, Refactoring("delete", w.dog)]),
    ("refactoring.moving", "editor", lambda w: [w.zoo, w.dog, w.fox]),
    ("refactoring.deleting", "editor", lambda w: [w.zoo, w.dog]),
    ("url_fetch.fetch", "admin", lambda w: [MISSING]),
    ("import_jobs.start_supply", "editor", lambda w: [w.zoo, MISSING, "missing", {"files": w.files("missing")}]),
    ("import_jobs.start_supply", "admin", lambda w: [w.zoo, MISSING, "missing", {"address": MISSING}]),
    ("file_jobs.start_preview", "editor", lambda w: [w.zoo, w.files()]),
    ("file_jobs.start_update", "editor", lambda w: [w.preview, file_update.Preference.FILE]),
    ("file_builds.build_or_job", "reading", lambda w: [w.zoo_release]),
    ("tag_request.request_tag", "manager", lambda w: [w.zoo_release]),
    ("release_jobs.start_release", "manager", lambda w: [w.zoo, Proposed("1")]),
    ("file_jobs.start_sheet", "editor", lambda w: [w.zoo, ("terms.csv", io.BytesIO(SHEET))]),
    ("file_jobs.continue_sheet", "editor", lambda w: [w.sheet, None, {"applying": True}]),
    ("module_fetch.start_fetch", "reading", lambda w: [w.stand_in, True]),
    ("groups.create_group", "admin in person", lambda w: ["new"]),
    ("groups.rename_group", "admin in person", lambda w: [w.group, "new"]),
    ("groups.delete_group", "admin in person", lambda w: [w.group]),
    ("groups.set_in_group", "admin in person", lambda w: [w.group, w.me, True]),
    ("file_import.import_files", "admin", lambda w: [[EXAMPLE], "new"]),
    ("file_import.import_closure", "an account", lambda w: [w.closure("new"), "new", "anyone"]),
    ("invitations.invite", "admin in person", lambda w: []),
    ("invitations.invite", "manager in person", lambda w: ["", w.zoo, Role.MANAGER]),
    ("invitations.withdraw_invitation", "admin", lambda w: [w.invitation.pk]),
    ("invitations.withdraw_invitation", "manager", lambda w: [w.invitation.pk, w.zoo]),
    ("invitations.accept_invitation", "nothing", lambda w: [w.secret, NEW]),
    ("invitations.accept_invitation", "a person", lambda w: [w.secret]),
    ("question_jobs.start_ask", "reading", lambda w: [w.zoo, "Dog SubClassOf Animal"]),
    ("question_jobs.start_explain", "reading", lambda w: [w.zoo, "Dog SubClassOf Animal"]),
    ("advice_jobs.start_repairs", "reading", lambda w: [w.zoo, "Dog SubClassOf Animal"]),
    ("advice_jobs.start_why_not", "reading", lambda w: [w.zoo, "Dog SubClassOf Cat"]),
    ("question_jobs.start_numbers", "reading", lambda w: [w.zoo, iri("zoo:Dog")]),
    ("question_jobs.start_query", "reading", lambda w: [w.zoo, "Dog"]),
    ("question_jobs.start_classify", "reading", lambda w: [w.zoo]),
    ("import_jobs.start_import", "an account", lambda w: [w.files("new"), "new"]),
    ("lifecycle.cancel_job", "manager", lambda w: [w.job.pk]),
    ("locks.take_lock", "editor", lambda w: [w.zoo, w.dog]),
    ("locks.take_lock", "editor", lambda w: [w.zoo, w.dog, True]),
    ("locks.release_lock", "editor", lambda w: [w.zoo, w.cat]),
    ("locks.break_lock", "manager", lambda w: [w.zoo, w.cat]),
    ("members.set_role", "manager", lambda w: [w.zoo, w.me, Role.MANAGER]),
    ("members.set_role", "manager", lambda w: [w.zoo, w.group, Role.READER]),
    ("members.set_role", "a role", lambda w: [w.zoo, w.me, None]),
    ("members.set_readers", "manager", lambda w: [w.zoo, "logged_in"]),
    ("new_iris.mint_iris", "contributor", lambda w: [w.zoo, ["emu"]]),
    ("page_move.move_pages", "editor", lambda w: [w.zoo, [w.dog], w.farm]),
    ("page_move.move_home", "manager", lambda w: [w.zoo, w.dog, w.farm]),
    ("ontologies.create_ontology", "an account", lambda w: ["new", [w.elsewhere]]),
    ("ontologies.set_ontology_packages", "own things", lambda w: [w.mine, [w.elsewhere]]),
    ("ontologies.rename_ontology", "own things", lambda w: [w.mine, "new"]),
    ("ontologies.delete_ontology", "own things", lambda w: [w.mine]),
    ("ontologies.delete_ontology", "admin", lambda w: [Ontology.objects.get(name="elsewhere")]),
    ("package_edit.create_package", "an account", lambda w: ["new"]),
    ("package_edit.create_package", "manager", lambda w: ["new", "", w.zoo]),
    ("package_edit.rename_package", "manager", lambda w: [w.zoo, "new"]),
    ("package_edit.ask_for_features", "manager", lambda w: [w.zoo, ["rules"]]),
    ("package_edit.set_archived", "manager", lambda w: [w.zoo, True]),
    ("package_edit.set_read_only", "manager", lambda w: [w.zoo, True]),
    ("package_edit.set_namespace", "manager", lambda w: [w.zoo, "urn:new:"]),
    ("package_edit.nest_package", "manager", lambda w: [w.barn, w.zoo]),
    ("package_edit.add_import", "editor", lambda w: [w.zoo, w.barn]),
    ("package_edit.remove_import", "editor", lambda w: [w.zoo, MISSING]),
    ("page_edit.save_page", "editor", lambda w: [w.zoo, w.dog, w.script, w.change]),
    ("page_edit.preview_page", "editor", lambda w: [w.zoo, w.dog, w.script, w.change]),
    ("page_edit.preview", "editor", lambda w: [Plan.of(edits(w))]),
    ("page_edit.open_page", "editor", lambda w: [w.zoo, w.dog, w.change]),
    ("project_edit.open_term", "editor", lambda w: [w.zoo, w.dog, w.change]),
    ("page_edit.delete_page", "editor", lambda w: [w.zoo, w.dog, w.change]),
    ("page_edit.restore_page", "editor", lambda w: [w.zoo, w.dog, w.first_version, w.change]),
    ("page_edit.undelete_page", "editor", lambda w: [w.zoo, w.dodo]),
    ("page_edit.new_iri", "editor", lambda w: [w.zoo, "emu"]),
    ("site_pair.invite_site", "admin in person", lambda w: ["new"]),
    (
        "site_pair.pair_site",
        "admin in person",
        lambda w: ["new", "https://example.org", "token", "https://example.com"],
    ),
    ("site_pair.unpair_site", "admin in person", lambda w: [w.site]),
    ("site_pair.share_package", "manager", lambda w: [w.zoo, [w.site]]),
    ("site_pair.pin_to_queue", "admin", lambda w: [w.zoo, "own"]),
    ("site_pair.set_sealed", "manager", lambda w: [w.zoo, True]),
    ("providers.add_provider", "admin in person", lambda w: ["github", "new", HUB]),
    ("providers.change_provider", "admin in person", lambda w: [w.provider, HUB]),
    ("providers.delete_provider", "admin in person", lambda w: [w.provider]),
    ("providers.map_group", "admin in person", lambda w: [w.provider, "staff", w.group]),
    ("providers.set_password_rule", "admin in person", lambda w: ["admins"]),
    ("provider_accounts.link", "a person", lambda w: [Identity(w.provider, "me", Profile())]),
    ("provider_accounts.unlink", "a person", lambda w: [w.me, "hub"]),
    ("provider_accounts.unlink", "admin in person", lambda w: [w.other, "hub"]),
    ("second_factors.remove_second_factors", "admin in person", lambda w: [w.other]),
    ("passwords.confirm_password", "a person", lambda w: [PASSWORD]),
    ("passwords.change_password", "a person", lambda w: [PASSWORD, NEW.password]),
    ("passwords.set_password", "admin in person", lambda w: [w.other, NEW.password]),
    ("passwords.make_reset_link", "admin in person", lambda w: [w.other]),
    ("passwords.reset_password", "nothing", lambda w: [*w.link, NEW.password]),
    ("policies.set_policies", "manager", lambda w: [w.zoo, ["local"]]),
    ("policies.start_settling", "manager", lambda w: [w.zoo]),
    ("policies.settle", "manager", lambda w: [w.zoo, Limits]),
    ("conflict_resolve.start_survey", "reading", lambda w: [w.zoo]),
    ("conflict_resolve.remove_axiom", "editor", lambda w: [w.zoo, w.axioms[2]]),
    ("conflict_resolve.foresee", "editor", lambda w: [w.zoo, *edits(w)]),
    ("ranking_edit.rank", "editor", lambda w: [w.zoo, w.axioms[1], w.axioms[2]]),
    ("ranking_edit.unrank", "editor", lambda w: [w.zoo, *w.axioms[:2]]),
    (
        "release_create.make_release",
        "manager",
        lambda w: [Ontology.objects.get(name="zoo"), Proposed("1", despite=True)],
    ),
    ("pipeline.save", "editor", lambda w: [Plan.of(edits(w))]),
    ("recheck.check_again", "reading", lambda w: [w.change]),
    ("precheck.check", "editor", lambda w: [edits(w)]),
    ("sheets.plan_sheet", "editor", lambda w: [w.zoo, "terms.csv", SHEET, SheetChoices()]),
    ("remote_packages.offers_of", "admin", lambda w: [w.site]),
    ("remote_packages.add_stand_in", "admin", lambda w: [w.site, "far", "new", "anyone"]),
    ("import_supply.supply_with_package", "editor", lambda w: [w.zoo, MISSING, w.barn]),
    ("tokens.create_token", "a person", lambda w: [w.me]),
    ("tokens.create_token", "admin in person", lambda w: [w.other]),
    ("tokens.revoke_token", "a person", lambda w: [w.token.pk]),
    ("revert.revert_pages", "editor", lambda w: [w.first_version]),
    ("undo.undo_change", "editor", lambda w: [w.change]),
    ("file_update.plan_update", "editor", lambda w: [w.zoo, w.closure()]),
    ("file_update.apply_update", "editor", lambda w: [w.update(), file_update.Preference.FILE]),
    ("views.publish_view", "manager", lambda w: ["new", [w.zoo], [w.dog]]),
    ("views.offer_terms", "manager", lambda w: [w.view, [w.dog]]),
    ("views.withdraw_term", "manager", lambda w: [w.view, w.fox]),
    ("views.define_term", "manager", lambda w: [w.view, "vixen", "Fox"]),
    ("visibility.set_visibility", "manager", lambda w: [w.zoo, w.dog, "private"]),
]

# Modules and functions that take a gate but are only checks, or steps of the actions above.
STEPS = """
    groups.change_members passwords.set_first_password
    precheck.require_sound_shapes precheck.shape_change shape_mend
    cell_edit.revised_rows mapping_links row_edits
    term_edits upkeep scheme_changes
    term_links source_intake import_refresh extracts.lendable
    edit_follow late_edits redirect_record stranded source_redirects undelete pipeline.foresee refactoring.late_uses
    proposal_review.cautions_for views.offering_again
    account_edit.require_admin_in_person account_edit.require_person batch_edit precheck.breaches
    precheck.hold_at_conflict precheck.conflict_of precheck.may_force precheck.what_if checks
    conflict_resolve.removal creator_notes drafts extracts.check_pin extracts.content extracts.move_on
    extracts.pin file_compare file_import.check_new_ontology file_update.check_updatable file_update.elsewhere_for flags
    house_rules.visible_rules import_links import_supply.declared_in import_supply.declared_on_site
    import_supply.may_upload_to import_supply.need_of import_supply.needs_met import_supply.settling_edits
    question_jobs.checked_statement members.assign members.drop_idle_locks new_iris.ever_used
    project_edit.revising_term project_edit.version_of_term term_places row_parents
    row_checks.proposal_findings
    row_checks.require_sound_rows
    row_fixes.fixed_cells fixes.worded_by_patterns
    new_iris.highest_number file_builds.build_files tag_request.require_taggable tags
    new_iris.next_iris notice_send page_edit.as_it_was page_edit.edits_of page_edit.emptying page_edit.from_script
    page_edit.require_unreleased page_edit.restoring page_edit.revising page_edit.save_revision page_edit.undeleting
    proposal_edit proposal_review.accept_many proposal_review.stale_pages queries.prepare ranking_notes
    refactoring.must_stay references release_create.default_pattern release_create.may_release
    release_create.prepare_release release_create.released_ontology remedies rule_sets sheets.apply_sheet
    sheets.check_takes_sheets sheets.preview_sheet standing_queries.propose_missing standing_queries.register
    standing_queries.unregister term_create.require_kind term_create.taken_labels term_create.unused_iri
    topics.give_evidence topics.note topics.open_topic topics.settle topics.speaker transactions undo.undoing
    fact_jobs writer.dry_run link_edit.link_named concept_edits concept_sheets habit_edits
    extracts.borrowing extracts.moving_on extracts.pinning package_edit.removing_import page_move.moving_pages reach
    copy_undo extracts.filling file_update.forecast joint_borrowing ranking_edit.ranking_plan undo_reach
    refactoring_jobs.needs_job refactoring_jobs.plan_of ranking_edit.chosen_ranking
    repair_apply.chosen_repair repair_apply.repairing
    pipeline.forecast precheck.brought_conflict precheck.cautions precheck.must_come_first views.defining_term
"""


def functions_taking_a_gate():
    found = {}
    modules = [each.name for each in pkgutil.walk_packages(actions.__path__, f"{actions.__name__}.")]
    for module in [*modules, "packages_app.jobs.lifecycle"]:
        for name, function in inspect.getmembers(import_module(module), inspect.isfunction):
            is_own = function.__module__ == module and not name.startswith("_")
            if is_own and "gate" in inspect.signature(function).parameters:
                found[f"{module.rpartition('.')[2]}.{name}"] = function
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
def test_who_may_do_what(actor, monkeypatch, settings):
    settings.WIKINT_GIT_HOSTS = ["127.0.0.1"]
    monkeypatch.setattr(url_fetch, "_get", lambda *_: b"Ontology()")
    monkeypatch.setattr(client, "call", reply_of_a_site)
    monkeypatch.setattr(clients, "_document", lambda _: CLIENT_DOCUMENT)
    clients.register(CLIENT_DOCUMENT, "")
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
