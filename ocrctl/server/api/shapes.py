"""The API's request and response schemas, for validation and for OpenAPI."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from ocrctl.completion.completer import MOST, USUAL
from ocrctl.core.base import limits
from ocrctl.core.contracts.records import Status

MOST_RECORDS = 10_000  # in one request
MOST_PRIOR = 50_000  # values

CELL = (
    'Text; {"text": "GARCIA", "confidence": 0.4}, with "word_confidences" or "character_confidences" if there are any; '
    '{"alternatives": [[["1", 0.9], ["7", 0.1]], …]}; {"ctc": rows, "alphabet": "ABC…", "blank": 0}; or '
    '{"image": base64 or a data URL}. Never a path.'
)


class Typing(BaseModel):
    """A field, its reading, and what has been typed of it."""

    model_config = ConfigDict(extra="forbid", strict=True)

    field: str = Field(examples=["surname"])
    typed: str = Field("", max_length=limits.FIELD_LENGTH, examples=["garz"])
    value: Any = Field(None, description=f"The reading, if there is one. {CELL}", examples=["GARC1A"])
    n: int = Field(USUAL, ge=1, le=MOST, description="The most candidates to give.")
    keyboard: Literal["qwerty", "azerty", "qwertz"] | None = Field("qwerty", description="null allows no slips.")
    prior: dict[str, float] | None = Field(None, max_length=MOST_PRIOR, description="Weights of values, from outside.")
    prior_share: float = Field(0.5, ge=0, le=1, description="The prior's share of the mix with the constraint.")


class Alternative(BaseModel):
    value: str
    confidence: float = Field(description="The probability that the value is right.")


class Candidate(Alternative):
    reason: str | None = Field(None, description="Why a person should look at it, whatever its confidence.")


class Change(BaseModel):
    start: int
    end: int
    before: str
    after: str
    confidence: float
    status: Status
    reason: str | None = None


class FieldResult(Candidate):
    read: str
    status: Status
    alternatives: list[Alternative]
    changes: list[Change] | None = Field(None, description="For running text alone.")


class Result(BaseModel):
    id: str
    fields: dict[str, FieldResult]
    version: int = Field(description="Of this format.")
    extra: dict[str, Any] = Field(description="The columns that the profile does not know.")
    source: dict[str, Any]


class Health(BaseModel):
    status: Literal["ok"]
    version: str = Field(description="Of ocrctl.")
    profile: str
    fields: list[str]


class Refusal(BaseModel):
    error: str = Field(description="The cause.")


_RECORDS = {
    "type": "array",
    "maxItems": MOST_RECORDS,
    "items": {"type": "object", "additionalProperties": {"description": CELL}},
    "examples": [[{"id": "7", "surname": "GARC1A", "zip": "9O21O"}]],
}
_FORM = {
    "type": "object",
    "description": "`records`, and the files that they name; or, without `records`, the fields of one record.",
    "properties": {"records": {"type": "string", "contentMediaType": "application/json"}},
    "additionalProperties": {"type": "string", "format": "binary"},
}


def _body(schemas: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {kind: {"schema": each} for kind, each in schemas.items()}}}


CORRECT_BODY = _body({"application/json": _RECORDS, "multipart/form-data": _FORM})
COMPLETE_BODY = _body({"application/json": Typing.model_json_schema()})
