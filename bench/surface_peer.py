"""The peer of EegGpu's surface fit (Pothayath, 2018), in SciPy's sparse matrices and at EegGpu's default options.

A net is [control point, x y z and weight], row by row. Parameters are [u and v, point], in knots.
"""
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import splu

WINDOW = 8
OFFSET = 50
ITERATIONS = 15
POINT_WEIGHT = 0.5
SMOOTHNESS = 0.2

# How far the patch reaches beyond the outermost electrode.
ROOM = 1.1

DEGREE = 2
SPANS = 32
SIDE = SPANS + DEGREE
KNOTS = np.arange(-DEGREE, SPANS + DEGREE + 1.0).clip(0, SPANS)
SPLINE = BSpline(KNOTS, np.eye(SIDE), DEGREE)


@dataclass
class Patch:
    """What every window's fit starts from: the net, its points' parameters, and the quadratic form of roughness."""

    net: np.ndarray
    parameters: np.ndarray
    roughness: sparse.csr_matrix


def principal_axes(directions: np.ndarray) -> np.ndarray:
    """A cap's axes as rows, the last toward its middle."""
    middle = directions.mean(axis=0)
    axes = np.linalg.eigh(np.cov(directions.T))[1].T
    axes = axes[np.argsort(np.abs(axes @ middle))]
    axes[2] *= np.sign(axes[2] @ middle)
    return axes


def sphere_net(axes: np.ndarray, reach: float) -> np.ndarray:
    """An exact patch of a sphere: (2x, 2y, 1 - x² - y²) / (1 + x² + y²), over a square of this half-side."""
    knots = reach * (2 * KNOTS / SPANS - 1)

    # The B-spline coefficients of x and of x² are the mean and the product of two neighbouring knots.
    linear = (knots[1:-2] + knots[2:-1]) / 2
    square = knots[1:-2] * knots[2:-1]
    x = np.repeat(linear, SIDE)
    y = np.tile(linear, SIDE)
    squares = np.add.outer(square, square).ravel()
    weights = 1 + squares
    weighted = OFFSET * np.c_[2 * x, 2 * y, 1 - squares] @ axes
    return np.c_[weighted / weights[:, None], weights]


def roughness() -> sparse.csr_matrix:
    """Five-point Laplacians inside the net, and second differences along its edges."""
    bend = np.pad(np.diff(np.eye(SIDE), 2, axis=0), ((1, 1), (0, 0)))
    laplacian = SMOOTHNESS * (sparse.kron(bend, np.eye(SIDE)) + sparse.kron(np.eye(SIDE), bend)).tocsr()
    laplacian.eliminate_zeros()
    return laplacian.T @ laplacian


def starting_patch(directions: np.ndarray) -> Patch:
    """The surface of no signal under electrodes in these directions [electrode, axis]."""
    axes = principal_axes(directions)
    turned = axes @ directions.T
    stereographic = turned[:2] / (1 + turned[2])
    reach = ROOM * np.abs(stereographic).max()
    parameters = (stereographic / reach + 1) / 2 * SPANS
    return Patch(sphere_net(axes, reach), np.repeat(parameters, WINDOW, axis=1), roughness())


class Bases:
    """The B-splines that are not zero at each point's parameters, and their slopes, as [u and v, point, spline]."""

    def __init__(self, parameters: np.ndarray, weights: np.ndarray) -> None:
        splines = np.minimum(parameters.astype(int), SPANS - 1)[..., None] + np.arange(DEGREE + 1)
        self.values = np.take_along_axis(SPLINE(parameters), splines, axis=-1)
        self.slopes = np.take_along_axis(SPLINE(parameters, nu=1), splines, axis=-1)
        self.columns = (splines[0][:, :, None] * SIDE + splines[1][:, None]).ravel()
        self.weights = weights[self.columns]

    def product(self, along_u: np.ndarray, along_v: np.ndarray) -> sparse.csr_matrix:
        """The weighted tensor product, as [point, control point]."""
        entries = (along_u[:, :, None] * along_v[:, None]).ravel() * self.weights
        row_starts = np.arange(0, len(entries) + 1, (DEGREE + 1) ** 2)
        return sparse.csr_matrix((entries, self.columns, row_starts), shape=(len(along_u), SIDE ** 2))


def step_closer(net: np.ndarray, bases: Bases, parameters: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Newton's step, without the curvature term, toward each point's closest place on the surface."""
    homogeneous = np.c_[net[:, :3], np.ones(len(net))]
    place = bases.product(*bases.values) @ homogeneous
    by_u = bases.product(bases.slopes[0], bases.values[1]) @ homogeneous
    by_v = bases.product(bases.values[0], bases.slopes[1]) @ homogeneous
    surface = place[:, :3] / place[:, 3:]
    tangents = np.stack([(slope[:, :3] - surface * slope[:, 3:]) / place[:, 3:] for slope in (by_u, by_v)], axis=1)
    step = np.linalg.solve(tangents @ tangents.transpose(0, 2, 1), tangents @ (points - surface)[..., None])
    return (parameters + step[..., 0].T).clip(0, SPANS)


def solve_net(patch: Patch, bases: Bases, points: np.ndarray) -> np.ndarray:
    """The least squares of the weighted distances and of the roughness of the net's displacement."""
    weighted = bases.product(*bases.values)
    design = sparse.diags(POINT_WEIGHT / np.asarray(weighted.sum(axis=1)).ravel()) @ weighted
    solver = splu((design.T @ design + patch.roughness).tocsc(), permc_spec="MMD_AT_PLUS_A")
    start = patch.net[:, :3]
    displacement = solver.solve(design.T @ (POINT_WEIGHT * points - design @ start))
    return np.c_[start + displacement, patch.net[:, 3]]


def fit(patch: Patch, points: np.ndarray) -> np.ndarray:
    """One window's net, from its points [electrode and sample, axis]. Unlike EegGpu, it never undoes a bad step."""
    weights = patch.net[:, 3]
    parameters = patch.parameters
    bases = Bases(parameters, weights)
    net = solve_net(patch, bases, points)
    for _ in range(1, ITERATIONS):
        parameters = step_closer(net, bases, parameters, points)
        bases = Bases(parameters, weights)
        net = solve_net(patch, bases, points)
    return net
