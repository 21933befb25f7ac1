"""Which model predicts a table best, how well, and what to doubt: every number in the report of `rerun`."""

from swelllib.assessment._contest import Assessment, Headline, assess, head_start
from swelllib.assessment._diagnostics import (
    beyond_published,
    doubtful_signs,
    gap_blocks,
    published_ranges,
    repeated_rows,
    spread,
    suspects,
)
from swelllib.assessment._effects import Effect, effects
from swelllib.assessment._learning import learning_curve
from swelllib.assessment._score import Score
from swelllib.assessment._scoring import blank
from swelllib.assessment._screening import LEAST_FINES, POTENTIALS, Screening, a_line, screen_file, u_line

__all__ = [
    "Assessment",
    "Effect",
    "Headline",
    "Score",
    "assess",
    "beyond_published",
    "doubtful_signs",
    "effects",
    "learning_curve",
    "published_ranges",
    "repeated_rows",
    "spread",
    "suspects",
]
