import pytest

WORDS = "{tbe: the, ofthe: of the, com mittee: committee, rnet: met}"


@pytest.fixture
def fixes(write):
    """The arguments for a profile of running text that makes a few known changes."""
    chain = (
        f"[{{use: replace, words: {WORDS}, confidence: 0.999}}, {{use: replace, words: {{aud: and}}, confidence: 0.6}}]"
    )
    write("fixes.yaml", f"fields: {{text: {{running: true, type: any, postprocessors: {chain}}}}}")
    return "--profile", "fixes.yaml"
