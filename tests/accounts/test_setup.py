import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandError, call_command
from PIL import Image

from accounts import services
from accounts.models import Laboratory, User
from reports.models import SealKey
from tests.cast import PASSWORD, fresh, picture, signed_in

FORM = {"name": "New Lab", "time_zone": "Asia/Kolkata", "default_standard": "IS"}
OWNER = {"manager_name": "Owner", "username": "owner", "password": PASSWORD}
SETTINGS = FORM | {"turnaround_days": 7, "idle_minutes": 60}


def test_the_first_visit_leads_to_set_up_which_needs_the_printed_link(db, client):
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    assert client.post("/setup/?key=guess", FORM | OWNER).status_code == 403
    assert not User.objects.exists()


def test_the_link_sets_up_a_manager_and_a_seal_once(db, client):
    link = f"/setup/?key={services.setup_key()}"
    assert client.post(link, FORM | OWNER, follow=True).redirect_chain[-1][0] == "/dashboard/"
    signed_in(None).post(link, FORM | OWNER | {"username": "intruder"})
    assert [(user.username, user.roles) for user in User.objects.all()] == [("owner", ["manager"])]
    assert SealKey.objects.get().name == "New Lab"


def test_the_last_manager_cannot_step_down(lab):
    with pytest.raises(ValidationError, match="one manager"):
        services.save_user(lab.manager, by=lab.manager, is_active=False)
    assert fresh(lab.manager).is_active


def test_users_are_never_erased_and_there_is_no_superuser(lab):
    for erase in (lab.technician.delete, User.objects.all().delete):
        with pytest.raises(PermissionDenied):
            erase()
    with pytest.raises(CommandError, match="no superuser"):
        call_command("createsuperuser")
    assert signed_in(lab.manager).get("/admin/").status_code == 404


def test_a_second_editor_is_told_and_keeps_what_they_typed(lab):
    version = Laboratory.current().version
    lab.settings(contact="Changed meanwhile")
    page = signed_in(lab.manager).post("/settings/", SETTINGS | {"version": version, "address": "Typed here"}).text
    assert "Manager changed this after you opened it" in page
    assert "Typed here" in page
    assert Laboratory.current().address == ""


def test_a_logo_is_stored_as_pixels_alone(lab):
    tags = Image.Exif()
    tags[0x010E] = "hidden words"
    signed_in(lab.manager).post("/settings/", SETTINGS | {"logo": picture("logo.jpg", "JPEG", (3000, 1000), exif=tags)})
    logo = Laboratory.current().logo
    assert logo.content_type == "image/jpeg"
    assert b"hidden words" not in bytes(logo.content)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"<svg onload='x'/>", "PNG or JPEG picture"), (b"0" * 11 * 2**20, "at most 10 MB")],
    ids=["svg", "large"],
)
def test_an_upload_that_is_no_small_picture_is_refused(lab, content, message):
    upload = picture()
    upload.write(content)
    upload.seek(0)
    assert message in signed_in(lab.manager).post("/settings/", SETTINGS | {"logo": upload}).text
    assert Laboratory.current().logo is None


def test_a_signature_is_served_to_its_owner_alone(lab):
    signed_in(lab.engineer).post("/accounts/signature/", {"signature": picture()})
    url = f"/images/{fresh(lab.engineer).signature_id}/"
    assert [signed_in(user).get(url).status_code for user in (lab.engineer, lab.technician, lab.client)] == [
        200,
        404,
        404,
    ]


@pytest.mark.parametrize("pattern", ["TC/{year}", "{serial.__class__}", "{serial:099999999}", "{"])
def test_a_number_pattern_holds_only_what_it_may(lab, pattern):
    with pytest.raises(ValidationError):
        lab.settings(number_pattern=pattern)
