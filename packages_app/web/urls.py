"""Addresses. A term is given as `?iri=`, since an IRI can't be part of a path."""

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import URLPattern, URLResolver, path

from packages_app.web import (
    browsing,
    editing,
    feed,
    files,
    health,
    history,
    jobs,
    locks,
    overview,
    questions,
    term_tools,
    terms,
)

urlpatterns: list[URLPattern | URLResolver] = [
    path("", overview.home, name="home"),
    path("healthz", health.health, name="health"),
    path("login", LoginView.as_view(), name="login"),
    path("logout", LogoutView.as_view(), name="logout"),
    path("search", terms.search_page, name="search"),
    path("term", terms.find, name="find-term"),
    path("axioms/<id>", terms.axiom, name="axiom"),
    path("upload", files.upload, name="upload"),
    path("changes", history.changes, name="changes"),
    path("changes.rss", feed.feed, name="feed"),
    path("changes/<int:number>", history.change, name="change"),
    path("changes/<int:number>/undo", history.undo, name="undo"),
    path("jobs", jobs.jobs, name="jobs"),
    path("jobs/<uuid:id>", jobs.job, name="job"),
    path("jobs/<uuid:id>/cancel", jobs.cancel, name="cancel-job"),
    # A package
    path("p/<package>/", overview.package_page, name="package"),
    path("p/<package>/changes", history.changes, name="package-changes"),
    path("p/<package>/new", editing.new_term, name="new-term"),
    # A term in a package
    path("p/<package>/term", terms.term, name="term"),
    path("p/<package>/uses", terms.uses, name="uses"),
    path("p/<package>/script", terms.script, name="script"),
    path("p/<package>/tools", term_tools.tools, name="term-tools"),
    path("p/<package>/edit", editing.edit, name="edit"),
    path("p/<package>/edit/renew", locks.renew, name="renew-lease"),
    path("p/<package>/edit/leave", locks.leave, name="leave-editor"),
    path("p/<package>/history", history.history, name="history"),
    path("p/<package>/difference", history.difference, name="difference"),
    path("p/<package>/restore", history.restore, name="restore"),
    path("p/<package>/delete", history.delete, name="delete"),
    path("p/<package>/undelete", history.undelete, name="undelete"),
    path("p/<package>/lock", locks.lock_branch, name="lock-branch"),
    path("p/<package>/unlock", locks.release, name="unlock"),
    path("p/<package>/break-lock", locks.force, name="break-lock"),
    # An ontology
    path("o/<ontology>/", overview.ontology_page, name="ontology"),
    # A package or an ontology
    path("<origin:origin>/browse", browsing.browse, name="browse"),
    path("<origin:origin>/export", files.export_page, name="export"),
    path("<origin:origin>/ask", questions.ask, name="ask"),
    path("<origin:origin>/query", questions.query, name="query"),
    path("<origin:origin>/why", questions.why, name="why"),
    path("<origin:origin>/classify", questions.classify, name="classify"),
    path("<origin:origin>/reasoner", questions.findings, name="reasoner"),
]
