//! Terms: immutable, shared, and equal up to the names of bound variables.

use std::any::Any;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;

use crate::core::{ArithOp, CompareOp, Division, SetOp};
use crate::model::{ClassId, EnumId, FieldId, Model, Quantifier, Type, ValueId};

/// Ids below this belong to [`Var::this`], [`Var::other`] and [`Var::each`].
const FIRST_FRESH: u64 = 3;

/// Ids only tell things apart. No printer shows one, so equal input gives equal text.
fn fresh_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(FIRST_FRESH);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A variable that ranges over the instances of one class.
#[derive(Clone, Debug)]
pub struct Var {
    id: u64,
    pub class: ClassId,
    /// A suggestion for printers, which must keep different variables apart themselves.
    pub name: Arc<str>,
}

impl Var {
    pub fn fresh(name: &str, class: ClassId) -> Self {
        Self { id: fresh_id(), class, name: name.into() }
    }

    /// The instance that takes a step.
    pub fn this(class: ClassId) -> Self {
        Self { id: 0, class, name: "this".into() }
    }

    /// An instance that waits for its turn while `this` takes a step.
    pub fn other(class: ClassId) -> Self {
        Self { id: 1, class, name: "other".into() }
    }

    /// The parameter of an update, and of a symbol that is a function.
    pub fn each(class: ClassId) -> Self {
        Self { id: 2, class, name: "x".into() }
    }

    /// A parameter of the update of a hidden field. The first is [`Self::each`].
    pub fn argument(position: usize, class: ClassId) -> Self {
        match position {
            0 => Self::each(class),
            _ => Self { id: u64::MAX - position as u64, class, name: "y".into() },
        }
    }

    /// The parameters of the update of any field.
    pub(crate) fn arguments(model: &Model, field: FieldId) -> Vec<Self> {
        let owners = model.owners(field).into_iter().enumerate();
        owners.map(|(position, class)| Self::argument(position, class)).collect()
    }

    pub fn is_this(&self) -> bool {
        self.id == 0
    }

    pub fn term(&self) -> Term {
        Term::new(Form::Var(self.clone()))
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.class == other.class
    }
}

impl Eq for Var {}

impl Hash for Var {
    /// All fresh variables hash alike, so that renaming one keeps the hash of a term.
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.id.min(FIRST_FRESH), self.class).hash(state);
    }
}

/// A scalar with a name: a value chosen by `:= *`, or an intermediate value of an effect that is too
/// large to repeat. Its meaning may mention `this`, the state before the step, and earlier symbols.
#[derive(Debug)]
pub struct Symbol {
    id: u64,
    /// Unique within one case of a contract.
    pub name: String,
    pub ty: Type,
    pub meaning: Meaning,
    pub(super) reads: Reads,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    /// Any value.
    Free,
    Value(Term),
    /// A function of [`Var::each`] of this class.
    Function(ClassId, Term),
}

impl Symbol {
    pub fn new(name: String, ty: Type, meaning: Meaning) -> Arc<Self> {
        let reads = meaning.body().map(Term::reads).unwrap_or_default();
        Arc::new(Self { id: fresh_id(), name, ty, meaning, reads })
    }
}

