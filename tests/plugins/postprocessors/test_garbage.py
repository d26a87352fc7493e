import pytest

import ocrctl
from ocrctl.plugins.postprocessors import garbage


def changes(text, listed=(), **options):
    constraint = ocrctl.Constraint(None)
    constraint.entries = lambda: dict.fromkeys(listed, 1.0)
    field = ocrctl.Field("text", None, constraint)
    return garbage.build(garbage.Options(**options)).revise(ocrctl.Passage(text), field)


@pytest.mark.parametrize("string", ["#j;/Wi^,x", "&é/K#ORj/U;T", "^~.■", "t~^;r", "lllllllilll", "aBcDDeFgH"])
def test_garbage_is_marked_and_kept(string):
    (change,) = changes(f"the {string}\nend")
    assert (change.start, change.end, change.after) == (4, 4 + len(string), string)
    assert change.doubt
    assert change.confidence < 0.1


@pytest.mark.parametrize(
    "text",
    [
        "Ref. kt7731-B, open 24/7, see example.org/a_b, $1,204.50",
        "https://a.org/x?q=1&r=%20#t a_b+c@d.org C:\\x\\y.z ~/a/b.c 10.0.0.1:80 xK9fQ2mZ7pLw",
        "U.S.A., e.g., Ph.D. &c. AT&T C++ C# w/o Messrs. bldgs. HTTPS BCDFGHJK R&D/Q&A (a)(ii) s.v.p.",
        "£1.10s.6d. 3½% -0.5±0.1 1,000,000 €/kg 20°C 5'11\" §12(b) (555)123-4567 2^10 x²+y² MDCCCCXXXXIIII",
        "said:—\"The what?!\" ... * * * ---- |---|---| and/or rock'n'roll «¿Qué?» l'a-t-il McDonald's",
        "Signed by Venkataraman Oyelaran-Whitcombe. The gov&rnment said getElementById, strengths",
        "Jose\u0301 हिन्दी में правительство 日本語、です。",
    ],
)
def test_what_may_be_printed_is_left(text):
    assert changes(text, action="drop") == []


def test_a_listed_word_is_left():
    assert changes("Brrrrrrr,", listed=["brrrrrrr"]) == []
    assert changes("Brrrrrrr,")


def test_dropping_takes_the_string_alone():
    text = "the t~^;r\nend"
    assert ocrctl.apply_changes(text, changes(text, action="drop")) == "the \nend"


@pytest.mark.parametrize(
    ("action", "read", "value", "marked"),
    [("mark", "a t~^;r b", "a t~^;r b", True), ("drop", "a t~^;r b", "a b", False), ("drop", "t~^;r", "t~^;r", True)],
)
def test_a_field_is_doubted_and_never_emptied(action, read, value, marked):
    profile = ocrctl.load_profile("forms", {"fields.text.postprocessors": [{"use": "garbage", "action": action}]})
    result = profile.correct("text", read)
    assert (result.value, result.status, result.reason == garbage.DOUBT) == (value, "review", marked)
    assert profile.correct("text", "a b").status == "accepted"
