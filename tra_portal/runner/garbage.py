"""Tunes Python's garbage collector for the portal's long-running processes."""

import gc

OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's own figure is 700.


def collect_seldom() -> None:
    """Make the garbage collector run seldom, in a process that has finished loading.

    A large book is a million small objects, which the collector would keep revisiting.
    """
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
