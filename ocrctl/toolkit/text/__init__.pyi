from .tokens import Token, find_tokens, replace_span, replace_token

__all__ = ["Token", "find_tokens", "replace_span", "replace_token"]
