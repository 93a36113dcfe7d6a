"""A small site with something for every action to act on, and the people who try."""

import io
import uuid
from datetime import timedelta

from django.contrib.auth.models import Group
from django.contrib.auth.tokens import default_token_generator
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.tokens import viewer_for
from packages_app.actions.accounts import account_edit, invitations, provider_accounts, providers, tokens
from packages_app.actions.accounts.provider_accounts import Identity, Profile
from packages_app.actions.borrowing import borrowing_jobs, extracts
from packages_app.actions.files import file_jobs, file_update
from packages_app.actions.mappings.mapping_edit import header_version
from packages_app.actions.packages import house_rules, ontologies, package_edit, views
from packages_app.actions.pages import page_edit
from packages_app.actions.questions import question_jobs
from packages_app.actions.rankings import policies, ranking_edit
from packages_app.actions.releases import release_create
from packages_app.content.axiom_ids import axiom_iri
from packages_app.federation import messages
from packages_app.jobs import worker
from packages_app.models import (
    Job,
    Lock,
    Membership,
    Package,
    PairedSite,
    Release,
    Repository,
    Role,
    SavedQuery,
    Token,
    key_of,
)
from packages_app.reading.mappings.sets import MappingSet
from packages_app.reading.pages.scripts import read_script
from reasoner import owl, syntax
from tests.packages_app.patterns.support import KINDS, save_pattern
from tests.support.mappings import HEADER, mappings_in, upload_set
from tests.support.people import account
from tests.support.wiki import classes, document, edit, gate, iri, propose, upload

ZOO = classes("Animal", "Dog", "Cat", "Fox", "Dodo") + " SubClassOf(:Dog :Animal)"
ZOO += " SubClassOf(:Cat :Animal) SubClassOf(:Fox :Animal)"
SHEET = b"ID,Label\nID,LABEL\nurn:zoo:Emu,emu\n"
MISSING = "https://example.org/missing"

# What each may do, by the needs that the table of actions names. A row's need must be in the set.
_READS = {"nothing", "reading"}
_PERSON = {"nothing", "an account", "own things", "a person"}
_MEMBER = _PERSON | _READS | {"a role", "speaking"}
_CONTRIBUTOR = _MEMBER | {"contributor"}
_EDITOR = _CONTRIBUTOR | {"editor"}
_MANAGER = _EDITOR | {"manager", "manager in person"}
_ADMIN = _MANAGER | {"admin", "admin in person"}
_IN_PERSON = {"a person", "manager in person", "admin in person"}
HUB = providers.ProviderSettings("Hub", "client", "secret", "http://127.0.0.1:1")
MAY = {
    "visitor": _READS,
    "outsider": _PERSON | _READS | {"speaking"},
    "reader": _MEMBER,
    "contributor": _CONTRIBUTOR,
    "editor": _EDITOR,
    "manager": _MANAGER,
    "admin": _ADMIN,
    "editor through a group": _EDITOR,
    "manager of the outer package": _MANAGER,
    "suspended admin": _READS,
    "admin's token": _ADMIN - _IN_PERSON,
    "admin's read-only token": _READS,
    "admin's token for another package": _READS,
    "visitor to a members' package": {"nothing"},
    "outsider to a members' package": _PERSON,
}


def reply_of_a_site(site, request, *_, **__):
    if isinstance(request, messages.Pair):
        return messages.Paired(uuid.uuid4(), "their secret")
    return [messages.Offer(1, "far", "", public=True, sealed=False)]


