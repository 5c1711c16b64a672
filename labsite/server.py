"""The embedded server: waitress, with the worker and the daily backup in the same process."""

import socket
import sys
from argparse import ArgumentParser
from datetime import timedelta

from django.conf import settings
from django.core.management import CommandError
from django.db import connection
from django.urls import reverse
from waitress import create_server

from accounts import jobs, services
from labsite import hosts, housekeeping


def add_address(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 serves the laboratory's whole network")
    parser.add_argument("--port", type=int, default=8000)


def is_loopback(host: str) -> bool:
    return hosts.is_loopback(host)


def address(host: str, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def _named_host() -> hosts.Host | None:
    return next((host for host in settings.HOSTS if host.is_one_name), None)


def site(host: str = "127.0.0.1", port: int = 8000) -> str:
    """Where to point a browser. Behind HTTPS that is the proxy, since this server's own port speaks none."""
    if settings.HTTPS:
        return f"https://{_named_host() or 'YOUR-PROXY'}"
    return address(host, port)


def setup_path() -> str:
    return f"{reverse('setup')}?key={services.setup_key()}"


def whereabouts(host: str, port: int) -> list[str]:
    lines = [f"SoilBench is at {site(host, port)}/ with its data in {settings.DATA_FOLDER}"]
    if settings.HTTPS:
        lines.append(f"That address must lead to your HTTPS proxy, and the proxy to port {port} of this computer.")
    elif not is_loopback(host):
        named = _named_host()
        name = named.name if named else socket.gethostname() if host in ("0.0.0.0", "::") else host
        lines.append(f"Other computers on this network reach it at {address(name.strip('[]'), port)}/")
    return lines


def listen(host: str, port: int) -> list[socket.socket]:
    """Left to itself, waitress asks for SO_REUSEADDR, which on Windows lets a second server share the port."""
    if not 0 <= port <= 65535:
        raise ValueError("a port is at most 65535")
    listeners = []
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    for family, kind, protocol, _, place in dict.fromkeys(found):
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
        if family == socket.AF_INET6:
            listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        listener.bind(place)
        listeners.append(listener)
    return listeners


def serve(host: str, port: int, *lines: str) -> None:
    from labsite.wsgi import application

    host = {"*": "0.0.0.0", "": "0.0.0.0"}.get(host, host.strip("[]"))
    settings.ALLOWED_HOSTS += hosts.allowed_names(settings.HOSTS, host)
    try:
        server = create_server(
            application,
            sockets=listen(host, port),
            threads=8,
            ident="",
            connection_limit=500,
            max_request_body_size=200 * 2**20,
            clear_untrusted_proxy_headers=False,  # labsite.proxy judges them
        )
    except (OSError, ValueError) as error:
        raise CommandError(f"Cannot listen on {host}:{port} ({error}). Choose another with --port.") from error
    if connection.vendor == "sqlite":
        jobs.revive(silent_for=timedelta(0))  # no other process can be running them
    news = [*whereabouts(host, port), *lines]
    if services.needs_setup():
        news.append(f"Set up your laboratory with this one-time link: {site(host, port)}{setup_path()}")
    print(*news, "Press Ctrl+C to stop.", sep="\n", file=sys.stdout, flush=True)
    connection.close()
    housekeeping.start(backups=True)
    server.run()
