from dataclasses import replace
from pathlib import Path

from swelllib.models import Model
from swelllib.reports import _heave
from swelllib.reports._heave import (
    draw_profile,
    record,
    show_answer,
    show_layers,
    show_profile,
    show_remedies,
)


def calibration(fit: str | Path, model_id: str) -> Model:
    """The stored calibration, with any warning about it as a caveat."""
    model, warning = _heave.stored(fit, model_id)
    return replace(model, caveat="; ".join(filter(None, [model.caveat, warning.rstrip(".")])))


class Findings(_heave.Findings):
    """The old template tries its remedies itself, and asks for these."""

    by_model = property(lambda self: self.worst.by_model)
    tested = property(lambda self: self.worst.tested)
