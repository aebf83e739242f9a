"""From bottles and reactors to parameters."""
