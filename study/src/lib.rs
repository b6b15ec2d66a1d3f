//! Relaxation metrics, tree records, reports and generators for breakline.
