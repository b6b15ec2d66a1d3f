"""Huchette and Vielma's second listing: design the product that most customers buy, such that no
scenario of their tastes falls far below the average."""

import numpy as np

import breakline as bl

share = np.array([0.5, 0.3, 0.2])  # of each type of customer
hurdle = np.array([3.0, 2.0, 1.5])  # the utility of the product that it buys today
partworth = np.array(  # by scenario, type of customer and attribute
    [
        [[4.0, -2.0, 1.0, 0.5], [-3.0, 4.0, 1.0, 1.0], [1.0, 2.0, -4.0, 2.0]],
        [[2.0, -3.0, 2.5, -1.0], [-1.0, 2.0, -2.0, 3.0], [-2.0, 3.0, -1.0, 1.0]],
    ]
)

m = bl.Model()
design = m.variables("design", 4, 0, 1)


def sales(worth: np.ndarray) -> bl.Array:
    """The chance that each type of customer buys: a logistic curve of its utility."""
    least, most = worth.clip(max=0).sum(axis=-1), worth.clip(min=0).sum(axis=-1)
    utilities = np.linspace(least, most, 51, axis=-1)
    return m.curve(worth @ design, utilities, lambda t: 1 / (1 + np.exp(hurdle[:, None] - t)))


average = sales(partworth.mean(axis=0)) @ share
m.constrain(sales(partworth) @ share >= 0.9 * average, name="balance")
m.maximize(average)

s = m.solve()
print(f"{s.status}: {s.objective:.1%} of the market with {s.value(design).round(3)}")
