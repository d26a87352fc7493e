import base64
import io
import json
import re
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import pytest
from PIL import Image

import ocrctl
from ocrctl.server.api import shapes
from ocrctl.server.api.routes import api
from ocrctl.server.guards import Access

PROFILE = """
fields:
  surname: surname
  amount: amount
  zip: {type: zip, recognizer: width}
  notes: {running: true, postprocessors: [], constraint: any}
"""
ROWS = np.eye(3)[[1, 0, 1, 2, 0, 2, 1]].tolist()
CTC = {"alphabet": "12", "blank": 0}


class Width:
    """Reads an image as its width, in five digits."""

    seen = 0

    def __call__(self, images):
        Width.seen += len(images)
        return [ocrctl.Reading(f"{image.shape[1]:05}") for image in images]

    @ocrctl.hookimpl
    def ocrctl_recognizers(self):
        return [ocrctl.Plugin("width", lambda _: self)]


def png(width):
    Image.new("L", (width, 20), 255).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def encoded(content):
    return base64.b64encode(content).decode()


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    (path := tmp_path_factory.mktemp("serve") / "profile.yaml").write_text(PROFILE)
    return ocrctl.load_profile(path, plugins=[Width()])


@pytest.fixture(scope="module")
def client(client_of, profile):
    return client_of(api(profile, Access()))


def zips(response):
    assert response.status_code == 200, response.text
    return [each["fields"]["zip"] for each in response.json()]


def test_results_have_the_shapes_of_the_contract(client, profile):
    records = [
        {"id": "007", "surname": "GARC1A", "note": {"kept": ["as", 1, "is.png"]}, "notes": "see figure.png"},
        {"zip": {"alternatives": [[["9", 0.9], ["g", 0.1]], *[[[digit, 1]] for digit in "0210"]]}, "surname": None},
    ]
    first, second = results = client.post("/correct", json=records).json()
    assert (first["id"], first["fields"]["surname"]["value"]) == ("007", "GARCIA")
    assert (first["extra"], first["fields"]["notes"]["value"]) == ({"note": records[0]["note"]}, "see figure.png")
    assert second == list(profile.correct_records(records))[1].as_json()
    assert [shapes.Result(**each).model_dump(exclude_unset=True) for each in results] == results
    assert client.post("/correct", json=[]).json() == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_number_keeps_its_spelling_and_the_type_need_not_be_declared(client, encoding):
    (result,) = client.post("/correct", content=' [ {"id": 7, "amount": 12.50} ]\n'.encode(encoding)).json()
    assert (result["id"], result["fields"]["amount"]["value"]) == ("7", "12.50")


def test_an_image_comes_as_base64_or_a_data_url(client):
    cells = [
        {"image": encoded(png(501))},
        {"image": base64.encodebytes(png(502)).decode()},
        {"image": f"data:image/png;base64,{encoded(png(503))}"},
        f"data:image/png;base64,{encoded(png(504))}",
    ]
    found = zips(client.post("/correct", json=[{"zip": cell} for cell in cells]))
    assert [each["value"] for each in found] == ["00501", "00502", "00503", "00504"]


def test_a_form_holds_records_and_the_files_that_they_name(client):
    np.save(matrix := io.BytesIO(), ROWS)
    records = [{"zip": {"image": "first"}}, {"zip": "crops/2.png"}, {"zip": {"ctc": "m.npy", **CTC}}]
    files = [
        ("first", ("1.png", png(601))),
        ("file", ("crops/2.png", png(602))),
        ("file", ("m.npy", matrix.getvalue())),
    ]
    found = zips(client.post("/correct", data={"records": json.dumps(records)}, files=files))
    assert [each["value"] for each in found] == ["00601", "00602", "11221"]


def test_a_form_without_records_is_one_record(client):
    (result,) = client.post("/correct", data={"id": "9", "surname": "MUÑ0Z"}, files={"zip": ("a", png(701))}).json()
    assert (result["id"], result["fields"]["surname"]["value"], result["fields"]["zip"]["value"]) == (
        "9",
        "MUÑOZ",
        "00701",
    )


