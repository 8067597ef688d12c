"""Every name that a pickle holds, beside the name that the code has for it today.

Each entry reads `stored_name="attribute"`. The stored names are the format, and change only with a
migration. The attributes are free: to rename one, change the right side here and nothing else.
A new field needs a default in its class, which older pickles then take.
"""

from functools import cache
from typing import Any

from lars._assessment._measures import Measured
from lars._assessment._predicted import Predicted
from lars._glm._procedure import CurvedProcedure
from lars._glm._solution import CurvedHybridSolution, CurvedSolution
from lars._glm.cox._baseline import Baseline
from lars._inference._contents import Contents, IntervalPlot
from lars._input._sample import RowCounts, Sample
from lars._matrix._coded import CodedArray
from lars._matrix._follow_up import FollowUp
from lars._path._course import Course
from lars._path._knots import Path
from lars._path._noise import Noise
from lars._path._penalty import Penalty
from lars._path._solution import Restart
from lars._path._stopping import Stopping
from lars._path._straight_procedure import StraightProcedure
from lars._path._straight_solution import StraightSolution
from lars._path.groups._by_terms import ByTerms
from lars._path.groups._groups import Groups
from lars._path.variants._backward import Backward
from lars._path.variants._elastic_net import ElasticNet
from lars._path.variants._hybrid import HybridSolution
from lars._path.variants._two_stages import TwoStages
from lars._problem._moments import Moments
from lars._problem._scales import Scales
from lars._resampling._curve import Curve, Request
from lars._resampling._folds import Split
from lars._resampling._stability import Frequencies
from lars._resampling._tuning import Candidate
from lars._sources._coding import Among, Coding
from lars._sources._dataset import InMemory
from lars._sources._held_out import FoldModel, HeldOutPredictor
from lars._sources._influence import Influence
from lars._sources._predictor import Predictor
from lars._sources.dask._partitioned import Partitioned
from lars._sources.dask._tally import Reduction
from lars._sources.folds._assignment import CodedFolds, DrawnFolds, LazyFolds, SplitCounts
from lars._sources.folds._scheme import Scheme
from lars._sources.responses import (
    BinomialResponse,
    CoxResponse,
    PoissonResponse,
    QuasiBinomialResponse,
    QuasiPoissonResponse,
    Response,
)


class Record:
    """A class, and the stored name of each keyword that makes it."""

    def __init__(self, cls: type, /, **attributes: str) -> None:
        self.cls, self.attributes = cls, attributes

    def fields(self, value: Any) -> dict[str, Any]:
        return {stored: getattr(value, name) for stored, name in self.attributes.items()}

    def build(self, fields: dict[str, Any]) -> Any:
        return self.cls(**{self.attributes[stored]: value for stored, value in fields.items()})


# The public results. A pickle names their classes, and holds these of their attributes.
# Those of a fit are in its `Parts`.
RESULTS: dict[str, dict[str, str]] = {
    "fit": dict(data="data", solution="solution", call="call", progress="progress"),
    "cv": dict(
        fit="fit",
        curve="_curve",
        scheme="_scheme",
        request="_request",
        later_schemes="_later_schemes",
        candidates="_candidates",
    ),
    "model": dict(
        step="step",
        lambda_="lambda_",
        formula="formula",
        family="family",
        nobs="nobs",
        coding="_coding",
        predictor="_predictor",
        names="_names",
        values="_values",
        heading="_heading",
        notes="_notes",
        assessed_coding="_assessed_coding",
    ),
    "assessment": dict(
        level="level",
        measured="_measured",
        rows="_rows",
        baselines="_baselines",
        predictions="_predictions",
        title="_title",
        heading="_heading",
        notes="_notes",
    ),
    "bootstrap": dict(fit="fit", sizes="_sizes", estimates="_estimates"),
    "stability": dict(
        found="_found",
        names="_names",
        cutoff="cutoff",
        unit="_unit",
        call="_call",
        title="_title",
        notes="_notes",
    ),
    "inference": dict(contents="_contents"),
}

