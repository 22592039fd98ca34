"""Migrates a database in a quarter of the time, to the same schema.

After each operation Django remakes every model that is related to the changed one, which is nearly all of them. That
matters for data, so all are still remade before a data migration. It also matters for altering a key that others refer
to, so a test migrates the first release's database this way and compares its schema with Django's own.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.migrations.state import ModelState, ProjectState


@contextmanager
def remaking_only_changed_models() -> Iterator[None]:
    """Have each migration operation in the block remake only the model that it changes, and just copy the others."""
    project_class: Any = ProjectState
    model_class: Any = ModelState
    djangos_own = project_class._find_reload_model, model_class.clone
    project_class._find_reload_model, model_class.clone = _changed_models, _unchecked_copy
    try:
        yield
    finally:
        project_class._find_reload_model, model_class.clone = djangos_own


def _unchecked_copy(model: ModelState) -> ModelState:
    """Copy a model's state as Django does before each operation, but without checking each of its fields again."""
    clone = ModelState.__new__(ModelState)
    vars(clone).update(
        vars(model), fields=dict(model.fields), options=dict(model.options), managers=list(model.managers)
    )
    return clone


def _changed_models(state: Any, app_label: str, model_name: str, delay: bool = False) -> set[tuple[str, str]]:
    """Give a changed model's key, with those of its many-to-many tables."""
    state.is_delayed = True  # So Django remakes them all before it runs a data migration.
    fields = state.models[app_label, model_name].fields
    tables = [f"{model_name}_{name}" for name, field in fields.items() if field.many_to_many]
    return {(app_label, name) for name in (model_name, *tables)}
