from itertools import product

import ocrctl


def test_typing_uses_the_estimates_of_the_batch(write, tmp_path, monkeypatch, sit):

    monkeypatch.chdir(tmp_path)
    words = ["".join(parts) for parts in product(*[["ba", "ke", "li", "mo", "nu"]] * 4)]
    write("words.txt", "\n".join(words[::2]))
    write("p.yaml", "max_error: 0\nfields:\n  word: {constraint: {use: lexicon, path: words.txt}}\n")
    write("forms.csv", "word\n" + "\n".join(["babababe", *words[1:300]]))
    confidences = []
    for name, adapt in (("adapted.jsonl", True), ("plain.jsonl", False)):
        ocrctl.load_profile("p.yaml").correct_files("forms.csv", name, adapt=adapt)
        reviewer = sit(results=name)
        while reviewer.at != ("1", "word"):
            reviewer.do("skip")
        options = reviewer.post("propose", typed="b").json()["options"]
        confidences.append(next(each["confidence"] for each in options if each["value"] == words[0]))
    assert confidences[0] < confidences[1]  # in a clean batch, a misreading is less likely
