"""Run two engines that can be switched off, a boiler and a store against hourly power prices."""

import numpy as np
import pandas as pd

import breakline as bl

hours = pd.DataFrame(index=pd.date_range("2026-01-12", periods=24, freq="h"))
hours["need"] = 7 + 2 * np.sin((np.arange(24) - 3) * np.pi / 12)  # MW of heat
hours["price"] = 70 + 45 * np.sin((np.arange(24) - 8) * np.pi / 12)  # per MWh of power
engines = pd.DataFrame({"size": [3.5, 5.0], "efficiency": [0.39, 0.43]}, index=["old", "new"])
GAS, START = 35, 40  # per MWh of fuel, and per start

# An engine runs between 40% and 100% of its size, and is less efficient at part load.
load = np.linspace(0.4, 1, 5)
output = np.outer(engines["size"], load)
burnt = output / np.outer(engines["efficiency"], 1 - 0.45 * (1 - load) ** 2)

m = bl.Model()
shape = (len(hours), len(engines))
power, on = m.variables("power", shape), m.binaries("on", shape)
fuel = m.curve(power, output, burnt, when=on, name="fuel")
heat = m.curve(power, output, (0.8 + 0.08 * load) * burnt - output, when=on, name="heat")
starts = m.variables("starts", shape)
m.constrain(starts >= on - np.roll(on, 1, axis=0), name="starting")  # the day repeats

boiler, store = m.variables("boiler", len(hours)), m.variables("store", len(hours), 0, 20)
boiler_fuel = m.curve(boiler, np.linspace(0, 12, 7), lambda h: h / (0.92 - 0.25 * np.exp(-h / 3)))
supply = heat.sum(axis=1) + boiler + 0.99 * np.roll(store, 1) - store
balance = m.constrain(supply == hours["need"], name="balance")

sales = power.sum(axis=1) @ hours["price"]
m.minimize(GAS * (fuel.sum() + boiler_fuel.sum()) + START * starts.sum() - sales)

s = m.solve(gap=1e-3, duals=True)
hours[engines.index] = s.value(power)
hours["boiler"], hours["heat price"] = s.value(boiler), s.dual(balance)
print(f"{s.status}: the day costs {s.objective:.0f}")
print(hours.round(1))
