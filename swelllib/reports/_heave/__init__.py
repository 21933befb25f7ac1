"""The report of `swelllib heave`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from swelllib import InputError, results
from swelllib.heave import Design, Heave, estimate, from_tests
from swelllib.models import Model, get
from swelllib.prose import literal, say
from swelllib.reading import Reading
from swelllib.reports._heave.answer import record
from swelllib.reports._heave.charts import draw_profile, show_remedies
from swelllib.reports._heave.findings import Findings
from swelllib.reports._heave.tables import show_answer, show_layers, show_profile
from swelllib.reports._report import Report


class HeaveReport(Report):
    """The report that your_data/heave.ipynb shows. With a `fit`, `model` names one of its calibrations."""

    def __init__(
        self, site: Reading | pd.DataFrame, design: Design, *, model: str = "", fit: str | Path = ""
    ) -> None:
        reading, table = (site, site.table) if isinstance(site, Reading) else (None, site)
        chosen, warning = stored(fit, model) if fit else (get(model), "")
        self._found = Findings.of(table, chosen, design, reading, warning)

    def save(self, path: str | Path) -> None:
        """Write results.json, if the site came from a file."""
        if self._found.reading:
            results.save(path, self._found.reading, **record(self._found))

    def _sections(self) -> dict[str, Callable[..., object]]:
        shown = {"answer": show_answer, "profile": show_profile, "layers": show_layers}
        shown |= {"chart": draw_profile, "remedies": _try_remedies}
        return {name: partial(show, self._found) for name, show in shown.items()}


def stored(fit: str | Path, model_id: str) -> tuple[Model, str]:
    """The calibration named, or else the best that gives a strain under load; and any warning about it."""

    def suits(model: Model) -> bool:
        return model.target == "swelling_strain" and "vertical_stress" in (*model.inputs, *model.optional)

    return results.load_stored(fit, model_id or None, suits)[:2]


def _try_remedies(found: Findings) -> None:
    hole = found.worst

    def redesigned(**changes: Any) -> Heave:
        trial = replace(hole.heave.design, **changes)
        if hole.by_model:
            return estimate(hole.profile, found.model, trial)
        return from_tests(hole.profile, trial, adjusted=True)

    zone, surcharge = hole.heave.slices.thickness.sum(), found.design.surcharge
    try:
        loaded = {more: redesigned(surcharge=surcharge + more) for more in np.linspace(0, 100, 11)}
        replaced = {depth: redesigned(fill_thickness=depth) for depth in np.linspace(0, 0.8 * zone, 9)}
    except InputError as error:  # the design itself has an answer, but a heavier one may not
        say(f"The remedies could not be tried. {literal(error)}")
    else:
        show_remedies(found, loaded, replaced)
