import re
from datetime import timedelta
from unittest import mock

import pytest
from django.utils import timezone
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts import services
from accounts.models import ApiToken, Mail
from tests.cast import PASSWORD, Api, signed_in

ROUTES = {"/accounts/login/": 302, "/api/v1/token/": 200}
NEW = {"new_password1": "another-long-one-2", "new_password2": "another-long-one-2"}


def attempt(route, password=PASSWORD, **more):
    return signed_in(None).post(route, {"username": "engineer", "password": password, **more})


@pytest.mark.parametrize("failing", ROUTES)
def test_five_failures_on_either_route_lock_both_until_the_manager_lifts_it(lab, failing):
    for _ in range(5):
        attempt(failing, "wrong")
    assert [attempt(route).status_code for route in ROUTES] == [429, 429]
    signed_in(lab.manager).post(f"/settings/users/{lab.engineer.pk}/access/", {"unlock": ""})
    assert {route: attempt(route).status_code for route in ROUTES} == ROUTES


def turn_on_authenticator(user):
    browser = signed_in(user)
    browser.get("/accounts/authenticator/")
    device = TOTPDevice.objects.get()
    assert browser.post("/accounts/authenticator/", {"code": f"{totp(device.bin_key):06}"}).status_code == 302
    return device


@pytest.mark.parametrize("route", ROUTES)
def test_with_an_authenticator_a_password_alone_opens_nothing_and_a_code_works_once(lab, route):
    code = f"{totp(turn_on_authenticator(lab.engineer).bin_key, drift=1):06}"
    assert attempt(route).status_code != ROUTES[route]
    assert attempt(route, code=code).status_code == ROUTES[route]
    assert attempt(route, code=code).status_code != ROUTES[route]


def test_wrong_codes_count_towards_the_lock_out(lab):
    turn_on_authenticator(lab.engineer)
    assert [attempt("/api/v1/token/", code="abc").status_code for _ in range(5)] == [400, 400, 400, 400, 429]


def test_a_token_is_stored_hashed_and_can_be_revoked(lab):
    key = attempt("/api/v1/token/").json()["token"]
    assert key not in str(ApiToken.objects.values().get())
    headers = {"Authorization": f"Token {key}"}
    assert signed_in(None).get("/api/v1/projects/", headers=headers).status_code == 200
    assert signed_in(None).delete("/api/v1/token/", headers=headers).status_code == 204
    assert signed_in(None).get("/api/v1/projects/", headers=headers).status_code == 401


@pytest.mark.parametrize("event", ["password", "authenticator", "deactivation"])
def test_tokens_do_not_outlive_the_sign_in_that_made_them(lab, event):
    api = Api(lab.engineer)
    if event == "password":
        signed_in(lab.engineer).post("/accounts/password/", {"old_password": PASSWORD} | NEW)
    elif event == "authenticator":
        turn_on_authenticator(lab.engineer)
    else:
        services.save_user(lab.engineer, by=lab.manager, is_active=False)
    assert api("get", "projects/").status_code == 401


def test_an_idle_session_ends(lab):
    for minutes, status in ((59, 200), (61, 302)):
        browser = attempt("/accounts/login/").client
        with mock.patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(minutes=minutes)):
            assert browser.get("/work/").status_code == status


def test_signing_in_never_leads_to_another_site(lab):
    assert attempt("/accounts/login/?next=//elsewhere.example/").url == "/"


def test_one_click_sign_in_belongs_to_the_demonstration_alone(lab, settings):
    settings.ONE_CLICK_SIGN_IN = True
    assert signed_in(None).post("/accounts/demo/", {"username": "manager"}).status_code == 404


def choose_password(link):
    browser = signed_in(None)
    page = browser.get(link, follow=True)
    return browser.post(page.request["PATH_INFO"], NEW).status_code == 302


def test_an_invitation_link_sets_a_password_once(lab):
    page = signed_in(lab.manager).post(
        "/settings/users/new/", {"name": "Buyer", "username": "buyer", "client": lab.company.pk}
    )
    link = re.search(r'value="http://testserver(/accounts/reset/[^"]+)"', page.text)[1]
    assert [choose_password(link), choose_password(link)] == [True, False]
    assert attempt("/accounts/login/", NEW["new_password1"], username="buyer").status_code == 302


def test_a_reset_link_is_mailed_to_the_laboratorys_own_address(lab):
    lab.settings(smtp_host="127.0.0.1", mail_from="lab@example.org", public_url="https://lab.example.org")
    answers = [
        signed_in(None).post("/accounts/reset/", {"email": f"{name}@example.org"}).url
        for name in ("client", "client", "nobody")
    ]
    assert answers == ["/accounts/login/"] * 3
    assert choose_password(re.search(r"https://lab.example.org(\S+)", Mail.objects.get().body)[1])


def test_pages_carry_a_strict_content_security_policy(lab):
    policy = signed_in(None).get("/accounts/login/")["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