impl Meaning {
    pub fn body(&self) -> Option<&Term> {
        match self {
            Self::Free => None,
            Self::Value(body) | Self::Function(_, body) => Some(body),
        }
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

/// What the value of a term can depend on, through its symbols too.
#[derive(Clone, Debug, Default)]
pub struct Reads {
    pub fields: BTreeSet<FieldId>,
    /// The classes whose `All_C` it mentions.
    pub classes: BTreeSet<ClassId>,
    pub phase: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    Bool(bool),
    Int(BigInt),
    Enum(EnumId, ValueId),
    Phase,
    Var(Var),
    /// One of the distinct objects of a finite scope. It need not be in `All_C`.
    Instance(ClassId, u32),
    /// The argument is there exactly when the symbol is a function.
    Symbol(Arc<Symbol>, Option<Term>),
    /// Any field, sets included. A timer is the number of cycles that remain.
    Field(FieldId, Term),
    /// A hidden field, at as many instances as it takes. It may be a set.
    Entry(FieldId, Vec<Term>),
    /// The value that an input takes in the next cycle.
    NextInput(FieldId, Term),
    /// Place `n` of a grounded set.
    Slot(FieldId, u32, Term),
    /// Whether place `n` of a grounded set is in use.
    Filled(FieldId, u32, Term),
    Not(Term),
    And(Vec<Term>),
    Or(Vec<Term>),
    Implies(Term, Term),
    /// On Booleans this is `<==>`.
    Eq(Term, Term),
    Compare(CompareOp, Term, Term),
    Arith(ArithOp, Term, Term),
    /// The divisor is positive.
    Divide(Division, Term, Term),
    Ite(Term, Term, Term),
    /// The variable, the set that it ranges over, and the body.
    Quantified(Quantifier, Var, Term, Term),
    /// An object and a set.
    Member(Term, Term),
    AllOf(ClassId),
    SetLiteral(ClassId, Vec<Term>),
    SetOp(SetOp, Term, Term),
    /// The members of a set for which a body holds.
    Filter(Var, Term, Term),
    Subset(Term, Term),
    Disjoint(Term, Term),
    Size(Term),
}

/// The one traversal, for a shared and for a mutable reference.
macro_rules! subterms {
    ($kind:expr) => {{
        use Form::*;
        let (few, many) = match $kind {
            Bool(_) | Int(_) | Enum(..) | Phase | Var(_) | Instance(..) | AllOf(_) => {
                ([None, None, None], None)
            }
            Symbol(_, a) => ([a.into(), None, None], None),
            Field(_, a) | NextInput(_, a) | Slot(_, _, a) | Filled(_, _, a) | Not(a) | Size(a) => {
                ([Some(a), None, None], None)
            }
            Implies(a, b)
            | Eq(a, b)
            | Compare(_, a, b)
            | Arith(_, a, b)
            | Quantified(_, _, a, b)
            | Divide(_, a, b)
            | Filter(_, a, b)
            | Member(a, b)
            | SetOp(_, a, b)
            | Subset(a, b)
            | Disjoint(a, b) => ([Some(a), Some(b), None], None),
            Ite(a, b, c) => ([Some(a), Some(b), Some(c)], None),
            And(terms) | Or(terms) | SetLiteral(_, terms) | Entry(_, terms) => {
                ([None, None, None], Some(terms))
            }
        };
        few.into_iter().flatten().chain(many.map(IntoIterator::into_iter).unwrap_or_default())
    }};
}

impl Form {
    /// The direct subterms. The meaning of a symbol is not among them.
    pub fn children(&self) -> impl Iterator<Item = &Term> {
        subterms!(self)
    }

    /// The variable that it binds, the set that this ranges over, and the body in which it is bound.
    pub(crate) fn binder(&self) -> Option<(&Var, &Term, &Term)> {
        let (Self::Quantified(_, var, set, body) | Self::Filter(var, set, body)) = self else {
            return None;
        };
        Some((var, set, body))
    }

    pub(super) fn children_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        subterms!(self)
    }
}

/// The kinds that are never a set, as a pattern.
macro_rules! no_set {
    () => {
        Form::Bool(_)
            | Form::Int(_)
            | Form::Enum(..)
            | Form::Phase
            | Form::Var(_)
            | Form::Instance(..)
            | Form::Symbol(..)
            | Form::NextInput(..)
            | Form::Slot(..)
            | Form::Filled(..)
            | Form::Not(_)
            | Form::And(_)
            | Form::Or(_)
            | Form::Implies(..)
            | Form::Eq(..)
            | Form::Compare(..)
            | Form::Arith(..)
            | Form::Divide(..)
            | Form::Quantified(..)
            | Form::Member(..)
            | Form::Subset(..)
            | Form::Disjoint(..)
            | Form::Size(_)
    };
}
pub(crate) use no_set;

#[derive(Clone)]
pub struct Term(Arc<Node>);

/// Where the released view of a node is kept, once it is asked for.
type View = OnceLock<Box<dyn Any + Send + Sync + RefUnwindSafe + UnwindSafe>>;

struct Node {
    form: Form,
    hash: u64,
    size: u32,
    view: View,
}

impl Term {
    /// Builds exactly this node. The named constructors simplify as they build.
    pub fn new(form: impl Into<Form>) -> Self {
        let form = form.into();
        let size = form.children().fold(1u32, |sum, child| sum.saturating_add(child.size()));
        let mut hasher = rustc_hash::FxHasher::default();
        form.hash(&mut hasher);
        Self(Arc::new(Node { form, hash: hasher.finish(), size, view: View::new() }))
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub(super) fn view(&self) -> &View {
        &self.0.view
    }

    /// The number of nodes when written out, a symbol counting as one.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    pub(super) fn is_same_node(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Form::Bool(value) = self.form() { Some(*value) } else { None }
    }

    pub fn is_true(&self) -> bool {
        self.as_bool() == Some(true)
    }

    pub fn conjuncts(&self) -> &[Term] {
        if let Form::And(terms) = self.form() {
            return terms;
        }
        if self.is_true() { &[] } else { std::slice::from_ref(self) }
    }

