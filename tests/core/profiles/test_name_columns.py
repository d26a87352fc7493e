import pytest

import ocrctl
from ocrctl.profile import plan_of


@pytest.mark.parametrize(
    ("columns", "field"),
    [
        (("nombre", "apellido"), "given_name"),
        (("Nombre", "primer apellido", "segundo apellido"), "given_name"),
        (("name", "surname"), "given_name"),
        (("nom", "prénom"), "surname"),
        (("Name", "Vorname"), "surname"),
        (("nombre", "fecha"), "name"),
        (("full name", "surname"), "name"),
        (("name", "middle name"), "name"),
        (("name", "first name", "last name"), "name"),
    ],
)
def test_a_neighbour_shows_which_part_of_a_name_a_column_holds(columns, field):
    assert plan_of(ocrctl.load_profile("forms")).fields_among(columns)[columns[0]] == field


def test_a_field_that_the_user_set_keeps_its_column():
    profile = ocrctl.load_profile("forms", {"fields.name.constraint.escape": 0.5})
    assert plan_of(profile).fields_among(("nombre", "apellido"))["nombre"] == "name"


def test_nombre_beside_apellido_is_corrected_as_a_given_name():
    forms = ocrctl.load_profile("forms")
    (result,) = forms.correct_records([{"apellido": "PUIG", "nombre": "ANT0NIO"}])
    assert result.fields["nombre"].confidence == forms.correct("given_name", "ANT0NIO").confidence
    assert result.fields["nombre"].confidence != forms.correct("name", "ANT0NIO").confidence
