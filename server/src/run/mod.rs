//! The operational semantics, run on concrete configurations.
