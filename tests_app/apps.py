from django.apps import AppConfig


class TestsConfig(AppConfig):
    name = "tests_app"

    def ready(self) -> None:
        from accounts.services import calculation_changed
        from samples.services import limits_changed, material_changed, sample_changed, standard_changed, units_changed
        from tests_app.services import derive, failures, materials, orders

        calculation_changed.connect(derive.on_calculation_changed)
        limits_changed.connect(failures.on_limits_changed)
        material_changed.connect(materials.on_material_changed)
        sample_changed.connect(derive.on_sample_changed)
        standard_changed.connect(orders.on_standard_changed)
        units_changed.connect(derive.on_units_changed)
