"""Everything that the engine exports shows how it is used."""

import pytest

from sitekrige import geostat


@pytest.mark.parametrize("name", geostat.__all__)
def test_an_exported_name_has_a_docstring_with_an_example(name):
    assert ">>> " in (getattr(geostat, name).__doc__ or "")
    assert name in dir(geostat)


def test_a_name_that_is_not_exported_is_an_error():
    with pytest.raises(AttributeError, match="save_plate"):
        geostat.save_plate()
