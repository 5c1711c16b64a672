"""The words that laboratories put over their columns.

A heading is first brought to one spelling by PHRASES and SYNONYMS. It then names a column if its words, in any
order, are those of the column's own label or of one of its PATTERNS.
"""

import re

FILLERS = frozenset({"of", "the", "and", "with", "plus", "mass", "for", "on", "at", "in", "value", "than", "or"})

PHRASES = [
    (re.compile(rf"\b(?:{phrases})\b"), word)
    for word, phrases in {
        "density": "unit (?:weight|wt|mass)|gamma|rho",
        "moisture": "(?:water|moisture|moist) (?:content|cont)|watercontent|moisturecontent",
        "borehole": "(?:bore|drill|exploratory|test) holes?|(?:trial|test) pits?",
        "liquid limit": "ll|wl|w l|wll",
        "plastic limit": "pl|wp|w p|wpl",
        "plasticity index": "pi|ip|i p|plastic index",
        "specific gravity": "gs|sg|g s|sp gr|sp gravity|spgr",
        "maximum dry density": "mdd",
        "optimum moisture": "omc|owc|wopt|w opt",
        "natural moisture": "nmc|nwc|fmc|wn|w n",
        "cbr": "california bearing ratio",
        "natural": "in situ|insitu|as received",
        "unsoaked": "un soaked",
        "method": "test name|name of test",
        "serial no": "(?:sl|sr|s) no|sno|slno|srno",
        "sample no": "sampleid|samplename|sampleno",
        "borehole no": "holeid|boreholeid|bhid|holename|pointid",
        "ground level": "groundlevel",
        "fines": "silt (?:and )?clay|clay (?:and )?silt",
    }.items()
]

SYNONYMS = {
    spelling: word
    for word, spellings in {
        "mass": "weight wt wgt masses",
        "no": "number num nr nos id name code label identifier identification designation ref reference",
        "borehole": "bh hole boring bore drillhole pit tp loca",
        "sample": "samp smpl",
        "laboratory": "lab",
        "tin": "container can cup tare crucible dish",
        "wet": "moist",
        "dry": "dried",
        "moisture": "mc wc",
        "mould": "mold",
        "bottle": "pycnometer pyknometer flask",
        "sieve": "screen",
        "size": "opening aperture",
        "diameter": "dia diam",
        "passing": "pass passed finer smaller",
        "retained": "ret retain retd",
        "cumulative": "cum cumul cumm cummulative accumulated accumulative",
        "maximum": "max",
        "optimum": "opt optimal",
        "temperature": "temp",
        "volume": "vol",
        "blow": "drop knock tap",
        "trial": "rep replicate determination det observation",
        "top": "from start upper",
        "base": "bottom bot end lower",
        "elevation": "elev level",
        "colour": "color",
        "odour": "odor",
        "description": "desc",
        "coefficient": "coeff coef",
        "fines": "fines",
        "density": "dens",
        "penetration": "pen",
        "division": "div",
        "average": "mean avg",
        "remoulded": "remolded",
    }.items()
    for spelling in spellings.split()
}

