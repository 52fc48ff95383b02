//! Mesh and result files for weakform.
