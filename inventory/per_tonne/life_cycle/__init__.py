"""The life-cycle footprint of a discarded material."""
