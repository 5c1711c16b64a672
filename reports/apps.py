from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from accounts.services import laboratory_set_up
        from reports import services
        from tests_app.services.review import approval_withdrawn

        approval_withdrawn.connect(services.on_approval_withdrawn)
        laboratory_set_up.connect(services.on_set_up)