# By a column's key, or by the last part of it. Patterns are parted by commas. In one:
#   a|b  either word      ?a  a word that may be left out      +  the words of the column's own label
#   ~    at the start: a weak claim, which gives way to another column's
#   !    at the start: only where the heading says that it is a mass
_SHARE = "?content|fraction|size ?total"
PATTERNS = {
    "number": "laboratory ?sample no",
    "borehole": "borehole ?no, borehole location ?no, ~?sample|test location ?no, ~station|point|site ?no",
    "client_reference": "?client|field|soil sample ?no, client|field no, ~no, ~soil|material ?no",
    "depth_top_m": "?sample|sampling|test|specimen depth ?top ?range|interval, ?sample top, depth top to, "
    "depth to top, depth below ground|gl ?elevation|surface",
    "depth_base_m": "?sample ?depth base|to, depth to base",
    "sample_type": "sample|sampler type, ~type",
    "kind": "borehole type",
    "easting_m": "easting|east ?coordinate, ~x ?coordinate|coord",
    "northing_m": "northing|north ?coordinate, ~y ?coordinate|coord",
    "chainage_m": "chainage|ch",
    "ground_level_m": "ground|surface|reduced|collar elevation, ground surface elevation, gl|rl|egl, ~elevation",
    "water_table_m": "?depth ?to ?ground water|groundwater table, depth ?to water|groundwater, gwt",
    "sampled_on": "?date sampled|collected, date sample|sampling|collection, date sample collection",
    "received_on": "?date received, date receipt",
    "condition": "?sample condition",
    "description": "?soil|sample|material|strata ?visual description, ~soil type",
    "method": "method, test type|method",
    "run": "run no",
    "specimen": "specimen ?no",
    "tested_on": "?date tested, date testing, ~date",
    "laboratory": "?testing laboratory",
    # Readings
    "tin_no": "?moisture tin no",
    "tin_g": "?empty ?moisture tin ?lid",
    "wet_g": "tin wet ?soil ?lid, gross wet, ~wet",
    "dry_g": "tin ?oven dry ?soil ?lid, gross dry, ~dry",
    "blows": "?no blow ?count, ~n",
    "penetration_mm": "?cone|plunger ?depth penetration",
    "size_mm": "?is|astm|bs|us ?standard sieve ?size, ?particle|grain size, ?particle|grain diameter, "
    "mm|micron|um|μm, ~?is|astm|bs|us ?standard sieve no, ~mesh ?no|size",
    "retained_g": "?soil ?individual retained ?each ?sieve, ~mass",
    "cumulative_g": "?soil cumulative ?retained",
    "sieve_g": "!sieve",
    "pan_g": "?retained pan|receiver",
    "dry_mass_g": "!?total|initial|original ?oven ?dry soil ?taken ?before ?washing|test|analysis, "
    "!?total|initial|original ?oven dry ?before ?washing, !total|initial",
    "with_soil_g": "+ ?wet|dry|retained ?compacted ?core ?base ?plate",
    "mould_g": "+ ?empty ?base ?plate",
    "cutter_g": "+ ?empty ?core",
    "volume_cm3": "+ ?core, volume",
    "diameter_cm": "?internal ?core ?cutter diameter",
    "height_cm": "?core ?cutter height|length",
    "diameter_mm": "+ ?initial ?specimen|sample",
    "length_mm": "?initial ?specimen|sample length|height",
    "empty_g": "w1, ?empty ?density bottle",
    "with_soil_liquid_g": "w3, ?density bottle soil water|liquid",
    "with_liquid_g": "w4, ?density bottle water|liquid",
    "temperature_c": "?water|test temperature",
    "minutes": "?elapsed time, minute",
    "reading": "?actual|observed ?hydrometer reading, rh",
    "load_kn": "?applied|test|plunger load|force",
    "load_n": "?applied|axial load|force",
    "ring_divisions": "?proving ring ?dial ?reading ?division, load dial ?reading",
    "ring_factor_n_div": "?proving ring ?calibration factor|constant",
    "deformation_mm": "?axial deformation|displacement|compression",
    "soaking_days": "soaking ?period|time|day",
    "effort": "?compaction|compactive effort",
    # Readings and results
    "water_content_pct": "?natural|field moisture ?w, w, natural w, water",
    "specific_gravity": "specific gravity ?g ?soil ?solid, particle density, g",
    "bulk_density_g_cm3": "?natural|field bulk|wet|total density ?b, natural density, density b|t, bulk",
    "dry_density_g_cm3": "?natural|field dry density ?d, density d",
    "max_dry_density_g_cm3": "?proctor|compaction ?test ?laboratory maximum ?dry density, density dmax",
    # Results
    "optimum_water_content_pct": "?proctor|compaction ?test optimum moisture|water",
    "liquid_limit_pct": "liquid limit ?atterberg ?casagrande|cone, liquid ?atterberg",
    "plastic_limit_pct": "plastic ?limit ?atterberg",
    "plasticity_index": "plasticity index ?atterberg",
    "shrinkage_limit_pct": "?shrinkage ?limit sl|ws, shrinkage limit",
    "linear_shrinkage_pct": "ls, linear shrinkage ls",
    "free_swell_pct": "?differential free swell|swelling ?index ?fsi, fsi|dfs",
    "qu_kpa": "unconfined compressive|compression ?strength ?qu|ucs, ucs ?qu, qu",
    "cbr_pct": "?laboratory cbr",
    "relative_density_pct": "density index, dr",
    "compaction_pct": "?relative compaction",
    "cobbles_pct": f"cobble {_SHARE}",
    "gravel_pct": f"gravel {_SHARE}",
    "sand_pct": f"sand {_SHARE}",
    "silt_pct": f"silt {_SHARE}",
    "clay_pct": f"clay {_SHARE}",
    "fines_pct": f"fines {_SHARE}",
    "cu": "cu, uniformity ?coefficient",
    "cc": "cc|cz, curvature|gradation coefficient",
    "points.passing_pct": "?cumulative|total passing ?sieve ?by ?n",
    "points.retained_pct": "?individual retained ?each ?sieve",
    "points.cumulative_pct": "cumulative retained",
    "result.IS": "is ?soil class|classification",
    "result.ASTM": "uscs ?class|classification|symbol, ?soil class|classification, ?group symbol",
    "result.AASHTO": "aashto ?class|classification",
    "unit": "?depth|load|density|size unit|uom",
    "serial": "serial|item|row ?no, trial ?no, reading|point|test no",
    "worked": "!water|moisture, !?oven dry|wet soil, !?wet compacted soil, average moisture, passing ?cumulative, "
    "cumulative ?retained, strain, ?axial stress, corrected area",
}

# Words in a title that point to a test, besides its own name. The columns choose among those that fit.
TITLES = {
    "liquid limit": ("casagrande", "cone_penetration"),
    "casagrande": ("casagrande",),
    "cone": ("cone_penetration",),
    "plastic limit": ("plastic_limit",),
    "moisture": ("water_content",),
    "specific gravity": ("specific_gravity",),
    "sieve": ("sieve",),
    "sieving": ("sieve",),
    "proctor": ("compaction",),
    "compaction": ("compaction",),
    "cbr": ("cbr",),
    "ucs": ("unconfined_compression",),
    "unconfined": ("unconfined_compression",),
    "core cutter": ("core_cutter",),
    "sand replacement": ("sand_replacement",),
    "sand cone": ("sand_replacement",),
    "hydrometer": ("hydrometer",),
    "shrinkage": ("shrinkage_limit",),
    "free swell": ("free_swell",),
}

# Other words for the conditions that a method declares.
CONDITIONS = {"light": "light|standard", "heavy": "heavy|modified"}

# Over a group of columns, these make “dry density” or “moisture” something other than the sample's own.
QUALIFIERS = re.compile(
    r"proctor|compaction|cbr|spec(ifica|\b)|requir|soak|shear|triax|consolid|oedom|after|final|remou?ld|oven|swell",
    re.IGNORECASE,
)
