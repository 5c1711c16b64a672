"""What a proxy says of a request is believed here, and nowhere else, so that waitress and gunicorn behave alike."""

import logging
import re
from contextlib import suppress
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpRequest, HttpResponse

from labsite.hosts import Respond, listed

log = logging.getLogger(__name__)
Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network
_THIS_COMPUTER = [ip_network("127.0.0.1"), ip_network("::1")]
_SCHEME_HEADERS = {"HTTP_X_FORWARDED_PROTO", "HTTP_X_FORWARDED_PROTOCOL", "HTTP_X_FORWARDED_SSL"}
_HEADERS = (*_SCHEME_HEADERS, "HTTP_X_FORWARDED_FOR", "HTTP_X_FORWARDED_HOST")
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")


def read_proxies(text: str) -> list[Network]:
    try:
        return [ip_network(entry, strict=False) for entry in listed(text)]
    except ValueError as error:
        raise ImproperlyConfigured(f"SOILBENCH_PROXIES takes addresses such as 10.0.0.5: {error}.") from None


def believe_trusted_proxies(respond: Respond) -> Respond:
    def middleware(request: HttpRequest) -> HttpResponse:
        said = {name: request.META.pop(name) for name in _HEADERS if name in request.META}
        if said:
            _believe(request.META, said)
        return respond(request)

    return middleware


def _believe(meta: dict[str, Any], said: dict[str, str]) -> None:
    peer = meta.get("REMOTE_ADDR", "")
    is_trusted = _is_trusted(_address(peer)) if peer else bool(_proxies())  # a Unix socket has no address
    if is_trusted:
        meta["REMOTE_ADDR"] = _client(said.get("HTTP_X_FORWARDED_FOR", "")) or peer
        if host := _last(said.get("HTTP_X_FORWARDED_HOST", "")):
            meta["HTTP_HOST"] = host
    else:
        _warn_once(peer)
    if said.keys() & _SCHEME_HEADERS:  # gunicorn may have gone by one of them already
        # SOILBENCH_HTTPS alone has always served a proxy at any address. A peer that lies in this fools only itself.
        is_believed = is_trusted or (settings.HTTPS and not settings.PROXIES)
        is_secure = is_believed and _last(said.get("HTTP_X_FORWARDED_PROTO", "")).lower() == "https"
        meta["wsgi.url_scheme"] = "https" if is_secure else "http"


def _proxies() -> list[Network]:
    return settings.PROXIES or (_THIS_COMPUTER if settings.HTTPS else [])


def _is_trusted(address: Address | None) -> bool:
    return address is not None and any(address in network for network in _proxies())


def _address(text: str) -> Address | None:
    text = text.strip()
    if match := _WITH_PORT.fullmatch(text):  # as IIS writes it
        text = match[1] or match[2]
    with suppress(ValueError):
        address = ip_address(text.partition("%")[0])
        return getattr(address, "ipv4_mapped", None) or address
    return None


def _client(forwarded_for: str) -> str:
    """Each proxy adds its peer at the end. Whatever stands before the first stranger, the stranger wrote."""
    client = ""
    for entry in reversed(forwarded_for.split(",")):
        address = _address(entry)
        client = str(address or client)
        if not _is_trusted(address):
            break
    return client


def _last(values: str) -> str:
    return values.rpartition(",")[2].strip()


@lru_cache(maxsize=256)
def _warn_once(peer: str) -> None:
    log.warning("%s forwards requests, but is not trusted. If it is your proxy, name it in SOILBENCH_PROXIES.", peer)
