"""Huchette and Vielma's first listing: a curve from points and a surface from a callable."""

import numpy as np

import breakline as bl


def g(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return 2 * (u - 1 / 3) ** 2 + 3 * (v - 4 / 7) ** 4


m = bl.Model()
x = m.variables("x", 2, 0, 4)
z1 = m.curve(x[0], [0, 1, 2, 3, 4], [0, 4, 7, 9, 10], formulation="log")
axis = np.linspace(0, 1, 9)
z2 = m.surface(x[0], x[1], axis, axis, g, formulation="zzi")
m.minimize(z1 + z2)

s = m.solve()
print(f"{s.status}: {s.objective:.5f} at {s.value(x).round(3)}")
