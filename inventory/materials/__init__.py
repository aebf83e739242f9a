"""The material library."""
