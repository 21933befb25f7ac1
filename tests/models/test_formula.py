"""Each written equation, worked out with nothing but `math`, gives the model's predictions."""

import math

import numpy as np
import pandas as pd
import pytest

from swelllib import models

FUNCTIONS = {"ln": math.log, "log10": math.log10, "exp": math.exp, "sqrt": math.sqrt}
FUNCTIONS["sign"] = lambda value: math.copysign(1, value)
RANGES = {
    "void_ratio": (0.5, 0.8),
    "liquid_limit_void_ratio": (1.6, 2.2),
    "overburden_pressure": (30, 120),
    "vertical_stress": (10, 60),
    "confining_pressure": (10, 60),
    "suction": (3000, 9000),
    "matric_suction": (1000, 3000),
    "suction_change": (1000, 3000),
    "liquid_limit": (30, 75),
    "plastic_limit": (15, 25),
    "plasticity_index": (40, 55),
    "water_content": (15, 25),
    "dry_unit_weight": (15.5, 17.5),
    "max_dry_unit_weight": (16, 18),
    "saturation": (60, 90),
    "linear_shrinkage": (6, 9),
    "free_swell_ratio": (1.6, 2.5),
    "activity": (0.6, 1.8),
    "shrink_swell_index": (2, 6),
}


def worked_out(formula, row):
    code = formula.replace("^", "**").replace("repeat until ps settles", "for _ in range(200)")
    names = FUNCTIONS | row
    exec(code, names)
    return names[formula.splitlines()[-1].split(" = ")[0]]


@pytest.mark.parametrize("model", models.catalogue(), ids=lambda model: model.id)
def test_as_published_refitted_and_corrected(model):
    draw = np.random.default_rng(0)
    tests = pd.DataFrame({name: draw.uniform(*ends, 80) for name, ends in RANGES.items()})
    tests[model.target] = model.predict(tests).predicted * draw.lognormal(0.3, 0.1, 80)
    tests = tests.dropna()
    for version in (model, model.calibrate(tests), model.correct(tests)):
        formula = version.formula()
        assert formula.splitlines()[-1].startswith(f"{model.target} = ")
        found = [worked_out(formula, row) for row in tests.to_dict("records")]
        assert len(found) > 10
        assert found == pytest.approx(version.predict(tests).predicted.tolist(), rel=1e-4, abs=1e-4)
