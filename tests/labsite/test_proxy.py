"""Behind a proxy: whose headers are believed, and the documented configuration in a real nginx."""

import http.client
import os
import re
import shutil
import socket
import ssl
import sys
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpResponse
from rest_framework.throttling import AnonRateThrottle

from harness import ROOT, free_port
from harness.installation import PASSWORD, Installation, Visitor
from labsite.hosts import read_hosts, trusted_origins
from labsite.proxy import believe_trusted_proxies, read_proxies
from tests.cast import require

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
PROXY = "127.0.0.2"


def seen(rf, peer, forwarded_for="192.0.2.7", scheme="http"):
    headers = {"X-Forwarded-For": forwarded_for, "X-Forwarded-Proto": "https", "X-Forwarded-Host": "said.example.org"}
    request = rf.get("/", REMOTE_ADDR=peer, HTTP_HOST="own", headers=headers, secure=scheme == "https")
    believe_trusted_proxies(lambda request: HttpResponse())(request)
    assert AnonRateThrottle().get_ident(request) == request.META["REMOTE_ADDR"]
    return request.META["REMOTE_ADDR"], request.scheme, request.META["HTTP_HOST"]


@pytest.mark.parametrize(
    ("is_https", "proxies", "peer", "expected"),
    [
        (True, "10.0.0.5", "10.0.0.5", ("192.0.2.7", "https", "said.example.org")),
        (True, "10.0.0.5", "::ffff:10.0.0.5", ("192.0.2.7", "https", "said.example.org")),
        (False, "fd00::1, 10.0.0.0/24", "10.0.0.9", ("192.0.2.7", "https", "said.example.org")),
        (True, "10.0.0.5", "10.0.0.9", ("10.0.0.9", "http", "own")),
        (True, "10.0.0.5", "127.0.0.1", ("127.0.0.1", "http", "own")),
        (False, "", "127.0.0.1", ("127.0.0.1", "http", "own")),
        (True, "", "127.0.0.1", ("192.0.2.7", "https", "said.example.org")),
        (True, "", "", ("192.0.2.7", "https", "said.example.org")),
        (True, "", "172.18.0.1", ("172.18.0.1", "https", "own")),
    ],
)
@pytest.mark.parametrize("servers_own_guess", ["http", "https"])
def test_only_a_trusted_peer_is_believed(rf, settings, is_https, proxies, peer, expected, servers_own_guess):
    settings.HTTPS, settings.PROXIES = is_https, read_proxies(proxies)
    assert seen(rf, peer, scheme=servers_own_guess) == expected


@pytest.mark.parametrize(
    ("forwarded_for", "client"),
    [
        ("198.51.100.1, 192.0.2.7", "192.0.2.7"),
        ("198.51.100.1, 192.0.2.7, 10.0.0.4", "192.0.2.7"),
        ("192.0.2.7:51234", "192.0.2.7"),
        ("[2001:db8::7]:51234", "2001:db8::7"),
        ("198.51.100.1, unknown", "10.0.0.5"),
        ("", "10.0.0.5"),
    ],
)
def test_the_client_is_the_last_address_that_is_no_proxy(rf, settings, forwarded_for, client):
    settings.PROXIES = read_proxies("10.0.0.4 10.0.0.5")
    assert seen(rf, "10.0.0.5", forwarded_for)[0] == client


def test_a_proxy_that_is_no_address_is_named():
    with pytest.raises(ImproperlyConfigured, match=r"SOILBENCH_PROXIES .*'nginx'"):
        read_proxies("10.0.0.5, nginx")


def test_a_proxy_that_drops_its_port_works_once_the_port_is_among_the_hosts(lab, client, settings):
    def sign_in():
        browser = type(client)(enforce_csrf_checks=True, HTTP_HOST="localhost", HTTP_ORIGIN="https://localhost:8443")
        token = browser.get("/accounts/login/", secure=True).cookies["csrftoken"].value
        return browser.post("/accounts/login/", {"csrfmiddlewaretoken": token}, secure=True)

    assert "came from another address" in sign_in().text
    settings.CSRF_TRUSTED_ORIGINS = trusted_origins(read_hosts("localhost:8443"))
    assert sign_in().status_code != 403


