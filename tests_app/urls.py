from django.urls import path

from tests_app.views import calculators, corrections, equipment, ordering, queue, steps, worksheet

urlpatterns = [
    path("work/", queue.queue, name="queue"),
    path("work/act/", queue.act_on_tests, name="act_on_tests"),
    path("work/oven/", queue.oven, name="oven"),
    path("projects/<uuid:pk>/order/", ordering.order, name="order"),
    path("tests/<uuid:pk>/", worksheet.worksheet, name="worksheet"),
    path("tests/<uuid:pk>/calculate/", worksheet.calculate, name="worksheet_calculate"),
    path("tests/<uuid:pk>/save/", worksheet.save, name="worksheet_save"),
    path("tests/<uuid:pk>/dry-mass/", queue.dry_mass, name="dry_mass"),
    path("tests/<uuid:pk>/choices/", steps.choices, name="choices"),
    path("tests/<uuid:pk>/move/", corrections.move, name="move"),
    path("tests/<uuid:pk>/<slug:step>/", steps.reasoned_step, name="test_step"),
    path("samples/<uuid:pk>/approve/", steps.approve, name="approve"),
    path("samples/<uuid:pk>/overrule/", steps.overrule, name="overrule"),
    path("samples/<uuid:pk>/cancel/", corrections.cancel_sample, name="sample_cancel"),
    path("boreholes/<uuid:pk>/merge/", corrections.merge, name="borehole_merge"),
    path("equipment/", equipment.register, name="equipment"),
    path("equipment/tins/", equipment.tins, name="tins"),
    path("equipment/new/<slug:kind>/", equipment.edit, name="equipment_new"),
    path("equipment/calculate/<slug:kind>/", equipment.calculate_constants, name="equipment_calculate"),
    path("equipment/<uuid:pk>/", equipment.item, name="equipment_item"),
    path("equipment/<uuid:pk>/edit/", equipment.edit, name="equipment_edit"),
    path("calculators/<slug:key>/", calculators.calculator, name="calculator"),
    path("settings/presets/", ordering.presets, name="presets"),
    path("settings/presets/<slug:kind>/new/", ordering.preset_edit, name="preset_new"),
    path("settings/presets/<slug:kind>/<uuid:pk>/", ordering.preset_edit, name="preset_edit"),
]