class World:
    """`me` is the account that tries, and `boss` an admin who set everything up."""

    def __init__(self, actor):
        readers = "members" if "members'" in actor else "anyone"
        self.boss, self.other = account("boss", admin=True), account("other", "other@example.org")
        self.me = account("me", admin="admin" in actor)
        boss = gate(self.boss)
        self.farm = upload("farm", classes("Cow"), readers=readers)
        self.zoo = upload("zoo", ZOO, ["farm", "missing"], readers)
        save_pattern(boss, self.zoo, name="kinds", text=KINDS)
        self.barn = upload("barn", readers=readers)
        self.view = views.publish_view(boss, "view", [self.zoo], [iri("zoo:Fox")], readers)
        self.elsewhere = upload("elsewhere", classes("Near", "Far"))
        self.set = upload_set("matches", "zoo:Dog skos:exactMatch farm:Cow", readers=readers)
        self.mapping = mappings_in(self.set)[0].id
        self.header = [HEADER + "license: CC0", header_version(MappingSet(boss, self.set).header_text)]
        self.site = PairedSite.objects.create(name="site", secret="secret")
        self.stand_in = upload("stand-in", readers=readers)
        Package.objects.filter(pk=self.stand_in.pk).update(site=self.site)
        self.dog, self.cat, self.fox, self.dodo = (iri(f"zoo:{name}") for name in ("Dog", "Cat", "Fox", "Dodo"))
        self.first_version = self.version(self.dog)
        self.change = edit(self.boss, self.zoo, "zoo:Dog", new='Annotations: rdfs:comment "Barks."')
        page_edit.delete_page(boss, self.zoo, self.dodo, self.version(self.dodo))
        self.script = read_script(boss, self.zoo, self.dog).text + '\nAnnotations: rdfs:comment "Bites."'
        self.job = question_jobs.start_classify(boss, self.zoo)
        self.preview = file_jobs.start_preview(boss, self.zoo, self.files()).pk
        worker.run_job(str(self.preview))
        self.sheet = file_jobs.start_sheet(boss, self.zoo, ("terms.csv", io.BytesIO(SHEET))).pk
        worker.run_job(str(self.sheet))
        Job.objects.filter(pk__in=[self.preview, self.sheet]).update(user=self.me)
        animal = owl.Class(iri("zoo:Animal"))
        self.axioms = [axiom_iri(owl.SubClassOf(owl.Class(term), animal)) for term in (self.dog, self.cat, self.fox)]
        ranking_edit.rank(boss, self.zoo, *self.axioms[:2])
        policies.set_policies(boss, self.zoo, ["specific"])
        extracts.borrow(boss, self.zoo, self.elsewhere, [iri("elsewhere:Near")])
        self.upgrade = borrowing_jobs.start_upgrade_preview(boss, self.zoo, "zoo.elsewhere", None).pk
        worker.run_job(str(self.upgrade))
        Job.objects.filter(pk=self.upgrade).update(user=self.me)
        self.release = release_create.make_release(boss, boss.ontology("farm"), release_create.Proposed("1")).release
        self.zoo_release = release_create.make_release(
            boss, boss.ontology("zoo"), release_create.Proposed("0", despite=True)
        ).release
        # As if it were older than the terms, which could else not be deleted.
        Release.objects.filter(pk=self.zoo_release.pk).update(at=0)
        SavedQuery.objects.create(package=self.zoo, name="old", text="ASK {}", author=self.boss)
        self.rule = house_rules.add_rule(boss, self.zoo, "report", "duplicate_label")
        self.proposal = propose(self.boss, self.zoo, "zoo:Fox", 'Annotations: rdfs:comment "Sly."')
        stop = dict.fromkeys(("mark", "head", "commit", "author", "subject"), "mark")
        self.repository = Repository.objects.create(package=self.zoo, state="clash", stop=stop)
        self.group = Group.objects.create(name="group")
        self.provider = providers.add_provider(Gate.system(), "github", "hub", HUB)
        for user in (self.me, self.other):
            provider_accounts.link(gate(user), Identity(self.provider, user.username, Profile()))
        self.secret = invitations.invite(boss, package=self.zoo).path.rpartition("/")[2]
        self.invitation = invitations.open_invitations(boss)[0]
        self.link = (self.other.pk, default_token_generator.make_token(self.other))
        account_edit.set_admission(boss, "open")
        self.mine = ontologies.create_ontology(gate(self.me), "mine", [self.elsewhere])
        tokens.create_token(gate(self.me), self.me)
        self.token = Token.objects.get()
        self._lock(self.cat, self.me)
        self._lock(iri("zoo:Unicorn"), self.other)
        self.gate = self._become(actor)

    def _lock(self, term, holder):
        expires = timezone.now() + timedelta(hours=1)
        Lock.objects.create(package=self.zoo, key=key_of(term), iri=term, branch=False, holder=holder, expires=expires)

    def _become(self, actor):
        """Gives a function, since each try needs a new gate."""
        held = [self.zoo, self.farm, self.barn, self.view, self.stand_in, self.set]
        if "outer" in actor:
            outer = package_edit.create_package(gate(self.boss), "outer")
            Package.objects.filter(pk__in=[package.pk for package in held]).update(parent=outer)
            held = [outer]
        if role := Role.__members__.get(actor.split()[0].upper()):
            holder = {"group": self.me.groups.create(name="mine")} if "group" in actor else {"user": self.me}
            Membership.objects.bulk_create(Membership(package=package, role=role, **holder) for package in held)
        Membership.objects.create(package=self.zoo, user=self.other, role=Role.MANAGER)
        if "suspended" in actor:
            self.me.is_active = False
            self.me.save()
        if "token" in actor:
            limit = [package_edit.create_package(gate(self.boss), "another")] if "another" in actor else None
            secret = tokens.create_token(gate(self.me), self.me, read_only="read-only" in actor, packages=limit)
            return lambda: Gate(viewer_for(secret))
        return lambda: gate(None if "visitor" in actor else self.me)

    def version(self, term):
        return read_script(Gate.system(), self.zoo, term).version

    def files(self, name="zoo"):
        return [(f"{name}.ofn", io.BytesIO(document(name, ZOO + classes("Emu"))))]

    def closure(self, name="zoo"):
        return syntax.load_bytes({file: content.read() for file, content in self.files(name)})

    def update(self):
        return file_update.plan_update(gate(self.boss), self.zoo, self.closure())
