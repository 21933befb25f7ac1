"""What a paper states beside what its data gives, and which of its conclusions follow."""

from swelllib.claims._conclusions import (
    STATUSES,
    Conclusion,
    author,
    by_paper,
    foremost,
    plain,
    restate,
    review,
    rule,
    summed,
    table,
)
from swelllib.claims._findings import (
    BASES,
    KINDS,
    VERDICTS,
    Findings,
    counted,
    gather,
    grouped,
    title_of,
    write_table,
)
from swelllib.claims._ledger import Ledger, show_conclusions, stored_claims, stored_coverage, verdict

__all__ = ["Ledger", "show_conclusions", "stored_claims", "stored_coverage", "verdict"]
