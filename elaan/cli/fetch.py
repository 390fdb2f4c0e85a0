"""`elaan fetch`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from elaan.cli.terminal import print_fit, say, show_progress

if TYPE_CHECKING:
    pass


def fetch(
    year: Annotated[int | None, Option(help="The release; by default 2019, the paper's.")] = None,
    state: Annotated[
        list[str] | None, Option(metavar="S", help="A name, postal or FIPS code. Repeatable.")
    ] = None,
) -> None:
    """Download the Planning Database and matching boundaries, then fit."""
    from elaan.workspace.library import Library
    from elaan.workspace.recipes import fetch_study

    with show_progress() as progress:
        kept = fetch_study(Library(), year, state or (), progress)
    print_fit(kept.study)
    say(f"{'Already fitted as' if kept.reused else 'Saved'} {kept.path}. Open it with: elaan")
