//! Entry points that are compiled in this crate.

crate::number::compiled! {}
