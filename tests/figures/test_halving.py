import numpy as np
from oracles import box_qp

from wwsvm_core import figures


def test_the_band_halves_around_the_root():
    v, C = np.array([3, 2.2, 1.9, -0.5]), 0.6
    gamma, figure = box_qp(np.eye(4) + 1, -v, C).sum(), figures.bisection(v, C)
    bands = np.array([frame.data[0].x[:2] for frame in figure.frames])
    assert len(bands) == 10 and (bands[:, 0] <= gamma).all() and (gamma <= bands[:, 1]).all()
    np.testing.assert_allclose(bands[:, 1] - bands[:, 0], 2.4 / 2 ** np.arange(10))
    assert abs(np.interp(gamma, figure.data[0].x, figure.data[0].y)) < 1e-8
