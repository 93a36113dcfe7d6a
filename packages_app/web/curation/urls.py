from django.urls import path

from packages_app.web.curation import borrowing, house_rules, keeping_up, proposals, topics

urlpatterns = [
    path("topics/<int:id>", topics.topic, name="topic"),
    path("topics/<int:id>/export", proposals.export, name="export-proposal"),
    path("request", topics.new_request, name="new-request"),
    path("leave-proposal", proposals.leave, name="leave-proposal"),
    path("waiting", keeping_up.waiting, name="waiting"),
    path("watchlist", keeping_up.watchlist, name="watchlist"),
    path("jobs/<uuid:id>/upgrade", borrowing.upgrade, name="upgrade"),
    path("p/<package>/topics", topics.topic_list, name="topics"),
    path("p/<package>/discussion", topics.discussion, name="discussion"),
    path("p/<package>/propose", proposals.new_proposal, name="new-proposal"),
    path("p/<package>/accept", proposals.accept_many, name="accept-many"),
    path("p/<package>/house-rules", house_rules.rules, name="house-rules"),
    path("p/<package>/borrowed", borrowing.borrowed, name="borrowed"),
    path("p/<package>/borrow", borrowing.borrow, name="borrow"),
    path("p/<package>/pin", borrowing.pin, name="pin"),
    path("p/<package>/upgrade", borrowing.preview, name="upgrade-preview"),
    path("p/<package>/watch", keeping_up.watch, name="watch"),
    path("p/<package>/authors", keeping_up.authors, name="authors"),
]
