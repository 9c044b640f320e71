//! [`Kind`], the released view of a term. It cannot grow, so the crate itself reads [`Form`].

use std::sync::Arc;

use num_bigint::BigInt;

use super::{ArithOp, CompareOp, Form, Meaning, SetOp, Symbol, Term, Var};
use crate::model::{ClassId, EnumId, FieldId, Quantifier, Type, ValueId};

/// The released variants of [`Form`]. Any other shows as a free symbol.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Bool(bool),
    Int(BigInt),
    Enum(EnumId, ValueId),
    Phase,
    Var(Var),
    Instance(ClassId, u32),
    Symbol(Arc<Symbol>, Option<Term>),
    Field(FieldId, Term),
    NextInput(FieldId, Term),
    Slot(FieldId, u32, Term),
    Filled(FieldId, u32, Term),
    Not(Term),
    And(Vec<Term>),
    Or(Vec<Term>),
    Implies(Term, Term),
    Eq(Term, Term),
    Compare(CompareOp, Term, Term),
    Arith(ArithOp, Term, Term),
    Ite(Term, Term, Term),
    Quantified(Quantifier, Var, Term, Term),
    Member(Term, Term),
    AllOf(ClassId),
    SetLiteral(ClassId, Vec<Term>),
    SetOp(SetOp, Term, Term),
    Subset(Term, Term),
    Disjoint(Term, Term),
    Size(Term),
}

/// The conversions, for the variants that both have.
macro_rules! shared {
    ($($name:ident $(($($part:ident),*))?),*) => {
        impl From<Kind> for Form {
            fn from(kind: Kind) -> Self {
                match kind {
                    $(Kind::$name $(($($part),*))? => Self::$name $(($($part),*))?,)*
                }
            }
        }

        impl From<Form> for Kind {
            fn from(form: Form) -> Self {
                let ty = match form {
                    $(Form::$name $(($($part),*))? => return Self::$name $(($($part),*))?,)*
                    Form::Divide(..) => Type::Int,
                    Form::Filter(var, ..) => Type::Set(var.class),
                    Form::Entry(..) => Type::AnyObject,
                };
                Self::Symbol(Symbol::new("other".to_owned(), ty, Meaning::Free), None)
            }
        }
    };
}

shared! {
    Bool(a), Int(a), Enum(a, b), Phase, Var(a), Instance(a, b), Symbol(a, b), Field(a, b),
    NextInput(a, b), Slot(a, b, c), Filled(a, b, c), Not(a), And(a), Or(a), Implies(a, b),
    Eq(a, b), Compare(a, b, c), Arith(a, b, c), Ite(a, b, c), Quantified(a, b, c, d),
    Member(a, b), AllOf(a), SetLiteral(a, b), SetOp(a, b, c), Subset(a, b), Disjoint(a, b), Size(a)
}

impl Kind {
    /// The direct subterms. The meaning of a symbol is not among them.
    pub fn children(&self) -> impl Iterator<Item = &Term> {
        use Kind::*;
        let children = match self {
            Bool(_) | Int(_) | Enum(..) | Phase | Var(_) | Instance(..) | AllOf(_) => vec![],
            Symbol(_, a) => a.iter().collect(),
            Field(_, a) | NextInput(_, a) | Slot(_, _, a) | Filled(_, _, a) => vec![a],
            Not(a) | Size(a) => vec![a],
            Implies(a, b) | Eq(a, b) | Compare(_, a, b) | Arith(_, a, b) | Member(a, b) => {
                vec![a, b]
            }
            Quantified(_, _, a, b) | SetOp(_, a, b) | Subset(a, b) | Disjoint(a, b) => vec![a, b],
            Ite(a, b, c) => vec![a, b, c],
            And(terms) | Or(terms) | SetLiteral(_, terms) => terms.iter().collect(),
        };
        children.into_iter()
    }
}

impl Term {
    pub fn kind(&self) -> &Kind {
        let view = self.view().get_or_init(|| Box::new(Kind::from(self.form().clone())));
        (&**view as &dyn std::any::Any).downcast_ref().expect("only this fills the cell")
    }
}
