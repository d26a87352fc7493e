from typer.testing import CliRunner

from ocrctl.cli import app
from ocrctl.core.base.errors import InputError

TABLE = "NOM\t_1981_1990\t_1991_2000\nMARTIN\t30\t12\nPETIT\t0\t7\n"


def build(tmp_path, *columns):
    (tmp_path / "noms.tsv").write_text(TABLE)
    counts = [part for column in columns for part in ("--counts", column)]
    files = [str(tmp_path / "noms.tsv"), "-o", str(tmp_path / "out.csv")]
    return CliRunner().invoke(app, ["lexicon", "build", *files, "--column", "NOM", *counts])


def test_the_named_columns_of_counts_are_summed(tmp_path):
    assert build(tmp_path, "_1981_1990", "_1991_2000").exit_code == 0
    assert (tmp_path / "out.csv").read_text() == "value,count\nMARTIN,42\nPETIT,7\n"


def test_a_missing_column_of_counts_is_named(tmp_path):
    error = build(tmp_path, "total").exception
    assert isinstance(error, InputError)
    assert "no column named 'total'" in str(error)
