import pgtrigger


def fixed(*fields: str) -> pgtrigger.Trigger:
    """For a row that is history but for a few columns of state: it is never deleted, and these never change."""
    changed = " OR ".join(f"OLD.{field} IS DISTINCT FROM NEW.{field}" for field in fields)
    return pgtrigger.Trigger(
        name="fixed",
        when=pgtrigger.Before,
        operation=pgtrigger.Update | pgtrigger.Delete,
        func=f"IF TG_OP = 'DELETE' OR {changed} THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
    )


def append_only() -> pgtrigger.Trigger:
    """For a table that is history: a mistake in it is mended by a further row."""
    return pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)
