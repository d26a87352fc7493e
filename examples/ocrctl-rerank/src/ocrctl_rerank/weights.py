"""What each piece of evidence weighs. ocrctl's `benchmarks/rerank.py tune` writes this file."""

CHOICE = {
    "model": 0.34,
    "tokens": 0.5,
    "earlier probability": 0.62,
    "frequency": -0.32,
    "length": 0.07,
    "stands": 0.27,
    "stands, unknown": -0.05,
    "unknown": 1.75,
    "rare": 0.5,
    "capital": 0.13,
    "no word": 2.44,
}

CONFIDENCE = {
    "constant": -0.82,
    "lead": 0.92,
    "listed": 1.29,
    "earlier probability": -0.29,
    "rare": -0.61,
}
