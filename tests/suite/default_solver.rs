//! The default solver and multigrid.
