"""Reads a takeover's workbook or tables, and writes the template for them."""
