from collections import defaultdict

import pandas as pd


def theme_contributions(snapshot):
    """Tracts by themes, summed the slow way. A pair counts half to each side."""
    totals = defaultdict(float)
    for effect in snapshot.model.effects:
        for j in effect:
            theme = snapshot.study.table.columns[j].theme
            totals[theme] += snapshot.contribution(effect) / len(effect)
    return pd.DataFrame(totals)
