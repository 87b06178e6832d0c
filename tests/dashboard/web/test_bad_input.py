"""Every server callback, given what no page would send."""

import copy
import json
import random

import pytest

from dashboard.app import create_app
from dashboard.settings import Settings
from dashboard.study.actions import ACTIONS
from dashboard.study.model import Study
from dashboard.views import inputs

URL = "/_dash-update-component"
STUDY = Study(case="ieee14", methods=["nr"]).to_data()
CELLS = {
    "type": "set_cells",
    "table": "loads",
    "cells": [{"row": 1, "column": "p_mw", "value": "9"}],
}
GOOD = {
    "study.data": STUDY,
    "draft.data": {"study": STUDY, "actions": [CELLS]},
    "request.data": {"study": STUDY, "actions": [CELLS], "writer": "w", "serial": 1},
    "theme.data": "light",
    "tab.value": "papers",
    "open-case.data": "ieee14",
    "editor-table.value": "loads",
    "adding-element.value": "load",
    "network-frame.data": {"width": 800, "height": 600, "zoom": 1, "x": 0, "y": 0},
    "network-selected.data": "buses:2",
    "outages-chosen.data": {
        "outage": {"source": "x", "table": "branches", "row": 1},
        "is_diverged": False,
    },
}
SCALARS = [None, True, -1, 10**30, 1e308, float("nan"), "", "nonsense", "a:b", "\x00", "\ud800"]
BAD = [*SCALARS, "x" * 100_000, [], [[]], ["nonsense"], [None] * 30_000, {}, {"a": {}}]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return create_app(Settings(tmp_path_factory.mktemp("data"))).server.test_client()


@pytest.fixture(scope="module")
def calls(client):
    """A sound request for each server callback."""
    listed = client.get("/_dash-dependencies").json
    return [call_of(each) for each in listed if not each["clientside_function"]]


def call_of(callback):
    def given(place):
        choices = inputs._switches().get(place["id"], [None])
        return place | {"value": GOOD.get(f"{place['id']}.{place['property']}", choices[0])}

    names = [] if callback.get("no_output") else callback["output"].strip(".").split("...")
    outputs = [dict(zip(("id", "property"), name.split(".", 1), strict=True)) for name in names]
    is_single = len(outputs) == 1 and not callback["output"].startswith("..")
    return {
        "output": callback["output"],
        "outputs": outputs[0] if is_single else outputs,
        "inputs": [given(place) for place in callback["inputs"]],
        "state": [given(place) for place in callback["state"]],
        "changedPropIds": [],
    }


def leaves(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))


def spoiled(call, path, value):
    part = result = copy.deepcopy(call)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return result


def fault_of(client, call, caplog):
    """Nothing, if the request was answered or refused without a server error."""
    caplog.clear()
    response = client.post(URL, data=json.dumps(call), content_type="application/json")
    errors = [record.exc_info or record.msg for record in caplog.records if record.levelno >= 40]
    return repr(errors)[:200] if errors or response.status_code >= 500 else None


def test_no_value_breaks_a_callback(client, calls, caplog):
    chance, faults, tried = random.Random(8), {}, set()
    assert len(calls) > 40
    for call in calls:
        if any(slow in call["output"] for slow in ("sensitivity", "paper-review", "dispatch-sum")):
            call = spoiled(call, ("inputs", 0, "value"), {})
        for part in ("inputs", "state"):
            for index, place in enumerate(call[part]):
                name, top = f"{place['id']}.{place['property']}", (part, index, "value")
                inner = [top + path for path in leaves(place["value"]) if path]
                count = 1 if name in tried else 20
                trials = [(top, value) for value in chance.sample(BAD, min(count, len(BAD)))]
                trials += [
                    (chance.choice(inner), chance.choice(BAD)) for _ in range(count) if inner
                ]
                tried.add(name)
                for path, value in trials:
                    if fault := fault_of(client, spoiled(call, path, value), caplog):
                        faults[call["output"][:30], name, path[3:], repr(value)[:20]] = fault
    assert faults == {}


def test_no_action_breaks_the_server(client, calls, caplog):
    call = next(each for each in calls if each["output"] == "reply.data")
    sound = {
        **dict.fromkeys(("row", "position", "edit_count", "index", "percent"), 1),
        **dict.fromkeys(("source", "id", "token", "key", "path"), "x"),
        **CELLS,
        "name": "tolerance",
        "value": "5",
        "rows": [1],
        "element": "load",
        "values": {"bus": "2", "p_mw": "1", "q_mvar": "1"},
        "study": STUDY,
        "set_points": [[1, "p_mw", 5.0]],
        "files": [{"name": "a.m", "data_url": "data:;base64,AAAA"}],
    }
    chance, faults = random.Random(8), {}
    for kind, model in ACTIONS.items():
        action = {name: sound[name] for name in model.model_fields if name in sound} | {
            "type": kind
        }
        paths = [path for path in leaves(action) if path not in ((), ("type",))]
        trials = [(path, value) for path in paths for value in BAD]
        for path, value in chance.sample(trials, min(len(trials), 12)):
            actions = [spoiled(action, path, value)]
            sent = spoiled(call, ("inputs", 0, "value", "actions"), actions)
            if fault := fault_of(client, sent, caplog):
                faults[kind, path, repr(value)[:20]] = fault
    assert faults == {}


def test_no_envelope_breaks_the_server(client, calls, caplog):
    call = next(each for each in calls if each["output"] == "methods.data")
    assert client.post(URL, json=call).status_code == 200
    paths = [path for path in leaves(call) if path and "value" not in path]
    for path in [*paths, ("streamCancel",), ("streamDownlink",)]:
        for value in (None, 7, "nonsense", [[]], {"a": 1}):
            assert fault_of(client, spoiled(call, path, value), caplog) is None, (path, value)
    for body in ("", "{", "[]", "null", "[" * 100_000, b"\xff\xfe\xfd", "9" * 10_000):
        assert client.post(URL, data=body, content_type="application/json").status_code == 400
    assert client.post(URL, data=json.dumps(call)).status_code == 415
    assert client.post(URL, json=call, headers={"Content-Encoding": "gzip"}).status_code == 415
    huge = {"CONTENT_LENGTH": str(10**10)}
    assert client.post(URL, json=call, environ_overrides=huge).status_code == 413


@pytest.mark.parametrize(
    ("control", "value"),
    [("stability-release", "false"), ("stability-growth", "sideways"), ("theme", "pink")],
)
def test_a_wrong_choice_is_refused_and_not_taken_for_another(client, calls, control, value):
    call = next(each for each in calls if "stability-summary" in each["output"])
    index = [place["id"] for place in call["inputs"]].index(control)
    response = client.post(URL, json=spoiled(call, ("inputs", index, "value"), value))
    assert response.status_code == 400
    assert f"cannot use the value of {control}." in response.text


def test_a_jobs_values_are_checked_like_a_requests(client, calls):
    call = next(each for each in calls if each["output"] == "job-finished.data")
    work = "dashboard.views.outages.page.show"
    job = {"id": "ab", "work": work, "values": [STUDY, "light", "false"]}
    response = client.post(URL, json=spoiled(call, ("inputs", 0, "value"), job))
    assert response.status_code == 400
    assert "cannot use the value of outages-generators.checked" in response.text
