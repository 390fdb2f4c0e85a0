"""Listening on a port, and serving the dashboard there."""

import errno
import gc
import ipaddress
import logging
import os
import socket
import threading
import webbrowser
from typing import TYPE_CHECKING

from elaan.cli.terminal import say
from elaan.errors import ElaanError

if TYPE_CHECKING:
    from dash import Dash

DEFAULT_PORTS = range(8050, 8100)
THREADS = 8
LARGEST_REQUEST = 32_000_000
LARGEST_UPLOAD = 3_000_000_000
# Windows has numbers of its own, and forbids the ports that it has reserved for Hyper-V.
_IN_USE = (errno.EADDRINUSE, 10048)
_FORBIDDEN = (errno.EACCES, 10013)


def listen(host: str, port: int | None) -> socket.socket:
    """A socket on the port asked for, or on the first default port that is free."""
    for candidate in DEFAULT_PORTS if port is None else [port]:
        try:
            family, *_, endpoint = socket.getaddrinfo(host, candidate, type=socket.SOCK_STREAM)[0]
            return socket.create_server(endpoint, family=family)
        except (OSError, UnicodeError) as error:
            number = getattr(error, "errno", None)
            if number in _FORBIDDEN and port:
                raise ElaanError(
                    f"This computer reserves port {port}. Choose another above 1023 with --port, "
                    "or leave --port out to take a free one."
                ) from error
            if number not in (*_IN_USE, *_FORBIDDEN) or port == 0:
                cause = os.strerror(number) if number and number > 0 else "No such address"
                raise ElaanError(
                    f"Cannot listen on {host}, port {candidate}: {cause}. Give --host an address "
                    "of this machine, such as 127.0.0.1, and --port a number above 1023."
                ) from error
    if port is None:
        return listen(host, 0)
    raise ElaanError(
        f"Port {port} is already in use on {host}. Stop the program that holds it, "
        "choose another with --port, or leave --port out to take a free one."
    )


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def run_server(
    app: "Dash", listener: socket.socket, *, takes_uploads: bool, open_browser: bool
) -> None:
    """Serve until interrupted."""
    import waitress
    from threadpoolctl import threadpool_limits

    # A page's products are small, and BLAS's threads would spin on the cores that visitors need.
    threadpool_limits(1, user_api="blas")
    # A full collection would stop every visitor while it walked through all the libraries.
    gc.freeze()
    # A queue of requests is normal while a map loads its tiles.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    largest = LARGEST_UPLOAD if takes_uploads else LARGEST_REQUEST
    server = waitress.create_server(
        app.server,
        sockets=[listener],
        threads=THREADS,
        max_request_body_size=largest,
        # A download waits for a slow visitor on disk, and not in one of the few threads.
        outbuf_high_watermark=2**31,
        clear_untrusted_proxy_headers=False,  # The cookie's Secure follows X-Forwarded-Proto.
    )
    url = f"http://{_host_and_port(listener)}{app.config.requests_pathname_prefix}"
    say(f"ELAAN is running at {url} (Ctrl+C stops it).")
    if open_browser:
        # Opening a text browser would block until it is closed.
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    server.run()


def _host_and_port(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "::1" if ":" in host else "127.0.0.1"
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
