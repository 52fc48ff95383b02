//! Forms that evolve in time.
