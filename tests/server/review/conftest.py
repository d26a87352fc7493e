import json
import secrets
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

import ocrctl
from ocrctl.server.guards import Access
from ocrctl.server.review.intake import open_store
from ocrctl.server.review.origins import InputPaths, Origins, load_plan
from ocrctl.server.review.routes import review_app
from ocrctl.server.review.session import Session

PROFILE = """
fields:
  trade: {constraint: {use: lexicon, path: trades.txt, open: false}}
groups:
  - fields: [code, town]
    constraint: {use: table, path: towns.csv}
"""
FORMS = """id;note;trade;code;town
a;<b>x</b>;ba#er;1001;Alton
b;;weaver;20#1;B#rton
c;=1+1;t#nner;3001;Crewe
d;;hatter;1001;Alton
"""


@pytest.fixture
def batch(write, tmp_path, monkeypatch):
    """Four forms, with four values in doubt: the trades of a and c, and the code and town of b."""
    monkeypatch.chdir(tmp_path)
    write("trades.txt", "baker\nbarber\nbayer\nweaver\ntanner\ntinner\nhatter\n")
    write("towns.csv", "code,town\n1001,Alton\n2001,Barton\n2011,Burton\n3001,Crewe\n")
    write("p.yaml", PROFILE)
    write("forms.csv", FORMS)
    ocrctl.load_profile("p.yaml").correct_files("forms.csv", "results.jsonl")


class Reviewer:
    """Does what the page does."""

    def __init__(self, client, name):
        self.client, self.name, self.audit, self.item = client, name * 8, False, None
        self.review = None

    def post(self, route, **body):
        held = {"review": self.review, "shown": self.item and self.item["shown"], "key": 2 + secrets.randbits(48)}
        return self.client.post(f"/{route}", json={"reviewer": self.name, "audit": self.audit, **held, **body})

    def do(self, route, **body):
        response = self.post(route, **body)
        assert response.status_code == 200, response.text
        self.state = response.json()
        self.review, self.item, self.progress = (self.state[key] for key in ("review", "item", "progress"))
        return self.at

    def decide(self, *values):
        return [self.do("decide", value=value) for value in values][-1]

    def propose(self, typed):
        return [(each["value"], each["kind"]) for each in self.post("propose", typed=typed).json()["options"]]

    @property
    def at(self):
        return self.item and (self.item["record"], self.item["field"])


@pytest.fixture
def sit():
    """Starts a server on some results, and seats a reviewer at the first item."""
    with ExitStack() as stack:

        def reviewer(name="a", results="results.jsonl"):
            store, places = stack.enter_context(closing(open_store(Path(results)))), InputPaths(Path(results))
            origins = Origins(load_plan(store.fact("source"), places, None, {}), places)
            origins.copy_cells(store)
            own = Reviewer(TestClient(review_app(Session(store, origins), Access()), base_url="http://127.0.0.1"), name)
            own.store = store
            own.do("next")
            return own

        yield reviewer


@pytest.fixture
def exported(run):
    """The fields of each record, as the export gives them."""

    def fields(results="results.jsonl", *options):
        ran = run("review", results, "--to", "jsonl", *options)
        assert ran.code == 0, ran.err
        return {line["id"]: line["fields"] for line in ran.lines}

    return fields


@pytest.fixture
def by_hand(write):
    """Writes results of one field, from the value, status and confidence of each record."""

    def results(values, profile="p.yaml"):
        fields = ({"read": text, "value": text, "status": status, "confidence": sure} for text, status, sure in values)
        lines = (
            {"id": str(n), "fields": {"trade": own}, "source": {"profile": profile}} for n, own in enumerate(fields)
        )
        write("results.jsonl", "".join(json.dumps(line) + "\n" for line in lines))

    return results
