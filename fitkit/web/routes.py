"""The page's routes. They pass the work to the workers, and send on what those say."""

import asyncio
import importlib.util
from collections.abc import AsyncIterator, Callable
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import msgspec
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response, StreamingResponse
from starlette.routing import Mount, Route

from fitkit.data import limits
from fitkit.data.bundled import catalogue
from fitkit.data.quantities import QUANTITIES
from fitkit.errors import InputError
from fitkit.mentions import Vocabulary
from fitkit.report.palette import COLOURS
from fitkit.web import tasks
from fitkit.web.choices import Choices
from fitkit.web.store import Store
from fitkit.web.vocabulary import label_of, message_of
from fitkit.web.workers import Task, Workers

_STATIC = Path(__file__).with_name("static")
# A system's own table of types may not know a script, and a browser would then refuse it.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
_LARGEST_REQUEST = 1_000_000
_SECONDS_BETWEEN_REPORTS = 0.15


def application(token: str, folder: Path, workers: Workers, flags: Vocabulary) -> Starlette:
    """Uploads and results are kept in `folder`."""
    page = _Page(token, Store(folder), workers, flags)
    routes = [
        Route("/static/{name}", page.static),
        Route("/catalogue", page.catalogue),
        Route("/upload", page.upload, methods=["POST"]),
        Route("/labels", page.labels, methods=["POST"]),
        Route("/read", page.read, methods=["POST"]),
        Route("/rank", page.rank, methods=["POST"]),
        Route("/fit", page.fit, methods=["POST"]),
        Route("/results/{key}/suggest", page.suggest, methods=["POST"]),
        Route("/results/{key}/report", page.report),
        Route("/results/{key}/download", page.download),
    ]
    return Starlette(
        routes=[Route("/", page.index), Mount(f"/{token}", routes=routes)],
        exception_handlers={InputError: page.refuse, ClientDisconnect: lambda *_: Response(status_code=400)},
    )


class _Page:
    def __init__(self, token: str, store: Store, workers: Workers, flags: Vocabulary) -> None:
        self._token, self._store, self._workers, self._flags = token, store, workers, flags
        self._files = {path.name: path for path in _STATIC.iterdir() if path.suffix in _MEDIA_TYPES}
        self._files["plotly.js"] = _plotly_script()

    async def refuse(self, _: Request, error: Exception) -> Response:
        assert isinstance(error, InputError)
        return _json({"refusal": message_of(error, self._flags)}, 413 if error.code == "too-large" else 400)

    async def index(self, _: Request) -> Response:
        return HTMLResponse((_STATIC / "index.html").read_text("utf-8").replace("{token}", self._token))

    async def static(self, request: Request) -> Response:
        if not (path := self._files.get(request.path_params["name"])):
            return Response(status_code=404)
        return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix])

    async def catalogue(self, _: Request) -> Response:
        bundled = [{"name": name, "title": each.title} for name, each in catalogue().items()]
        labels = {name: each.label for name, each in QUANTITIES.items()}
        units = {name: each.unit for name, each in QUANTITIES.items()}
        return _json({"bundled": bundled, "quantities": labels, "units": units, "colours": COLOURS})

    async def upload(self, request: Request) -> Response:
        return _json({"data": await self._store.add_upload(request.query_params.get("name", ""), request.stream())})

    async def labels(self, request: Request) -> Response:
        choices = await _choices(request)
        return _json([{**each._asdict(), "label": label_of(each)} for each in choices.each()])

    async def read(self, request: Request) -> Response:
        return self._followed(await self._task(tasks.read, request))

    async def rank(self, request: Request) -> Response:
        return self._followed(await self._task(tasks.rank, request))

    async def fit(self, request: Request) -> Response:
        return self._followed(partial(await self._task(tasks.fit, request), self._store.new_result()))

    async def suggest(self, request: Request) -> Response:
        quantity = request.query_params.get("for", "")
        return self._followed(partial(tasks.suggest, self._result(request), quantity, self._flags))

    async def report(self, request: Request) -> Response:
        return HTMLResponse(await self._awaited(partial(tasks.report, self._result(request))))

    async def download(self, request: Request) -> Response:
        name, content = await self._awaited(partial(tasks.archive, self._result(request)))
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
        return Response(content, media_type="application/zip", headers=headers)

    def _result(self, request: Request) -> Path:
        return self._store.result(request.path_params["key"])

    async def _task(self, work: Callable[..., Any], request: Request) -> Callable[..., Any]:
        choices = await _choices(request)
        return partial(work, self._store.upload(choices.data), choices, self._flags)

    async def _awaited(self, task: Task) -> Any:
        if isinstance(answer := await asyncio.wrap_future(self._workers.submit(task).answer), InputError):
            raise answer
        return answer

    def _followed(self, task: Task) -> Response:
        """Lines of JSON: the progress, and at last the answer or a refusal. To hang up is to cancel the task."""

        async def lines() -> AsyncIterator[bytes]:
            job = self._workers.submit(task)
            try:
                answered = asyncio.wrap_future(job.answer)
                while not (await asyncio.wait([answered], timeout=_SECONDS_BETWEEN_REPORTS))[0]:
                    yield _line({"progress": job.progress, "so_far": job.so_far})
                if isinstance(answer := answered.result(), InputError):
                    yield _line({"refusal": message_of(answer, self._flags)})
                else:
                    yield _line({"answer": answer})
            finally:
                job.cancelled.set()

        return StreamingResponse(lines(), media_type="application/x-ndjson")


async def _choices(request: Request) -> Choices:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        limits.require_at_most(len(body), _LARGEST_REQUEST, "bytes", "The list of choices")
    return Choices.parse(bytes(body))


def _line(content: Any) -> bytes:
    return msgspec.json.encode(content) + b"\n"


def _json(content: Any, status: int = 200) -> Response:
    return Response(_line(content), status, media_type="application/json")


def _plotly_script() -> Path:
    """The package is installed for this one file, and is never imported."""
    package = importlib.util.find_spec("plotly")
    assert package and package.origin
    return Path(package.origin).with_name("package_data") / "plotly.min.js"
