"""Free functions that draw on a Matplotlib `ax`, or on a new figure, and return the axes."""
