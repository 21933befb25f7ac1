"""A calibration stored by any release keeps its predictions, though the model beneath has changed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from swelllib import load, results

# The first release wrote results.json and predictions.csv from the simulated tests. Never regenerate them.
# Every calibration is a line through the published equation, and the last test is above the compression line.
FOLDER = Path(__file__).parent / "format_1" / "changed_models"
EXPECTED = pd.read_csv(FOLDER / "predictions.csv", index_col="model")


@pytest.mark.parametrize("model_id", EXPECTED.index.unique())
def test_predictions_and_intervals_are_those_of_the_first_release(model_id):
    model = results.load_model(FOLDER / "results.json", model_id)
    found = model.predict(load(FOLDER / "simulated.csv"))
    assert model.corrected
    np.testing.assert_allclose(found[EXPECTED.columns], EXPECTED.loc[model_id], rtol=1e-8, equal_nan=False)


# Releases 1.1 and 1.2 wrote these, from the same simulated tests. Never regenerate them either.
TESTS = Path(__file__).parent / "format_2" / "soils_sites_gaps"


@pytest.mark.parametrize("folder", [TESTS, FOLDER.parents[1] / "format_3"], ids=["format 2", "format 3"])
def test_calibrations_with_soils_sites_and_gaps_keep_their_predictions(folder):
    new = load(TESTS / "new.csv")
    for model_id, expected in pd.read_csv(folder / "predictions.csv", index_col="row").groupby("model"):
        found = results.load_model(folder / "results.json", model_id).predict(new).iloc[:, :3]
        np.testing.assert_allclose(found, expected[found.columns], rtol=1e-6, err_msg=model_id)