_PROCEDURE = dict(
    type="type",
    positive="positive",
    intercept="intercept",
    penalty="penalty",
    course="course",
    hybrid="hybrid",
    stopping="stopping",
    noise="noise",
    use_gram="use_gram",
    family="family",
)
_PENALTY = dict(factors="factors", normalize="normalize")
_SOLUTION = dict(
    procedure="procedure",
    nobs="nobs",
    scales="scales",
    weights="weights",
    path="path",
    restarts="restarts",
    effective_df="effective_df",
    admissions="admissions",
)
_CURVED_SOLUTION = _SOLUTION | dict(
    constants="constants",
    null_deviance="null_deviance",
    separating="separating",
    tether="tether",
    perfect_deviance="perfect_deviance",
    ratios="ratios",
)

RECORDS: dict[str, Record] = {
    # The procedure.
    "procedure": Record(StraightProcedure, **_PROCEDURE),
    "curved procedure": Record(CurvedProcedure, **_PROCEDURE),
    "penalty": Record(Penalty, **_PENALTY),
    "elastic net": Record(ElasticNet, **_PENALTY, ridge="ridge"),
    "by terms": Record(ByTerms, **_PENALTY, groups="groups"),
    "groups": Record(Groups, of_column="of_column", names="names", margins="margins"),
    "forward": Record(Course),
    "backward": Record(Backward),
    "two stages": Record(TwoStages, main_steps="main_steps", terms="terms", parents="parents"),
    "stopping": Record(
        Stopping,
        max_steps="max_steps",
        min_lambda_ratio="min_lambda_ratio",
        max_columns="max_columns",
    ),
    "noise": Record(Noise, sigma2="sigma2", why_not="why_not", df="df", by_cv="by_cv"),
    # The path.
    "solution": Record(StraightSolution, **_SOLUTION),
    "hybrid solution": Record(HybridSolution, **_SOLUTION, refits="refits", slack="slack"),
    "curved solution": Record(CurvedSolution, **_CURVED_SOLUTION),
    "curved hybrid solution": Record(
        CurvedHybridSolution, **_CURVED_SOLUTION, refits="refits", refit_constants="refit_constants"
    ),
    "restart": Record(Restart, step="step", lambda_="lambda_"),
    "path": Record(
        Path,
        columns="columns",
        coef="coef",
        signs="signs",
        lambdas="lambdas",
        rss="lack_of_fit",
        arc="arc",
        ending="ending",
        waited="waited",
    ),
    "scales": Record(Scales, shift="mean_high", nudge="mean_low", length="length"),
    "predictor": Record(
        Predictor,
        scales="scales",
        columns="columns",
        coef="coef",
        points="points",
        constants="constants",
        response="response",
        type="type",
        baseline="baseline",
    ),
    "baseline": Record(Baseline, strata="strata", times="times", log_hazards="log_hazards"),
    "influence": Record(
        Influence,
        predictor="predictor",
        columns="columns",
        basis="basis",
        rounding="rounding",
        dispersion="dispersion",
    ),
    # The data.
    "coding": Record(
        Coding,
        p="p",
        names="names",
        design="design",
        response="response",
        among="among",
        unseen="unseen",
        takes_offset="takes_offset",
    ),
    "among": Record(Among, positions="positions", width="width"),
    "fold model": Record(FoldModel, predictor="predictor", test="test"),
    "held-out predictor": Record(
        HeldOutPredictor, models="models", response="response", type="type"
    ),
    "numeric response": Record(Response),
    "binomial response": Record(BinomialResponse, classes="classes"),
    "poisson response": Record(PoissonResponse),
    "quasibinomial response": Record(QuasiBinomialResponse, classes="classes"),
    "quasipoisson response": Record(QuasiPoissonResponse),
    "cox response": Record(CoxResponse, ties="ties", event_code="event_code", strata="strata"),
    "in memory": Record(InMemory, coding="coding", sample="sample"),
    "sample": Record(
        Sample,
        x="x",
        y="y",
        offset="offset",
        weights="weights",
        labels="labels",
        kept="kept",
        n_unwanted="n_unwanted",
        n_missing="n_missing",
        missing_in="missing_in",
        excluded="excluded",
        trials="trials",
        strata="strata",
        follow_up="follow_up",
    ),
    "follow-up": Record(FollowUp, stop="stop", start="start", stratum="stratum", ties="ties"),
    "coded": Record(CodedArray, dense="dense", cells="cells", coding="coding", is_coded="is_coded"),
    "partitioned": Record(
        Partitioned, coding="coding", frame="stored_frame", reduction="reduction"
    ),
    "reduction": Record(
        Reduction,
        moments="moments",
        by_partition="by_partition",
        orders="orders",
        missing_in="missing_in",
    ),
    "moments": Record(
        Moments,
        nobs="nobs",
        weight="weight",
        shift="mean_high",
        nudge="mean_low",
        root="r_factor",
        low="low",
        high="high",
    ),
    "counts": Record(RowCounts, given="given", kept="kept", counted="counted", missing="missing"),
    # Cross-validation.
    "curve": Record(
        Curve,
        mode="mode",
        points="points",
        errors="errors",
        matched_by="matched_by",
        unsound="unsound",
        n_imprecise="n_imprecise",
        measure="measure",
        n_left_out="n_left_out",
        repeats="repeats",
    ),
    "candidate": Record(
        Candidate, ridge="ridge", hybrid="hybrid", curve="curve", best="best", n_columns="n_columns"
    ),
    "request": Record(
        Request,
        mode="mode",
        points="points",
        fewest_rows="fewest_rows",
        measure="measure",
        repeats="repeats",
    ),
    "scheme": Record(
        Scheme,
        cells="parcels",
        labelled="labelled",
        splits="splits",
        grouped="grouped",
        groups="groups",
    ),
    "split": Record(Split, test="test", train="train"),
    "coded folds": Record(CodedFolds, codes="codes", per="per"),
    "drawn folds": Record(DrawnFolds, n_folds="n_folds", key="key"),
    "lazy folds": Record(LazyFolds, labels="labels"),
    "split counts": Record(SplitCounts, rows="rows", parcels="parcels", y="y", shares="shares"),
    "frequencies": Record(
        Frequencies,
        numbers="numbers",
        shares="shares",
        n_halves="n_halves",
        n_short="n_short",
        n_left_out="n_left_out",
        n_imprecise="n_imprecise",
    ),
    # Assessment.
    "measured": Record(Measured, names="names", values="values", notes="notes"),
    "predicted": Record(
        Predicted,
        family="family",
        y="y",
        weights="weights",
        score="score",
        offset="offset",
        fold="fold",
        follow_up="follow_up",
    ),
    # Inference.
    "contents": Record(
        Contents,
        labels="labels",
        labels_name="labels_name",
        columns="columns",
        heading="heading",
        notes="notes",
        plot="plot",
    ),
    "interval plot": Record(
        IntervalPlot, title="title", level="level", scale="scale", df="df", ratio="ratio"
    ),
}


