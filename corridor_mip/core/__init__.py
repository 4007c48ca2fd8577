"""The loop of section 5 with its protocols, stop rules and results. It knows no problem."""
