//! Which fields measure the same thing: those that the model compares with each other or assigns
//! to each other. Only they are worth comparing in an invariant.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;
use num_traits::ToPrimitive;

use crate::logic::{Form, Term};
use crate::model::{FieldId, FieldKind, Model, Type};

#[derive(Clone, Default)]
pub struct Unit {
    /// A set stands for its size.
    pub fields: BTreeSet<FieldId>,
    /// The numbers that they are compared with or given.
    pub constants: BTreeSet<i64>,
    /// Whether the model calculates with them or orders them. If not, they are mere names.
    pub ordered: bool,
    /// Whether the model calculates with them or orders them against a constant. If not, as with
    /// ids, only their order among each other means anything.
    pub counts: bool,
}

impl Unit {
    fn absorb(&mut self, other: Self) {
        self.fields.extend(other.fields);
        self.constants.extend(other.constants);
        self.ordered |= other.ordered;
        self.counts |= other.counts;
    }

    /// Adds what a value is made of.
    fn add(&mut self, term: &Term) {
        match term.form() {
            Form::Field(field, _) | Form::Entry(field, _) => drop(self.fields.insert(*field)),
            Form::Int(value) => self.constants.extend(value.to_i32().map(i64::from)),
            Form::Ite(_, a, b) => [a, b].into_iter().for_each(|it| self.add(it)),
            Form::Arith(_, a, b) | Form::Divide(_, a, b) => {
                (self.ordered, self.counts) = (true, true);
                let varying = [a, b].into_iter().filter(|it| !matches!(it.form(), Form::Int(_)));
                varying.for_each(|it| self.add(it));
            }
            Form::Size(set) => {
                (self.ordered, self.counts) = (true, true);
                self.add(set);
            }
            // Symbols may share symbols, so that going into each would take exponential time.
            Form::Symbol(symbol, _) if symbol.ty == Type::Int => {
                (self.ordered, self.counts) = (true, true)
            }
            Form::Bool(_) | Form::Enum(..) | Form::Phase | Form::Var(_) | Form::Instance(..) => {}
            Form::Symbol(..) | Form::NextInput(..) | Form::Slot(..) | Form::Filled(..) => {}
            Form::Not(_) | Form::And(_) | Form::Or(_) | Form::Implies(..) | Form::Eq(..) => {}
            Form::Compare(..) | Form::Quantified(..) | Form::Member(..) | Form::Subset(..) => {}
            Form::Filter(..) => {}
            Form::Disjoint(..) | Form::AllOf(_) | Form::SetLiteral(..) | Form::SetOp(..) => {}
        }
    }
}

#[derive(Clone)]
pub struct Units {
    of: IndexVec<FieldId, FieldId>,
    units: BTreeMap<FieldId, Unit>,
}

impl Units {
    pub fn new(model: &Model) -> Self {
        let alone = |id: FieldId| Unit {
            fields: [id].into(),
            ordered: model.fields[id].kind == FieldKind::Timer,
            counts: model.fields[id].kind == FieldKind::Timer,
            ..Unit::default()
        };
        let units = model.fields.indices().map(|id| (id, alone(id))).collect();
        Self { of: model.fields.indices().collect(), units }
    }

    /// Notes that two numbers, or two values of an enum, are compared or that one becomes the other.
    pub fn relate(&mut self, model: &Model, a: &Term, b: &Term, ordered: bool) {
        let ty = a.ty(model);
        if matches!(ty, Type::Int | Type::Enum(_)) {
            let mut unit = Unit { ordered, ..Unit::default() };
            unit.add(a);
            unit.add(b);
            unit.counts |= ordered && !unit.constants.is_empty();
            for symbol in Term::symbols([a, b]).iter().filter(|it| it.ty == ty) {
                symbol.meaning.body().into_iter().for_each(|body| unit.add(body));
            }
            self.join(unit);
        }
    }

    /// Coarser units, in which all the counters and timers of a class measure the same thing.
    pub fn by_class(&self, model: &Model) -> Self {
        let mut coarse = self.clone();
        for (id, class) in model.classes.iter_enumerated() {
            let counts = |id: &FieldId| {
                let field = &model.fields[*id];
                field.ty == Type::Int
                    && matches!(field.kind, FieldKind::Var | FieldKind::Timer)
                    && self.units[&self.of[*id]].counts
            };
            let memories = model.hidden.memories.keys().filter(|&&it| model.owners(it) == [id]);
            let fields = class.fields.iter().chain(memories).copied().filter(counts).collect();
            coarse.join(Unit { fields, ..Unit::default() });
        }
        coarse
    }

    pub fn iter(&self) -> impl Iterator<Item = &Unit> {
        self.units.values()
    }

    fn join(&mut self, mut unit: Unit) {
        for field in unit.fields.clone() {
            unit.absorb(self.units.remove(&self.of[field]).unwrap_or_default());
        }
        let Some(&first) = unit.fields.first() else { return };
        unit.fields.iter().for_each(|&field| self.of[field] = first);
        self.units.insert(first, unit);
    }
}
