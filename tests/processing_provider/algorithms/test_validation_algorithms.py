import numpy as np
import pytest
from examples import model_of, sounded
from layers import THREE_D, layer_from, model_file, run, table_of

from sitekrige.geostat import cross_validate, fit_model

DEPTHS = np.arange(1, 9) * 0.75


def test_refit_keeps_the_choices_of_the_run_and_the_transform_of_a_model_file(tmp_path):
    samples, _ = sounded(4, DEPTHS)
    samples = samples.changed(values=np.exp(samples.values))
    model = model_of([200, 200, 1.5], transform="log")
    common = {"INPUT": layer_from(samples), "FIELD": "v", **THREE_D, "TREND": 4, "REFIT": True}
    results = run("cross_validate", **common, MODEL=model_file(tmp_path, model))
    expected = cross_validate(samples, model, refit=lambda kept, _: fit_model(kept[0], transform="log", trend="depth"))
    np.testing.assert_allclose(table_of(results["OUTPUT"])["estimate"], expected.estimates.estimate, rtol=1e-3)
    assert "keeps only the transforms of the model file" in results.log
    table = table_of(run("compare_methods", **common, TRANSFORM=1)["OUTPUT"]).set_index("method")
    assert table.loc["Kriging", "rmse"] == pytest.approx(results["RMSE"])
