"""The names that the site answers to."""

import ipaddress
import logging
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse

log = logging.getLogger(__name__)
Respond = Callable[[HttpRequest], HttpResponse]
_HOST = re.compile(r"(?:https?://)?(\*|[a-z0-9_.-]+|\[[0-9a-f:.]+\])(?::(\d{1,5}))?/?")


@dataclass(frozen=True)
class Host:
    name: str
    port: str = ""

    @property
    def is_one_name(self) -> bool:
        return bool(_HOST.fullmatch(self.name)) and not self.name.startswith(("*", "."))

    def __str__(self) -> str:
        return f"{self.name}:{self.port}" if self.port else self.name


def listed(text: str) -> list[str]:
    return [entry for entry in re.split(r"[\s,;\"']+", text) if entry]


def read_hosts(text: str) -> list[Host]:
    """As people type them: with spaces, in capitals, with a port, or as a whole address."""
    hosts = []
    for entry in listed(text):
        match = _HOST.fullmatch(re.sub(r"^\*\.", ".", entry.lower()))
        if not match:
            log.warning("SOILBENCH_HOSTS holds %r, which is no name such as lab.example.org.", entry)
        hosts.append(Host(match[1].removesuffix("."), match[2] or "") if match else Host(entry))
    return hosts


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def allowed_names(hosts: Sequence[Host], listening_on: str) -> list[str]:
    """With no names given, other machines may know this one by any name or address."""
    names = ["localhost", "127.0.0.1", "[::1]", *(host.name for host in hosts)]
    if hosts or is_loopback(listening_on):
        names.append(f"[{listening_on.strip('[]')}]" if ":" in listening_on else listening_on)
    else:
        names.append("*")
    return [name.replace("_", "-") for name in dict.fromkeys(names) if name]


def trusted_origins(hosts: Sequence[Host]) -> list[str]:
    """A proxy may leave its port out of `Host`, while the browser names it in `Origin`."""
    return [f"https://{host}" for host in hosts if host.port and host.is_one_name]


def allow_underscores(respond: Respond) -> Respond:
    """Windows lets a PC be named LAB_PC, which Django refuses. Such a name is checked as LAB-PC, and then kept."""

    def middleware(request: HttpRequest) -> HttpResponse:
        host = request.META.get("HTTP_HOST", "")
        if "_" in host:
            request.META["HTTP_HOST"] = host.replace("_", "-")
            request.get_host()
            request.get_host = lambda: host  # type: ignore[method-assign]
        return respond(request)

    return middleware
