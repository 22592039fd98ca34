"""How Django admin shows dates, and the one spelling that date inputs take."""

DATE_FORMAT = "D j M Y"
DATETIME_FORMAT = r"D j M Y, H:i:s \E\S\T"
DATE_INPUT_FORMATS = ["%Y-%m-%d"]
