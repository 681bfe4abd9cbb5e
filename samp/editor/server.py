"""The editor's web server: for this machine's user alone."""

import secrets
from collections.abc import Awaitable, Callable
from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Field, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from samp.config.values import Section
from samp.editor.edits import Edit
from samp.editor.named_plans import TODAY
from samp.editor.saving import WouldReplace
from samp.editor.session import Session, Stale
from samp.editor.views import city_view
from samp.errors import EXPECTED, explained
from samp.outputs.page.pages import render
from samp.outputs.page.report import leaflet

LOOPBACK = "127.0.0.1"
TOKEN_HEADER = "X-Samp-Token"
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class Ask(Section):
    """The body of any request."""

    compare: str = TODAY
    edit: Annotated[Edit, Field(discriminator="kind")] | None = None
    name: str = ""
    community: int = -1
    line: int = -1
    replace: bool = False
    seen: str | None = None  # the version of the draft that the page shows


def _refusal(request: Request, port: int, token: str) -> str | None:
    """A page of another site can reach loopback too, under its own name or origin."""
    hosts = [f"{name}:{port}" for name in (LOOPBACK, "localhost")]
    if (host := request.headers.get("host")) not in hosts:
        return "This server answers only to its own address."
    if request.headers.get("origin", f"http://{host}") != f"http://{host}":
        return "This server answers only its own page."
    given = (
        request.query_params.get("token")
        if request.method == "GET"
        else request.headers.get(TOKEN_HEADER)
    )
    if not secrets.compare_digest((given or "").encode(), token.encode()):
        return "Open the whole address that samp serve printed, with its token."
    return None


def _answer(session: Session, action: str, ask: Ask) -> Any:
    questions: dict[str, Callable[[], Any]] = {
        "slow": lambda: session.slow_figures(ask.compare),
        "trips": lambda: session.trips(ask.community),
        "remedies": lambda: session.remedies(ask.community),
        "earnings": session.earnings,
        "line": lambda: session.line(ask.line),
        "sites": session.sites,
        "progress": lambda: asdict(session.search),
        "sketch": lambda: session.sketch(ask.edit),
    }
    # Each step may give some sentences on what else it has done.
    steps: dict[str, Callable[[], list[str] | None]] = {
        "edit": lambda: session.edit(ask.edit) if ask.edit else None,
        "undo": lambda: session.go(-1),
        "redo": lambda: session.go(1),
        "open": lambda: session.open(ask.name),
        "optimize": session.optimize,
    }
    if action in questions:
        return questions[action]()
    if action == "save":
        with session.as_seen(ask.seen):
            return session.save(ask.name, ask.replace)
    remarks = None
    if action in steps:
        with session.as_seen(ask.seen):
            remarks = steps[action]()
    elif action == "stop":
        session.stop()
    elif action != "view":
        return None
    return session.view(ask.compare) | {"remarks": " ".join(remarks or ())}


def application(session: Session, port: int, token: str) -> Starlette:
    """The web application of one session. It answers only requests that carry the token."""
    city = city_view(session.city)
    labels = session.city.home.network.info.labels

    async def guard(request: Request, onward: Callable[[Request], Awaitable[Response]]) -> Response:
        refusal = _refusal(request, port, token)
        response = JSONResponse({"error": refusal}, 403) if refusal else await onward(request)
        response.headers.update(_HEADERS)
        return response

    def page(request: Request) -> Response:
        data = city | {"plans": session.plans(), "today": TODAY, "header": TOKEN_HEADER}
        return HTMLResponse(render("editor.html", data=data, labels=labels, leaflet=leaflet()))

    async def api(request: Request) -> Response:
        try:
            ask = Ask.model_validate_json(await request.body() or b"{}")
            answer = await run_in_threadpool(_answer, session, request.path_params["action"], ask)
        except ValidationError as errors:
            first = errors.errors()[0]
            return JSONResponse(
                {"error": f"{first['loc'][-1:] and first['loc'][-1]}: {first['msg']}."}, 400
            )
        except WouldReplace as question:
            return JSONResponse({"error": str(question), "asks": True}, 409)
        except Stale as error:
            return JSONResponse({"error": str(error), "isStale": True}, 409)
        except EXPECTED as error:
            return JSONResponse({"error": explained(error)}, 400)
        return (
            JSONResponse({"error": "No such action."}, 404)
            if answer is None
            else JSONResponse(answer)
        )

    routes = [Route("/", page), Route("/api/{action}", api, methods=["POST"])]
    return Starlette(routes=routes, middleware=[Middleware(BaseHTTPMiddleware, dispatch=guard)])
