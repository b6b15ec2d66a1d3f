"""Train a ReLU network on noisy samples, then find the input that it rates highest."""

import numpy as np

import breakline as bl

rng = np.random.default_rng(1)
samples = rng.uniform(-1, 1, (400, 2))
yields = np.sin(3 * samples[:, 0]) * np.cos(2 * samples[:, 1]) + rng.normal(0, 0.05, 400)

weights = [rng.normal(0, n**-0.5, (n, k)) for n, k in [(2, 12), (12, 8), (8, 1)]]
biases = [np.full(w.shape[1], 0.1) for w in weights]
for _ in range(3000):  # gradient descent on the squared error
    layers = [samples]
    for w, b in zip(weights[:-1], biases[:-1], strict=True):
        layers.append(np.maximum(layers[-1] @ w + b, 0))
    error = (layers[-1] @ weights[-1] + biases[-1] - yields[:, None]) / len(samples)
    for w, b, layer in reversed(list(zip(weights, biases, layers, strict=True))):
        step, error = error, (error @ w.T) * (layer > 0)
        w -= 0.1 * layer.T @ step
        b -= 0.1 * step.sum(axis=0)

m = bl.Model()
x = signal = m.variables("x", 2, -1, 1)
for w, b in zip(weights[:-1], biases[:-1], strict=True):
    # A ReLU is one point and two rays, so it needs no big-M.
    signal = m.curve(signal @ w + b, [0], [0], slope_before=0, slope_after=1)
m.maximize(signal @ weights[-1] + biases[-1])

s = m.solve()
print(f"{s.status}: the network peaks at {s.objective:.3f}, at {s.value(x).round(3)}")
