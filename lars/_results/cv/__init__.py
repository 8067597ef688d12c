"""Cross-validation as users meet it. `_resampling/_cross_validation.py` tells how it is computed.

`_validation` reads the arguments and runs it, `_tune` does so for several settings, and `_result`
holds the curve that comes back.
"""
