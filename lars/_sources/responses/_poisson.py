"""A response of counts."""

from dataclasses import dataclass

import numpy as np

from lars._base._warnings import warn
from lars._glm._families import ROW_FAMILIES
from lars._input._kinds import numbers_only
from lars._input._sample import Sample
from lars._sources.responses._likelihood import ByRowLikelihood, require_valid
from lars._sources.responses._numeric import Response
from lars._sources.responses._sample_size import not_whole


@dataclass(frozen=True)
class PoissonResponse(ByRowLikelihood):
    family = ROW_FAMILIES["poisson"]
    allows_no_exposure = True

    def learned(self, sample: Sample, name: str) -> tuple[Response, Sample]:
        sample = self.coded(sample, name)
        counts = sample.choose(sample.y, "kept")
        if not counts.any():
            raise ValueError(f"{name} is zero in every row, so there is no rate to fit.")
        self._warn_of_fractions(counts, name)
        return self, sample

    def _warn_of_fractions(self, counts: np.ndarray, name: str) -> None:
        if len(broken := not_whole(counts)):
            warn(
                f"{name} has non-integer counts, such as {broken[0]:.6g}, in a Poisson model. For "
                "a rate, model the count, and add offset(log(exposure)) to the formula. For an "
                "amount that is no count, use family='quasipoisson'."
            )

    def coded(self, sample: Sample, name: str) -> Sample:
        family = f"family={self.family.name!r}"
        if sample.y.ndim > 1:
            raise ValueError(f"{name} has several columns. {family} takes one, of counts.")
        y = np.array(numbers_only(sample.y, name, f"{family} takes counts."))
        require_valid(sample, y, y >= 0, name, f"negative values are not allowed for {family}")
        return sample._replace(y=y)


@dataclass(frozen=True)
class QuasiPoissonResponse(PoissonResponse):
    family = ROW_FAMILIES["quasipoisson"]

    def _warn_of_fractions(self, counts: np.ndarray, name: str) -> None:
        """Any amount will do whose variance is in proportion to its mean."""
