"""What the lessons need: checks that say why an answer is wrong, sliders, and a few small tables."""

from typing import TYPE_CHECKING

from swelllib._vocabulary import DATA, InputError
from swelllib.course._figures import explore, reveal
from swelllib.course._marking import Feedback, check
from swelllib.course._sheet import Answers, Sheet, number_in

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Answers", "Feedback", "check", "explore", "reveal", "table"]


def table(name: str) -> "pd.DataFrame":
    """The course's table "blast", "orbits", "pipes" or "yacht", with each unit in its column's header."""
    import pandas as pd

    files = {path.stem: path for path in sorted((DATA / "course").glob("*.csv"))}
    if name not in files:
        raise InputError(f"The course has no table {name!r}. It has: {', '.join(files)}.")
    return pd.read_csv(files[name], encoding="utf-8")
