"""A lower bound on the cost of a parse, shared out over the pieces."""

from __future__ import annotations

from collections.abc import Sequence


def prices(
    options: Sequence[tuple[Sequence[int], float]], leftover: Sequence[float]
) -> tuple[dict[int, float], list[float]]:
    """A price for each piece, and what each (pieces, cost) option costs beyond the prices of its pieces.

    No option costs less than its pieces' prices, and no price is above the piece's leftover cost, so prices add up to
    a lower bound on any parse. They start at each piece's best even share, and then rise as far as they can.
    """
    price: dict[int, float] = {}
    covering: dict[int, list[int]] = {}
    for k, (pieces, cost) in enumerate(options):
        for i in pieces:
            price[i] = min(price.get(i, leftover[i]), cost / len(pieces))
            covering.setdefault(i, []).append(k)
    regret = [cost - sum(price[i] for i in pieces) for pieces, cost in options]
    for i, rivals in sorted(covering.items(), key=lambda item: len(item[1])):
        if (rise := min(leftover[i] - price[i], *(regret[k] for k in rivals))) > 0:
            price[i] += rise
            for k in rivals:
                regret[k] -= rise
    return price, regret