def test_a_name_that_two_files_share_stands_for_neither(client):
    files = [("a", ("scan.png", png(1))), ("b", ("scan.png", png(2)))]
    assert client.post("/correct", data={"records": '[{"zip": {"image": "scan.png"}}]'}, files=files).status_code == 400


def test_a_ctc_matrix_may_stand_in_the_record(client):
    good, ragged = zips(client.post("/correct", json=[{"zip": {"ctc": rows, **CTC}} for rows in (ROWS, [[1], [1, 2]])]))
    assert (good["value"], ragged["reason"]) == ("11221", "'ctc' is not a matrix of numbers")


def test_a_bad_image_fails_alone_and_no_upload_is_left(client, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    records = [{"zip": {"image": encoded(content)}} for content in (png(900)[:50], png(801))]
    bad, good = zips(client.post("/correct", json=records))
    assert (bad["status"], bad["read"], good["value"]) == ("error", "the uploaded image", "00801")
    assert bad["reason"].startswith("the uploaded image: the PNG image is damaged")
    assert not list(tmp_path.iterdir())


def test_no_path_that_a_request_names_is_opened(client, write, monkeypatch):
    image, matrix = str(write("zip.png", png(90))), str(write("m.csv", "0,1,0\n"))
    monkeypatch.chdir(write("A" * 44, png(90)).parent)
    before = Width.seen
    cells = [{"image": image}, {"image": "zip.png"}, {"ctc": matrix, **CTC}, {"ctc": 1, "image": image}]
    for cell in cells:
        for route, body in (("/correct", [{"zip": cell}]), ("/complete", {"field": "zip", "value": cell})):
            response = client.post(route, json=body)
            assert (response.status_code, "opens no file" in response.json()["error"]) == (400, True)
    assert client.post("/complete", json={"field": "zip", "value": image}).status_code == 400
    named, like_base64 = zips(client.post("/correct", json=[{"zip": image}, {"zip": {"image": "A" * 44}}]))
    assert (named["status"], named["read"], "opens no file" in named["reason"]) == ("error", image, True)
    assert "not a PNG" in like_base64["reason"]
    assert Width.seen == before


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"", 400, "not valid JSON"),
        (b'[{"zip": "1"', 400, "at line 1, column 13"),
        (b'{"zip": "1"}', 400, "put a single one in a list"),
        (b'[{"zip": "1"}, 3]', 400, "record 2: a record must be a JSON object"),
        (b'[{"zip": NaN}]', 400, "NaN is not a number"),
        (b'[{"zip": "\\ud800"}]', 400, "lone surrogate"),
        (b'[{"zip": "\xff"}]', 400, "not UTF-8, at byte 11"),
        (b'[{"zop": "1"}]', 400, "knows none of its columns (zop)"),
        pytest.param(b"[" * 100_000, 400, "nested too deeply", id="deep"),
        pytest.param(json.dumps([{}] * 10_001), 413, "the limit for a request is 10,000", id="many"),
    ],
)
def test_a_bad_body_is_refused_with_its_cause(client, body, status, cause):
    response = client.post("/correct", content=body)
    assert (response.status_code, cause in response.json()["error"]) == (status, True), response.text


@pytest.mark.parametrize("kind", ["multipart/form-data", "multipart/form-data; boundary=b"])
def test_a_broken_form_is_refused(client, kind):
    assert client.post("/correct", content=b"broken", headers={"Content-Type": kind}).status_code == 400


def test_completion_reads_an_image_once(client):
    before, value = Width.seen, {"image": encoded(png(1234))}
    found = [client.post("/complete", json={"field": "zip", "value": value, "typed": keys}).json() for keys in "09"]
    assert ([each[0]["value"] for each in found], Width.seen - before) == (["01234", "91234"], 1)


