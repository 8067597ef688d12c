"""Data in a Dask frame. Only this package imports Dask."""
