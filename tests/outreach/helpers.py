from dataclasses import replace

import numpy as np

from tests.study.helpers import altered


def with_tracts(study, **columns):
    """The same fitted study, with other names or counts in its table."""
    return altered(study, table=replace(study.table, tracts=study.tracts.assign(**columns)))


def with_columns(study, change):
    columns = tuple(change(column) for column in study.table.columns)
    return altered(study, table=replace(study.table, columns=columns))


def largest_counties(study, n=2):
    return tuple(study.tracts["GEOID"].str[:5].value_counts().index[:n])


def spread_of_rows(study, n=40):
    return np.linspace(0, len(study.geoids) - 1, n).astype(int).tolist()