def documented(language):
    section = (ROOT / "docs/operations.md").read_text().partition("## HTTPS behind a proxy")[2]
    return re.search(rf"```{language}\n(.*?)```", section, re.DOTALL)[1]


def write_certificate(folder):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=lab.example.org")
    unsigned = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    pem = serialization.Encoding.PEM
    (folder / "lab.crt").write_bytes(unsigned.sign(key, hashes.SHA256()).public_bytes(pem))
    (folder / "lab.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )


class Site(Installation):
    """The documentation's example, with its addresses moved to this computer."""

    def __init__(self, folder):
        super().__init__(folder / "data", PYTHONPATH=str(ROOT))
        self.proxy_port = free_port()
        self.environment |= re.findall(r"(SOILBENCH_\w+)=(\S+)", self.moved(documented("bash")))
        write_certificate(folder)

    def moved(self, text):
        places = {
            "listen 8443": f"listen 127.0.0.1:{self.proxy_port}",
            ":8443": f":{self.proxy_port}",
            "10.0.0.6:8000": f"127.0.0.1:{self.port}",
            "10.0.0.5": PROXY,
            "/etc/ssl": str(self.folder.parent),
        }
        return re.sub("|".join(map(re.escape, places)), lambda match: places[match[0]], text)

    @contextmanager
    def behind_nginx(self):
        folder = self.folder.parent
        scratch = " ".join(f"{use}_temp_path {use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; events {}\n"
            f"http {{ access_log off; {scratch} proxy_bind {PROXY}; {self.moved(documented('nginx'))} }}"
        )
        with self.running(NGINX, "-p", str(folder), "-c", "nginx.conf", "-e", "stderr", is_web=False) as nginx:
            while nginx.poll() is None and not self._is_proxy_up():
                time.sleep(0.05)
            yield

    def _is_proxy_up(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.proxy_port)) == 0

    def browser_at(self, address, **headers):
        name = f"lab.example.org:{self.proxy_port}"
        tls = ssl.create_default_context(cafile=self.folder.parent / "lab.crt")
        tls.check_hostname = False
        visitor = Visitor(self.proxy_port, Host=name, Origin=f"https://{name}", **headers)
        visitor.connection = http.client.HTTPSConnection(
            "127.0.0.1", self.proxy_port, source_address=(address, 0), context=tls, timeout=90
        )
        return visitor


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    require(NGINX and sys.platform == "linux", "nginx, on Linux")
    site = Site(tmp_path_factory.mktemp("proxied"))
    site.link = site.evaluate(
        "import json; from accounts import services; from labsite import housekeeping, server; "
        "housekeeping.migrate(); print(json.dumps(server.site())); "
        f"services.set_up({{'name': 'Proxied'}}, {{'username': 'all', 'name': 'All'}}, '{PASSWORD}')"
    )
    return site


@pytest.mark.slow
def test_the_documented_nginx_serves_both_servers_and_locks_out_by_the_true_address(site):
    assert site.link == f"https://lab.example.org:{site.proxy_port}"
    gunicorn = site.running(sys.executable, "-m", "gunicorn", "labsite.wsgi", "--bind", f"127.0.0.1:{site.port}")
    for server, forgetful in ((site.serving(), "127.0.0.3"), (gunicorn, "127.0.0.4")):
        with server, site.behind_nginx():
            wrong = {"username": "all", "password": "wrong"}
            answers = [site.browser_at(forgetful).api("POST", "token/", wrong)[0] for _ in range(5)]
            assert answers == [400, 400, 400, 400, 429]
            assert site.browser_at(forgetful, **{"X-Forwarded-For": "127.0.0.5"}).api("POST", "token/", wrong)[0] == 429
            assert site.browser_at("127.0.0.5").sign_in("all").send("GET", "/dashboard/")[0] == 200
            no_proxy = Visitor(site.port, **{"X-Forwarded-Proto": "https", "X-Forwarded-Ssl": "on"})
            assert no_proxy.send("GET", "/accounts/login/")[0] == 301
        assert "127.0.0.1 forwards requests, but is not trusted" in site.output
