//! Formulas, contracts and obligations.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    #[default]
    Exec,
    Transition,
}
