"""Cox's partial likelihood: its risk sets, its loss, and the hazards and residuals of one fit."""
