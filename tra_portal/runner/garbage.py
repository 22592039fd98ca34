import gc

OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's own figure is 700.


def collect_seldom() -> None:
    """For a process that has loaded. A large book is a million small objects, which the collector keeps revisiting."""
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
