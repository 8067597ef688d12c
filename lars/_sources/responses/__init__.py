"""A response as each family reads it, and the predictions and residuals that it gives back."""

from lars._sources.responses._binomial import BinomialResponse, QuasiBinomialResponse
from lars._sources.responses._cox import CoxResponse
from lars._sources.responses._numeric import Response
from lars._sources.responses._poisson import PoissonResponse, QuasiPoissonResponse

__all__ = [
    "RESPONSES",
    "BinomialResponse",
    "CoxResponse",
    "PoissonResponse",
    "QuasiBinomialResponse",
    "QuasiPoissonResponse",
    "Response",
]

RESPONSES = {
    "gaussian": Response(),
    "binomial": BinomialResponse(),
    "poisson": PoissonResponse(),
    "quasibinomial": QuasiBinomialResponse(),
    "quasipoisson": QuasiPoissonResponse(),
    "cox": CoxResponse(),
}
