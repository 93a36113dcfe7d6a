"""Requests, discussions, proposals, house rules, borrowed terms and notices."""

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import borrowing_jobs, extracts
from packages_app.actions.notices import watches
from packages_app.actions.notices.notice_send import tell_watchers
from packages_app.actions.packages import house_rules
from packages_app.actions.proposals import topics
from packages_app.jobs import worker
from packages_app.models import Role, Topic
from packages_app.reading.notices.notices import feed_key
from tests.support.secrets import SECRET
from tests.support.wiki import edit, finished, gate, person, propose, upload
from tests.walk.visits import ASPIRIN, PILL, get, post


def plant(site):
    watches.set_watch(gate(site.outsider), site.lab, "", "package", True)
    topics.start_discussion(gate(site.insider), site.lab, SECRET, "On xyzzy", "@outsider, see xyzzy")
    topics.request_term(gate(site.insider), site.vault, "More xyzzy")
    new = 'Class: :XyzzyNew Annotations: wikint:visibility "private"'.replace("wikint:visibility", VISIBILITY)
    made = [
        propose(site.insider, site.lab, "lab:Drug", "DisjointWith: Xyzzy"),
        propose(site.insider, site.lab, "lab:XyzzyNew", new),
        propose(person("helper", clinic=Role.CONTRIBUTOR), site.clinic, "clinic:Pill", "SubClassOf: Poison"),
    ]
    for proposal in made:
        worker.run_job(str(Topic.objects.get(pk=proposal.pk).review_id))
    house_rules.add_rule(Gate.system(), site.clinic, "statement", f"SubClassOf(<{PILL}> <{SECRET}>)", "yes")
    site.shop = upload("shop", by=site.outsider)
    extracts.borrow(gate(site.outsider), site.shop, site.lab, [ASPIRIN])
    edit(site.insider, site.lab, "lab:Xyzzy", new="SubClassOf: treats some Drug", summary="More xyzzy")
    site.upgrade = finished(
        site.outsider, borrowing_jobs.start_upgrade_preview(gate(site.outsider), site.shop, "shop.lab", None)
    )
    tell_watchers()


VISIBILITY = "<urn:wikint:vocab#visibility>"


def visits(site):
    for topic in Topic.objects.all():
        yield get(f"/topics/{topic.pk}")
        yield get(f"/topics/{topic.pk}/export", format="turtle", anyway="yes")
        yield get("/p/lab/term", iri="https://example.org/lab#Drug", proposal=topic.pk)
        yield get("/suggest", q="xyz", package="lab", kind="any", proposal=topic.pk)
        yield post(f"/topics/{topic.pk}", revision=topic.revision)
        yield post(f"/topics/{topic.pk}", do="comment", text="Hm.")
    yield post("/p/clinic/accept", chosen=[f"{each.pk} {each.revision}" for each in Topic.objects.all()])
    for kind in ("proposal", "request", "discussion"):
        yield get("/p/{package}/topics", kind=kind)
    yield from map(get, ["/request", "/waiting", "/watchlist", "/p/clinic/propose", "/p/clinic/house-rules"])
    yield from map(get, ["/p/shop.lab/", "/p/shop.lab/changes", f"/jobs/{site.upgrade.id}", "/changes.atom"])
    yield get("/changes.atom", watchlist=1, key=feed_key(site.outsider))
    yield get("/changes.rss", package="lab", iri="{term}")
    for tab in ("discussion", "authors"):
        yield get(f"/p/lab/{tab}", iri="{term}")
    yield get("/p/shop/term", iri="{term}")
    yield get("/p/shop/borrowed", q="compound")
    yield get("/suggest", q="compound", package="shop", kind="class", borrow="")
    yield post("/p/shop/borrow", source="lab", term="{term}")
    yield post("/p/clinic/pin", source="lab", release=1)
    yield post("/p/shop/upgrade", copy="shop.lab")
    yield post(f"/jobs/{site.upgrade.id}/upgrade")
    yield post("/p/lab/watch?iri={term}", start="branch")
    yield post(f"/p/clinic/edit?iri={PILL}", script=f"Class: <{PILL}>", version=2, preview="1")
    yield post("/leave-proposal")