@cache
def formula_records() -> dict[str, Record]:
    """Return the records of a formula's design, which matrix fits need not load.

    All but the first three are many and small. They are stored as tuples, led by their key, so
    the order of their fields is part of the format too. So are the keys of a recipe's facts, the
    values that `pack` makes, and the names of R's functions and their parameters.
    """
    from lars._formula.design._design import Design
    from lars._formula.design._layout import Layout, LevelCode, Power
    from lars._formula.evaluate._model import Recipe
    from lars._formula.parse import _nodes as nodes

    call = dict(function="function", label="label", positional="positional", keywords="keywords")
    return {
        "design": Record(
            Design, formula="formula", intercept="intercept", recipe="recipe", layout="layout"
        ),
        "recipe": Record(
            Recipe,
            variables="variables",
            labels="labels",
            watched="watched",
            unused="unused",
            offsets="offsets",
            weights="weights",
            subset="subset",
            positions="positions",
            na_action="na_action",
            objects="objects",
            kinds="kinds",
            facts="facts",
            exact_integers="exact_integers",
            strata="strata",
        ),
        "layout": Record(
            Layout,
            columns="columns",
            terms="terms",
            parents="parents",
            products="products",
            atoms="atoms",
            levels="levels",
            centred="centred",
            term_variables="term_variables",
            monomials="monomials",
        ),
        "stored": Record(nodes.Constant, value="value"),
        "outside": Record(nodes.Outside, name="name", value="value"),
        "column": Record(nodes.Column, name="name"),
        "object": Record(nodes.PythonObject, name="name"),
        "call": Record(nodes.RCall, **call),
        "foreign": Record(nodes.PythonCall, **call),
        "method": Record(nodes.MethodCall, **call),
        "number": Record(
            Power, variable="variable", column="column", origin="origin", exponent="exponent"
        ),
        "level": Record(LevelCode, variable="variable", positions="positions", values="values"),
    }
