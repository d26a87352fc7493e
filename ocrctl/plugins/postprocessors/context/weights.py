"""What each piece of evidence costs. `benchmarks/text_tuning.py` writes this file."""

WEIGHTS = {
    "bigram, listed": 1.0,
    "bigram, unlisted": 1.0,
    "words": 1.0,
    "case": 1.0,
    "channel": 1.0,
    "punctuation": -1.0,
    "kept, mixed case": 3.0,
    "lost, spelling": 1.0,
    "lost": 0.5,
    "stray": 8.0,
    "changed, by the channel's noise": -1.0,
    "changed, further edits by the channel's noise": -0.5,
    "noise, changed": -1.0,
    "noise, further edits": -0.5,
    "noise, lost": -1.0,
    "noise, stray": -1.0,
}
from collections import defaultdict

WEIGHTS = defaultdict(float, WEIGHTS)
