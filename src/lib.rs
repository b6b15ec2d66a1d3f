//! A branch-and-bound solver for mixed-integer models with nonconvex piecewise-linear functions.
