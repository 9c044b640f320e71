//! Unbounded integers that cost no more than an `i64` while they fit one.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::core::Division;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds a value that fits `Small`, so equal numbers have equal forms.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

impl Int {
    pub const ZERO: Self = Self(Repr::Small(0));
    pub const ONE: Self = Self(Repr::Small(1));

    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n) => Some(n),
            Repr::Big(_) => None,
        }
    }

    pub fn to_big(&self) -> BigInt {
        match &self.0 {
            Repr::Small(n) => BigInt::from(*n),
            Repr::Big(n) => BigInt::clone(n),
        }
    }

    /// The number of binary digits in the magnitude.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(n) => u64::from(i64::BITS - n.unsigned_abs().leading_zeros()),
            Repr::Big(n) => n.bits(),
        }
    }

    /// The divisor must be positive.
    pub(crate) fn divided(&self, part: Division, by: &Self) -> Self {
        match (&self.0, &by.0, part) {
            (Repr::Small(a), Repr::Small(b), Division::Quotient) => a.div_euclid(*b).into(),
            (Repr::Small(a), Repr::Small(b), Division::Remainder) => a.rem_euclid(*b).into(),
            _ => part.of(&self.to_big(), &by.to_big()).into(),
        }
    }

    pub fn is_positive(&self) -> bool {
        *self > Self::ZERO
    }
}

impl From<i64> for Int {
    fn from(n: i64) -> Self {
        Self(Repr::Small(n))
    }
}

impl From<BigInt> for Int {
    fn from(n: BigInt) -> Self {
        n.to_i64().map_or_else(|| Self(Repr::Big(Arc::new(n))), Self::from)
    }
}

impl From<&BigInt> for Int {
    fn from(n: &BigInt) -> Self {
        n.to_i64().map_or_else(|| Self(Repr::Big(Arc::new(n.clone()))), Self::from)
    }
}

macro_rules! arithmetic {
    ($operator:ident, $method:ident, $checked:ident) => {
        impl $operator for &Int {
            type Output = Int;

            fn $method(self, other: Self) -> Int {
                if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
                    && let Some(n) = a.$checked(*b)
                {
                    return n.into();
                }
                self.to_big().$method(other.to_big()).into()
            }
        }
    };
}

arithmetic!(Add, add, checked_add);
arithmetic!(Sub, sub, checked_sub);
arithmetic!(Mul, mul, checked_mul);

impl Neg for &Int {
    type Output = Int;

    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(n) => fmt::Display::fmt(n, f),
            Repr::Big(n) => fmt::Display::fmt(n, f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crosses_the_edge_of_i64_in_both_directions() {
        let max = Int::from(i64::MAX);
        let beyond = &max + &Int::ONE;
        assert_eq!(beyond.to_string(), "9223372036854775808");
        assert!(beyond > max);
        assert_eq!(&beyond - &Int::ONE, max);
        assert_eq!(-&beyond, Int::from(i64::MIN));
        assert_eq!(-&Int::from(i64::MIN), beyond);
        assert_eq!((&beyond * &beyond).bits(), 127);
    }
}
