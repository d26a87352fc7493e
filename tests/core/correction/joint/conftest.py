import pytest

import ocrctl

PLACES = """\
postal_code,municipality,province,weight
15001,"Coruña, A","Coruña, A",500
15189,Culleredo,"Coruña, A",40
03001,Alicante/Alacant,Alicante/Alacant,600
03640,Monòver/Monóvar,Alicante/Alacant,60
08901,"Hospitalet de Llobregat, L'",Barcelona,300
34001,Palencia,Palencia,100
46001,Valencia,Valencia,900
28001,Madrid,Madrid,2000
28002,Madrid,Madrid,2000
"""


@pytest.fixture
def load(write):
    """Loads a profile that stands beside a small table of places."""
    write("places.csv", PLACES)
    return lambda text, overrides=None: ocrctl.load_profile(write("profile.yaml", text), overrides)


@pytest.fixture
def correct():
    """Gives the results of one record, by column."""
    return lambda profile, **cells: next(profile.correct_records([cells])).fields
