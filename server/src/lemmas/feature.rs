//! The language of candidate invariants. A feature sorts a few instances into one of a few cases; a
//! cube says that some instances are in certain cases; and an invariant says that no cube occurs.

use std::rc::Rc;

use crate::logic::{ArithOp, CompareOp, Form, Term, Var};
use crate::model::{ClassId, EnumId, FieldId, PredicateId, Quantifier, ValueId};

/// The most instances that one feature is about.
pub const MAX_ARITY: usize = 4;

/// A set of the cases of a feature.
pub type Cases = u64;

pub type Args = [u8; MAX_ARITY];

pub struct Feature {
    pub id: u32,
    pub vars: Vec<Var>,
    pub shape: Shape,
    pub role: Role,
    /// The first tier of the search that uses it.
    pub tier: usize,
    /// Whether it says nothing new with its two instances exchanged, or with one for both.
    pub symmetric: bool,
    /// The mutable fields that it reads, each with the variable whose own field it is.
    pub reads: Vec<(FieldId, Option<usize>)>,
    /// Whether a claim reads one of those fields.
    pub is_claimed: bool,
    /// Whether it is worth a guess at each place, with one instance for all its variables.
    pub is_local: bool,
    /// The formula of each case.
    pub cases: Vec<Term>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    /// False, or true.
    Flag(Term),
    Choice(Term, EnumId, usize),
    /// Where one number lies against another plus each of some constants.
    Order(Term, Term, Vec<Interval>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Phase,
    Field(FieldId),
    /// That two variables are one instance.
    Same,
    /// That the second variable is what this reference of the first refers to.
    Reference(FieldId),
    /// That the second variable is in this set of the first.
    Member(FieldId),
    /// That the second variable comes before the third in this list of the first.
    Before(FieldId),
    /// That two references are to one instance.
    Shared,
    Comparison,
    Predicate(PredicateId),
    /// Any other formula from the model.
    Condition,
}

/// Its ends are part of it. Those of the first and the last are open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub least: Option<i64>,
    pub most: Option<i64>,
}

impl Interval {
    fn is_point(self) -> bool {
        self.least == self.most
    }

    /// Each of some rising constants by itself, and the stretches around them.
    pub fn around(cuts: impl IntoIterator<Item = i64>) -> Vec<Self> {
        let (mut intervals, mut least) = (vec![], None);
        for cut in cuts {
            if least != Some(cut) {
                intervals.push(Self { least, most: Some(cut - 1) });
            }
            intervals.push(Self { least: Some(cut), most: Some(cut) });
            least = Some(cut + 1);
        }
        intervals.push(Self { least, most: None });
        intervals
    }
}

impl Shape {
    pub fn width(&self) -> usize {
        match self {
            Self::Flag(_) => 2,
            Self::Choice(.., width) => *width,
            Self::Order(.., intervals) => intervals.len(),
        }
    }

    /// What tells it from others that have the same first case.
    pub fn outline(&self) -> (usize, &[Interval]) {
        (self.width(), if let Self::Order(.., intervals) = self { intervals } else { &[] })
    }

    pub fn all(&self) -> Cases {
        Cases::MAX >> (Cases::BITS as usize - self.width())
    }

    /// How many cases it takes to name these, or the others if they are fewer.
    pub fn length(&self, cases: Cases) -> u32 {
        cases.count_ones().min((self.all() & !cases).count_ones())
    }

