import pytest
from pydantic import ValidationError
from support.measures import strings, takes, total_chance

from ocrctl.plugins.constraints.checksum import Options, build

# The specimens of ICAO Doc 9303.
TD3 = ["P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<", "L898902C36UTO7408122F1204159ZE184226B<<<<<10"]
TD2 = ["I<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<", "D231458907UTO7408122F1204159<<<<<<<6"]
TD1 = ["I<UTOD231458907<<<<<<<<<<<<<<<", "7408122F1204159UTO<<<<<<<<<<<6", "ERIKSSON<<ANNA<MARIA<<<<<<<<<<"]


def checksum(module, **options):
    return build(Options(module=module, **options))


@pytest.mark.parametrize(
    ("module", "right", "wrong", "rate"),
    [
        ("iban", "GB82 WEST 1234 5698 7654 32", "GB82 WEST 1234 5698 7654 33", 1 / 97),
        ("iban", "de89370400440532013000", "DE8937040044053201300", 1 / 97),
        ("card", "4111-1111-1111-1111", "4111-1111-1111-1112", 0.1),
        ("card", "3782 822463 10005", "18", 0.1),
        (["es.dni", "es.nie"], "12.345.678-Z", "12345678A", 1 / 23),
        (["es.dni", "es.nie"], "X1234567L", "A1234567L", 1 / 23),
        (["es.dni", "es.nie"], "4754073L", "4754073K", 1 / 23),
        (["es.dni", "es.nie"], "M1234567L", "M1234567K", 1 / 23),
        ("luhn", "79927398713", "79927398710", 0.1),
        ("stdnum.isbn", "978-0-306-40615-7", "978-0-306-40615-8", 0.1),
        ("br.cpf", "390.533.447-05", "390.533.447-06", 0.01),
        ("fi.hetu", "131052-308T", "131052-308U", 1 / 31),
        ("nl.bsn", "1112.22.333", "12", 1 / 11),
        ("in.aadhaar", "2341 2341 2346", "2341 2341 2347", 0.1),
    ],
)
def test_numbers(module, right, wrong, rate):
    constraint = checksum(module)
    assert takes(constraint, right)
    assert not takes(constraint, wrong)
    bare = "".join(char for char in right.lower() if char not in constraint.separators)
    assert constraint.pass_rate(bare) == pytest.approx(rate, rel=0.35)
    assert total_chance(constraint.acceptor) == pytest.approx(1, abs=1e-3)


def test_what_stdnum_would_clean_away_does_not_pass():
    assert not checksum("iban").check("de89370400440532013000.")
    assert not checksum("luhn").check("")
    assert not checksum("lei").check("1")


def test_a_shape_of_ones_own():
    pytest.importorskip("pynini")
    constraint = checksum("luhn", shape=r"7\d{10}")
    assert takes(constraint, "79927398713")
    assert not takes(constraint, "4111111111111111")


@pytest.mark.parametrize(
    ("module", "message"),
    [
        ("ibann", "Did you mean 'iban'"),
        ("dni", "'es.dni'"),
        ("os", "no number named 'os'"),
        ("util", "no number named"),
        ("..os", "no number named"),
        (["mrz", "iban"], "cannot be listed"),
    ],
)
def test_unknown_modules(module, message):
    with pytest.raises(ValidationError, match=message):
        checksum(module)


@pytest.fixture(scope="module")
def mrz():
    return checksum("mrz")


@pytest.mark.parametrize("lines", [TD3, TD2, TD1])
def test_zones_whole_and_by_line(mrz, lines):
    for value in [*lines, "\n".join(lines), " ".join(lines), "".join(lines)]:
        assert takes(mrz, value), value
        assert not takes(mrz, value[:-1])


@pytest.mark.parametrize("place", [0, 9, 14, 19, 22, 27, 31, 42, 43])
def test_each_check_digit_of_a_passport_counts(mrz, place):
    assert not mrz.check(TD3[1][:place] + "5" + TD3[1][place + 1 :])


def test_a_cards_last_check_digit_needs_the_line_above(mrz):
    second = TD1[1][:-1] + "7"
    assert takes(mrz, second)
    assert not takes(mrz, f"{TD1[0]}\n{second}")


def test_a_long_document_number(mrz):
    assert takes(mrz, "I<UTOD23145890<7349<<<<<<<<<<<")
    assert not takes(mrz, "I<UTOD23145890<7348<<<<<<<<<<<")


@pytest.mark.parametrize(
    ("zone", "checked"),
    [
        ("D23145890<UTO3407127M95071227349<<<8", 2),  # a long number
        ("IDBEL000590240<6013<<<<<<<<<<<", 7),
        ("C1USA3563417658<<<<<<<<<<<<<<<", 7),
        ("L8988901C4XXX4009078F9612109<<<<<<<<", 2),  # a visa
        ("V<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<< L8988901C4XXX4009078F96121096ZE184226B<<<<<<", 47),
        ("V<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<< L8988901C4XXX4009078F9612109<M300703", 39),
        ("IDFRAMOREAU<<<<<<<<<<<<<<<<<<<751012 1506751012345CLAIRE<<ANNE<<8203151F3", 31),
        ("D1FRA13AA000026181231MARTIN<<9", 6),
    ],
)
def test_long_numbers_visas_and_national_layouts(mrz, zone, checked):
    assert takes(mrz, zone)
    assert not takes(mrz, zone[:checked] + str((int(zone[checked]) + 1) % 10) + zone[checked + 1 :])


@pytest.mark.parametrize("name", ["P<IND<<RAJESH<KUMAR", "P<IDNSUKARNO", "PNRUSIVANOV<<IVAN<IVANOVI3"])
def test_unusual_names(mrz, name):
    assert takes(mrz, name.ljust(44, "<"))


def test_only_check_digits_add_confidence(mrz):
    assert [mrz.pass_rate(line) for line in [*TD3, *TD1]] == pytest.approx([1, 0.01, 0.1, 0.01, 1])


def test_zones_sum_to_one_and_any_can_be_checked(mrz):
    assert total_chance(mrz.acceptor) == pytest.approx(1, abs=0.01)
    for string in strings(mrz.acceptor, 100):
        assert mrz.check(string) in (True, False)
