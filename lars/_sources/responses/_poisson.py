"""A response of counts."""

from dataclasses import dataclass

import numpy as np

from lars._base._warnings import warn
from lars._glm._families import FAMILIES
from lars._input._kinds import numbers_only
from lars._input._sample import Sample
from lars._sources.responses._likelihood import ByLikelihood, not_whole, require_valid
from lars._sources.responses._numeric import Response


@dataclass(frozen=True)
class Poisson(ByLikelihood):
    family = FAMILIES["poisson"]
    allows_no_exposure = True

    def learned(self, sample: Sample, name: str) -> tuple[Response, Sample]:
        sample = self.coded(sample, name)
        counts = sample.choose(sample.y, "kept")
        if not counts.any():
            raise ValueError(f"{name} is zero in every row, so there is no rate to fit.")
        if len(broken := not_whole(counts)):
            warn(
                f"{name} has non-integer counts, such as {broken[0]:.6g}, in a Poisson model. For "
                "a rate, model the count, and add offset(log(exposure)) to the formula."
            )
        return self, sample

    def coded(self, sample: Sample, name: str) -> Sample:
        if sample.y.ndim > 1:
            raise ValueError(f"{name} has several columns. family='poisson' takes one, of counts.")
        y = np.array(numbers_only(sample.y, name, "family='poisson' takes counts."))
        require_valid(
            sample, y, y >= 0, name, "negative values are not allowed for family='poisson'"
        )
        return sample._replace(y=y)
