"""Make the completers of a profile, and cache what they share."""

import math
from collections.abc import Mapping
from dataclasses import fields
from functools import lru_cache
from pathlib import Path
from typing import Any

from ocrctl.completion.completer import Completer, unrelated_cost
from ocrctl.completion.language import EXACT_TYPIST, Language
from ocrctl.completion.mixture import Mixture, Part
from ocrctl.completion.priors import Prior, checked_weights
from ocrctl.core.base.errors import InputError, ProfileError
from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.core.correction.engine_confidence import with_misreadings
from ocrctl.core.io.cells import tidy
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.wfst.search.composer import SearchSettings

KEYBOARD = "keyboard"  # the error model that a bare layout stands for
PRIORS = 8  # that are kept compiled
ACTIVE = 300  # prefixes kept at each position


class CompleterFactory:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._field = lru_cache(maxsize=None)(self._searched)
        self._prior = lru_cache(maxsize=PRIORS)(self._compiled)
        self._keyboards: dict[str, ErrorModel] = {}

    def make(self, field: str, value: Any, keyboard: object, prior: object, prior_share: float) -> Completer:
        if not isinstance(prior_share, int | float) or not 0 <= prior_share <= 1:
            raise InputError("prior_share must be a number from 0 to 1")
        typist, weights = self._keyboard(keyboard), {} if prior is None else checked_weights(prior)
        corrector, (own, given) = self._plan.corrector(field), self._field(field)
        reading = corrector.read(value, Path())
        read, share = tidy(reading.text), prior_share if weights else 0.0

        unread = [Part(own, None, -math.log(1 - share), None)] if share < 1 else []
        if share:
            listed = self._prior(field, tuple(weights.items()))
            unread.insert(0, Part(listed.language, None, -math.log(share), listed))
        lattice = corrector.lattice(reading) if read else None
        settings = _per_constraint(given.in_context() if lattice and lattice.in_context else given)
        parts, corrected = [], None
        if lattice:
            hypotheses = with_misreadings(
                lattice, corrector.field.error_model, corrector.field.constraint.acceptor.alphabet
            )
            for part in unread:
                graph = part.language.compose_reading(hypotheses, settings)
                parts.append(part._replace(graph=graph, cost=part.cost + graph.cost))
            if not share:
                corrected = self._plan.kind(field).deferred_candidates(corrector, lattice)
        parts += [part._replace(cost=part.cost + unrelated_cost(read)) for part in unread]
        return Completer(Mixture(corrector.field.constraint, parts, settings, read), typist, corrected)

    def _searched(self, field: str) -> tuple[Language, SearchSettings]:
        """Return a field's language, and search settings taken from its postprocessors' options of the same names."""
        known = {each.name for each in fields(SearchSettings)}
        options = (option for choice in self._plan.plugins(field)["postprocessors"] for option in choice.options)
        numbers: dict[str, Any] = {name: value for name, value in options if isinstance(value, int | float) and value}
        settings = SearchSettings(**{name: numbers[name] for name in known & numbers.keys()})
        own = self._plan.corrector(field).field
        return Language(own.constraint, own.error_model), settings

    def _compiled(self, field: str, weights: tuple[tuple[str, float], ...]) -> Prior:
        return Prior(dict(weights), self._plan.corrector(field).field)

    def _keyboard(self, keyboard: object) -> ErrorModel:
        if keyboard is None:
            return EXACT_TYPIST
        spec = {"use": KEYBOARD, **(keyboard if isinstance(keyboard, Mapping) else {"layout": keyboard})}
        if (name := repr(spec)) not in self._keyboards:
            try:
                self._keyboards[name] = self._plan.host.choose("error_model", spec, "keyboard").build()
            except ProfileError as error:
                raise InputError(str(error)) from None
        return self._keyboards[name]


def _per_constraint(given: SearchSettings) -> SearchSettings:
    """Rescale the weights so that the constraint's is 1, since a prior and the keys are weighed against it too."""
    return SearchSettings(
        hypothesis_weight=given.hypothesis_weight / given.constraint_weight,
        error_weight=given.error_weight / given.constraint_weight,
        beam=given.beam,
        width=max(given.width, given.beam + 5),
        ngram_width=given.beam,
        active=ACTIVE,
    )
