import re

import pytest
from playwright.sync_api import expect

from accounts.services import setup_key
from tests.cast import PASSWORD, pdf_pages, picture

pytestmark = pytest.mark.browser


def fill(page, button, **fields):
    for name, value in fields.items():
        field = page.locator(f'main [name="{name}"]')
        if value is True:
            field.check()
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)
    page.get_by_role("button", name=button, exact=True).click()


def follow(page, *links):
    for link in links:
        page.get_by_role("link", name=link, exact=True).first.click()


def type_cells(page, first, values):
    page.wait_for_load_state()
    page.get_by_label(first).focus()
    page.keyboard.type("".join(f"{value}\n" for value in values))


def test_from_an_empty_database_to_a_clients_certificate(visit):
    manager = visit()
    expect(manager.get_by_text("one-time link")).to_be_visible()
    manager.goto(f"/setup/?key={setup_key()}")
    manager.get_by_label("Logo").set_input_files(
        {"name": "logo.png", "mimeType": "image/png", "buffer": picture().read()}
    )
    fill(
        manager,
        "Set up",
        name="मिट्टी Laboratory",
        address="1 Road",
        accreditation_number="TC-1",
        manager_name="Manager",
        username="manager",
        password=PASSWORD,
    )
    for company in ("First Company", "Second Company"):
        follow(manager, "Settings", "Clients", "New client")
        fill(manager, "Save", name=company)
    roles = {
        "technician": {"is_technician": True},
        "engineer": {"is_engineer": True},
        "client": {"client": "First Company"},
        "client2": {"client": "Second Company"},
    }
    for username, role in roles.items():
        follow(manager, "Settings", "Users", "New user")
        fill(manager, "Save", name=username.capitalize(), username=username, password=PASSWORD, **role)
        expect(manager.get_by_text("The user is added.")).to_be_visible()

    technician = visit("technician")
    follow(technician, "Projects", "New project")
    fill(technician, "Save", code="P1", name="Canal", client="First Company", site="Left bank")
    follow(technician, "Register samples")
    type_cells(
        technician,
        re.compile("^Row 1, borehole$"),
        ["BH1", "007", "1.5", "1.95", "U", "", "", "Sealed", "Brown sandy CLAY", "BH1", "008"],
    )
    technician.get_by_role("button", name="Register").click()
    technician.get_by_role("button", name="Classification").click()
    technician.get_by_label("Water content", exact=True).uncheck()
    technician.get_by_role("button", name="Order", exact=True).click()
    expect(technician.get_by_text("Ordered 6 tests.")).to_be_visible()
    sheets = {
        "Sieve analysis": ("Dry mass taken (g)", [200, "", "", "", "", 0, 4, "", "", 16, "", "", "", 40, 140]),
        "Liquid limit (Casagrande)": (
            "Trial 1, blows",
            [
                one
                for blows, wet in ((33, 163), (27, 164.4), (22, 166), (17, 167.8))
                for one in (blows, "", 20, wet, 120)
            ],
        ),
        "Plastic limit": ("Tin 1, tin no.", ["A", 20, 140, 120]),
    }
    for title, (first, values) in sheets.items():
        follow(technician, "Work", title)
        type_cells(technician, first, values)
        technician.get_by_role("button", name="Submit", exact=True).click()
        expect(technician.get_by_text(f"{title} is submitted.")).to_be_visible()

    engineer = visit("engineer")
    follow(engineer, "Start with the first")
    for words in ("Clay of intermediate compressibility", "Sandy lean clay"):
        expect(engineer.get_by_text(words)).to_be_visible()
    expect(engineer.locator("svg.chart")).to_have_count(3)
    engineer.get_by_role("link", name="Return").last.click()
    fill(engineer, "Return to the bench", reason="Check the dry mass")
    follow(technician, "Work")
    technician.get_by_role("link", name="Returned to me").click()
    follow(technician, "Plastic limit")
    expect(technician.get_by_text("Returned: Check the dry mass")).to_be_visible()
    fill(technician, "Submit", **{"tins.0.wet_g": "141"})
    expect(technician.get_by_text("Plastic limit is submitted.")).to_be_visible()
    engineer.reload()
    engineer.get_by_role("button", name="Approve all", exact=True).click()
    follow(engineer, "Preview and issue")
    with engineer.context.expect_event("response", lambda response: "pdf" in response.headers.get("content-type", "")):
        engineer.get_by_role("button", name="Preview the PDF").click()
    fill(engineer, "Issue", remarks="For the canal.")
    expect(engineer.get_by_text("0001 is issued.")).to_be_visible()

    client = visit("client")
    with client.expect_download() as download:
        client.get_by_role("link", name="as PDF").click()
    text = " ".join(pdf_pages(download.value.path().read_bytes()))
    for words in (
        "007",
        "Liquid limit 45 %",
        "Plastic limit 21 %",
        "Plasticity index Ip 24",
        "Fines 70.0 %",
        "For the canal.",
    ):
        assert words in text
    expect(visit("client2").get_by_text("No certificates yet")).to_be_visible()
