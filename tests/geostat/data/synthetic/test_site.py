import pytest

from sitekrige.geostat.data.synthetic.site import synthetic_site


@pytest.fixture(scope="module")
def site():
    return synthetic_site(1)


@pytest.mark.parametrize(
    ("table", "column", "rows", "holes", "mean", "std"),
    [
        ("soundings", "qc", 87_750, 39, 873, 1098),
        ("water_content", "w", 1080, 24, 126.7, 79.3),
        ("oedometer", "Cc", 81, 41, 3.86, 2.43),
        ("shear_wave", "Vs", 306, 5, 74.7, 60.1),
    ],
)
def test_each_property_follows_the_recipe(site, table, column, rows, holes, mean, std):
    found = site.tables[table]
    assert (len(found), found["hole_id"].nunique()) == (rows, holes)
    assert (found[column].mean(), found[column].std()) == pytest.approx((mean, std), rel=0.2)


def test_the_strata_are_stacked_at_the_recipes_depths(site):
    strata = site.tables["strata"]
    assert (strata["top"] == strata.groupby("hole_id")["base"].shift(fill_value=0)).all()
    tops = strata.groupby("unit")["top"].mean().sort_values().tolist()
    assert tops == pytest.approx([0, 0.88, 7.42, 15.46, 24.44, 28.96, 30.27, 41.25], abs=1)
    assert site.tables["collars"]["ground_elevation"].between(2226, 2230).all()


def test_the_seed_alone_sets_the_site(site):
    assert synthetic_site(1).tables["oedometer"].equals(site.tables["oedometer"])
    assert not synthetic_site(2).tables["oedometer"].equals(site.tables["oedometer"])
