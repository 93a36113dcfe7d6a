"""Addresses. A term is given as `?iri=`, since an IRI can't be part of a path."""

from django.urls import URLPattern, URLResolver, include, path

from packages_app.web.common import negotiation
from packages_app.web.common.negotiation import negotiated
from packages_app.web.files import exports, files
from packages_app.web.history import feed, history
from packages_app.web.jobs import jobs
from packages_app.web.navigation import features, home, palette
from packages_app.web.packages import conventions, ontologies, overview, report, settings, view_edit
from packages_app.web.pages import editor, locks
from packages_app.web.questions import questions
from packages_app.web.search import search
from packages_app.web.sparql import query_page
from packages_app.web.terms import diagram, facts, numbers, term_tools, terms, trees, wizards, words

urlpatterns: list[URLPattern | URLResolver] = [
    # Routes are tried in order, and most requests are for this one.
    path("p/<package>/term", negotiated(terms.term, negotiation.of_term), name="term"),
    path("", home.home, name="home"),
    path("", include("packages_app.web.accounts.urls")),
    path("", include("packages_app.web.mappings.mappings")),
    path("", include("packages_app.web.rankings.conflicts")),
    path("", include("packages_app.web.patterns.patterns")),
    path("", include("packages_app.web.proposals.urls")),
    path("", include("packages_app.web.publishing.urls")),
    path("", include("packages_app.web.questions.advice")),
    path("", include("packages_app.web.rankings.rankings")),
    path("", include("packages_app.web.releases.releases")),
    path("", include("packages_app.web.report.report")),
    path("", include("packages_app.web.shapes.report")),
    path("", include("packages_app.web.rules.urls")),
    path("", include("packages_app.web.files.sheets")),
    path("", include("packages_app.web.federation.sites")),
    path("", include("packages_app.web.git.links")),
    path("", include("packages_app.web.languages.urls")),
    path("", include("packages_app.web.projects.project")),
    path("", include("packages_app.web.terms.refactoring")),
    path("", include("packages_app.web.workbench.urls")),
    path("search", search.search_page, name="search"),
    path("suggest", search.suggest, name="suggest"),
    path("palette", palette.palette, name="palette"),
    path("words", words.choose, name="words"),
    path("term", terms.find, name="find-term"),
    path("axioms/<id>", negotiated(terms.axiom, negotiation.of_axiom), name="axiom"),
    path("upload", files.upload, name="upload"),
    path("changes", history.changes, name="changes"),
    path("changes.rss", feed.feed, name="feed"),
    path("changes.atom", feed.feed, {"atom": True}, name="atom"),
    path("changes/<int:number>", history.change, name="change"),
    path("changes/<int:number>/check", history.check_again, name="check-again"),
    path("changes/<int:number>/undo", history.undo, name="undo"),
    path("jobs", jobs.jobs, name="jobs"),
    path("jobs/<uuid:id>", jobs.job, name="job"),
    path("jobs/<uuid:id>/apply", files.apply_preview, name="apply-preview"),
    path("jobs/<uuid:id>/cancel", jobs.cancel, name="cancel-job"),
    path("packages/new", settings.new_package, name="new-package"),
    path("views/new", view_edit.new_view, name="new-view"),
    path("ontologies/new", ontologies.new_ontology, name="new-ontology"),
    # A package
    path("p/<package>/", negotiated(overview.package_page, negotiation.of_package), name="package"),
    path("p/<package>/changes", history.changes, name="package-changes"),
    path("p/<package>/new", wizards.new_term, name="new-term"),
    path("p/<package>/new-list", wizards.new_list, name="new-list"),
    path("p/<package>/conventions", conventions.conventions, name="conventions"),
    path("p/<package>/features", features.features, name="features"),
    path("p/<package>/report", report.report, name="report"),
    path("p/<package>/settings", settings.settings, name="package-settings"),
    path("p/<package>/imports", settings.imports, name="imports"),
    path("p/<package>/imports/remove", settings.remove_import, name="remove-import"),
    path("p/<package>/move", term_tools.move, name="move"),
    path("p/<package>/view", view_edit.view_terms, name="view-terms"),
    path("p/<package>/upload", files.upload_again, name="upload-again"),
    path("p/<package>/supply", files.supply, name="supply"),
    # A term in a package
    path("p/<package>/facts", facts.facts, name="facts"),
    path("p/<package>/uses", terms.uses, name="uses"),
    path("p/<package>/script", terms.script, name="script"),
    path("p/<package>/tools", term_tools.tools, name="term-tools"),
    path("p/<package>/visibility", term_tools.visibility, name="visibility"),
    path("p/<package>/home", term_tools.rehome, name="move-home"),
    path("p/<package>/edit", editor.edit, {"mode": "script"}, name="edit"),
    path("p/<package>/edit/form", editor.edit, {"mode": "form"}, name="edit-form"),
    path("p/<package>/edit/turtle", editor.edit, {"mode": "turtle"}, name="edit-turtle"),
    path("p/<package>/diagram", diagram.diagram, name="diagram"),
    path("p/<package>/edit/renew", locks.renew, name="renew-lease"),
    path("p/<package>/edit/leave", locks.leave, name="leave-editor"),
    path("p/<package>/history", history.history, name="history"),
    path("p/<package>/difference", history.difference, name="difference"),
    path("p/<package>/restore", history.restore, name="restore"),
    path("p/<package>/undelete", history.undelete, name="undelete"),
    path("p/<package>/lock", locks.lock_branch, name="lock-branch"),
    path("p/<package>/unlock", locks.release, name="unlock"),
    path("p/<package>/break-lock", locks.force, name="break-lock"),
    # An ontology
    path("o/<ontology>/", negotiated(overview.ontology_page, negotiation.of_ontology), name="ontology"),
    path("o/<ontology>/change", ontologies.change_ontology, name="change-ontology"),
    # A package or an ontology
    path("<origin:origin>/browse", trees.browse, name="browse"),
    path("<origin:origin>/export", exports.export_page, name="export"),
    path("p/<package>/numbers", numbers.numbers, name="numbers"),
    path("<origin:origin>/ask", questions.ask, name="ask"),
    path("<origin:origin>/query", questions.query, name="query"),
    path("<origin:origin>/sparql", query_page.query_page, name="sparql-page"),
    path("<origin:origin>/why", questions.why, name="why"),
    path("<origin:origin>/classify", questions.classify, name="classify"),
    path("<origin:origin>/reasoner", questions.findings, name="reasoner"),
]
