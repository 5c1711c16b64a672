"""The borehole record: how the hole was made, and its strata, penetration tests and water."""
