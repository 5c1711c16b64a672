from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from accounts.audit import finishing
        from accounts.services import laboratory_set_up
        from reports import amendments, services, upgrade
        from tests_app.services.review import approval_given, approval_withdrawn

        finishing.connect(amendments.on_finishing)
        approval_given.connect(services.on_approval_given)
        approval_withdrawn.connect(services.on_approval_withdrawn)
        laboratory_set_up.connect(services.on_set_up)
        post_migrate.connect(upgrade.after_migrating, sender=self)
