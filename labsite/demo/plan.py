"""The demonstration's projects: which soil lies where, what was asked of it, and how far the work has come."""

LIMITS = "sieve casagrande plastic_limit"
INDEX = f"water_content {LIMITS}"
FULL = f"{INDEX} specific_gravity hydrometer"

# name: easting, northing, ground level, water table; then top depth, type, soil, tests, stage
HOUSING = {
    ("BH1", 372410, 2046180, "561.20", "4.2"): [
        ("1.0", "U", "black", f"{FULL} shrinkage_limit free_swell", "issued"),
        ("2.5", "U", "brown", f"{FULL} wax_displacement unconfined_compression", "issued"),
        ("4.0", "D", "clayey", INDEX, "issued"),
        ("5.5", "SPTLS", "silty", f"{LIMITS} specific_gravity water_content_pycnometer", "issued"),
        ("7.0", "SPTLS", "river", "sieve water_content relative_density", "issued"),
        ("8.5", "B", "gravel", "sieve water_content", "issued"),
    ],
    ("BH2", 372468, 2046215, "560.85", "3.8"): [
        ("1.0", "U", "black", INDEX, "approved"),
        ("2.5", "U", "brown", f"{FULL} core_cutter", "submitted"),
        ("4.0", "D", "lean", INDEX, "doubtful"),
        ("5.5", "SPTLS", "silt", f"{INDEX} specific_gravity pipette", "submitted"),
        ("7.0", "SPTLS", "silty", INDEX, "returned"),
    ],
    ("BH3", 372431, 2046262, "561.60", "4.5"): [
        ("1.0", "U", "black", INDEX, "oven"),
        ("2.5", "U", "brown", INDEX, "oven"),
        ("4.0", "D", "clayey", INDEX, "ordered"),
        ("5.5", "SPTLS", "river", "", "ordered"),
    ],
}
JETTY = {
    ("MB1", 281950, 2098410, "2.10", "0.6"): [
        ("1.5", "U", "organic", f"{INDEX} casagrande_oven_dried", "issued"),
        ("4.5", "U", "marine", f"{FULL} wax_displacement", "issued"),
        (
            "7.5",
            "U",
            "marine",
            "water_content sieve cone_penetration cone_penetration_oven_dried plastic_limit",
            "issued",
        ),
        ("10.5", "SPTLS", "silty", INDEX, "approved"),
    ],
    ("MB2", 282040, 2098365, "1.75", "0.4"): [
        ("1.5", "U", "marine", INDEX, "submitted"),
        ("4.5", "U", "marine", INDEX, "draft"),
        ("7.5", "SPTLS", "silt", INDEX, "overdue"),
        ("10.5", "SPTLS", "river", "sieve water_content", "ordered"),
    ],
}
BORROW = {
    ("Borrow area 1", 401220, 2011930, "548.00", None): [
        ("0.5", "B", "lean", f"{LIMITS} specific_gravity compaction cbr free_swell", "issued"),
        ("1.5", "B", "moorum", f"{LIMITS} water_replacement", "issued"),
    ],
    ("Borrow area 2", 401690, 2012140, "551.30", None): [
        ("0.5", "B", "black", LIMITS, "submitted"),
        ("1.5", "B", "clayey", f"{LIMITS} water_content_meter nuclear_gauge", "approved"),
    ],
}
# name, material, layer, from and to in metres, rule, tests needed
LOTS = [
    ("RFI-21", "Subgrade", 1, 12000, 12400, "each", 4),
    ("RFI-22", "Subgrade", 1, 12400, 12800, "mean", 6),
    ("RFI-30", "Subgrade", 2, 12000, 12400, "mean", 6),
]
# material, layer, request; then chainage in metres, degree of compaction (and again, after re-rolling), stage
FIELD_TESTS: dict[tuple[str, int, str], list[tuple[int, tuple[float, ...], str]]] = {
    ("Embankment", 1, "RFI-08"): [
        (12050, (96.4,), "certified"),
        (12250, (95.8,), "certified"),
        (12450, (97.0,), "approved"),
    ],
    ("Embankment", 2, "RFI-11"): [(12100, (96.1,), "approved"), (12300, (95.6,), "oven")],
    ("Subgrade", 1, "RFI-21"): [
        (12050, (98.4,), "certified"),
        (12150, (97.9,), "certified"),
        (12250, (95.2, 98.1), "certified"),
        (12350, (99.1,), "certified"),
    ],
    ("Subgrade", 1, "RFI-22"): [
        (12430 + 65 * index, (pct,), "certified") for index, pct in enumerate((98.9, 98.6, 99.2, 96.8, 98.8, 99.0))
    ],
    ("Subgrade", 1, "RFI-23"): [(13000, (95.1,), "submitted"), (13100, (98.6,), "submitted")],
}
