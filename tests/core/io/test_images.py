import io
import os
import struct
import warnings
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps, TiffImagePlugin

from ocrctl import InputError
from ocrctl.core.io.cells import parse_cell
from ocrctl.core.io.images import load_image

GREY = np.full((16, 24), 255, np.uint8)  # an L and a grey blot, which no turn or mirror leaves in place
GREY[2:12, 3:6] = GREY[9:12, 3:14] = 0
GREY[2:6, 16:22] = 100
PICTURE, WIDE = Image.fromarray(GREY), GREY.astype(np.uint32)
INKED = np.where(GREY == 0, 0, 255).astype(np.uint8)
BITS = Image.fromarray(INKED).convert("1")
FULL = np.full_like(GREY, 255)


def saved(picture, kind, **options):
    content = io.BytesIO()
    (Image.fromarray(picture) if isinstance(picture, np.ndarray) else picture).save(content, kind, **options)
    return content.getvalue()


def png(width, height, depth, colours, rows=b"", **extra):
    chunks = {"IHDR": struct.pack(">IIBB3x", width, height, depth, colours), **extra, "IDAT": zlib.compress(rows)}
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name.encode() + data + struct.pack(">I", zlib.crc32(name.encode() + data))
        for name, data in (chunks | {"IEND": b""}).items()
    )


def deep_png(*channels, **extra):
    rows = b"".join(b"\0" + row.tobytes() for row in np.dstack(channels).astype(">u2"))
    return png(24, 16, 16, {1: 0, 2: 4, 3: 2, 4: 6}[len(channels)], rows, **extra)


