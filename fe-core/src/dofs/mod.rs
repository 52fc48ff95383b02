//! The numbering of degrees of freedom.
