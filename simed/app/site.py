"""The app's addresses."""

import asyncio
import json
import mimetypes
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

import simed
from simed.app.calls import CALLS, WITH_FILES, Outcome, outcome_of, problem
from simed.app.processes import Helper, Jobs
from simed.app.uploads import TooLarge, Uploads

_PAGE = Path(__file__).parent / "page"
_MOST_REQUEST_BYTES = 1_000_000
# A report's own scripts run, but as strangers to the app, and it can fetch nothing.
_FOR_A_REPORT = (
    "sandbox allow-scripts allow-modals allow-downloads; default-src 'none'; "
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say text/plain
mimetypes.add_type("text/css", ".css")


class Site:
    def __init__(self, workspace: "simed.Workspace") -> None:
        self._workspace = workspace
        self._helper, self._jobs = Helper(workspace.folder), Jobs(workspace.folder)
        self.uploads = Uploads(workspace, are_in_use=self._is_fitting)

    def under(self, token: str) -> Starlette:
        routes = [
            Route("/call/{name}", self._call, methods=["POST"]),
            Route("/activity", self._activity),
            Route("/cancel", self._cancel, methods=["POST"]),
            Route("/upload/{kind}", self._upload, methods=["PUT", "DELETE"]),
            Route("/file/{department:path}/{kind}/{name}", self._file),
            Route("/roster-template.xlsx", self._template),
            Route("/plotly.js", _plotly),
            Mount("/", StaticFiles(directory=_PAGE, html=True)),
        ]
        return Starlette(routes=[Mount(f"/{token}", routes=routes)])

    def start(self) -> None:
        self._warming = asyncio.create_task(self._helper.call("warm-up", {}))

    async def stop(self) -> None:
        """Requests that are waiting for a process are answered at once."""
        self._helper.close()
        await self._jobs.cancel()
        self.uploads.remove_all()

    def _is_fitting(self) -> bool:
        return self._jobs.running == "add-fitted"

    async def _call(self, request: Request) -> Response:
        if (name := request.path_params["name"]) not in CALLS:
            raise HTTPException(404)
        return JSONResponse(await self._outcome(name, await _arguments_in(request)))

    async def _outcome(self, name: str, arguments: dict[str, Any]) -> Outcome:
        if name in WITH_FILES:
            arguments["files"] = []
            for kind in self._workspace.MOST_BYTES:
                path = self.uploads.path_of(kind, arguments.get(kind))
                if path is None and (kind == "export" or arguments.get(kind)):
                    return problem("This file is no longer held. Drop it in again.", kind)
                arguments["files"].append(path and str(path))
        match CALLS[name][0]:
            case "server":
                folder = self._workspace.folder
                return await asyncio.to_thread(outcome_of, name, folder, arguments, lambda *_: None)
            case "helper":
                return await self._helper.call(name, arguments, str(arguments.get("topic", "")))
            case "job":
                tidy = self.uploads.remove_all if name in WITH_FILES else lambda: None
                return self._jobs.start(name, arguments, on_success=tidy)

    async def _activity(self, _: Request) -> Response:
        state = {"job": self._jobs.state(), "helper": self._helper.process.progress}
        return JSONResponse({"answer": state})

    async def _cancel(self, request: Request) -> Response:
        await self._jobs.cancel()
        return await self._activity(request)

    async def _upload(self, request: Request) -> Response:
        if (kind := request.path_params["kind"]) not in self._workspace.MOST_BYTES:
            raise HTTPException(404)
        if self._is_fitting():
            return JSONResponse(problem("A fit is running. Wait for it, or cancel it.", kind))
        if request.method == "DELETE":
            self.uploads.remove(kind)
            return JSONResponse({"answer": None})
        declared = int(request.headers.get("content-length", 0))
        try:
            upload = await self.uploads.receive(kind, declared, request.stream())
        except TooLarge:
            megabytes = self._workspace.MOST_BYTES[kind] // 1_000_000
            words = f"This file is over {megabytes} MB. Export fewer months or columns."
            return JSONResponse(problem(words, kind), 413, {"connection": "close"})
        except ClientDisconnect:
            return Response(status_code=400)
        except OSError as error:
            return JSONResponse(problem(f"It could not be stored ({error.strerror}).", kind))
        return JSONResponse({"answer": upload})

    def _template(self, _: Request) -> Response:
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
        return Response(self._workspace.roster_template(), media_type=kind)

    def _file(self, request: Request) -> Response:
        """Names are only looked up, so none becomes a path."""
        asked = request.path_params
        try:
            path = self._workspace.open(asked["department"]).files()[asked["kind"]][asked["name"]]
        except (simed.InputError, KeyError):
            raise HTTPException(404, "This file is out of date. Go back to the app.") from None
        is_to_view = path.suffix == ".html" and "download" not in request.query_params
        headers = {"content-security-policy": _FOR_A_REPORT}
        return FileResponse(path, headers=headers, filename=None if is_to_view else path.name)


async def _arguments_in(request: Request) -> dict[str, Any]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _MOST_REQUEST_BYTES:
            raise HTTPException(413)
    try:
        arguments = json.loads(body)
    except (ValueError, RecursionError):
        arguments = None
    if not isinstance(arguments, dict):
        raise HTTPException(400)
    return arguments


def _plotly(_: Request) -> Response:
    package = find_spec("plotly")
    assert package is not None and package.origin is not None
    script = Path(package.origin).parent / "package_data" / "plotly.min.js"
    return FileResponse(script, headers={"cache-control": "private, max-age=86400"})
