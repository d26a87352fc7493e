"""What one request may cost the others: their time, and the server's memory."""

import asyncio
import base64
import io
import json
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

import ocrctl
from ocrctl.core.base.pool import usable_cores
from ocrctl.server.api import bodies
from ocrctl.server.api.routes import api
from ocrctl.server.api.scheduling import SPARE, Scheduler
from ocrctl.server.guards import Access

FIRST_KEYS = """
import gc, json, numba, ocrctl
from ocrctl.server.api.service import Service

def compiled():
    return sum(len(each.signatures) for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher)

service = Service(ocrctl.load_profile("profile.yaml"))
service.load()
before = compiled()
for field, value in ("surname", "GARC1A"), ("zip", "9O21O"), ("surname", None):
    for prior in None, {"GARZA": 1, "90210": 2}:
        next(service.complete(json.dumps({"field": field, "value": value, "typed": "9a", "prior": prior})))
print(before, compiled())
"""


class Slow:
    """A recognizer that takes `pause` seconds over each image more than 10 pixels wide, until it is released."""

    def __init__(self, pause):
        self.pause, self.released, self.begun = pause, threading.Event(), threading.Semaphore(0)

    def __call__(self, images):
        if (width := images[0].shape[1]) > 10:
            if width == 11:
                self.begun.release()
            self.released.wait(self.pause)
        return [ocrctl.Reading(f"{image.shape[1]:05}") for image in images]

    @ocrctl.hookimpl
    def ocrctl_recognizers(self):
        return [ocrctl.Plugin("slow", lambda _: self)]


def image_record(width):
    Image.new("L", (width, 20), 255).save(file := io.BytesIO(), "PNG")
    return {"zip": {"image": base64.b64encode(file.getvalue()).decode()}}


@pytest.mark.parametrize(
    ("requests", "records", "pause"),
    [(min(usable_cores(), 8) + SPARE + 2, 100, 0.5), (2, 1, 120)],
    ids=["many records", "one long step"],
)
def test_a_small_request_is_answered_while_large_ones_run(client_of, write, requests, records, pause):
    slow, path = Slow(pause), write("profile.yaml", "fields: {zip: {type: zip, recognizer: slow}}")
    client = client_of(api(ocrctl.load_profile(path, plugins=[slow]), Access()))
    widths = range(11, 11 + records)
    with ThreadPoolExecutor(requests) as threads:
        try:
            body = list(map(image_record, widths))
            large = [threads.submit(client.post, "/correct", json=body) for _ in range(requests)]
            assert all(slow.begun.acquire(timeout=60) for _ in large)
            assert client.post("/correct", json=[image_record(5)]).json()[0]["fields"]["zip"]["value"] == "00005"
            assert not any(each.done() for each in large)
        finally:
            slow.released.set()
    for each in large:
        assert [int(result["fields"]["zip"]["read"]) for result in each.result().json()] == list(widths)


def test_work_is_dropped_when_its_client_leaves():
    def endless():
        while True:
            yield b""

    async def receive():
        return {"type": "http.disconnect"}

    with pytest.raises(ClientDisconnect):
        asyncio.run(Scheduler().run(steps := endless(), Request({"type": "http"}, receive)))
    assert next(steps, None) is None


def test_the_first_key_loads_no_machine_code(write):
    folder = write("profile.yaml", "fields: {surname: surname, zip: zip}").parent
    before, after = subprocess.check_output([sys.executable, "-c", FIRST_KEYS], cwd=folder).split()
    assert int(before) == int(after) > 0


@pytest.mark.parametrize("wrapping", [b"[%s]", b"[[%s]]", b'{"records": [%s]}'])
@pytest.mark.parametrize("item", [b'{"a":[]}', b"[]", b'"ab"'])
def test_a_body_with_too_many_records_is_not_built(wrapping, item):
    body = wrapping % b",".join([item] * 300_000)
    tracemalloc.start()
    try:
        with pytest.raises((HTTPException, ocrctl.InputError)):
            next(bodies.records_in(body, bool))
        assert tracemalloc.get_traced_memory()[1] < 1.2 * len(body)
    finally:
        tracemalloc.stop()


TEXT = st.text('[]{},:"\\ aé', max_size=6)
VALUES = st.recursive(TEXT, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner), max_leaves=5)


@given(st.lists(st.dictionaries(TEXT, VALUES, max_size=3), max_size=6), st.sampled_from([None, 1]))
def test_records_are_counted_whatever_they_hold(monkeypatch, records, indent):
    monkeypatch.setattr(bodies, "MOST_RECORDS", 3)
    found = bodies.records_in(json.dumps(records, indent=indent).encode(), bool)
    if len(records) > 3:
        with pytest.raises(HTTPException, match="the limit for a request is 3"):
            next(found)
    else:
        assert list(found) == [record | {"id": str(number)} for number, record in enumerate(records, 1)]
