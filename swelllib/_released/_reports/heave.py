from swelllib.reports import _heave
from swelllib.reports._heave import (
    calibration,
    draw_profile,
    record,
    show_answer,
    show_layers,
    show_profile,
    show_remedies,
)


class Findings(_heave.Findings):
    """The old template tries its remedies itself, and asks for these."""

    by_model = property(lambda self: self.worst.by_model)
    tested = property(lambda self: self.worst.tested)
