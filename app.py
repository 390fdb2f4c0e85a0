"""The dashboard as an app, and the `elaan` command: the library's commands plus `serve`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from callbacks.server.serving import is_loopback, listen, run_server
from elaan.cli.commands import commands, run
from elaan.cli.terminal import say, show_progress

if TYPE_CHECKING:
    from dash import Dash


def create_app(
    study: str | os.PathLike[str] | None = None,
    *,
    prefix: str = "/",
    hosts: Iterable[str] = (),
    allow_uploads: bool = False,
) -> "Dash":
    """The dashboard, which is also a WSGI app.

    Parameters
    ----------
    study : str or path, optional
        The study to open. By default the latest, or else the demo.
    prefix : str, default "/"
        The path under which browsers see the dashboard.
    hosts : iterable of str, optional
        The names to answer to, besides the loopback ones. "*" stands for any name.
    allow_uploads : bool, default False
        Whether visitors may add and change studies.

    Examples
    --------
    >>> from app import create_app
    >>> application = create_app("study.elaan", prefix="/elaan/", hosts=["maps.example.org"])
    >>> application.server.test_client().get("/elaan/_health").status_code
    200
    """
    from callbacks.server.assembly import assemble
    from elaan.workspace.library import Library

    library = Library(opened=None if study is None else Path(study), read_only=not allow_uploads)
    if study is not None:
        library.get(library.default_key())
    return assemble(library, prefix, [hosts] if isinstance(hosts, str) else hosts)


@commands.command()
def serve(
    study: Annotated[
        Path | None, Argument(metavar="[STUDY]", help="By default the latest study, or the demo.")
    ] = None,
    host: Annotated[str, Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int | None, Option(metavar="P", min=0, max=65535, help="By default 8050, or the next free.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
    prefix: Annotated[str, Option(metavar="PATH", help="The path under a proxy.")] = "/",
    allow_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="A public name to answer to. Repeatable.")
    ] = None,
    allow_uploads: Annotated[
        bool, Option("--allow-uploads", help="Let visitors from other machines upload and fit.")
    ] = False,
) -> None:
    """Serve the dashboard."""
    with listen(host, port) as listener:
        from callbacks.server.assembly import assemble
        from callbacks.server.warming import warm_up
        from elaan.workspace.library import Library

        local = is_loopback(listener)
        private = local and not allow_host and not prefix.strip("/")
        library = Library(opened=study, read_only=not (private or allow_uploads))
        app = assemble(library, prefix, allow_host or [host if local else "*"])
        with show_progress() as progress:
            warm_up(library.get(library.default_key(), progress))
        if library.read_only:
            say("The dashboard is read-only. --allow-uploads lets its visitors upload and fit.")
        run_server(app, listener, takes_uploads=not library.read_only, open_browser=not no_browser)


@commands.callback(invoke_without_command=True)
def _serve_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        serve()


def main() -> None:
    """The `elaan` command."""
    run(commands)


if __name__ == "__main__":
    main()
