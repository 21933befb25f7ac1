"""The published models. Each paper's module has its equations as functions and its records in `_MODELS`."""

import pkgutil
from functools import cache
from importlib import import_module

from swelllib._vocabulary import InputError, require_choice
from swelllib.models._record import (
    LOADS,
    Model,
    Refit,
    any_of,
    arrays,
    form_of,
    interval,
    numeric,
    possible_bounds,
    refit_of,
    rows_from,
    unlearnt_ranges,
)
from swelllib.models._soils import (
    INDEX_PROPERTIES,
    Codes,
    Soils,
    are_replicated,
    find_soils,
    group_error,
    soil_labels,
)

__all__ = ["Model", "catalogue", "get", "soil_labels"]


@cache
def catalogue() -> tuple[Model, ...]:
    """Every published model, paper by paper."""
    papers = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]
    return tuple(model for paper in papers for model in import_module(f"{__name__}.{paper}")._MODELS)


def get(model_id: str) -> Model:
    """The published model with this id, or a Gaussian process to calibrate, such as `gp_strain`.

    >>> get("buzzi2010_1d").inputs
    ('void_ratio', 'suction', 'vertical_stress')
    """
    from swelllib._gaussian import LEARNED  # which builds on this package

    known = {model.id: model for model in (*catalogue(), *LEARNED)}
    require_choice("model", model_id, known)
    return known[model_id]
