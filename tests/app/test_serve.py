import errno
import socket
import subprocess
import sys
from urllib.request import urlopen

import pytest

import app
from benchmarks.serving import served
from callbacks.server import assembly, serving
from elaan.errors import ElaanError


@pytest.fixture
def taken_port():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        yield holder.getsockname()[1]


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=120)


def test_serve_answers_through_waitress(demo_study_path):
    with served(demo_study_path) as (url, _), urlopen(url) as response:
        assert response.headers["Server"] == "waitress"
        assert b"<title>ELAAN</title>" in response.read()


def test_a_port_in_use_gets_one_message(taken_port):
    result = python("-m", "app", "serve", "--port", str(taken_port), "--no-browser")
    assert result.returncode == 1
    assert result.stderr.startswith(f"Error: Port {taken_port} is already in use")
    assert result.stderr.count("\n") == 1


def test_with_no_port_given_a_free_one_is_taken(taken_port, monkeypatch):
    monkeypatch.setattr(serving, "DEFAULT_PORTS", [taken_port])
    with serving.listen("127.0.0.1", None) as listener:
        assert listener.getsockname()[1] != taken_port


@pytest.mark.parametrize("number", [errno.EACCES, 10013])
def test_a_port_that_windows_reserves_is_passed_over(monkeypatch, number):
    create, tried = socket.create_server, []

    def reserve(endpoint, **options):
        tried.append(endpoint[1])
        if endpoint[1] < 8052:
            raise OSError(number, "An attempt was made to access a socket in a way forbidden")
        return create((endpoint[0], 0), **options)

    monkeypatch.setattr(socket, "create_server", reserve)
    with serving.listen("127.0.0.1", None):
        assert tried == [8050, 8051, 8052]
    with pytest.raises(ElaanError, match="reserves port 8050"):
        serving.listen("127.0.0.1", 8050)


def test_a_dash_that_ships_another_react_or_no_switch_still_starts(monkeypatch):
    chosen = []
    monkeypatch.setattr("dash._dash_renderer._set_react_version", chosen.append)
    monkeypatch.setattr("dash._dash_renderer._available_react_versions", {"18.3.1", "19.3.0"})
    assembly._ask_for_react_19()
    monkeypatch.delattr("dash._dash_renderer._set_react_version")
    assembly._ask_for_react_19()
    assert chosen == ["19.3.0"]


def test_a_missing_study_is_refused_before_serving(tmp_path):
    with pytest.raises(ElaanError, match=r"gone\.elaan"):
        app.create_app(tmp_path / "gone.elaan")


@pytest.mark.parametrize(
    ("loopback", "options", "read_only"),
    [
        (True, {}, False),
        (True, {"allow_host": ["maps.example"]}, True),
        (True, {"prefix": "/elaan/"}, True),
        (False, {}, True),
        (False, {"allow_uploads": True}, False),
    ],
)
def test_only_a_private_server_takes_uploads_unasked(
    demo_study_path, monkeypatch, loopback, options, read_only
):
    libraries = []
    monkeypatch.setattr(app, "is_loopback", lambda listener: loopback)
    monkeypatch.setattr(app, "run_server", lambda *arguments, **options: None)
    monkeypatch.setattr(assembly, "assemble", lambda library, *rest: libraries.append(library))
    app.serve(demo_study_path, port=0, **options)
    app.create_app(demo_study_path)
    assert [library.read_only for library in libraries] == [read_only, True]


def test_the_command_starts_without_the_web_stack():
    result = python("-c", "import sys, app; print({'dash', 'numba', 'flask'} & set(sys.modules))")
    assert result.stdout.strip() == "set()"
