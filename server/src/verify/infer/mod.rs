//! Finding the invariants that prove a property.
