"""From a table to a series: its layout, its unit, its years, and the rows that count."""
