from django.urls import path

from packages_app.web.borrowing import extracts
from packages_app.web.notices import inbox
from packages_app.web.packages import house_rules
from packages_app.web.proposals import proposals, topics

urlpatterns = [
    path("topics/<int:id>", topics.topic, name="topic"),
    path("topics/<int:id>/export", proposals.export, name="export-proposal"),
    path("request", topics.new_request, name="new-request"),
    path("leave-proposal", proposals.leave, name="leave-proposal"),
    path("waiting", inbox.waiting, name="waiting"),
    path("watchlist", inbox.watchlist, name="watchlist"),
    path("jobs/<uuid:id>/upgrade", extracts.upgrade, name="upgrade"),
    path("p/<package>/topics", topics.topic_list, name="topics"),
    path("p/<package>/discussion", topics.discussion, name="discussion"),
    path("p/<package>/propose", proposals.new_proposal, name="new-proposal"),
    path("p/<package>/accept", proposals.accept_many, name="accept-many"),
    path("p/<package>/house-rules", house_rules.rules, name="house-rules"),
    path("p/<package>/borrowed", extracts.borrowed, name="borrowed"),
    path("p/<package>/borrow", extracts.borrow, name="borrow"),
    path("p/<package>/pin", extracts.pin, name="pin"),
    path("p/<package>/upgrade", extracts.preview, name="upgrade-preview"),
    path("p/<package>/watch", inbox.watch, name="watch"),
    path("p/<package>/authors", inbox.authors, name="authors"),
]
