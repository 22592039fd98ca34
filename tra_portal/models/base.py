import pgtrigger


def append_only() -> pgtrigger.Trigger:
    """For a table that is history: a mistake in it is mended by a further row."""
    return pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)