def tiff(pixels, deflate=False, alpha=None):
    """Of a depth that Pillow cannot write, in the byte order of `pixels`."""
    order, channels = pixels.dtype.str[0], np.atleast_3d(pixels).shape[2]
    data = zlib.compress(pixels.tobytes()) if deflate else pixels.tobytes()
    tags = {256: 24, 257: 16, 258: 8 * pixels.itemsize, 259: 8 if deflate else 1, 262: 2 if channels > 2 else 1}
    tags |= {273: 0, 277: channels, 278: 16, 279: len(data)} | ({338: alpha} if alpha else {})
    tags |= {339: "uif".index(pixels.dtype.kind) + 1}
    tags[273] = 8 + 2 + len(tags) * 12 + 4
    entries = b"".join(struct.pack(f"{order}HHIH2x", tag, 3, 1, value) for tag, value in tags.items())
    return (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HIH", 42, 8, len(tags)) + entries + bytes(4) + data


def with_preview():
    content = io.BytesIO()
    with TiffImagePlugin.AppendingTiffWriter(content) as file:
        for picture, subfile_type in (PICTURE.resize((3, 2)), 1), (PICTURE, 0):
            picture.save(file, "TIFF", tiffinfo={254: subfile_type})
            file.newFrame()
    return content.getvalue()


TWELVE = WIDE * 4095 // 255
GREYS = {
    "grey": saved(PICTURE, "PNG"),
    "palette": saved(PICTURE.convert("RGB").quantize(), "PNG"),
    "jpeg": saved(PICTURE.convert("RGB"), "JPEG", quality=100),
    "cmyk jpeg": saved(PICTURE.convert("CMYK"), "JPEG", quality=100, progressive=True),
    "camera jpeg": saved(PICTURE, "MPO", quality=100, save_all=True, append_images=[PICTURE.resize((3, 2))]),
    "broken exif": saved(PICTURE, "JPEG", quality=100, exif=b"Exif\0\0II*\0\xff\xff"),
    "cmyk tiff": saved(PICTURE.convert("CMYK"), "TIFF", compression="tiff_lzw"),
    "tiff with a preview": with_preview(),
    "bmp": saved(PICTURE.convert("RGB"), "BMP"),
    "webp": saved(PICTURE, "WEBP", lossless=True),
    "16 bits": deep_png(WIDE * 257),
    "12 in 16": deep_png(TWELVE),
    "16-bit rgb": deep_png(*[WIDE * 257] * 3),
    "12 in 16 rgb": deep_png(*[TWELVE] * 3),
    "12 in 16 with alpha": deep_png(TWELVE, WIDE * 0 + 65535),
    "16-bit ink with alpha": deep_png(WIDE * 0, 65535 - WIDE * 257),
    "16-bit trns": deep_png(np.where(GREY == 255, 7, WIDE * 257), tRNS=b"\0\7"),
    "big-endian": tiff((WIDE * 257).astype(">u2")),
    "12 in 16 rgb tiff": tiff(np.dstack([TWELVE] * 3).astype("<u2")),
    "12 in 16 rgb, deflated": tiff(np.dstack([TWELVE] * 3).astype(">u2"), deflate=True),
    "unsigned 32": tiff((WIDE * 0x01010101).astype("<u4")),
    **{
        f"{kind}, {order}, deflated: {deflate}": tiff(pixels.astype(order + depth), deflate, alpha)
        for kind, pixels, depth, alpha in [
            ("doubles", GREY / 255, "f8", None),
            ("floats", GREY / 255, "f4", None),
            ("signed 16", WIDE * 257 - 32768, "i2", None),
            ("signed 32", WIDE * 257, "i4", None),
            ("12 in 16 and alpha", np.dstack([TWELVE, WIDE * 0 + 65535]), "u2", 2),
            ("premultiplied ink", np.dstack([WIDE * 0, 65535 - WIDE * 257]), "u2", 1),
        ]
        for order in "<>"
        for deflate in (False, True)
    },
    "signed 32": saved((WIDE * 257).astype(np.int32) - 32768, "TIFF"),
    "fractions": saved(np.where(GREY == 255, np.nan, GREY / 255).astype(np.float32), "TIFF"),
    "floats": saved(GREY.astype(np.float32), "TIFF"),
    "dark ink alone": saved(np.dstack([0 * GREY] * 3 + [255 - GREY]), "PNG"),
    "light ink alone": saved(np.dstack([FULL, 255 - GREY]), "PNG"),
    "trns": saved(np.where(GREY == 255, 7, GREY).astype(np.uint8), "PNG", transparency=7),
}
BLACK_AND_WHITE = {
    "1 bit": saved(BITS, "PNG"),
    "group 4": saved(BITS, "TIFF", compression="group4"),
    "min is white": saved(BITS, "TIFF", compression="group4", tiffinfo={262: 0}),
    "light palette ink": saved(Image.fromarray(255 - INKED).convert("P"), "PNG", transparency=0),
}
FILES = GREYS | BLACK_AND_WHITE


@pytest.mark.parametrize("kind", FILES)
def test_every_kind_gives_the_same_greys_whatever_its_suffix(write, kind):
    image = load_image(write("scan.jpg", FILES[kind]))
    assert image.dtype == np.uint8
    np.testing.assert_allclose(image.astype(int), GREY if kind in GREYS else INKED, atol=2)


def test_paper_on_a_transparent_canvas_keeps_its_ink_dark(write):
    card = np.pad(np.dstack([GREY, FULL]), [(20, 20), (20, 20), (0, 0)])
    assert (load_image(write("a.png", saved(card, "PNG"))) == np.pad(GREY, 20, constant_values=255)).all()


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("options", [{"kind": "PNG"}, {"kind": "TIFF"}, {"kind": "TIFF", "compression": "tiff_lzw"}])
def test_exif_turns_an_image_once(write, orientation, options):
    marked = PICTURE.copy()
    marked.getexif()[0x0112] = orientation
    path = write("a.png", saved(PICTURE, exif=marked.getexif(), **options))
    assert np.array_equal(load_image(path), ImageOps.exif_transpose(marked))


@pytest.mark.parametrize(
    ("options", "shape"),
    [
        ({"kind": "TIFF", "dpi": (204, 98)}, (33, 24)),
        ({"kind": "TIFF", "dpi": (200, 100), "tiffinfo": {0x0112: 6}}, (24, 32)),
        ({"kind": "PNG", "dpi": (100, 200)}, (16, 48)),
        ({"kind": "JPEG", "dpi": (300, 1)}, (16, 24)),
    ],
)
def test_pixels_are_made_square(write, options, shape):
    assert load_image(write("fax.tif", saved(PICTURE, **options))).shape == shape


def test_an_a4_page_at_600_dpi_passes(write):
    assert load_image(write("a4.png", png(4961, 7016, 1, 0, bytes(622 * 7016)))).shape == (7016, 4961)


FAX = BLACK_AND_WHITE["group 4"]
FAULTS = {
    "the file is empty": b"",
    "not a PNG, JPEG": saved(PICTURE, "GIF"),
    "the JPEG image is damaged": GREYS["jpeg"][:-40],
    "the PNG image is damaged": GREYS["grey"][:60],
    "the TIFF image is damaged": FAX[:10] + b"\x80\x02\x02" + FAX[13:],
    "several pages": saved(PICTURE, "TIFF", save_all=True, append_images=[PICTURE]),
    "10,000 × 10,000 pixels; the limit": png(10_000, 10_000, 8, 0),
    "40,000 × 1 pixels; the limit": png(40_000, 1, 8, 0),
    "too many pixels; the limit": png(100_000, 100_000, 8, 0),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_names_the_file_and_the_cause(write, capfd, cause):
    with pytest.raises(InputError, match=f"scan.png: .*{cause}"):
        load_image(write("scan.png", FAULTS[cause]))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(("make", "cause"), [(str, "no such file"), (os.mkdir, "a folder"), (os.mkfifo, "a pipe")])
def test_what_is_not_a_file_is_refused(tmp_path, make, cause):
    make(tmp_path / "a.png")
    with pytest.raises(InputError, match=f"a.png: {cause}"):
        load_image(tmp_path / "a.png")


@settings(max_examples=200)
@given(
    kind=st.sampled_from(sorted(FILES)),
    changes=st.lists(st.tuples(st.integers(0, 400), st.integers(0, 255)), max_size=4),
    cut=st.integers(0, 200),
)
def test_a_damaged_file_gives_an_image_or_an_input_error_in_silence(tmp_path, capfd, kind, changes, cut):
    content = bytearray(FILES[kind])
    for place, byte in changes:
        content[place % len(content)] = byte
    (path := tmp_path / "a.png").write_bytes(content[: -cut or None])
    with warnings.catch_warnings(record=True, action="always") as heard:
        try:
            image = load_image(path)
        except InputError as error:
            assert "a.png" in str(error)  # noqa: PT017
        else:
            assert (image.dtype, image.ndim) == (np.uint8, 2)
    assert (heard, capfd.readouterr().err) == ([], "")


@pytest.mark.parametrize(
    "cell", [GREY, GREY / 255, GREY.astype(int), np.dstack([GREY] * 3), np.dstack([GREY, FULL]), PICTURE.convert("RGB")]
)
def test_a_cell_may_hold_the_image_itself(cell):
    image = parse_cell(cell, Path())
    assert (image.dtype, image.tolist()) == (np.uint8, GREY.tolist())


@pytest.mark.parametrize("cell", [np.zeros(5), np.zeros((0, 5)), np.zeros((3, 9, 9)), np.array([["a"]])])
def test_an_array_that_is_no_image_is_refused(cell):
    with pytest.raises(InputError, match="image"):
        parse_cell(cell, Path())


@pytest.mark.parametrize("cell", [Path("crops/a"), {"image": Path("crops/a")}, {"image": "crops\\a"}])
def test_a_path_is_an_image_whatever_its_suffix(cell):
    assert parse_cell(cell, Path("batch")) == Path("batch/crops/a")
