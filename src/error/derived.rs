//! What can go wrong with derived fields.

/// Why a functional cannot be made into a function.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DerivedError {
    /// No cell has all that the functional needs.
    #[error("the functional has a value in no cell: its region and those of its data are disjoint")]
    Nowhere,
    /// The list of regions is empty.
    #[error("no region was given; `[mesh.all_cells()]` treats the mesh as one")]
    NoRegions,
    /// A cell would have two values.
    #[error(
        "cell {cell} lies in regions {first} and {second} of the list (counted from 0); make the \
         regions disjoint"
    )]
    #[non_exhaustive]
    Overlap {
        /// The cell.
        cell: u64,
        /// The earlier region's place in the list.
        first: usize,
        /// The later region's place in the list.
        second: usize,
    },
}
