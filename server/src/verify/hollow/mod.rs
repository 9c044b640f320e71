//! Proofs that hold for want of anything happening.
