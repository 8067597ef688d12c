"""A response as each family reads it, and the predictions and residuals that it gives back."""

from lars._sources.responses._binomial import Binomial
from lars._sources.responses._numeric import Response
from lars._sources.responses._poisson import Poisson

__all__ = ["RESPONSES", "Binomial", "Poisson", "Response"]

RESPONSES = {"gaussian": Response(), "binomial": Binomial(), "poisson": Poisson()}
