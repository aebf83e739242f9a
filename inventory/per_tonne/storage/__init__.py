"""The carbon that stays for good."""
