"""What users ask of an inventory: one function behind each command."""
