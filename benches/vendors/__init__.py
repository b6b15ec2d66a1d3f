"""Drawn models in the hands of Gurobi, CPLEX, Xpress and OR-Tools."""
