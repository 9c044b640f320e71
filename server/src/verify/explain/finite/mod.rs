//! The finite-scope encoding: every legal configuration of at most a few instances of each class,
//! as one formula. Quantifiers are expanded and sizes are exact, so each solution is a real system.

pub mod circuit;
mod decode;
mod expr;
mod script;
mod step;

use index_vec::IndexVec;

use circuit::Sort;
pub use circuit::{Circuit, FALSE, Node, TRUE};
pub use decode::Decoder;
pub use expr::Scope;
pub use script::{Script, Solution};
pub use step::{Execution, Havoc};

use crate::model::{ClassId, FieldId, FieldKind, Model, Type, ValueId};

/// An encoding is given up beyond this many gates, or parts of expressions visited.
const MOST_GATES: usize = 150_000;
const MOST_VISITS: usize = 2_000_000;

/// How many instances each class may have.
pub type Bounds = IndexVec<ClassId, usize>;

/// Room for one instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub class: ClassId,
    pub index: usize,
}

/// A value: one node for a `Bool` or an `Int`, else a Boolean node for each value of the enum or
/// slot of the class. Of those, exactly one is true for an enum or an object.
pub type Bits = Vec<Node>;

pub struct Encoding<'m> {
    pub model: &'m Model,
    pub circuit: Circuit,
    /// Whether each slot holds an instance. Those that do come first.
    pub present: IndexVec<ClassId, Bits>,
    /// The current value of each field in each slot.
    pub fields: IndexVec<FieldId, Vec<Bits>>,
    pub phase: Bits,
    /// What every solution must satisfy.
    facts: Vec<Node>,
    visits: usize,
}

impl<'m> Encoding<'m> {
    /// Any legal configuration within the bounds, in any state.
    pub fn new(model: &'m Model, bounds: &Bounds) -> Self {
        let mut circuit = Circuit::new();
        let mut prefix = |&slots: &usize| {
            let next = |last: &mut Node, _| {
                let more = circuit.free(Sort::Bool);
                *last = circuit.and([*last, more]);
                Some(*last)
            };
            (0..slots).scan(TRUE, next).collect()
        };
        let present = bounds.iter().map(&mut prefix).collect();
        let (fields, phase, facts) = (IndexVec::new(), vec![], vec![]);
        let mut encoding = Self { model, circuit, present, fields, phase, facts, visits: 0 };
        encoding.phase = encoding.any(Type::Enum(model.scheduler.phase_enum));
        for (id, field) in model.fields.iter_enumerated() {
            let values = (0..bounds[field.class]).map(|index| encoding.any_field(id, index));
            let values = values.collect();
            encoding.fields.push(values);
        }
        for constraint in &model.constraints {
            let holds = encoding.holds(&constraint.formula, &mut Scope::default());
            encoding.require(holds);
        }
        encoding
    }

    pub fn require(&mut self, fact: Node) {
        self.facts.push(fact);
    }

    /// The question whether `goal` can hold. `None` if the encoding has grown too large.
    pub fn script(&mut self, goal: Node) -> Option<Script> {
        let all = self.circuit.and(self.facts.iter().copied().chain([goal]));
        (!self.is_too_large()).then(|| Script::new(&self.circuit, all))
    }

    /// Once this is so, formulas are cut short and mean nothing.
    pub fn is_too_large(&self) -> bool {
        self.circuit.gates.len() > MOST_GATES || self.visits > MOST_VISITS
    }

    pub fn slots_of(&self, class: ClassId) -> impl Iterator<Item = Slot> + use<> {
        (0..self.present[class].len()).map(move |index| Slot { class, index })
    }

    pub fn slots(&self) -> Vec<Slot> {
        self.model.classes.indices().flat_map(|class| self.slots_of(class)).collect()
    }

    pub fn is_present(&self, slot: Slot) -> Node {
        self.present[slot.class][slot.index]
    }

    /// That there are at most so many instances in all.
    pub fn at_most(&mut self, instances: usize) -> Node {
        let total = self.circuit.count(&self.present.raw.concat());
        let most = self.circuit.int(instances as i64);
        self.circuit.le(total, most)
    }

    /// A free node that equals a formula, so that its value can be read from a solution.
    pub fn observe(&mut self, formula: Node) -> Node {
        if formula == FALSE {
            return FALSE;
        }
        let free = self.any_bool();
        let same = self.circuit.eq(free, formula);
        self.require(same);
        free
    }

    pub fn any_bool(&mut self) -> Node {
        self.circuit.free(Sort::Bool)
    }

    fn any(&mut self, ty: Type) -> Bits {
        match ty {
            Type::Bool | Type::AnyObject => vec![self.any_bool()],
            Type::Int => vec![self.circuit.free(Sort::Int)],
            Type::Enum(_) | Type::Object(_) => self.any_one_of(self.width(ty)),
            Type::Set(class) => {
                let slots = self.slots_of(class);
                let member = |slot| {
                    let parts = [self.any_bool(), self.is_present(slot)];
                    self.circuit.and(parts)
                };
                slots.map(member).collect()
            }
        }
    }

    /// Exactly one of `width` nodes is true: the first, unless the solver says otherwise.
    pub fn any_one_of(&mut self, width: usize) -> Bits {
        let mut this_or_later = TRUE;
        let bit = |index| {
            let later = if index + 1 < width { self.any_bool() } else { FALSE };
            let this = self.circuit.unless(this_or_later, later);
            this_or_later = self.circuit.and([this_or_later, later]);
            this
        };
        (0..width).map(bit).collect()
    }

    fn any_field(&mut self, id: FieldId, index: usize) -> Bits {
        let field = &self.model.fields[id];
        let value = self.any(field.ty);
        if field.kind == FieldKind::Timer {
            let zero = self.circuit.int(0);
            let natural = self.circuit.le(zero, value[0]);
            self.require(natural);
        }
        if let Type::Object(target) = field.ty {
            let exists = self.overlap(&value, &self.present[target].clone());
            let never_null = self.circuit.implies(self.present[field.class][index], exists);
            self.require(never_null);
        }
        value
    }

    fn width(&self, ty: Type) -> usize {
        match ty {
            Type::Bool | Type::Int | Type::AnyObject => 1,
            Type::Enum(of) => self.model.enums[of].values.len(),
            Type::Object(class) | Type::Set(class) => self.present[class].len(),
        }
    }

    fn one_of(&self, ty: Type, chosen: usize) -> Bits {
        (0..self.width(ty)).map(|index| Circuit::constant(index == chosen)).collect()
    }

    fn phase_value(&self, phase: ValueId) -> Bits {
        self.one_of(Type::Enum(self.model.scheduler.phase_enum), phase.index())
    }

    /// Whether two sets, objects or enum values have something in common.
    fn overlap(&mut self, a: &[Node], b: &[Node]) -> Node {
        let both = self.pointwise(a, b, |circuit, a, b| circuit.and([a, b]));
        self.circuit.or(both)
    }

    fn choose(&mut self, condition: Node, then: &[Node], otherwise: &[Node]) -> Bits {
        self.pointwise(then, otherwise, |circuit, a, b| circuit.ite(condition, a, b))
    }

    fn pointwise(
        &mut self,
        a: &[Node],
        b: &[Node],
        combine: impl Fn(&mut Circuit, Node, Node) -> Node,
    ) -> Bits {
        a.iter().zip(b).map(|(&a, &b)| combine(&mut self.circuit, a, b)).collect()
    }
}
