"""The routes of `ocrctl serve` and the exit codes, as a95af61 has them."""

import base64
import os
import re
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

import ocrctl

CROP = (Path(__file__).parent / "a95af61/stored/models/line.png").read_bytes()
TOKEN = "a-token-of-some-length"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    profile = tmp_path_factory.mktemp("served") / "small.yaml"
    profile.write_text("fields: {surname: surname, zip: zip, text: text}")
    command = [sys.executable, "-m", "ocrctl", "serve", "--profile", profile, "--port", "0", "--max-body", "1"]
    environment = os.environ | {"OCRCTL_TOKEN": TOKEN}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as server:
        try:
            url = next(found[0] for line in server.stderr if (found := re.search(r"http://127\.0\.0\.1:\d+", line)))
            headers = {"Authorization": f"Bearer {TOKEN}"}
            with httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=300) as own:
                yield own
        finally:
            server.terminate()


def test_correct_takes_records(client):
    [result] = client.post("/correct", json=[{"id": "7", "surname": "GARC1A", "note": "kept"}]).json()
    field = result["fields"]["surname"]
    assert (result["id"], result["version"], result["extra"]) == ("7", 1, {"note": "kept"})
    assert (field["read"], field["value"], field["status"]) == ("GARC1A", "GARCIA", "accepted")
    assert field.keys() >= {"confidence", "alternatives"}
    assert result["source"].keys() >= {"profile", "profile_hash"}


def test_correct_takes_images_in_each_way(client):
    answers = [
        client.post("/correct", json=[{"text": {"image": base64.b64encode(CROP).decode()}}]),
        client.post("/correct", files={"text": ("crop.png", CROP)}),
        client.post("/correct", data={"records": '[{"text": "crop.png"}]'}, files={"file": ("crop.png", CROP)}),
    ]
    values = {answer.json()[0]["fields"]["text"]["value"] for answer in answers}
    assert len(values) == 1
    assert "MILL" in values.pop()


def test_complete(client):
    body = {"field": "surname", "value": "GARC1A", "typed": "garz", "n": 2, "keyboard": "azerty"}
    best, _ = client.post("/complete", json=body | {"prior": {"GARZA": 1}, "prior_share": 0.2}).json()
    assert (best["value"], 0 < best["confidence"] <= 1) == ("GARZA", True)


def test_health_and_descriptions(client):
    health = client.get("/health").json()
    assert (health["status"], health["version"], health["fields"]) == (
        "ok",
        ocrctl.__version__,
        ["surname", "zip", "text"],
    )
    assert health["profile"].endswith("small.yaml")
    assert client.get("/openapi.json").json()["paths"].keys() >= {"/correct", "/complete", "/health"}
    assert client.get("/", follow_redirects=True).status_code == 200


@pytest.mark.parametrize(
    ("status", "route", "request_"),
    [
        (400, "/correct", {"content": b"{"}),
        (401, "/correct", {"json": [], "headers": {"Authorization": "Bearer another"}}),
        (403, "/correct", {"json": [], "headers": {"Origin": "http://elsewhere.example"}}),
        (413, "/correct", {"json": [{}] * 10_001}),
        (422, "/complete", {"json": {"typed": "a"}}),
    ],
)
def test_refusals(client, status, route, request_):
    answer = client.post(route, **request_)
    assert (answer.status_code, "error" in answer.json()) == (status, True)


STOPPING = """
import ocrctl

def build(options):
    raise {}

@ocrctl.hookimpl
def ocrctl_constraints():
    return [ocrctl.Plugin("stopping", build)]
"""


@pytest.mark.parametrize(
    ("code", "table", "raised"),
    [
        (0, "zip\n9O21O\n", None),
        (1, "zip\n9O21O\nmissing.png\n", None),
        (2, "unknown\n9O21O\n", None),
        (2, "zip\n9O21O\n", "ocrctl.ProfileError('wrong')"),
        (3, "zip\n9O21O\n", "ocrctl.MissingDependencyError('absent')"),
        (130, "zip\n9O21O\n", "KeyboardInterrupt"),
    ],
)
def test_exit_codes(run, write, tmp_path, code, table, raised):
    options = ["--plugin", write("stop.py", STOPPING.format(raised)), "--set", "fields.zip.constraint=stopping"]
    ran = run("correct", write("in.csv", table), "--profile", "forms", "-o", "out.csv", *(options if raised else []))
    assert (ran.code, (tmp_path / "out.csv").exists()) == (code, code < 2), ran.err
