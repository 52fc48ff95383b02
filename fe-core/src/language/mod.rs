//! The values that the body of a form computes with, and the types that check it.
//!
//! A [`Value`] carries its shape and its *role*: known, or linear in the trial function, the test
//! function or both. Every operation is total. One that makes no sense gives a value whose role is
//! a fault, and the macros wrap each operation in [`check`], the only bound that can fail. `check`
//! hands on a poisoned role that passes all later checks, so one mistake gives one error.
//!
//! Only [`operators`] is meant for users; the rest serves the code that the macros write.

#![allow(missing_docs)]

mod arithmetic;
mod boundary;
mod bundle;
mod condition;
mod context;
mod extent;
pub mod fault;
mod index;
mod literal;
mod methods;
mod operand;
pub mod operators;
mod role;
mod rule;
mod tensor;
mod value;

pub use boundary::{
    Argument, Declared, Exit, Following, Inferred, Integrated, LinearArgument, NonlinearArgument,
    PlainNumber, assign, assign_where, call, expect_dim, hold_constant, returned,
};
pub use bundle::{Either, Lift, Recast, Sound, annotated, branch, check, hold, hold_zero};
pub use condition::{
    Mask, all_of, any_of, condition, equal, greater, greater_or_equal, less, less_or_equal, unequal,
};
pub use context::{Context, Fields, Location, Machine, Running, Within, is_symbolic};
pub use extent::Extent;
pub use index::{Literal, at, unpack};
pub use literal::{literal, zeros};
pub use operand::{Operand, operand};
pub use role::{Both, Fault, Known, Nil, Role, Test, Trial, Varied};
pub use tensor::{Rank0, Rank1, Rank2, Tensor, Unknown};
pub use value::Value;
