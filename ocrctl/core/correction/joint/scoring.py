"""The kernels of a group's search: the likelihood of a reading given a value, and the shortlisting of rows."""

import math

import numpy as np

from ocrctl.core.wfst.search.jit import Array, kernel
from ocrctl.core.wfst.search.tables import EPSILON

# The likelihood is a mixture. Its second component is a field read far worse than its error model expects: errors cost
# less, and each character pays for that. Without it, a badly read value would look like one that is not in the table.
NOISY_SHARE, NOISY_POWER, NOISY_CHARACTER_COST = 0.05, 0.65, 0.35


@kernel
def score_values(
    heads: Array, edges: Array, first_form: Array, priors: Array, first_symbol: Array, symbols: Array, values: Array
) -> tuple[Array, Array, Array]:
    """Return, for each value, its likelihood, the form that explains the reading best, and that form's share.

    `heads` and `edges` are lattice ∘ error model, as `compose_edits` gives them. The likelihood is the sum, over the
    value's forms, of the form's prior times the probability of its best (Viterbi) alignment.
    """
    nodes = heads.shape[0]
    likelihoods, forms, shares = np.zeros(len(values)), np.zeros(len(values), np.int64), np.zeros(len(values))
    before, after = np.empty(nodes), np.empty(nodes)  # the cost of reaching each node, on either side of a symbol
    for place in range(len(values)):
        best = 0.0
        for form in range(first_form[values[place]], first_form[values[place] + 1]):
            after[:] = np.inf
            after[0] = 0.0
            for index in range(first_symbol[form], first_symbol[form + 1] + 1):
                before, after = after, before
                after[:] = np.inf
                for node in range(nodes):
                    edge = heads[node, EPSILON]
                    while edge >= 0:
                        target = edges[edge]["target"]
                        before[target] = min(before[target], before[node] + edges[edge]["cost"])
                        edge = edges[edge]["next"]
                    edge = heads[node, symbols[index]] if index < first_symbol[form + 1] else -1
                    while edge >= 0:
                        target = edges[edge]["target"]
                        after[target] = min(after[target], before[node] + edges[edge]["cost"])
                        edge = edges[edge]["next"]
            cost, length = before[nodes - 1], first_symbol[form + 1] - first_symbol[form]
            noisy = NOISY_SHARE * math.exp(-NOISY_POWER * cost - NOISY_CHARACTER_COST * length)
            likelihood = priors[form] * ((1 - NOISY_SHARE) * math.exp(-cost) + noisy)
            likelihoods[place] += likelihood
            if likelihood > best:
                best, forms[place] = likelihood, form
        shares[place] = best / likelihoods[place] if best else 0.0
    return likelihoods, forms, shares


@kernel
def mark_rows(marks: Array, first_row: Array, rows: Array, values: Array, most: int) -> None:
    """Mark the first rows of each value, up to `most`."""
    for value in values:
        for index in range(first_row[value], min(first_row[value + 1], first_row[value] + most)):
            marks[rows[index]] = True


@kernel
def scale_rows(masses: Array, rows: Array, cells: Array, values: Array, factors: Array, otherwise: float) -> None:
    """Multiply each row's mass by the factor of the value in its cell. `values` is sorted, and may lack that value."""
    for place in range(len(rows)):
        low, high = 0, len(values)
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if values[middle] < cells[rows[place]] else (low, middle)
        masses[place] *= factors[low] if low < len(values) and values[low] == cells[rows[place]] else otherwise


@kernel
def distinct_values(rows: Array, cells: Array, count: int) -> tuple[Array, Array]:
    """Return the distinct values (of `count` in all) in some rows' cells, and the index among them of each row's."""
    places = np.full(count, -1, np.int32)
    values, of_row = np.empty(len(rows), np.int32), np.empty(len(rows), np.int64)
    found = 0
    for place in range(len(rows)):
        value = cells[rows[place]]
        if places[value] < 0:
            places[value], values[found] = found, value
            found += 1
        of_row[place] = places[value]
    return values[:found], of_row
