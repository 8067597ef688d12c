"""A response as each family reads it, and the predictions and residuals that it gives back."""

from lars._sources.responses._binomial import Binomial, QuasiBinomial
from lars._sources.responses._cox import Cox
from lars._sources.responses._numeric import Response
from lars._sources.responses._poisson import Poisson, QuasiPoisson

__all__ = ["RESPONSES", "Binomial", "Cox", "Poisson", "QuasiBinomial", "QuasiPoisson", "Response"]

RESPONSES = {
    "gaussian": Response(),
    "binomial": Binomial(),
    "poisson": Poisson(),
    "quasibinomial": QuasiBinomial(),
    "quasipoisson": QuasiPoisson(),
    "cox": Cox(),
}
