//! VTK's legacy and XML files. Both are parsed into [`grid::Piece`]s, which then fill the builder.

mod cells;
mod grid;
pub(super) mod legacy;
mod numbers;
mod payload;
mod runs;
pub(super) mod stored;
mod structured;
#[cfg(test)]
mod tests;
pub(super) mod xml;