def test_completion_takes_a_prior_and_a_keyboard(client, profile):
    options = {"keyboard": "azerty", "prior": {"Smythe": 1}, "prior_share": 0.9}
    found = client.post("/complete", json={"field": "surname", "typed": "Sl", "n": 2, **options}).json()
    expected = profile.completer("surname", **options).complete("Sl", 2)
    assert found == [{"value": each.value, "confidence": each.confidence} for each in expected]
    assert found[0]["value"] == "Smythe"


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ({}, 422, "body.field: Field required"),
        ({"field": "surnme"}, 400, "Did you mean 'surname'"),
        ({"field": "zip", "prefix": "9"}, 422, "body.prefix"),
        ({"field": "zip", "n": 0}, 422, "body.n"),
        ({"field": "zip", "keyboard": {"use": "confusion", "path": "a.csv"}}, 422, "body.keyboard"),
        ({"field": "zip", "prior": {"1": -1}}, 400, "not negative"),
        ({"field": "zip", "value": [1]}, 400, "expected text"),
        ({"field": "zip", "value": "data:;base64,AAAA"}, 400, "the uploaded image: not a PNG"),
    ],
)
def test_a_bad_completion_is_refused_with_its_cause(client, body, status, cause):
    response = client.post("/complete", json=body)
    assert (response.status_code, cause in response.json()["error"]) == (status, True), response.text


def test_clients_at_once_get_their_own_answers(client):
    def ask(width):
        return zips(client.post("/correct", json=[{"zip": {"image": encoded(png(width))}}]))[0]["value"]

    with ThreadPoolExecutor(16) as threads:
        assert list(threads.map(ask, range(100, 164))) == [f"{width:05}" for width in range(100, 164)]


def test_openapi_describes_every_route(client):
    document = client.get("/openapi.json").json()
    assert set(document["paths"]) == {"/correct", "/complete", "/health"}
    assert set(re.findall(r"#/components/schemas/(\w+)", json.dumps(document))) == set(
        document["components"]["schemas"]
    )


def test_openapi_states_the_token(client, client_of, profile):
    token = "sixteen-characters"
    locked = client_of(api(profile, Access(token=token)))
    document = locked.get("/openapi.json", headers={"Authorization": f"Bearer {token}"}).json()
    assert document["security"] == [{"token": []}]
    assert document["components"]["securitySchemes"]["token"]["scheme"] == "bearer"
    assert client.get("/openapi.json").json()["security"] == [{}, {"token": []}]


def test_the_front_is_a_page_with_its_own_assets_or_else_the_description(client):
    addresses = re.findall(r'(?:href|src)="([^"]*)"', client.get("/").text)
    assert len(addresses) > 3
    assert all(":" not in each and "//" not in each and client.get(each).status_code == 200 for each in addresses)
    assert client.get("/page/routes.py").status_code == 404
    assert "paths" in client.get("/", headers={"Accept": "application/json"}, follow_redirects=True).json()


def test_the_command_serves_until_it_is_interrupted(write):
    path = write("zip.yaml", "fields: {zip: zip}")
    command = [sys.executable, "-m", "ocrctl", "serve", "--profile", path, "--port", "0", "--max-error", "0.0001%"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            url = next(found[0] for line in server.stderr if (found := re.search(r"http://127\.0\.0\.1:\d+", line)))
            with httpx.Client(base_url=url, trust_env=False, timeout=120) as client:
                assert client.get("/health").json()["fields"] == ["zip"]
                (result,) = zips(client.post("/correct", json=[{"zip": "9O21O"}]))
            assert (result["value"], result["status"]) == ("90210", "review")
            server.send_signal(signal.SIGINT)
            assert (server.wait(60), server.stderr.read()) == (130, "")
        finally:
            server.kill()


def test_the_command_refuses_other_machines_without_a_token(run, monkeypatch):
    monkeypatch.delenv("OCRCTL_TOKEN", raising=False)
    ran = run("serve", "--profile", "forms", "--host", "0.0.0.0")
    assert (ran.code, "OCRCTL_TOKEN" in ran.err) == (2, True)