    pub fn ty(&self, model: &Model) -> Type {
        match self.form() {
            Form::Int(_) | Form::Arith(..) | Form::Divide(..) | Form::Size(_) => Type::Int,
            Form::Enum(id, _) => Type::Enum(*id),
            Form::Phase => Type::Enum(model.scheduler.phase_enum),
            Form::Var(var) => Type::Object(var.class),
            Form::Instance(class, _) => Type::Object(*class),
            Form::Symbol(symbol, _) => symbol.ty,
            Form::Field(field, _) | Form::NextInput(field, _) | Form::Entry(field, _) => {
                model.fields[*field].ty
            }
            Form::Slot(field, ..) => Type::Object(class_in(model.fields[*field].ty)),
            Form::Ite(_, term, _) | Form::SetOp(_, term, _) | Form::Filter(_, term, _) => {
                term.ty(model)
            }
            Form::AllOf(class) | Form::SetLiteral(class, _) => Type::Set(*class),
            Form::Bool(_) | Form::Filled(..) | Form::Not(_) | Form::And(_) | Form::Or(_) => {
                Type::Bool
            }
            Form::Implies(..) | Form::Eq(..) | Form::Compare(..) | Form::Quantified(..) => {
                Type::Bool
            }
            Form::Member(..) | Form::Subset(..) | Form::Disjoint(..) => Type::Bool,
        }
    }

    /// The class of an object, or of the members of a set.
    pub fn class(&self, model: &Model) -> ClassId {
        class_in(self.ty(model))
    }

    /// `binders` pairs the variables of the enclosing quantifiers, outermost first.
    fn equals<'a>(&'a self, other: &'a Self, binders: &mut Vec<(&'a Var, &'a Var)>) -> bool {
        use Form::*;
        if self.0.hash != other.0.hash || self.size() != other.size() {
            return false;
        }
        if binders.is_empty() && self.is_same_node(other) {
            return true;
        }
        let same_head = match (self.form(), other.form()) {
            (Var(a), Var(b)) => match binders.iter().rfind(|(x, y)| *x == a || *y == b) {
                Some((x, y)) => *x == a && *y == b,
                None => a == b,
            },
            (Quantified(q, ..), Quantified(r, ..)) if q != r => false,
            (Quantified(_, x, s, a), Quantified(_, y, t, b))
            | (Filter(x, s, a), Filter(y, t, b)) => {
                if x.class != y.class || !s.equals(t, binders) {
                    return false;
                }
                binders.push((x, y));
                let same = a.equals(b, binders);
                binders.pop();
                return same;
            }
            (Bool(_) | Int(_) | Enum(..) | Phase | Instance(..) | AllOf(_), kind) => {
                self.form() == kind
            }
            (Symbol(a, _), Symbol(b, _)) => a == b,
            (Field(a, _), Field(b, _)) | (NextInput(a, _), NextInput(b, _)) => a == b,
            (Slot(a, i, _), Slot(b, j, _)) | (Filled(a, i, _), Filled(b, j, _)) => a == b && i == j,
            (Compare(a, ..), Compare(b, ..)) => a == b,
            (Arith(a, ..), Arith(b, ..)) => a == b,
            (Divide(a, ..), Divide(b, ..)) => a == b,
            (Entry(a, _), Entry(b, _)) => a == b,
            (SetOp(a, ..), SetOp(b, ..)) => a == b,
            (SetLiteral(a, xs), SetLiteral(b, ys)) => a == b && xs.len() == ys.len(),
            (And(xs), And(ys)) | (Or(xs), Or(ys)) => xs.len() == ys.len(),
            (Not(_) | Implies(..) | Eq(..) | Ite(..) | Member(..) | Subset(..), kind)
            | (Disjoint(..) | Size(_), kind) => discriminant(self.form()) == discriminant(kind),
            // Against another kind.
            (Var(_) | Quantified(..) | Symbol(..) | Field(..) | NextInput(..) | Slot(..), _) => {
                false
            }
            (Filled(..) | Compare(..) | Arith(..) | SetOp(..) | SetLiteral(..), _) => false,
            (And(_) | Or(_) | Divide(..) | Entry(..) | Filter(..), _) => false,
        };
        same_head
            && self
                .form()
                .children()
                .zip(other.form().children())
                .all(|(a, b)| a.equals(b, binders))
    }
}

pub(super) fn class_in(ty: Type) -> ClassId {
    ty.class().expect("the checker admits only an object or a set here")
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other, &mut Vec::new())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.form().fmt(f)
    }
}
