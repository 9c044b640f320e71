//! Dafny as a prover: batches of obligations and of local contracts.
