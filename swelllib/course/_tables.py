"""The measurements that the lessons use."""

from typing import TYPE_CHECKING

from swelllib._vocabulary import DATA, require_choice

if TYPE_CHECKING:
    import pandas as pd


def table(name: str) -> "pd.DataFrame":
    """The course's table "blast", "orbits", "pipes" or "yacht", with each unit in its column's header."""
    import pandas as pd

    files = {path.stem: path for path in sorted((DATA / "course").glob("*.csv"))}
    require_choice("table", name, files)
    return pd.read_csv(files[name], encoding="utf-8")
