"""The colours that the panel adds to the house style of the reports."""

from ...geostat.reports.drawing import INK, ORANGE

# The section line and its cursor, which have to stand out on any map.
MARK_RED = "#e8112d"
ALERT_STYLE = f"color: {INK}; background: #fdf3ec; border-left: 3px solid {ORANGE}; padding: 4px;"
