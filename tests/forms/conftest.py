import pytest
from support.paper import EXAMPLE

import ocrctl
from ocrctl.forms import template_of
from ocrctl.profile import plan_of


@pytest.fixture(scope="session")
def example():
    return ocrctl.load_profile(EXAMPLE)


@pytest.fixture(scope="session")
def template(example):
    return template_of(plan_of(example))


@pytest.fixture
def small(write):
    """A profile for three of the example's boxes, in the scratch folder."""
    write("blank.png", (EXAMPLE / "blank.png").read_bytes())
    fields = """
      name: {type: text, box: [100, 330, 640, 60]}
      code: {type: text, box: [955, 654, 220, 56], comb: 5}
      renewal: {type: tick, box: [520, 985, 30, 30]}"""
    return write("form.yaml", f"template: blank.png\nfields:{fields}\n").name
