"""Find the tesseract program and its languages, and run it on a batch of images."""

import io
import os
import shutil
import subprocess
from collections.abc import Sequence

from PIL import Image

from ocrctl import MissingDependencyError, PluginError
from ocrctl.toolkit.vision._scans import Grey

INSTALL = (
    "Install it with 'apt install tesseract-ocr' (Debian, Ubuntu), 'dnf install tesseract' (Fedora), "
    "'brew install tesseract' (macOS) or 'winget install UB-Mannheim.TesseractOCR' (Windows)"
)
STARTING = 20  # seconds, to list the languages
_CODES = """
    af:afr am:amh ar:ara az:aze be:bel bg:bul bn:ben br:bre bs:bos ca:cat cs:ces cy:cym da:dan de:deu el:ell en:eng
    eo:epo es:spa et:est eu:eus fa:fas fi:fin fr:fra ga:gle gl:glg gu:guj he:heb hi:hin hr:hrv hu:hun hy:hye id:ind
    is:isl it:ita ja:jpn ka:kat kk:kaz km:khm kn:kan ko:kor la:lat lt:lit lv:lav mk:mkd ml:mal mn:mon mr:mar ms:msa
    mt:mlt my:mya nb:nor ne:nep nl:nld nn:nor no:nor oc:oci pa:pan pl:pol pt:por ro:ron ru:rus sh:hrv si:sin sk:slk
    sl:slv sq:sqi sr:srp sv:swe sw:swa ta:tam te:tel th:tha tl:fil tr:tur uk:ukr ur:urd uz:uzb vi:vie yi:yid
    zh:chi_sim zh-tw:chi_tra zh-hk:chi_tra zh-hant:chi_tra sr-latn:srp_latn
"""
CODES = dict(pair.split(":") for pair in _CODES.split())
"""Tesseract's names for the languages that a profile may have."""
_SCRIPTS = """
    arabic:arab armenian:armn bengali:beng canadian_aboriginal:cans cherokee:cher cyrillic:cyrl devanagari:deva
    ethiopic:ethi fraktur:frak georgian:geor greek:grek gujarati:gujr gurmukhi:guru hangul:hang hans:hans hant:hant
    hebrew:hebr japanese:jpan kannada:knda khmer:khmr lao:laoo latin:latn malayalam:mlym myanmar:mymr oriya:orya
    sinhala:sinh syriac:syrc tamil:taml telugu:telu thaana:thaa thai:thai tibetan:tibt vietnamese:viet
"""
SCRIPTS = dict(pair.split(":") for pair in _SCRIPTS.split())
"""The codes, mostly of ISO 15924, by which Debian names the packages of Tesseract's models for whole scripts."""


class Program:
    """The tesseract executable. It and its languages are checked at once, so that a run fails before any output."""

    def __init__(self, language: str, timeout: float) -> None:
        if not (path := shutil.which("tesseract")):
            raise MissingDependencyError(f"the program tesseract is not on your PATH. {INSTALL}.")
        self._path, self._timeout = path, timeout
        try:
            listed = self._output(["--list-langs"], b"", STARTING).decode(errors="replace")
        except PluginError as error:
            raise MissingDependencyError(f"{path} does not work: {error}. {INSTALL}.") from None
        installed = [line.strip() for line in listed.splitlines()[1:]]
        self._languages = [_name(each.strip(), installed) for each in language.split("+")]
        if missing := [each for each in self._languages if each not in installed]:
            packages = " ".join(map(_debian_package, missing))
            raise MissingDependencyError(
                f"Tesseract lacks the language {' and '.join(missing)}; it has {', '.join(installed) or 'none'}. "
                f"Install it with 'apt install {packages}' (Debian, Ubuntu) or 'brew install tesseract-lang' (macOS), "
                f"or put {missing[0]}.traineddata in its tessdata folder."
            )

    def hocr(self, images: Sequence[Grey], mode: int) -> bytes:
        """Return hOCR with a page for each image. The images are piped as one TIFF, so none is written to disk."""
        first, *rest = map(Image.fromarray, images)
        first.save(tiff := io.BytesIO(), "TIFF", save_all=True, append_images=rest)
        settings = ["-c", "tessedit_create_hocr=1", "-c", "lstm_choice_mode=1"]
        arguments = ["stdin", "stdout", "-l", "+".join(self._languages), "--psm", str(mode), *settings]
        return self._output(arguments, tiff.getvalue(), self._timeout)

    def _output(self, arguments: Sequence[str], given: bytes, timeout: float) -> bytes:
        environment = os.environ | {"OMP_THREAD_LIMIT": "1"}  # --jobs decides how many cores are used
        try:
            ended = subprocess.run(
                [self._path, *arguments], input=given, capture_output=True, timeout=timeout, env=environment
            )
        except subprocess.TimeoutExpired:
            raise PluginError(f"Tesseract was stopped at its timeout of {timeout:g} s") from None
        except OSError as error:
            raise PluginError(f"Tesseract could not be started: {error.strerror}") from None
        if ended.returncode:
            said = ended.stderr.decode(errors="replace").strip().splitlines()[-1:]
            raise PluginError(": ".join([f"Tesseract failed with code {ended.returncode}", *said])[:300])
        return ended.stdout


def _name(language: str, installed: Sequence[str]) -> str:
    tag = language.lower().replace("_", "-").split("-")
    bare = language.removeprefix("script/")  # upstream keeps scripts in that folder, and Debian does not
    listed = next((name for name in (language, bare, f"script/{bare}") if name in installed), None)
    return listed or CODES.get("-".join(tag[:2])) or CODES.get(tag[0], language)


def _debian_package(language: str) -> str:
    name = language.lower().removeprefix("script/")
    script = name.removesuffix("_vert")
    if script in SCRIPTS and language != "lao":  # which is a language, where Lao is the script
        name = f"script-{SCRIPTS[script]}{name.removeprefix(script)}"
    return f"tesseract-ocr-{name.replace('_', '-')}"
