import numpy as np
import onnx
import pytest
import yaml
from PIL import Image
from support.typesetting import printed, scanned

import ocrctl
from ocrctl.plugins.recognizers import rapidocr
from ocrctl.toolkit.vision._ppocr import RECOGNITION, bundled

LEFT = "The miller sold the old mill\nto a baker from the next town\nwho had long wanted to own it"
RIGHT = "Nobody in the whole valley\nhad thought that he would go\nbefore the end of the winter"


def read(image, **options):
    return rapidocr.build(rapidocr.Options(**options))([image])[0]


def test_it_hands_on_latin_frames():
    reading = read(printed("Café 12,50 €"))
    assert reading.text == "Café 12,50 €"
    assert len(reading.classes) < 400
    assert np.allclose(reading.ctc.sum(axis=1), 1)


def test_a_blank_is_empty():
    reading = read(np.random.default_rng(0).normal(200, 8, (60, 300)).astype(np.uint8))
    assert (reading.text, reading.doubt) == ("", None)


def test_columns_under_a_heading_are_read_in_order():
    columns = np.hstack([printed(LEFT, size=20), printed(RIGHT, size=20)])
    heading = printed("A short history of the mills and the bakers of our valley", size=20)
    page = np.vstack(
        [np.pad(heading, ((0, 0), (0, columns.shape[1] - heading.shape[1])), constant_values=255), columns]
    )
    assert read(page).text.split("\n")[1:] == f"{LEFT}\n{RIGHT}".split("\n")


def test_the_text_profile_reads_a_skewed_scan_but_prefers_text_beside_it(run, tmp_path):
    (tmp_path / "pages").mkdir()
    Image.fromarray(scanned(printed(LEFT, size=22, turn=3))).save(tmp_path / "pages" / "one.png")
    assert run("correct", "pages", "--profile", "text", "--to", "jsonl").lines[0]["fields"]["text"]["value"] == LEFT
    (tmp_path / "pages" / "one.txt").write_text("Tbe mill")
    assert (
        run("correct", "pages", "--profile", "text", "--to", "jsonl").lines[0]["fields"]["text"]["read"] == "Tbe mill"
    )


def test_a_folder_as_paddleocr_exports_it(tmp_path, write):
    model = onnx.load(bundled(RECOGNITION))
    characters = model.metadata_props.pop().value.removesuffix("\n").split("\n")
    swapped = [{"a": "b", "b": "a"}.get(char, char) for char in characters]
    write("export/inference.onnx", model.SerializeToString())
    write("export/inference.yml", yaml.dump({"PostProcess": {"character_dict": swapped}}, Dumper=yaml.CSafeDumper))
    profile = write("p.yaml", "extends: forms\nfields:\n  text: {recognizer: {use: rapidocr, model: export}}")
    Image.fromarray(printed("cabin")).save(tmp_path / "a.png")
    assert ocrctl.load_profile(profile).correct("text", tmp_path / "a.png").read == "cbain"


@pytest.mark.parametrize(("content", "cause"), [(b"\xff" * 9, "not an ONNX model"), (b"", "lists no characters")])
def test_a_file_that_is_no_model_is_named(write, content, cause):
    with pytest.raises(ocrctl.InputError, match=f"bad.onnx.*{cause}"):
        read(printed("a"), model=write("bad.onnx", content))
