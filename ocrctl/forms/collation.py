"""Group a stack of scanned pages into forms by their page numbers, with dynamic programming."""

from collections.abc import Sequence

MISSING, SHUFFLED, REORDERED = 1000, 1, 700
"""The costs of a form that lacks a page, of one that is out of order, and of an order unlike the last form's."""


def collate(numbers: Sequence[int], wanted: int) -> list[range]:
    """Return the least-cost partition into runs with no repeated page number. A whole form has `wanted` pages.

    So 2 1 2 1 is two forms that were fed backwards, but 2 1 2 1 2 is one that lacks its first page and two whole ones.
    """
    Order = tuple[int, ...]  # noqa: N806  # that of the last whole form; () for the blank's own
    best: list[dict[Order, tuple[float, int, Order]]] = [{} for _ in range(len(numbers) + 1)]
    best[0][()] = 0, 0, ()
    for start in range(len(numbers)):
        for order, (cost, _, _) in sorted(best[start].items(), key=lambda item: item[1])[:4]:
            for end in range(start + 1, min(start + wanted, len(numbers)) + 1):
                run = tuple(numbers[start:end])
                if run[-1] in run[:-1]:
                    break
                own = () if list(run) == sorted(run) else run
                if len(run) == wanted:
                    after, price = own, REORDERED * (own != order) + SHUFFLED * bool(own) / len(numbers)
                else:
                    after, price = order, MISSING + REORDERED * bool(own and not order)
                if after not in best[end] or cost + price < best[end][after][0]:
                    best[end][after] = cost + price, start, order
    runs, end = [], len(numbers)
    order = min(best[end], key=best[end].__getitem__)
    while end:
        _, start, order = best[end][order]
        runs.append(range(start, end))
        end = start
    return runs[::-1]
