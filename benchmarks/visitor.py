"""A visitor without a browser: it keeps cookies, and posts callbacks as the page does."""

import json
import secrets
import time
import urllib.parse
import urllib.request
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

Data = dict[str, Any]
_TIMEOUT_S = 60
_POLL_S = 0.1


@dataclass(frozen=True)
class Answer:
    """What a callback sent back, by component id and then by property."""

    props: dict[str, Data]

    @property
    def notices(self) -> list[str]:
        sent = self.props.get("notices", {}).get("sendNotifications", [])
        return [notice["message"] for notice in sent]

    @property
    def job(self) -> Data | None:
        """The job that the page is asked to start, if the work was too slow for a request."""
        return self.props.get("job-wanted", {}).get("data")

    @property
    def text(self) -> str:
        return json.dumps(self.props, ensure_ascii=False)


class Visitor:
    """One tab. Set `url` to send its next requests to another web process."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.study: Data = {}
        self.path = ""  # what the address bar shows
        self._writer, self._serial = secrets.token_hex(8), 0
        self._opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
        )

    def open(self, path: str = "") -> Answer:
        """Load the page at a path such as "case/ieee118"."""
        self.fetch(path)
        return self.send({"type": "open", "path": path})

    def send(self, *actions: Data) -> Answer:
        self._serial += len(actions)
        request = {"study": self.study, "actions": actions}
        answer = self.call("reply.data", request | {"writer": self._writer, "serial": self._serial})
        if reply := answer.props.get("reply", {}).get("data"):
            self.study = reply["study"]
            self.path = self.path if reply["path"] is None else reply["path"]
        return answer

    def compare(self, *unanswered: Data) -> Answer:
        """The Compare tab's overview, with any load edits that are still being saved."""
        draft = {"study": self.study, "actions": unanswered}
        return self.call("voltages.figure", draft, "light", "overview", "vm_pu", "p_from_mw")

    def start_job(self, job: Data) -> Data:
        """The handles with which to poll it."""
        started = self._post("job-finished.data", [job])
        return {name: started[name] for name in ("cacheKey", "job")}

    def poll_job(self, handles: Data) -> Data:
        """Its `outputs` or its `error`; until then, the `words` beside the bar."""
        polled = self._post("job-finished.data", [None], handles)
        if "response" in polled:
            return polled["response"]["job-finished"]["data"]
        return {"words": polled.get("progress", {}).get("job-words.children", "")}

    def await_job(self, handles: Data, timeout_s: float = _TIMEOUT_S) -> Data:
        deadline = time.monotonic() + timeout_s
        while "words" in (state := self.poll_job(handles)):
            if time.monotonic() > deadline:
                raise TimeoutError(f"the job still says {state['words']!r}")
            time.sleep(_POLL_S)
        return state

    def cancel_job(self, handles: Data) -> None:
        self._post("job-stop.id", ["stop"], {"cancelJob": handles["job"]})

    def call(self, output: str, *values: Any) -> Answer:
        """Post the inputs and states of the server's callback that has this output."""
        body = self._post(output, list(values))
        return Answer(body.get("sideUpdate", {}) | body.get("response", {}))

    def fetch(self, path: str, body: Data | None = None) -> bytes:
        """Raises HTTPError for a status of 400 or more."""
        data = None if body is None else json.dumps(body).encode()
        headers = {"Content-Type": "application/json"} if data else {}
        request = urllib.request.Request(f"{self.url}/{path}", data, headers)
        with self._opener.open(request, timeout=_TIMEOUT_S) as response:
            return response.read()

    @cached_property
    def _callbacks(self) -> list[Data]:
        listed: list[Data] = json.loads(self.fetch("_dash-dependencies"))
        return listed

    def _post(self, output: str, values: list[Any], query: Data | None = None) -> Data:
        path = f"_dash-update-component?{urllib.parse.urlencode(query or {})}"
        return json.loads(self.fetch(path, callback_body(self._callbacks, output, values)) or "{}")


def callback_body(callbacks: list[Data], output: str, values: Sequence[Any]) -> Data:
    """What the page posts to the server's callback that has this output."""
    on_server = (each for each in callbacks if not each["clientside_function"])
    callback = next(each for each in on_server if output in each["output"])
    places, count = [*callback["inputs"], *callback["state"]], len(callback["inputs"])
    given = [place | {"value": value} for place, value in zip(places, values, strict=True)]
    outputs = [
        dict(zip(("id", "property"), name.split("."), strict=True))
        for name in callback["output"].strip(".").split("...")
    ]
    return {
        "output": callback["output"],
        "outputs": outputs if len(outputs) > 1 else outputs[0],
        "inputs": given[:count],
        "state": given[count:],
        "changedPropIds": [],
    }
