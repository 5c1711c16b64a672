"""Making the demonstration laboratory, through the same services as real work."""

import io
import random
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from PIL import Image as Pillow
from PIL import ImageDraw

from accounts import services as accounts
from accounts.audit import audited
from accounts.models import Client, Image, Laboratory, User
from accounts.views.sign_in import DEMO_USERS
from labsite.demo import documents, plan, road, strength
from labsite.demo.ground import log_the_boreholes
from labsite.demo.soils import SOILS, TARES_G, Bench, Soil
from reports import services as reports
from reports.models import Certificate
from samples import services as samples
from samples.models import Project, Sample
from soilcalc.errors import Json
from soilcalc.registry import all_methods
from soilcalc.standards import Standard
from tests_app.models import Equipment, TestRecord
from tests_app.services import equipment, orders, review, worksheets

Kind = Certificate.Kind
DAYS_AGO = {"issued": 9, "certified": 6, "approved": 6, "overdue": 11, "ordered": 1, "oven": 2}


def set_passwords(password: str) -> None:
    for user in User.objects.filter(username__in=DEMO_USERS):
        if not user.check_password(password):
            accounts.set_password(user, password, by=None)


@audited()
def tell(password: str, site: str) -> None:
    story = Story(password, site)
    documents.set_up_printing(story)
    builders = story.client("Example Builders Ltd", "12 Sample Street\nPune 411001", "client")
    roads = story.client("Demo Roads and Ports Authority", "3 Specimen Road\nNavi Mumbai 400703", "client2")
    story.stock_the_benches()
    housing = story.project("RVH-01", "Riverside housing, phase 1", builders, "Plot 14, river terrace", "IS")
    story.investigate(housing, plan.HOUSING, origin="alluvial")
    log_the_boreholes(housing, by=story.technician)
    jetty = story.project("JTY-07", "Creek jetty", roads, "North bank of the creek", "ASTM")
    story.investigate(jetty, plan.JETTY, origin="marine")
    log_the_boreholes(jetty, by=story.technician)
    bypass = story.project("BYP-12", "Eastern bypass, earthworks", roads, "km 12.0 to 13.2", "IS")
    story.build_a_road(bypass)
    story.correct_a_certificate(housing)
    strength.investigate_strength(story, housing)
    documents.report_on(story, housing)
    story.fail_when_soaked(bypass)
    story.find_a_wrong_depth(jetty)


def _logo() -> Image:
    picture = Pillow.new("RGB", (240, 240), "#0b5d7a")
    for top, colour in ((96, "#d9b26a"), (144, "#a9743b"), (192, "#6b4423")):
        ImageDraw.Draw(picture).polygon([(0, top + 14), (120, top - 12), (240, top + 6), (240, 240), (0, 240)], colour)
    picture.save(content := io.BytesIO(), "PNG")
    return Image(content=content.getvalue(), content_type="image/png")


