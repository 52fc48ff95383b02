//! Linear and nonlinear solvers for weakform.
