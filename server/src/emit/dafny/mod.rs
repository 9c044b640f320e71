//! Dafny.
