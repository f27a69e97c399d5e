"""The catalogue of `shearnb.verify`, with as many examples as the profile of Hypothesis asks."""

import random

import pytest
from hypothesis import settings

import shearnb
from shearnb._verify.catalogue import CLAIMS
from shearnb.strategies import noise


@pytest.mark.hypothesis
@pytest.mark.parametrize("name", CLAIMS)
def test_the_verdict_is_the_expected_one(name, capsys):
    seed = 0 if settings().derandomize else random.SystemRandom().getrandbits(32)
    report = shearnb.verify(claims=[name], examples=settings().max_examples, seed=seed)
    verdict, claim = report[name], CLAIMS[name]
    assert report.ok, f"with the seed {seed}:\n{report}"
    assert verdict.holds is claim.true
    assert verdict.examples > 0
    if claim.true:
        assert verdict.counterexample is None
    else:
        exec(verdict.counterexample, {})
        assert claim.tolerance < float(capsys.readouterr().out) <= verdict.error


def test_the_misprints_alone_are_what_refutes():
    assert CLAIMS["printed adjoint"].error(noise((6, 6), 0), 4, corrected=True) < 1e-12
    assert CLAIMS["printed threshold"].error(32, corrected=True) == 0
