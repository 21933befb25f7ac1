from swelllib.reports._heave import (
    Findings,
    calibration,
    draw_profile,
    record,
    show_answer,
    show_layers,
    show_profile,
    show_remedies,
)
