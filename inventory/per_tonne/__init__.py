"""What one tonne of a material does in a landfill. No inventory needs this package, so none imports it."""
