//! Piecewise-linear functions to MIP rows and back, for breakline.
