"""Water at the bench's temperatures, and how fast grains sink in it."""

from decimal import Decimal

GRAVITY_M_S2 = Decimal("9.81")


def density_g_cm3(temperature_c: Decimal) -> Decimal:
    t = temperature_c
    shortfall = (t - Decimal("3.983035")) ** 2 * (t + Decimal("301.797"))
    return Decimal("0.99997495") * (1 - shortfall / (Decimal("522528.9") * (t + Decimal("69.34881"))))


def viscosity_pa_s(temperature_c: Decimal) -> Decimal:
    return Decimal(repr(2.414e-5 * 10 ** (247.8 / (float(temperature_c) + 133.15))))


def stokes_size_mm(depth_cm: Decimal, minutes: Decimal, specific_gravity: Decimal, temperature_c: Decimal) -> Decimal:
    """The largest grain still in suspension at that depth and time."""
    buoyant_weight_n_m3 = 1000 * (specific_gravity - density_g_cm3(temperature_c)) * GRAVITY_M_S2
    speed_m_s = depth_cm / 100 / (60 * minutes)
    return 1000 * (18 * viscosity_pa_s(temperature_c) * speed_m_s / buoyant_weight_n_m3).sqrt()
