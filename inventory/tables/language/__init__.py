"""What words and numbers mean: units, scales, periods, places, site types and fates."""
