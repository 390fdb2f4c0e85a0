from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from elaan.data.tract_table import Column, TractTable
from elaan.places.tracts import Tracts
from elaan.study.attachments import Roles
from elaan.study.study import Study


def table_of(geoids, X, actual):
    """A table of response rates, with covariates x0, x1 and so on."""
    ids = np.asarray(geoids)
    tracts = pd.DataFrame({"GEOID": ids, "state": ids.astype("U2"), "county": ids.astype("U5")})
    unknown = dict.fromkeys(["households", "addresses", "low_response_score"], np.nan)
    columns = tuple(Column(f"x{j}", f"x{j}", "Other") for j in range(X.shape[1]))
    covariates = pd.DataFrame(X, columns=[column.name for column in columns])
    target = Column("rate", "Rate (%)", "Other", "%")
    tracts = tracts.assign(actual=actual, **unknown)
    return TractTable(tracts, covariates, columns, target, "response", "tract", ())


def squares(side):
    """The IDs and shapes of a grid of tracts, a hundred to a county."""
    row = np.arange(side * side)
    geoids = np.array([f"01{1 + 2 * (i // 100):03d}{100 * (i + 1):06d}" for i in row])
    x, y = row % side, row // side
    return geoids, shapely.box(x / 100, y / 100, (x + 1) / 100, (y + 1) / 100)


def assert_coefficients_give_stored_predictions(study):
    for structure, path in study.paths.items():
        for point in range(len(path.points)):
            snapshot = study.at(structure, point)
            predicted = snapshot.model.predict(study.X) + snapshot.place_offset
            np.testing.assert_allclose(predicted, snapshot.predicted, atol=1e-4)


def altered(study, **changes):
    """A study with another table, split, geography, fits or baselines, or another attachment."""
    table = changes.pop("table", study.table)
    geography = changes.pop("geography", study.geography)
    fictional = changes.pop("fictional", study.fictional)
    structures = changes.pop("fits", study.fits)
    own = {name: changes.pop(name) for name in ("split", "baselines") if name in changes}
    fit = replace(study.fit, table=table, structures=structures, **own)
    places = Tracts(table.tracts, table.area, geography, fictional)
    return Study(places, fit, replace(study.attachments, roles=Roles.of(table), **changes))
