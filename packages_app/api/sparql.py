"""`/sparql`: the query operation of the SPARQL 1.1 Protocol."""

from http import HTTPStatus
from urllib.parse import quote

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, QueryDict
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from packages_app.access.gate import Gate
from packages_app.actions.sparql import queries
from packages_app.api.callers import Flooding, admitted
from packages_app.api.schemas import origin_or_site
from packages_app.content.media_types import preferred_type
from packages_app.errors import Busy, Invalid, Refusal
from packages_app.sparql import asking
from reasoner.errors import InputError, Stopped
from reasoner.sparql import Query, ResultFormat
from reasoner.sparql.formats import BY_NAME

_STATUS = {"not_found": HTTPStatus.NOT_FOUND, "forbidden": HTTPStatus.FORBIDDEN, "check_failed": HTTPStatus.CONFLICT}
_ALIASES = {"application/json": ResultFormat.JSON, "application/xml": ResultFormat.XML}
# Proxies refuse long headers.
_LONGEST_WARNING = 400
_READ_ONLY = "Updates are refused, since SPARQL is read-only here. Edit through /rpc."


class _Unfit(Refusal):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


@csrf_exempt
@require_http_methods(["GET", "POST"])
def sparql(request: HttpRequest) -> HttpResponse:
    try:
        return _answer(request, Gate(admitted(request)()))
    except Busy as busy:
        status = HTTPStatus.TOO_MANY_REQUESTS if isinstance(busy, Flooding) else HTTPStatus.SERVICE_UNAVAILABLE
        return _plain(busy, status, **{"Retry-After": str(busy.seconds)})
    except Refusal as refusal:
        return _plain(refusal, getattr(refusal, "status", None) or _STATUS.get(refusal.reason, HTTPStatus.BAD_REQUEST))
    except InputError as error:
        return _plain(error, HTTPStatus.BAD_REQUEST)
    except Stopped as stop:
        return _plain(stop, HTTPStatus.UNPROCESSABLE_ENTITY)
    except RequestDataTooBig:
        return _plain("The body is too large.", HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


def _answer(request: HttpRequest, gate: Gate) -> HttpResponse:
    given = _parameters(request)
    if "update" in given:
        raise Invalid(_READ_ONLY)
    if len(given.getlist("query")) != 1:
        raise Invalid("Give one `query`. To try queries in a browser, open the SPARQL page of a package.")
    origin = origin_or_site(gate, given.get("package"), given.get("ontology"))
    graphs = given.getlist("default-graph-uri"), given.getlist("named-graph-uri")
    query = asking.read(gate, origin, given.get("query", ""), *graphs)
    format = _format(request, given, query)
    asked = queries.prepare(gate, origin, query, asking.regime_of(given.get("inferences", "")))
    response = HttpResponse(asked.serialised(format), f"{format}; charset=utf-8", headers={"Vary": "Accept"})
    if asked.inferences:
        response["Wikint-Complete"] = "false" if asked.gaps else "true"
    if asked.gaps:
        response["Wikint-Warning"] = quote("; ".join(asked.warnings)[:_LONGEST_WARNING], safe=" ,;:'<>/#()")
    return response


def _parameters(request: HttpRequest) -> QueryDict:
    given = request.GET.copy()
    if request.method == "GET":
        return given
    if request.content_type == "application/x-www-form-urlencoded":
        given.update(request.POST)
    elif request.content_type == "application/sparql-query":
        try:
            given.appendlist("query", request.body.decode())
        except UnicodeDecodeError:
            raise Invalid("A query is sent as UTF-8.") from None
    elif request.content_type == "application/sparql-update":
        raise Invalid(_READ_ONLY)
    else:
        raise _Unfit("Send a form, or a query as application/sparql-query.", HTTPStatus.UNSUPPORTED_MEDIA_TYPE)
    return given


def _format(request: HttpRequest, given: QueryDict, query: Query) -> ResultFormat:
    if (name := given.get("format", "")) in BY_NAME and (chosen := BY_NAME[name][query.gives_triples]):
        return chosen
    offered = {str(each): each for each in query.formats} | ({} if query.gives_triples else _ALIASES)
    if preferred := preferred_type(request, list(offered)):
        return offered[preferred]
    raise _Unfit(f"The result of {query.form} comes as one of: {', '.join(query.formats)}.", HTTPStatus.NOT_ACCEPTABLE)


def _plain(message: object, status: int, **headers: str) -> HttpResponse:
    text = f"{message}\n".encode("utf-8", "replace")
    return HttpResponse(text, "text/plain; charset=utf-8", status=status, headers=headers)
