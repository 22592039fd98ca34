"""Database triggers that keep history from being rewritten, for a model's `Meta.triggers`."""

import pgtrigger


def fixed(*fields: str) -> pgtrigger.Trigger:
    """Make a trigger that refuses to delete a row, or to change these columns of it.

    It is for a row that is history but for a few columns of state.
    """
    changed = " OR ".join(f"OLD.{field} IS DISTINCT FROM NEW.{field}" for field in fields)
    return pgtrigger.Trigger(
        name="fixed",
        when=pgtrigger.Before,
        operation=pgtrigger.Update | pgtrigger.Delete,
        func=f"IF TG_OP = 'DELETE' OR {changed} THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
    )


def append_only() -> pgtrigger.Trigger:
    """Make a trigger that refuses any update or delete. A mistake in such a table is mended by a further row."""
    return pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)
