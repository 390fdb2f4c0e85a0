"""The forecast of 2020 from 2010, against what happened; and the nation onto the 2020 tracts."""

import numpy as np
import pandas as pd

from benchmarks.harness import national_folder, national_study_path, record
from benchmarks.isolated import in_fresh_process, measured
from elaan.data.reading import read_tables
from elaan.forecast.making import make_forecast
from elaan.forecast.method import OWN_PART
from elaan.study.fitting import fit_study
from elaan.study.storage import load_study, save_study

DATA = national_folder().parent
BUILD = national_study_path().parent


def fitted(year):
    """The study of one census, which is kept for the next run."""
    path = BUILD / f"census_{year}.elaan"
    if not path.exists():
        BUILD.mkdir(exist_ok=True)
        shapes = [DATA / "national/boundaries.parquet"]
        save_study(fit_study([DATA / f"forecast/census_{year}.parquet"], boundaries=shapes), path)
    return path


def rmse(errors):
    return round(float(np.sqrt(np.mean(errors**2))), 2)


def scores(snapshot, truth, rows):
    study, rate = snapshot.study, truth[rows]
    ours, last = snapshot.predicted[rows], study.previous[rows]
    lowest = rate <= np.quantile(rate, 0.2)
    inside = (snapshot.lower[rows] <= rate) & (rate <= snapshot.upper[rows])
    return {
        "tracts": int(rows.sum()),
        "rmse": rmse(rate - ours),
        "rmse_of_last_rate": rmse(rate - last),
        "ratio": round(
            float(np.sqrt(np.mean((rate - ours) ** 2) / np.mean((rate - last) ** 2))), 3
        ),
        "actual_minus_forecast": round(float(np.mean(rate - ours)), 1),
        "covered_percent": round(100 * float(inside.mean()), 1),
        "lowest_fifth_found": round(100 * float(np.mean(ours[lowest] <= np.quantile(ours, 0.2)))),
        "found_by_last_rate": round(100 * float(np.mean(last[lowest] <= np.quantile(last, 0.2)))),
    }


def back_test():
    """Every other state, in order of code, chose the constants. The rest are reported."""
    study = make_forecast(load_study(fitted(2010)), [DATA / "forecast/figures_2018.parquet"])
    later = pd.read_parquet(DATA / "forecast/census_2020.parquet").set_index("GEOID")
    truth = later["Self_Response_Rate_CEN_2020"].reindex(study.geoids).to_numpy()
    states, figures = study.geoids.astype("U2"), study.table.covariates
    usable = (
        np.isfinite(truth + study.previous)
        & (study.fit.table.tracts["households"] >= 50).to_numpy()
    )
    reported = usable & np.isin(states, np.unique(states)[1::2])
    change = study.at().change
    groups = {
        "majority Hispanic": figures["pct_hispanic"] > 50,
        "majority Black": figures["pct_black"] > 50,
        "majority American Indian": figures["pct_american_indian"] > 50,
        "poverty over 30%": figures["pct_poverty"] > 30,
        "poverty under 5%": figures["pct_poverty"] < 5,
        "a quarter or more vacant": figures["pct_vacant"] >= 25,
        "a quarter or more aged 20 to 24": figures["pct_age_20_24"] >= 25,
        "figures worsened most (5%)": change <= np.quantile(change, 0.05),
        "figures improved most (5%)": change >= np.quantile(change, 0.95),
    }
    return {
        "best": scores(study.at(), truth, reported),
        "readable": scores(study.opening(), truth, reported),
        "best_on_the_tuning_states": scores(study.at(), truth, usable & ~reported),
        "best_by_group": {
            name: scores(study.at(), truth, reported & np.asarray(rows))
            for name, rows in groups.items()
        },
    }


def onto_new_tracts():
    """As the command does it, from opening the study to saving the forecast."""
    results = {}
    with measured(results):
        study = make_forecast(
            load_study(fitted(2020)),
            [DATA / "forecast/figures_2024.parquet"],
            boundaries=[DATA / "forecast/tracts_2020.parquet"],
        )
        save_study(study, BUILD / "forecast_2030.elaan")
    snapshot, redrawn = study.at(), study.forecast.carrier.is_redrawn
    results |= {
        "tracts": len(study.geoids),
        "redrawn": int(redrawn.sum()),
        "mean_change": round(float(np.nanmean(snapshot.change)), 2),
        "mean_change_where_redrawn": round(float(np.nanmean(snapshot.change[redrawn])), 2),
    }
    for state, path in (
        ("Virginia", "virginia/rates_2021-01-29.csv"),
        ("Texas", "profiles/texas_rates.csv"),
    ):
        results[state] = split_tracts(snapshot, DATA / path)
    return results


def split_tracts(snapshot, path):
    """How well a part's figures foretell its gap from the whole, in the Bureau's own rates."""
    study, carrier = snapshot.study, snapshot.study.forecast.carrier
    rate = read_tables([path]).tracts.set_index("GEOID")["actual"].reindex(study.geoids).to_numpy()
    whole = carrier.rates(snapshot.model.predict(study.forecast.renewal.pooled_inputs))
    part, gap = snapshot.model.predict(study.inputs) - whole, rate - study.previous
    rows = np.isfinite(part + gap) & carrier.is_redrawn & (study.places.households >= 50)
    part, gap = part[rows], gap[rows]
    return {
        "redrawn": int(rows.sum()),
        "best_weight": round(float(part @ gap / (part @ part)), 2),
        "rmse_of_carried_rate": rmse(gap),
        "rmse_with_its_own_figures": rmse(gap - OWN_PART * part),
    }


if __name__ == "__main__":
    for year in (2010, 2020):
        in_fresh_process(fitted, year)
    results = {"onto_new_tracts": in_fresh_process(onto_new_tracts)}
    record("forecast", results | {"back_test": in_fresh_process(back_test)})
