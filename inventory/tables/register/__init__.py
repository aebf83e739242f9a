"""Tables with one row for each landfill: a register, or a proxy of sites."""
