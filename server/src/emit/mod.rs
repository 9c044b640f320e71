//! Printers. Each turns a model, a contract or an obligation into text.

pub mod c;
mod capture;
pub mod dafny;
pub(crate) mod idioms;
mod layout;
pub mod mermaid;
pub mod notation;
pub(crate) mod past;
pub(crate) mod scene;
mod simultaneous;
pub mod smt;
pub mod source;
pub mod sysml;

/// One file of an export.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Artifact {
    /// A file name that is valid on every system.
    pub name: String,
    pub text: String,
}
