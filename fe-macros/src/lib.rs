//! The form attributes of weakform.