class Story:
    def __init__(self, password: str, site: str) -> None:
        self.password, self.site, self.chance = password, site, random.Random(2720)
        self.bench = Bench(self.chance)
        details = {
            "name": "Demo Soil Laboratory",
            "address": "1 Example Estate\nPune 411045",
            "contact": "laboratory@example.org",
            "accreditation_number": "TC-0000",
            "logo": _logo(),
            "is_demo": True,
            "ulr_pattern": "TC0000{yy}{serial:09}F",
            "accredited_methods": [
                f"{key}:IS" for key, m in all_methods().items() if m.orderable and key != "relative_density"
            ],
        }
        self.manager = accounts.set_up(details, {"username": "manager", "name": "Demo Manager"}, password)
        self.technician = self._user("technician", "Demo Technician", is_technician=True)
        self.engineer = self._user("engineer", "Demo Engineer", is_engineer=True, designation="Geotechnical engineer")
        self.today = Laboratory.current().today()

    def _user(self, username: str, name: str, **roles: Any) -> User:
        return accounts.save_user(None, by=self.manager, username=username, name=name, password=self.password, **roles)

    def ago(self, days: int) -> date:
        return self.today - timedelta(days=days)

    def client(self, name: str, address: str, username: str) -> Client:
        client = accounts.save_client(None, by=self.manager, name=name, address=address)
        self._user(username, f"Demo {username.replace('2', ' 2').capitalize()}", client=client)
        return client

    def project(self, code: str, name: str, client: Client, site: str, standard: str) -> Project:
        return samples.save_project(
            None, by=self.engineer, code=code, name=name, client=client, site=site, standard=standard
        )

    def stock_the_benches(self) -> None:
        items: list[tuple[str, str, str, int, Json]] = [
            ("balance", "B1", "600 g by 0.01 g", 210, {}),
            ("balance", "B2", "15 kg by 1 g", -6, {}),
            ("oven", "O1", "Thermostatic, 105 to 110 °C", 120, {}),
            ("sieves", "S1", "200 mm brass, 80 mm to 75 µm", 18, {}),
            ("casagrande", "C1", "Hand-operated, with counter", 150, {}),
            ("hydrometer", "H1", "0.995 to 1.030", 300, all_methods()["hydrometer_calibration"].example),
            (
                "cutter",
                "K1",
                "Steel, 100 by 130 mm",
                260,
                {"diameter_cm": "10.0", "height_cm": "13.0", "cutter_g": "948"},
            ),
            ("sand_cone", "P1", "100 mm", 25, {"cone_sand_g": "412", "sand_density_g_cm3": "1.46"}),
            ("mould", "M1", "1000 cm³", 190, {"mould_g": "4215", "volume_cm3": "1000"}),
            ("proving_ring", "R1", "2 kN", 95, {"ring_factor_n_div": "2.48"}),
        ]
        for kind, code, description, days_left, constants in items:
            dates: dict[str, Any] = {"calibrated_on": self.ago(365 - days_left), "due_on": self.ago(-days_left)}
            equipment.save_equipment(
                None, by=self.manager, kind=kind, code=code, description=description, constants=constants, **dates
            )
        tares_g = {number: f"{tare_g:.2f}" for number, tare_g in TARES_G.items()}
        equipment.save_tins(tares_g, by=self.manager, calibrated_on=self.ago(40), due_on=self.ago(-140))

    def _register(self, project: Project, stage: str, **values: Any) -> Sample:
        days = DAYS_AGO.get(stage, 4)
        dates = {"sampled_on": self.ago(days + 2 * (values["sample_type"] != "INSITU")), "received_on": self.ago(days)}
        return samples.register_samples(project, [dates | values], by=self.technician)[0]

    def _order(self, sample: Sample, methods: Sequence[str], stage: str) -> list[TestRecord]:
        assert sample.received_on
        due_on = sample.received_on + timedelta(days=10 if stage == "issued" else 7)
        return orders.order_tests(
            [sample], methods, by=self.engineer, assignee=None if stage == "ordered" else self.technician, due_on=due_on
        )

    def _enter(self, test: TestRecord, readings: Json, stage: str, **details: Any) -> None:
        items = Equipment.objects.filter(kind__in=test.definition.equipment, code__endswith="1")
        details["equipment"] = [item for item in items if item.kind != "proving_ring"]
        if stage == "doubtful" and test.method == "sieve":
            details["equipment"] = list(Equipment.objects.filter(code="B2"))
        tested_on = self.ago(max(DAYS_AGO.get(stage, 4) - self.chance.randint(1, 2), 1))
        worksheets.save_readings(test, readings, by=self.technician, seen_version=None, tested_on=tested_on, **details)

    def _advance(self, tests: Sequence[TestRecord], stage: str) -> None:
        if stage in ("oven", "draft"):
            return
        for test in tests:
            review.submit(test, by=self.technician, seen_version=None)
        if stage == "returned":
            review.return_test(
                tests[0],
                by=self.engineer,
                seen_version=None,
                reason="Please check the second tin's dry mass against the bench book.",
            )
        elif stage in ("approved", "issued", "certified"):
            review.approve_together([(test, test.version) for test in tests], by=self.engineer)

    def _readings(self, method: str, soil: Soil, standard: Standard, stage: str) -> Json:
        readings = self.bench.readings(method, soil, standard)
        if stage == "oven":
            for row in readings.get("tins") or readings.get("trials") or ():
                del row["dry_g"]
        elif stage == "doubtful" and method == "plastic_limit":
            readings["tins"][1] = self.bench.tin((soil.plastic_limit_pct or 0) + 3.5, 8)
        return readings

    def investigate(
        self, project: Project, layout: dict[Any, list[Any]], *, origin: str, kind: str = "borehole"
    ) -> None:
        for (name, easting_m, northing_m, level_m, water_m), layers in layout.items():
            place = {
                "easting_m": easting_m,
                "northing_m": northing_m,
                "ground_level_m": level_m,
                "water_table_m": water_m,
            }
            borehole = samples.save_borehole(None, by=self.technician, project=project, name=name, kind=kind, **place)
            for top_m, sample_type, soil_name, methods, stage in layers:
                soil = SOILS[soil_name].varied(self.chance)
                sample = self._register(
                    project,
                    stage,
                    borehole=borehole,
                    client_reference=f"{project.samples.count() + 1:03}",
                    depth_top_m=Decimal(top_m),
                    depth_base_m=Decimal(top_m) + Decimal("0.45"),
                    sample_type=sample_type,
                    condition="Tube sealed with wax, intact" if sample_type == "U" else "Sealed bag, moist",
                    description=soil.description,
                    origin=origin,
                )
                tests = self._order(sample, methods.split(), stage)
                if stage in ("ordered", "overdue"):
                    continue
                for test in tests:
                    if (stage, test.method) != ("oven", "sieve"):
                        self._enter(test, self._readings(test.method, soil, Standard(project.standard), stage), stage)
                self._advance(tests, stage)
                if stage == "issued":
                    reports.issue(Kind.SAMPLE, project, [sample], by=self.engineer, site=self.site)

    def build_a_road(self, project: Project) -> None:
        road.build(self, project)

    def correct_a_certificate(self, project: Project) -> None:
        certificate = project.certificates.order_by("issued_at")[2]
        reason = "The liquid limit was repeated at the client's request."
        new = review.retest(
            certificate.tests.get(method="casagrande"), by=self.engineer, seen_version=None, reason=reason
        )
        self._enter(new, self.bench.readings("casagrande", SOILS["clayey"], Standard.IS), "submitted")
        self._advance([new], "approved")
        reports.amend(certificate, by=self.engineer, site=self.site, reason=reason)

    def fail_when_soaked(self, project: Project) -> None:
        soil = SOILS["lean"].varied(self.chance)
        sample = self._register(
            project,
            "issued",
            borehole=project.boreholes.get(name="Borrow area 2"),
            client_reference="005",
            depth_top_m=Decimal("2.5"),
            sample_type="B",
            description=soil.description,
        )
        tests = self._order(sample, [*plan.LIMITS.split(), "cbr"], "issued")
        tests += orders.order_tests([sample], ["cbr"], by=self.engineer, assignee=self.technician, again=True)
        sheets = [self.bench.readings(test.method, soil, Standard.IS) for test in tests[:-2]]
        sheets += [self.bench.cbr(14.8, soaking_days=0), self.bench.cbr(5.1, soaking_days=4)]
        for test, readings in zip(tests, sheets, strict=True):
            self._enter(test, readings, "issued")
        self._advance(tests, "issued")
        reports.issue(Kind.SAMPLE, project, [sample], by=self.engineer, site=self.site)

    def find_a_wrong_depth(self, project: Project) -> None:
        """Its certificate is left under review."""
        sample = project.samples.get(borehole__name="MB1", depth_top_m=Decimal("7.5"))
        depths: Json = {"depth_top_m": Decimal("7.0"), "depth_base_m": Decimal("7.45")}
        samples.change_sample(sample, by=self.technician, reason="The driller's log gives 7.0 m.", **depths)
