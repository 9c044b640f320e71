//! A verifier and language server for SRA models. Each module uses only those listed before it;
//! everything from `syntax` to `emit` is pure: no files, processes, clock or tokio.

pub mod syntax;

mod core;

pub mod model;

pub mod logic;

pub mod run;

pub mod emit;

pub mod prover;

mod report;

mod solver;

mod bounded;

mod prove;

mod explain;

mod lemmas;

mod engine;

mod infer;

pub mod verify;

pub mod ide;

pub mod lsp;

pub mod cli;
