"""What the fields of a fillable PDF inherit from their parents."""

import io

import pytest
from support.paper import pdf

from ocrctl.forms.fillable import fillable_boxes

WIDGET = "/Subtype /Widget /Rect [100 700 300 720]"
COMB = "/FT /Tx /Ff 16777216 /MaxLen 5"


def found(*objects, widgets="5 0 R"):
    more = [f"<< {each} >>" for each in objects]
    content = pdf(f"/Annots [{widgets}]", catalog=f"/AcroForm << /Fields [{len(more) + 4} 0 R] >>", more=more)
    file = io.BytesIO(content if isinstance(content, bytes) else content.encode())
    return [(name, box.comb, box.is_tick) for name, box in fillable_boxes(file, 1, (792, 612))]


@pytest.mark.parametrize(
    ("own", "parent", "grandparent", "expected"),
    [
        ("", COMB, "", [("zip", 5, False)]),
        ("", "", COMB, [("zip", 5, False)]),
        ("", "/MaxLen 9", COMB, [("zip", 9, False)]),
        ("/MaxLen 4", "/Ff 16777216", "/FT /Tx", [("zip", 4, False)]),
        ("", "/Ff 0", COMB, [("zip", None, False)]),
        ("", "", "/FT /Btn", [("zip", None, True)]),
        ("", "", "/FT /Ch", [("zip", None, False)]),
        ("", "/FT /Btn", "/Ff 65536", []),
        ("", "", "/FT /Sig", []),
        ("/F 2", COMB, "", []),
        ("", "", "/FT /Tx /Parent 6 0 R /Ff (text)", [("zip", None, False)]),
    ],
)
def test_the_nearest_value_counts(own, parent, grandparent, expected):
    fields = f"/T (zip) /Parent 7 0 R /Kids [5 0 R] {parent}", f"/T (form) /Kids [6 0 R] {grandparent}"
    assert found(f"{WIDGET} /Parent 6 0 R {own}", *fields) == expected


@pytest.mark.parametrize(
    ("options", "names"), [("", ["pay 0", "pay 1"]), ("/Opt [(cash) (card)]", ["pay cash", "pay card"])]
)
def test_radio_buttons_are_named_by_their_values(options, names):
    buttons = [f"{WIDGET} /Parent 7 0 R /AP << /N << /Off 4 0 R /{state} 4 0 R >> >>" for state in "01"]
    group = f"/T (pay) /FT /Btn /Ff 32768 /Kids [5 0 R 6 0 R] {options}"
    assert found(*buttons, group, widgets="5 0 R 6 0 R") == [(name, None, True) for name in names]
