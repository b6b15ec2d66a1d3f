//! The sparse LU and block simplex of breakline.
