"""Tunes Python's garbage collector for the portal's long-running processes."""

import gc

OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's own figure is 700.
# A bid leaves a little garbage, which is cheapest to collect, and its memory to reuse, while it is still in the cache.
OBJECTS_BETWEEN_COLLECTIONS_FOR_BIDS = 2000


def collect_seldom(objects_between: int = OBJECTS_BETWEEN_COLLECTIONS) -> None:
    """Make the garbage collector run seldom, and never look again at the objects that there are now.

    Loading Django makes many lasting objects, and a large book a million, which it would keep revisiting.
    """
    gc.freeze()
    gc.set_threshold(objects_between)
