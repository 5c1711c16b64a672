"""The results that a project's tables list."""

TABLES = {
    "Grading and limits": {
        "gravel_pct": "Gravel (%)",
        "sand_pct": "Sand (%)",
        "fines_pct": "Fines (%)",
        "clay_pct": "Clay (%)",
        "water_content_pct": "w (%)",
        "liquid_limit_pct": "wL (%)",
        "plastic_limit_pct": "wP (%)",
        "plasticity_index": "Ip",
        "shrinkage_limit_pct": "ws (%)",
    },
    "Density, strength and earthworks": {
        "specific_gravity": "G",
        "bulk_density_g_cm3": "Bulk density (g/cm³)",
        "dry_density_g_cm3": "Dry density (g/cm³)",
        "compaction_pct": "Compac­tion (%)",
        "relative_density_pct": "Dr (%)",
        "max_dry_density_g_cm3": "MDD (g/cm³)",
        "optimum_water_content_pct": "OMC (%)",
        "cbr_pct": "CBR (%)",
        "free_swell_pct": "Free swell (%)",
        "qu_kpa": "qu (kPa)",
    },
}
