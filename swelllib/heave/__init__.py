"""Heave in millimetres: swelling strain added up through a layered profile, for full wetting.

A profile is a table with one row for each layer, from the surface down. It has `thickness`, or `top_depth`
and `bottom_depth`; `bulk_unit_weight`, or `dry_unit_weight` and `water_content`; and the model's inputs.
`estimate` and `from_tests` take one whole profile, and assume nothing. `boreholes` takes a laboratory's
sheet of samples, makes a profile of each hole, and lists what it had to assume.

>>> import pandas as pd
>>> from swelllib import models
>>> clay = pd.DataFrame({"thickness": [2], "bulk_unit_weight": 19, "void_ratio": 0.7, "suction": 2000})
>>> round(estimate(clay, models.get("buzzi2010_1d"), Design(surcharge=10)).predicted)
117
"""

from swelllib.heave._boreholes import Borehole, boreholes
from swelllib.heave._ground import Design, stress_share
from swelllib.heave._holes import by_holes, called
from swelllib.heave._sum import Heave, estimate, from_tests

__all__ = ["Borehole", "Design", "Heave", "boreholes", "estimate", "from_tests", "stress_share"]
