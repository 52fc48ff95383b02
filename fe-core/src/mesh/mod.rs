//! Meshes and their regions.
