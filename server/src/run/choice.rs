//! The values that the semantics leaves open, and a way to go through all of them.

use crate::model::{FieldId, InstanceId};
use crate::syntax::Span;

/// A field that needs a value: one with no start value, an input, or the target of a havoc.
/// Steps ask in a fixed order: havocs as they are executed, others by instance and then by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub instance: InstanceId,
    pub field: FieldId,
    /// The havoc statement, else the name of the field where it is declared.
    pub span: Span,
}

/// Goes through every sequence of picks, even where later picks depend on earlier ones: run the
/// code that calls [`Odometer::pick`] again for as long as [`Odometer::advance`] says so.
#[derive(Clone, Debug, Default)]
pub struct Odometer {
    /// The pick, and the number of options that it had.
    digits: Vec<(usize, usize)>,
    next: usize,
}

impl Odometer {
    /// A number below `options`, which must not be 0.
    pub fn pick(&mut self, options: usize) -> usize {
        if self.next == self.digits.len() {
            self.digits.push((0, options));
        }
        self.next += 1;
        self.digits[self.next - 1].0
    }

    /// Moves to the next sequence, if there is one.
    pub fn advance(&mut self) -> bool {
        self.next = 0;
        while let Some((pick, options)) = self.digits.pop() {
            if pick + 1 < options {
                self.digits.push((pick + 1, options));
                return true;
            }
        }
        false
    }
}
