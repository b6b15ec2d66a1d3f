"""Solve one model at many prices on a Dask cluster. Scenarios need no more than `client.map`."""

import numpy as np
from distributed import Client, LocalCluster

import breakline as bl

hours = np.arange(24)
need = 7 + 2 * np.sin((hours - 3) * np.pi / 12)  # MW of heat
power_price = 70 + 45 * np.sin((hours - 8) * np.pi / 12)

m = bl.Model()
power, on, boiler = m.variables("power", 24), m.binaries("on", 24), m.variables("boiler", 24)
fuel = m.curve(power, [2, 3.5, 5], [5.6, 8.5, 11.6], when=on) + boiler / 0.9
m.constrain(m.curve(power, [2, 3.5, 5], [2.7, 3.8, 5.2], when=on) + boiler == need)


def plan(
    gas_price: float, model: bl.Model, gas: bl.Expression, sales: bl.Expression
) -> bl.Solution:
    scenario = model.copy()  # tasks on one worker may share the model
    scenario.minimize(gas_price * gas - sales)
    return scenario.solve(threads=1)


if __name__ == "__main__":
    prices = np.linspace(20, 90, 8).tolist()
    loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, processes=False, **loopback) as cluster,
        Client(cluster) as client,
    ):
        futures = client.map(plan, prices, model=m, gas=fuel.sum(), sales=power_price @ power)
        solutions = client.gather(futures)
    for price, s in zip(prices, solutions, strict=True):
        print(f"gas at {price:.0f}: {s.value(on.sum()):2.0f} hours on, cost {s.objective:.0f}")
