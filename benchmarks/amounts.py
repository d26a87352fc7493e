"""Handwritten amounts from real cheques: the shipped network, and the same after fine-tuning on `train`."""

import json
import tempfile
from pathlib import Path

from common import OCRCTL, print_machine, read_csv, run, shared

import ocrctl
from ocrctl.profile import plan_of

AMOUNTS = shared("handwriting/amounts")


def report(label: str, scratch: Path, *options: str) -> None:
    output = scratch / "results.jsonl"
    run([*OCRCTL, "correct", AMOUNTS / "test.csv", "--profile", "forms", "--max-error", "3%", *options, "-o", output])
    truth = {row["id"]: row["amount"] for row in read_csv(AMOUNTS / "test.truth.csv")}
    number = plan_of(ocrctl.load_profile("forms")).corrector("amount").field.constraint.key
    pairs = [
        (record["fields"]["amount"], truth[record["id"]]) for record in map(json.loads, output.read_text().splitlines())
    ]
    right = [number(field["value"]) == number(true) for field, true in pairs]
    strict = [field["value"] == true for field, true in pairs]
    taken = [is_right for is_right, (field, _) in zip(right, pairs, strict=True) if field["status"] == "accepted"]
    print(
        f"{label:12}{sum(right) / len(pairs):7.1%} equal as numbers, {sum(strict) / len(pairs):.1%} strictly; "
        f"at --max-error 3%, {len(taken)} of {len(pairs)} accepted and {taken.count(False)} of those wrong",
        flush=True,
    )


def main() -> None:
    print_machine()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        report("shipped", scratch, "--set", "fields.amount.recognizer=cnn")
        usage = run([*OCRCTL, "model", "train", "cnn", AMOUNTS / "train.csv", "-o", scratch / "cheques.onnx"])
        report("fine-tuned", scratch, "--set", f"fields.amount.recognizer.model={scratch / 'cheques.onnx'}")
        print(f"Fine-tuning took {usage.seconds:.0f} s.")


if __name__ == "__main__":
    main()
