//! Which part of a state can still make a difference to behaviour, to the assumptions and to some
//! formulas. Two states that agree in it have the same futures, so a run from one to the other can
//! repeat for ever, although a statistic or a `duration` keeps growing.

use index_vec::IndexVec;
use num_traits::Signed;
use rustc_hash::FxHashSet;

use crate::core::{ArithOp, BinaryOp, Expr, ExprKind, Stmt, StmtKind, for_each_stmt};
use crate::model::{FieldId, FieldKind, InstanceId, PredicateId, Type};
use crate::run::{Int, State, System, Value};

/// How much of a value matters, from least to most.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Nothing,
    /// All numbers from this one up are alike.
    UpTo(Int),
    All,
}

pub struct Relevance {
    needs: IndexVec<FieldId, Need>,
    /// Without the inputs: a cycle never reads those of an earlier one, except through a memory.
    variables: Vec<(InstanceId, FieldId)>,
    entries: Vec<(FieldId, Vec<InstanceId>)>,
}

impl Relevance {
    pub fn new<'e>(system: &System, formulas: impl IntoIterator<Item = &'e Expr>) -> Self {
        let (model, core) = (system.model, system.core);
        let needs = model.fields.iter().map(|it| match it.kind {
            FieldKind::Location | FieldKind::Executed => Need::All,
            _ => Need::Nothing,
        });
        let mut flow = Flow { system, needs: needs.collect(), called: FxHashSet::default() };
        formulas.into_iter().for_each(|it| flow.require(it, &Need::All));
        (core.transitions.iter().map(|it| &it.guard))
            .chain(&core.edge_guards)
            .chain(core.assumptions.values())
            .for_each(|it| flow.require(it, &Need::All));
        loop {
            let before = flow.needs.clone();
            core.blocks().for_each(|(_, it)| for_each_stmt(it, &mut |it| flow.statement(it)));
            core.memories.iter().for_each(|(&field, it)| flow.store(field, &it.next));
            if flow.needs == before {
                break;
            }
        }
        let needs = flow.needs;
        let lasts = |field: FieldId| needs[field] != Need::Nothing && !system.is_open(field, false);
        let memories = core.memories.keys().copied().filter(|&it| lasts(it));
        Self {
            variables: system.variables().filter(|it| lasts(it.1)).collect(),
            entries: memories.flat_map(|it| system.entries(it).map(move |at| (it, at))).collect(),
            needs,
        }
    }

    /// Equal for two states that are alike, apart from their phases and inputs.
    pub fn key(&self, system: &System, state: &State) -> Vec<Value> {
        let variables = self.variables.iter();
        let variables = variables.map(|&(it, field)| (field, system.get(state, it, field).clone()));
        let entries = self.entries.iter().map(|(it, at)| (*it, system.entry(state, *it, at)));
        let capped = |(field, value): (FieldId, Value)| match &self.needs[field] {
            Need::UpTo(most) => value.min(Value::Int(most.clone())),
            Need::Nothing | Need::All => value,
        };
        variables.chain(entries).map(capped).collect()
    }
}

/// Passes needs backwards, from where a value is used to the fields that it is made of.
struct Flow<'a, 'm> {
    system: &'a System<'m>,
    needs: IndexVec<FieldId, Need>,
    called: FxHashSet<PredicateId>,
}

impl Flow<'_, '_> {
    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign { object, field, value } => {
                self.require(object, &Need::All);
                self.store(*field, value);
            }
            StmtKind::AssignAll { set, assignments, .. } => {
                self.require(set, &Need::All);
                assignments.iter().for_each(|(field, value)| self.store(*field, value));
            }
            // A false one does not end the run.
            StmtKind::Assert(..) => {}
            StmtKind::Havoc { .. }
            | StmtKind::If { .. }
            | StmtKind::Let(..)
            | StmtKind::Assume(_)
            | StmtKind::Call { .. } => stmt.for_each_expr(|it| self.require(it, &Need::All)),
        }
    }

    fn store(&mut self, field: FieldId, value: &Expr) {
        let need = self.needs[field].clone();
        if need != Need::Nothing {
            self.require(value, &need);
        }
    }

    fn require(&mut self, expr: &Expr, need: &Need) {
        let is_natural = |it: &Expr| matches!(&it.kind, ExprKind::Int(n) if !n.is_negative());
        if let ExprKind::Field(_, field) | ExprKind::Entry(field, _) = expr.kind {
            // A timer counts down, so every value of it comes to matter.
            let is_timer = self.system.model.fields[field].kind == FieldKind::Timer;
            let need = if is_timer { &Need::All } else { need };
            self.needs[field] = need.max(&self.needs[field]).clone();
        } else if let ExprKind::If(condition, then, otherwise) = &expr.kind {
            self.require(condition, &Need::All);
            return [then, otherwise].into_iter().for_each(|it| self.require(it, need));
        } else if let ExprKind::Binary(BinaryOp::Arith(ArithOp::Add), a, b) = &expr.kind
            && (is_natural(a) || is_natural(b))
        {
            return [a, b].into_iter().for_each(|it| self.require(it, need));
        } else if let ExprKind::Binary(BinaryOp::Compare(_) | BinaryOp::Eq, a, b) = &expr.kind
            && a.ty == Type::Int
        {
            for (number, limit) in [(a, b), (b, a)] {
                if let Some(most) = self.ceiling(limit) {
                    self.require(limit, &Need::All);
                    return self.require(number, &Need::UpTo(&most + &Int::ONE));
                }
            }
        } else if let ExprKind::Call { function, .. } = expr.kind
            && self.called.insert(function)
        {
            self.require(&self.system.core.functions[function].body, &Need::All);
        }
        expr.for_each_child(|child| self.require(child, &Need::All));
    }

    /// A number that an expression never exceeds.
    fn ceiling(&self, expr: &Expr) -> Option<Int> {
        let (system, model) = (self.system, self.system.model);
        if let ExprKind::Int(number) = &expr.kind {
            return Some(number.into());
        } else if let ExprKind::Field(_, field) = expr.kind {
            let instances = system.instances_of(model.fields[field].class).iter();
            return match model.fields[field].kind {
                FieldKind::Param => {
                    instances.map(|&it| system.setting(it, field).as_int()).max().cloned()
                }
                FieldKind::Input => Some((&model.range(field)?.high).into()),
                _ => None,
            };
        }
        let ExprKind::Binary(BinaryOp::Arith(op), a, b) = &expr.kind else { return None };
        let is_literal = matches!(b.kind, ExprKind::Int(_));
        match op {
            ArithOp::Add => Some(&self.ceiling(a)? + &self.ceiling(b)?),
            ArithOp::Sub if is_literal => Some(&self.ceiling(a)? - &self.ceiling(b)?),
            ArithOp::Sub | ArithOp::Mul => None,
        }
    }
}
