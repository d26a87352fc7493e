import logging

import pytest
from fastapi import Request

from ocrctl import InputError
from ocrctl.server import hosting
from ocrctl.server.guards import Access, guarded_app

TOKEN = "sixteen-characters"


def echo(access):
    app = guarded_app(access)

    @app.api_route("/echo", methods=["GET", "POST"])
    async def size(request: Request):
        return len(await request.body())

    @app.get("/fail/{number}")
    def fail(number: int):
        raise InputError("no such item") if number else KeyError("GARCIA")

    return app


@pytest.fixture(scope="module")
def local(client_of):
    return client_of(echo(Access(max_body=100)))


@pytest.fixture(scope="module")
def locked(client_of):
    return client_of(echo(Access.of(token=TOKEN, names=["Forms.example:443"])))


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8000", "127.0.0.1:1", "[::1]:8000"])
def test_loopback_is_answered_by_any_of_its_names(local, host):
    assert local.get("/echo", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example", "192.0.2.1", "a@localhost", ""])
def test_another_host_is_refused(local, host):
    response = local.get("/echo", headers={"Host": host})
    assert (response.status_code, "Host header" in response.json()["error"]) == (403, True)


def test_only_the_servers_own_origin_is_answered(local):
    own = str(local.base_url).rstrip("/")
    origins = [own, "http://other.example", "null", "http://127.0.0.1:1", f"{own}.other.example"]
    assert [local.post("/echo", headers={"Origin": each}).status_code for each in origins] == [200, 403, 403, 403, 403]


def test_a_proxys_name_may_be_the_host_or_the_origin(locked):
    def status(**headers):
        return locked.post("/echo", headers={"Authorization": f"Bearer {TOKEN}", **headers}).status_code

    assert status(Host="forms.example", Origin="https://forms.example") == 200
    assert status(Origin="https://forms.example") == 200
    assert status(Host="forms.example", Origin="https://forms.example:8443") == 403


def test_a_body_is_limited_whether_or_not_it_declares_its_length(local):
    assert local.post("/echo", content=b"x" * 100).json() == 100
    for content in (b"x" * 101, iter([b"x" * 60] * 2)):
        response = local.post("/echo", content=content)
        assert (response.status_code, response.json()) == (413, {"error": "the body is over the limit of 100 bytes"})


@pytest.mark.parametrize(
    ("header", "status"),
    [(f"Bearer {TOKEN}", 200), (f"bearer  {TOKEN}", 200), (f"Basic {TOKEN}", 401), ("Bearer x", 401)],
)
def test_the_token_is_checked(locked, header, status):
    assert locked.get("/echo", headers={"Authorization": header}).status_code == status


def test_a_browser_trades_the_token_for_a_cookie(locked):
    assert locked.get("/echo?token=wrong").status_code == 401
    response = locked.get(f"/echo?token={TOKEN}&page=2")
    assert (response.status_code, response.headers["location"]) == (303, "/echo?page=2")
    assert TOKEN not in response.headers["set-cookie"]
    assert "HttpOnly" in response.headers["set-cookie"]
    assert locked.get("/echo").status_code == 200
    locked.cookies.clear()
    assert locked.get("/echo").status_code == 401


@pytest.mark.parametrize("options", [{"host": "0.0.0.0"}, {"host": ""}, {"host": "[::]"}, {"names": ["forms.example"]}])
def test_beyond_loopback_a_token_is_needed(monkeypatch, options):
    monkeypatch.delenv("OCRCTL_TOKEN", raising=False)
    with pytest.raises(InputError, match="needs a token"):
        Access.of(**options)
    monkeypatch.setenv("OCRCTL_TOKEN", "short")
    with pytest.raises(InputError, match="at least 16"):
        Access.of(**options)
    monkeypatch.setenv("OCRCTL_TOKEN", TOKEN)
    assert Access.of(**options).token == TOKEN


def test_a_public_server_answers_to_addresses_but_not_to_strange_names():
    access = Access("0.0.0.0", TOKEN)
    assert [access.answers_to(name) for name in ("192.0.2.1", "other.example", "")] == [True, False, False]
    assert TOKEN not in repr(access)


def test_every_refusal_names_its_cause_and_a_fault_shows_no_value(local, caplog):
    assert (local.get("/fail/1").status_code, local.get("/fail/1").json()) == (400, {"error": "no such item"})
    assert local.get("/fail/x").json()["error"].startswith("path.number: ")
    with caplog.at_level(logging.ERROR):
        response = local.get("/fail/0")
    assert (response.status_code, response.json()) == (500, {"error": "the server failed with KeyError"})
    assert "KeyError" in caplog.text
    assert "GARCIA" not in caplog.text
    assert response.headers["content-security-policy"].startswith("default-src 'none'")


def test_a_port_that_is_taken_or_impossible_is_named(local):
    with pytest.raises(InputError, match=f"port {local.base_url.port} is in use"):
        hosting.bind("127.0.0.1", local.base_url.port)
    with pytest.raises(InputError, match="there is no port 70000"):
        hosting.bind("127.0.0.1", 70_000)
