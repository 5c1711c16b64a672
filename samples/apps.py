from importlib import import_module

from django.apps import AppConfig


class SamplesConfig(AppConfig):
    name = "samples"

    def import_models(self) -> None:
        super().import_models()
        import_module("samples.ground.models")
