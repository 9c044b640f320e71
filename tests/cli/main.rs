//! The command line, tested through the real binary.

#[path = "../support/mod.rs"]
mod support;
