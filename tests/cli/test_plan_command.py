import pandas as pd
import pytest
from typer.testing import CliRunner

from callbacks.plans import plan_of
from elaan.cli.commands import commands
from elaan.errors import ElaanError
from elaan.export.tables import plan_frame
from elaan.places.named import place_code
from elaan.workspace.library import Library
from layouts.state.view import View
from tests.outreach.helpers import largest_counties, with_tracts


@pytest.fixture
def plan(demo_study_path, tmp_path):
    def run(*arguments):
        out = tmp_path / "plan.csv"
        line = ["plan", str(demo_study_path), *arguments, "--out", str(out)]
        result = CliRunner().invoke(commands, line, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return pd.read_csv(out, dtype={"GEOID": str})

    return run


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        ("", {}),
        ("--tracts 7 --ranking households", {"capacity": 7, "rank": "households"}),
        ("--households 9000 --size 3", {"capacity": 9000, "unit": "households", "size": 3}),
    ],
)
def test_the_command_gives_the_pages_plan(plan, demo_study, demo_study_path, arguments, keys):
    counties = largest_counties(demo_study)
    view = View(Library(opened=demo_study_path), {"places": ",".join(counties), **keys})
    page, written = plan_frame(plan_of(view)), plan("--place", *counties, *arguments.split())
    assert list(written) == list(page)
    for column in ("GEOID", "rank", "why", "segment", "predicted", "nearest_site"):
        assert written[column].tolist() == page[column].tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--place all --tracts 3 --households 9", "not both"),
        ("--place all --households 1", "Raise --households"),
        ("--place all --size huge", "readable, best or a number"),
        ("--place Atlantis", "has no place “Atlantis”"),
    ],
)
def test_refusals_give_the_remedy(plan, arguments, message):
    with pytest.raises(ElaanError, match=message):
        plan(*arguments.split())


def test_places_are_found_by_name_and_a_name_for_two_is_refused(demo_study):
    first, last = (demo_study.tracts.iloc[row] for row in (0, -1))
    names = {
        first.state.upper(): first.GEOID[:2],
        first.county.lower(): first.GEOID[:5],
        "District 2": demo_study.overlays.codes.current[1],
    }
    assert {name: place_code(demo_study.atlas, name) for name in names} == names
    twins = with_tracts(
        demo_study, county=demo_study.tracts.county.replace(last.county, first.county)
    )
    with pytest.raises(ElaanError, match=f"2 places named.*{first.GEOID[:5]} for"):
        place_code(twins.atlas, first.county)
    assert place_code(twins.atlas, f"{first.county}, {last.state}") == last.GEOID[:5]
