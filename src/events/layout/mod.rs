//! Which columns of a lab's table say what happened, and when.

pub mod column_names;
pub mod marks;
pub mod roles;
