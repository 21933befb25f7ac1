"""What the lessons need: checks that say why an answer is wrong, sliders, and a few small tables.

In a browser each package is a download, so a heavy one is imported only where it is used.
"""

from swelllib.course._collapse import Collapse, table
from swelllib.course._figures import explore, reveal
from swelllib.course._marking import Feedback, check
from swelllib.course._sheet import Answers, Sheet, number_in

__all__ = ["Answers", "Collapse", "Feedback", "check", "explore", "reveal", "table"]
