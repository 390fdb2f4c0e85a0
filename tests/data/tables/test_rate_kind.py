import numpy as np
import pytest

from tests.data.tables.helpers import RATE, note, read, tracts


@pytest.mark.parametrize("name", ["Self_Response_Rate", "Mail_Return_Rate"])
@pytest.mark.parametrize("counts_vacant", [True, False])
def test_the_table_decides_whatever_the_name(tmp_path, name, counts_vacant):
    rng, frame = np.random.default_rng(0), tracts(150).drop(columns=RATE)
    occupied = np.where(np.arange(150) % 6, rng.uniform(0.86, 1, 150), rng.uniform(0.2, 0.58, 150))
    lived_in = rng.uniform(55, 90, 150)
    frame[name] = lived_in * occupied if counts_vacant else lived_in
    frame["housing_units"] = (frame["households"] / (occupied * rng.normal(1, 0.05, 150))).round()
    table = read(tmp_path, frame)
    assert table.rate_kind == ("response" if counts_vacant else "return")
    agrees = counts_vacant == name.startswith("Self")
    assert note(table, "The table shows").kind == ("read" if agrees else "warning")

    # With no emptier places, or a rate too low to pass their occupied share, the name stands.
    for silent in (frame[occupied > 0.8], frame.assign(**{name: frame[name] / 4})):
        table = read(tmp_path, silent)
        assert table.rate_kind == ("response" if name.startswith("Self") else "return")
        assert note(table, "Going by its name")
