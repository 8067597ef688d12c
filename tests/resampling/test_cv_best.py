import json
import pickle

import pytest

import lars


@pytest.fixture(scope="module")
def by_step(diabetes):
    return lars.fit("y ~ .", diabetes, type="lar").cv(seed=1)


@pytest.fixture(scope="module")
def by_fraction(lasso):
    return lasso.cv(seed=1)


def test_rs_idiom_warns_that_it_is_one_step_early(by_step):
    cv = by_step
    for read in (cv.fit.coef, cv.fit.predict, cv.fit.residuals):
        for s in (cv.best(), cv.step(), [cv.best("1se"), cv.best()]):
            with pytest.warns(lars.LarsWarning, match=r"counts from 1.*cv.coef\(\).*cv.step\(\)"):
                read(s=s, mode=cv.mode)


@pytest.mark.parametrize("keyword", ["step", "norm", "lambda_"])
def test_a_fraction_read_as_something_else_warns(by_fraction, keyword):
    with pytest.warns(lars.LarsWarning, match=f"a fraction, but {keyword}="):
        by_fraction.fit.coef(**{keyword: by_fraction.best()})


def test_correct_uses_are_quiet(by_step, by_fraction):
    cv = by_step
    for where in ({"step": cv.best()}, {"step": cv.step()}, {"s": cv.best() + 1}):
        assert cv.fit.coef(**where).equals(cv.coef())
    cv = by_fraction
    for where in ({"fraction": cv.best()}, {"step": cv.step()}, {"s": cv.best(), "mode": cv.mode}):
        assert cv.fit.coef(**where).equals(cv.coef())


def test_the_best_point_is_a_number(by_step, by_fraction):
    for cv, kind in ((by_step, int), (by_fraction, float)):
        best = cv.best()
        assert isinstance(best, kind)
        assert repr(best) == str(best) == json.dumps(best) == repr(kind(best))
        assert pickle.dumps(best).count(b"lars") == 0
        assert type(pickle.loads(pickle.dumps(best))) is kind
        assert cv.table.loc[best, "CV"] == cv.table["CV"].min()


def test_other_spellings_of_a_rule_are_explained(by_fraction):
    with pytest.raises(ValueError, match="rule='1se'"):
        by_fraction.coef("lambda.1se")
    with pytest.raises(TypeError, match="write rule="):
        by_fraction.predict("1se")