    /// The shortest formula for "one of these cases".
    pub fn test(&self, cases: Cases) -> Term {
        let among = |cases: Cases| (0..self.width()).filter(move |case| cases >> case & 1 == 1);
        let others = self.all() & !cases;
        match self {
            Self::Flag(term) => Term::equal(term.clone(), Term::bool(cases == 2)),
            Self::Choice(term, of, _) => {
                let value = |case| Term::new(Form::Enum(*of, ValueId::new(case)));
                let is = |case| Term::equal(term.clone(), value(case));
                if cases.count_ones() <= others.count_ones() {
                    Term::or(among(cases).map(is))
                } else {
                    Term::and(among(others).map(|case| !is(case)))
                }
            }
            Self::Order(left, right, intervals) => {
                let plus = |offset| Term::arith(ArithOp::Add, right.clone(), Term::int(offset));
                let compare = |op, offset| Term::compare(op, left.clone(), plus(offset));
                let (first, last) = (cases.trailing_zeros() as usize, cases.ilog2() as usize);
                if cases.count_ones() as usize != last - first + 1 {
                    let gap = self.test(others);
                    return Term::or(gap.conjuncts().iter().map(|it| !it.clone()));
                }
                let (low, high) = (intervals[first], intervals[last]);
                if let (true, Some(only)) = (first == last && low.is_point(), low.least) {
                    return Term::equal(left.clone(), plus(only));
                }
                // A bound is written with a constant of the model, and best with none.
                let above =
                    low.least.map(|least| match low.is_point() && least != 1 || least == 0 {
                        true => compare(CompareOp::Ge, least),
                        false => compare(CompareOp::Gt, least - 1),
                    });
                let below =
                    high.most.map(|most| match high.is_point() && most != -1 || most == 0 {
                        true => compare(CompareOp::Le, most),
                        false => compare(CompareOp::Lt, most + 1),
                    });
                Term::and(above.into_iter().chain(below))
            }
        }
    }
}

/// That a feature of some variables of a cube is in one of some cases.
#[derive(Clone)]
pub struct Literal {
    pub feature: Rc<Feature>,
    pub args: Args,
    pub cases: Cases,
}

impl Literal {
    pub fn args(&self) -> &[u8] {
        &self.args[..self.feature.vars.len()]
    }

    /// The same literal with other numbers for its variables.
    pub fn renamed(&self, rename: impl Fn(u8) -> u8) -> Self {
        let mut renamed = self.clone();
        renamed.args[..self.args().len()].iter_mut().for_each(|arg| *arg = rename(*arg));
        renamed
    }

    pub fn negated(&self) -> Self {
        Self { cases: self.feature.shape.all() & !self.cases, ..self.clone() }
    }

    /// Whether it is a flag that is true.
    pub fn is_affirmed(&self) -> bool {
        matches!(self.feature.shape, Shape::Flag(_)) && self.cases == 2
    }

    /// Its formula, with an object for each variable of the cube.
    pub fn term(&self, objects: &[Term]) -> Term {
        let pairs = self.feature.vars.iter().zip(self.args());
        pairs.fold(self.feature.shape.test(self.cases), |term, (var, &arg)| {
            term.substitute(var, &objects[usize::from(arg)])
        })
    }
}

impl PartialEq for Literal {
    fn eq(&self, other: &Self) -> bool {
        (self.feature.id, self.args, self.cases) == (other.feature.id, other.args, other.cases)
    }
}

#[derive(Clone, PartialEq)]
pub struct Cube {
    /// The class of each variable. Two variables may be one instance.
    pub classes: Vec<ClassId>,
    pub literals: Vec<Literal>,
    /// How long and how unlikely it is.
    pub cost: u32,
}

impl Cube {
    /// Whether it has every state that another has, for the same variables.
    pub fn covers(&self, other: &Self) -> bool {
        let is_within = |mine: &Literal, it: &Literal| {
            (it.feature.id, it.args) == (mine.feature.id, mine.args) && it.cases & !mine.cases == 0
        };
        self.classes == other.classes
            && self.literals.iter().all(|mine| other.literals.iter().any(|it| is_within(mine, it)))
    }

    /// That no instances are in this cube.
    pub fn exclusion(&self) -> Term {
        let vars: Vec<Var> = self.classes.iter().map(|&class| Var::fresh("x", class)).collect();
        let objects: Vec<Term> = vars.iter().map(Var::term).collect();
        // Each literal stands as far out as it can, so that it is grounded less often.
        let at = |depth: Option<u8>| {
            let here =
                self.literals.iter().filter(move |it| it.args().iter().copied().max() == depth);
            here.map(|literal| literal.term(&objects))
        };
        let mut found = Term::bool(true);
        for (depth, var) in vars.iter().enumerate().rev() {
            let body = Term::and(at(Some(depth as u8)).chain([found]));
            found =
                Term::quantified(Quantifier::Exists, var.clone(), Term::all_of(var.class), body);
        }
        !Term::and(at(None).chain([found]))
    }
}
