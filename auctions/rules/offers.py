"""How an auction's MW move between its rounds (4.11)."""

from collections.abc import Mapping, Sequence

from auctions.rules.bids import MAX_MW


def carried_mw(unsold_mw: int, *, planned_mw: int, most_mw: int | None) -> int:
    """Give how much of what a round left unsold on a path is added to the next round's offer.

    `most_mw` is that offer as last announced, if it was changed once final. It is never exceeded.
    """
    room_mw = MAX_MW if most_mw is None else max(0, most_mw - planned_mw)
    return min(room_mw, unsold_mw)


def spread_cut(cut_mw: Mapping[str, int], rounds_mw: Sequence[Mapping[str, int]]) -> list[dict[str, int]]:
    """Share a cut among an auction's rounds, and give each round's new MW on the paths where it loses any.

    The last round gives way first, so that a round that is open is the last to be disturbed.
    """
    left_mw = dict(cut_mw)
    changes: list[dict[str, int]] = [{} for _ in rounds_mw]
    for offers_mw, changed in reversed(list(zip(rounds_mw, changes, strict=True))):
        for path, offered_mw in offers_mw.items():
            if taken_mw := min(offered_mw, left_mw[path]):
                changed[path] = offered_mw - taken_mw
                left_mw[path] -= taken_mw
    return changes
