"""The step loop's linear algebra: tableaus and BLAS wrappers."""
