//! The case studies and the manual do what they say.

#[path = "../support/mod.rs"]
mod support;

mod manual;
mod published;
mod railways;
mod released;
