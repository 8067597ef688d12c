"""The step loop's linear algebra: the regression of a residual r on active columns Z_A.

`_tableau` says what is needed, chiefly (Z_A' Z_A)^-1 Z_A' r as columns come and go. `_sweep` gives
it quickly from the Gram matrix, and `_qr` precisely. `_active_set` chooses A where columns tie.
"""
