"""What a fit keeps of its data: rows in memory, or a Dask frame's moments."""
