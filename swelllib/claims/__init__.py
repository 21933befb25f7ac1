"""What a paper states beside what its data gives, and which of its conclusions follow."""

from swelllib.claims._conclusions import FIRM, STATUSES, Conclusion, replicate, review
from swelllib.claims._findings import (
    BASES,
    KINDS,
    VERDICTS,
    Findings,
    counted,
    equations,
    gather,
    grouped,
    title_of,
    write_table,
)
from swelllib.claims._ledger import Ledger, show_conclusions, stored_claims, stored_coverage, verdict
from swelllib.claims._measures import error_ratios
from swelllib.claims._tables import author, by_paper, foremost, label, plain, restate, rule, summed, table

__all__ = ["Ledger", "error_ratios", "show_conclusions", "stored_claims", "stored_coverage", "verdict"]
