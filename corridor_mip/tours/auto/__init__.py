"""``method="auto"`` for the TSP: strong seeds, the arc corridor, and bounds."""
