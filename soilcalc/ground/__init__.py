"""What was found down a borehole: its strata, penetration tests and water."""
