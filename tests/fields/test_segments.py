import math

import numpy as np
from pytest import approx

from misfault.fields.segments import BLOCK, BLOCK_SIZE, FIELD_X, polyline_field


def field(vertices, point, core_radius=1e-3):
    block = np.zeros(BLOCK_SIZE)
    block[: 3 * BLOCK] = np.repeat(point, BLOCK)
    polyline_field(np.array(vertices, float).T, len(vertices) - 1, core_radius, block)
    return block[FIELD_X : FIELD_X + 3 * BLOCK : BLOCK]


def test_beside_a_segment():
    sines = 3 / math.hypot(3, 0.5) + 7 / math.hypot(7, 0.5)
    assert field([(-3, 0, 0), (7, 0, 0)], (0, 0.5, 0)) == approx([0, 0, 1e-7 / 0.5 * sines], abs=1e-18)


def test_centre_of_a_square_loop():
    loop = [(1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0), (1, 1, 0)]
    assert field(loop, (0, 0, 0)) == approx([0, 0, 4e-7 * math.sqrt(2)], abs=1e-18)


def test_a_repeated_vertex_and_a_point_on_the_extension_add_nothing():
    assert field([(0, 0, 0), (1, 0, 0), (1, 0, 0), (1, 1, 0)], (2, 0, 0)) == approx(
        field([(1, 0, 0), (1, 1, 0)], (2, 0, 0)), abs=1e-20
    )


def test_inside_the_wire_the_field_is_a_round_conductors():
    assert field([(-5, 0, 0), (5, 0, 0)], (0, 0.004, 0), core_radius=0.01)[2] == approx(
        2e-7 * 0.004 / 0.01**2, rel=1e-5
    )
