"""A small file of each format, with most of what the format can hold."""

import json
from itertools import count


def choices(name, *scored):
    spans = "".join(
        f"\n  <span class='ocrx_cinfo' id='choice_{name}_{k}' title='x_confs {score}'>{text}</span>"
        for k, (text, score) in enumerate(scored)
    )
    return f"\n <span class='ocrx_cinfo' id='lstm_choices_{name}'>{spans}</span>"


def boxed(text, left):
    return "".join(
        f"\n <span class='ocrx_cinfo' title='x_bboxes {x} 0 {x + 9} 20; x_conf 80'>{each}</span>"
        + choices(x, (each, 80), ("x", 5))
        for x, each in zip(count(left, 10), text)
    )


def hocr(*lines):
    body = "".join(f"<span class='ocr_line' id='l{k}'>{line}</span>\n" for k, line in enumerate(lines, 1))
    return f"<html><head><title>scan</title></head><body><div class='ocr_page'>\n{body}</div></body></html>\n"


def hocr_word(name, inside, title="bbox 0 0 50 20"):
    return f"<span class='ocrx_word' id='{name}' title='{title}'>{inside}</span>"


HOCR = hocr(
    hocr_word("w1", "Tbe" + choices("a", (" ", 90)) + choices("b", ("T", 90), ("I", 0))
              + choices("c", ("b", 60), ("h", 50)) + choices("d", ("e", 95)), "bbox 0 0 30 20; x_wconf 61")
    + " " + hocr_word("w2", boxed("rnill", 40), "bbox 40 0 89 20; x_wconf 70")
    + " " + hocr_word("w3", boxed("ofthe", 100), "bbox 100 0 149 20")
    + " " + hocr_word("w4", "<em>govern&shy;</em>", "bbox 160 0 230 20"),
    hocr_word("w5", "<strong>rn</strong>ent") + " " + hocr_word("w6", "com", "bbox 60 30 90 50")
    + " " + hocr_word("w7", "mittee", "bbox 95 32 150 52"),
    "a café  with <i>no words</i> marked",
)  # fmt: skip


def alto(*lines, namespace=' xmlns="http://www.loc.gov/standards/alto/ns-v4#"'):
    body = "".join(f'  <TextLine ID="l{k}">{line}\n  </TextLine>\n' for k, line in enumerate(lines, 1))
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- scanned --><alto{namespace}><Layout><Page><PrintSpace>\n'
        f' <TextBlock ID="b1">\n{body} </TextBlock>\n</PrintSpace></Page></Layout></alto>\n'
    )


def string(name, text, left=0, more="", inside=""):
    start = (
        f'\n   <String ID="{name}" CONTENT="{text}" HPOS="{left}" VPOS="0" WIDTH="{10 * len(text)}" HEIGHT="20"{more}'
    )
    return f"{start}>{inside}</String>" if inside else f"{start} />"


def alto_glyphs(text, left):
    return "".join(
        f'<Glyph ID="g{left + k}" CONTENT="{each}" HPOS="{left + 10 * k}" VPOS="0" WIDTH="10" HEIGHT="20" GC="0.6">'
        '<Variant CONTENT="x" VC="0.2"/></Glyph>'
        for k, each in enumerate(text)
    )


ALTO = alto(
    string("s1", "Tbe", 0, ' WC="0.6" CC="070"', "<ALTERNATIVE>The</ALTERNATIVE>") + "<SP/>"
    + string("s2", "rnill", 40, ' CC="56123"', alto_glyphs("rnill", 40)) + "<SP/>"
    + string("s3", "ofthe", 100, ' CC="1 2 3 4 5"', alto_glyphs("ofthe", 100)) + "<SP/>"
    + string("s4", "govern", 160, ' SUBS_TYPE="HypPart1" SUBS_CONTENT="governrnent"') + '<HYP CONTENT="&#173;"/>',
    string("s5", "rnent", 0, ' SUBS_TYPE="HypPart2" SUBS_CONTENT="governrnent"') + "<SP/>"
    + string("s6", "com", 60) + "<SP/>" + string("s7", "mittee", 95, inside="<note>torn</note>"),
    string("s8", "café"),
)  # fmt: skip


def equiv(text, more=""):
    return f"<pc:TextEquiv{more}><pc:Unicode>{text}</pc:Unicode></pc:TextEquiv>"


def element(tag, name, inside, left=0, right=9, more=""):
    coords = f'<pc:Coords points="{left},0 {right},0 {right},20 {left},20"/>'
    return f'\n<pc:{tag} id="{name}"{more}>{coords}{inside}</pc:{tag}>'


def page_word(name, text, left):
    glyphs = "".join(
        element("Glyph", f"{name}g{k}", equiv(each, ' conf="0.8"'), left + 10 * k, left + 10 * k + 9)
        for k, each in enumerate(text)
    )
    return element("Word", name, glyphs + equiv(text, ' conf="0.7"'), left, left + 10 * len(text) - 1)


def page_line(name, text):
    spelled = (page_word(f"{name}w{k}", word, 100 * k) for k, word in enumerate(text.split()))
    return element("TextLine", name, "".join(spelled) + equiv(text))


