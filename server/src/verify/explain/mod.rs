//! Why a claim is not proved: counterexamples to induction and real runs.

#[derive(Debug, serde::Serialize)]
pub struct Counterexample {}

#[derive(Debug, serde::Serialize)]
pub struct Run {}
