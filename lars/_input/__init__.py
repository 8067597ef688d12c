"""What users pass, as checked float64 arrays and pandas frames."""
