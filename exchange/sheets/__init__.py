"""Sample registers and readings as CSV, xlsx, xls and ods."""