def page(inside):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<pc:PcGts xmlns:pc="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">'
        f"<pc:Page>{inside}</pc:Page></pc:PcGts>\n"
    )


_LINES = ("Tbe rnill ofthe govern¬", "rnent com mittee")
PAGE = page(
    element("TextRegion", "r1", page_line("l1", _LINES[0]) + page_line("l2", _LINES[1]) + equiv("\n".join(_LINES)))
    + element("TextRegion", "r2", element("TextLine", "l3", equiv("a café  with no words")))
    + element("TextRegion", "r3", equiv("and no\nlines either"))
)

TSV = """\
level page_num block_num par_num line_num word_num left top width height conf text
1 1 0 0 0 0 0 0 300 200 -1 _
4 1 1 1 1 0 0 0 230 20 -1 _
5 1 1 1 1 1 0 0 30 20 61.5 "Tbe
5 1 1 1 1 2 100 0 50 20 90 ofthe
5 1 1 1 1 3 160 0 70 20 90 govern-
5 1 1 1 2 1 0 30 50 20 40 rnent
5 1 1 1 2 2 60 30 30 20 90 com
5 1 1 1 2 3 95 32 55 20 90 mittee
5 2 1 1 1 1 0 0 40 20 -1 café
""".replace(" ", "\t").replace("_\n", "\n")


def abbyy(*lines):
    body = "".join(f"<line><formatting>{line}</formatting></line>" for line in lines)
    return (
        '<document xmlns="http://www.abbyy.com/FineReader_xml/FineReader10-schema-v1.xml">'
        f"<page><block><text><par>{body}</par></text></block></page></document>"
    )


def abbyy_characters(text, more='charConfidence="80"'):
    return "".join(f"\n<charParams {more}>{each}</charParams>" for each in text)


def block(kind, name, text=None, **links):
    relationships = [{"Type": link, "Ids": names.split()} for link, names in links.items()]
    return {"BlockType": kind, "Id": name, "Text": text, "Confidence": 80, "Relationships": relationships}


TEXTRACT = {
    "Blocks": [
        block("PAGE", "p", CHILD="l"),
        block("LINE", "l", "Name: Ana Mir", CHILD="w1 w2 w3"),
        block("WORD", "w1", "Name:"),
        block("WORD", "w2", "Ana"),
        block("WORD", "w3", "Mir"),
        block("KEY_VALUE_SET", "k", CHILD="w1", VALUE="v") | {"EntityTypes": ["KEY"]},
        block("KEY_VALUE_SET", "v", CHILD="w2 w3") | {"EntityTypes": ["VALUE"]},
    ]
}


def vision(*spelled):
    """From pairs of a word and the break after it."""
    found = [{"confidence": 0.8, "symbols": [{"text": each} for each in text]} for text, _ in spelled]
    for word, (_, gap) in zip(found, spelled, strict=True):
        word["symbols"][-1]["property"] = {"detectedBreak": {"type": gap}} if gap else {}
    return {"fullTextAnnotation": {"pages": [{"blocks": [{"paragraphs": [{"words": found}]}]}]}}


VISION = vision(("Well", None), (",", "SPACE"), ("govern", "HYPHEN"), ("ment", "EOL_SURE_SPACE"), ("met", "LINE_BREAK"))

AZURE = {
    "status": "succeeded",
    "analyzeResult": {
        "apiVersion": "2024-11-30",
        "modelId": "prebuilt-invoice",
        "content": "Name: Ana\nPaid",
        "pages": [
            {
                "pageNumber": 3,
                "words": [
                    {"content": text, "confidence": 0.8, "span": {"offset": offset, "length": len(text)}}
                    for text, offset in [("Name:", 0), ("Ana", 6), ("Paid", 10)]
                ],
                "lines": [
                    {"content": "Name: Ana", "spans": [{"offset": 0, "length": 9}]},
                    {"content": "Paid", "spans": [{"offset": 10, "length": 4}]},
                ],
            }
        ],
        "paragraphs": [{"spans": [{"offset": 0, "length": 9}]}, {"spans": [{"offset": 10, "length": 4}]}],
        "keyValuePairs": [
            {"key": {"content": "Name:"}, "value": {"content": "Ana"}},
            {"key": {"content": "Paid"}, "value": {"content": ":selected:"}},
            {"key": {"content": "Name :"}},
        ],
        "documents": [
            {
                "fields": {
                    "DueDate": {"type": "date", "valueDate": "2020-03-01", "content": "1/3/2O"},
                    "Items": {
                        "type": "array",
                        "valueArray": [{"type": "object", "valueObject": {"Amount": {"content": "$4.50"}}}],
                    },
                }
            }
        ],
    },
}

WRITABLE = {"hocr": HOCR, "alto": ALTO, "page": PAGE, "tesseract_tsv": TSV}
SAMPLES = WRITABLE | {
    "abbyy": abbyy(abbyy_characters("Tbe govern¬"), abbyy_characters("ment")),
    "textract": json.dumps(TEXTRACT),
    "google_vision": json.dumps(VISION),
    "azure": json.dumps(AZURE),
}
