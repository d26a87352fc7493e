"""A causal language model that scores many similar texts in one pass.

The texts' tokens are laid out as a trie, and each token attends only to its ancestors. So what they share is computed
once, and the output layer, which is half the work, runs only where they differ.
"""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import torch
import transformers

import ocrctl

Step = tuple[int, int]  # a node of the trie, and a token that follows it


class Score(NamedTuple):
    """The score of a text, counted from the first token that its group does not share."""

    log_probability: float
    tokens: int


class LanguageModel:
    def __init__(self, name: str) -> None:
        torch.set_num_threads(1)  # --jobs decides how many cores are used, and forked workers cannot inherit threads
        transformers.logging.disable_progress_bar()  # type: ignore[no-untyped-call]
        try:  # A profile names the model, and must not run code: so neither the model's own code nor a pickle.
            self._tokenizer: Any = transformers.AutoTokenizer.from_pretrained(name, trust_remote_code=False)
            self._network: Any = transformers.AutoModelForCausalLM.from_pretrained(
                name, trust_remote_code=False, use_safetensors=True, dtype=torch.float32
            )
        except (OSError, ValueError) as error:
            raise ocrctl.ProfileError(
                f"cannot load the language model '{name}': {str(error).splitlines()[0]}"
            ) from None
        self._longest = getattr(self._network.config, "max_position_embeddings", 1024)
        self._start = self._tokenizer.bos_token_id or self._tokenizer.eos_token_id or 0

    def score(self, groups: Sequence[Sequence[str]]) -> list[list[Score]]:
        """Score each text of each group. A group that is too long for the model scores 0 throughout."""
        encoded = iter(
            self._tokenizer([text for group in groups for text in group], add_special_tokens=False).input_ids
        )
        trie, asked = _Trie(self._start), list[list[list[Step]]]()
        for group in groups:
            texts = [next(encoded) for _ in group]
            texts = texts if max(map(len, texts)) < self._longest else [[] for _ in texts]
            shared = sum(1 for _ in takewhile(lambda column: len(set(column)) == 1, zip(*texts, strict=False)))
            asked.append([list(zip(trie.add(tokens[:-1]), tokens, strict=False))[shared:] for tokens in texts])
        logs = self._predict(trie, list(dict.fromkeys(step for group in asked for steps in group for step in steps)))
        return [[Score(sum(logs[step] for step in steps), len(steps)) for steps in group] for group in asked]

    @torch.inference_mode()
    def _predict(self, trie: "_Trie", steps: Sequence[Step]) -> dict[Step, float]:
        """Return the log probability of each token after its node."""
        if not steps:
            return {}
        nodes, tokens = torch.tensor(steps).T
        kept, rows = nodes.unique(return_inverse=True)
        sees = trie.ancestry()
        logits = self._network(
            input_ids=torch.tensor([trie.tokens]),
            position_ids=sees.sum(1)[None] - 1,
            attention_mask=torch.where(sees, 0.0, torch.finfo(torch.float32).min)[None, None],
            logits_to_keep=kept,
            use_cache=False,
        ).logits[0]
        totals = torch.cat([some.logsumexp(1) for some in logits.split(8)])  # a few rows stay in the cache
        return dict(zip(steps, (logits[rows, tokens] - totals[rows]).tolist(), strict=True))


class _Trie:
    def __init__(self, start: int) -> None:
        self.tokens = [start]
        self._nodes: dict[Step, int] = {}

    def add(self, tokens: Sequence[int]) -> list[int]:
        """Insert the tokens, and return the root and the node of each token."""
        path = [0]
        for token in tokens:
            path.append(self._nodes.setdefault((path[-1], token), len(self.tokens)))
            if path[-1] == len(self.tokens):
                self.tokens.append(token)
        return path

    def ancestry(self) -> torch.Tensor:
        """Return the attention mask: for each node, itself and its ancestors."""
        sees = torch.eye(len(self.tokens), dtype=torch.bool).numpy()
        for (parent, _), node in self._nodes.items():
            sees[node] |= sees[parent]
        return torch.from_numpy(sees)
