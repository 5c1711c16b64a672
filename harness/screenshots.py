"""`python -m harness.screenshots` redraws the pictures in `docs/images/` from a fresh demonstration."""

import io
import subprocess
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page

from harness import ROOT, chromium
from harness.installation import Installation
from soilcalc.registry import all_methods

IMAGES = ROOT / "docs" / "images"


def save(name: str, picture: Image.Image) -> None:
    picture.convert("RGB").quantize(256).save(IMAGES / f"{name}.png", optimize=True)


def shoot(page: Page, name: str, height: int = 760, width: int = 1280) -> None:
    page.set_viewport_size({"width": width, "height": height})
    page.wait_for_load_state("networkidle")
    page.evaluate("scrollTo(0, 0)")
    save(name, Image.open(io.BytesIO(page.screenshot())))


def follow(page: Page, *links: str) -> None:
    for link in links:
        page.get_by_role("link", name=link).first.click()
        page.wait_for_load_state()


def signed_in(browser: Browser, site: str, username: str) -> Page:
    page = browser.new_context(base_url=site, locale="en-IN").new_page()
    page.goto("/accounts/login/")
    page.click(f"button[value={username}]")
    page.wait_for_load_state()
    return page


def technician(page: Page) -> None:
    page.goto("/work/oven/")
    shoot(page, "oven", 520)
    test = page.request.get("/api/v1/tests/?method=casagrande&status=ordered").json()["results"][0]
    page.goto(f"/tests/{test['id']}/")
    for index, trial in enumerate(all_methods()["casagrande"].example["trials"]):
        for name, value in trial.items():
            page.fill(f"[name='trials.{index}.{name}']", value)
    page.keyboard.press("Enter")
    page.get_by_text("Saved at").wait_for()
    page.locator("svg.chart").wait_for()
    shoot(page, "worksheet", 820)


def engineer(page: Page) -> None:
    page.goto("/review/")
    shoot(page, "review", 620)
    page.goto("/s/" + page.request.get("/api/v1/samples/?client_reference=002").json()["results"][0]["number"])
    shoot(page, "sample-report", 1000)
    follow(page, "RVH-01", "Charts")
    shoot(page, "project-charts", 700)


def earthworks(page: Page) -> None:
    road = page.request.get("/api/v1/projects/?code=BYP-12").json()["results"][0]["id"]
    page.goto(f"/projects/{road}/earthworks/")
    shoot(page, "earthworks", 1060)
    follow(page, "New field test")
    for name, value in all_methods()["sand_replacement"].example["trials"][0].items():
        page.fill(f"[name='trials.0.{name}']", value)
    page.fill("[name=chainage_m]", "13+200")
    page.locator("[data-verdict].fail").wait_for()
    shoot(page, "field-test", 800, width=390)


def certificate(page: Page, folder: Path) -> None:
    first = page.request.get("/api/v1/certificates/").json()["results"][0]
    pdf = page.request.get(f"/api/v1/certificates/{first['id']}/pdf/").body()
    subprocess.run(["pdftoppm", "-r", "76", "-png", "-", folder / "page"], input=pdf, check=True)
    pages = [Image.open(file) for file in sorted(folder.glob("page-*.png"))]
    spread = Image.new("RGB", ((pages[0].width + 8) * len(pages) + 8, pages[0].height + 16), "#c3cbd1")
    for index, one in enumerate(pages):
        spread.paste(one, (8 + index * (one.width + 8), 8))
    save("certificate", spread)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        demo = Installation(Path(folder) / "data")
        site = f"http://127.0.0.1:{demo.port}"
        with demo.serving("demo"), chromium.browser() as browser:
            technician(signed_in(browser, site, "technician"))
            earthworks(signed_in(browser, site, "technician"))
            engineer(page := signed_in(browser, site, "engineer"))
            certificate(page, Path(folder))
            shoot(signed_in(browser, site, "manager"), "overview")
            shoot(signed_in(browser, site, "client"), "portal", 560)


if __name__ == "__main__":
    main()
