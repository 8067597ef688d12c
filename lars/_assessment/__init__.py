"""How well predictions fit rows that had no part in them: discrimination and calibration."""
