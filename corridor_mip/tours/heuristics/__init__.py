"""Seeds from other heuristics (section 8), and the Held-Karp bound that guides them."""
