//! MPS, LP, JSON and solution files for breakline.
