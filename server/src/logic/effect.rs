//! Symbolic execution of an effect. Every field is a function of the object, so aliasing needs no
//! special case; large values get a name, so a contract grows in step with its effect.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::translate::{Bindings, Translation};
use super::{
    Assertion, Assumption, Case, Checkpoint, Form, MAX_TERM_SIZE, Meaning, Symbol, Term, TooLarge,
    Update, Var,
};
use crate::core::{Block, Expr, Stmt, StmtKind};
use crate::model::{ClassId, FieldId, Model, Type};

/// A value of more nodes than this is named before it is used again.
const NAMED_ABOVE: u32 = 24;

/// Each symbol may rest on the one before, and printers follow that chain by recursion.
const MAX_SYMBOLS: u32 = 2_000;

/// The case of an effect alone: always enabled, and without the end of the step.
pub(super) fn execute(model: &Model, class: ClassId, effect: &Block) -> Result<Case, TooLarge> {
    let mut execution = Execution {
        model,
        class,
        case: Case::empty(),
        path: Term::bool(true),
        scope: Bindings::new(Some(Var::this(class).term())),
        fuel: Cell::new(MAX_TERM_SIZE),
        numbers: FxHashMap::default(),
        symbols: 0,
    };
    execution.block(effect)?;
    let mut case = execution.case;
    case.updates.retain(|&field, update| *update != Update::unchanged(model, field));
    Ok(case)
}

struct Execution<'m> {
    model: &'m Model,
    class: ClassId,
    case: Case,
    /// The conditions of the enclosing `if`s.
    path: Term,
    scope: Bindings,
    fuel: Cell<u32>,
    /// How many symbols are named after each stem.
    numbers: FxHashMap<String, u32>,
    symbols: u32,
}

impl Execution<'_> {
    fn eval(&mut self, expr: &Expr) -> Result<Term, TooLarge> {
        let term = Translation { model: self.model, written: &self.case.updates, fuel: &self.fuel }
            .expr(expr, &mut self.scope)?;
        self.spend(term.size())?;
        Ok(term)
    }

    fn spend(&self, fuel: u32) -> Result<(), TooLarge> {
        self.fuel.set(self.fuel.get().checked_sub(fuel).ok_or(TooLarge)?);
        Ok(())
    }

    fn symbol(&mut self, stem: &str, ty: Type, meaning: Meaning) -> Arc<Symbol> {
        self.symbols += 1;
        let number = self.numbers.entry(stem.to_owned()).or_default();
        *number += 1;
        // No SRA name has a prime in it.
        Symbol::new(format!("{stem}'{number}"), ty, meaning)
    }

    /// `value` itself, or a name for it if it is large. `of` is the class that it may be a function of.
    fn named(&mut self, stem: &str, value: Term, of: Option<ClassId>) -> Term {
        let ty = value.ty(self.model);
        if value.size() <= NAMED_ABOVE || matches!(ty, Type::Object(_) | Type::Set(_)) {
            return value;
        }
        let (meaning, argument) = match of.map(Var::each).filter(|each| value.mentions(each)) {
            Some(each) => (Meaning::Function(each.class, value), Some(each.term())),
            None => (Meaning::Value(value), None),
        };
        Term::new(Form::Symbol(self.symbol(stem, ty, meaning), argument))
    }

    fn current(&self, updates: &BTreeMap<FieldId, Update>, field: FieldId) -> Update {
        updates.get(&field).cloned().unwrap_or_else(|| Update::unchanged(self.model, field))
    }

    fn store(&mut self, field: FieldId, own: Option<Term>, others: Term) {
        let (stem, class) = (self.model.field_name(field), self.model.fields[field].class);
        let own = own
            .filter(|own| *own != others.substitute(&Var::each(class), &Var::this(class).term()));
        let own = own.map(|own| self.named(stem, own, None));
        let others = self.named(stem, others, Some(class));
        self.case.updates.insert(field, Update { class, own, others });
    }

    /// Writes `value` in the objects that satisfy `chosen`. Both are functions of [`Var::each`].
    fn write(&mut self, field: FieldId, chosen: &Term, value: Term) {
        let old = self.current(&self.case.updates, field);
        let at_this =
            |term: &Term| term.substitute(&Var::each(old.class), &Var::this(old.class).term());
        let own = old.own.clone().map(|own| Term::ite(at_this(chosen), at_this(&value), own));
        self.store(field, own, Term::ite(chosen.clone(), value, old.others.clone()));
    }

    fn assign(&mut self, object: Term, field: FieldId, value: Term) {
        let old = self.current(&self.case.updates, field);
        if object == Var::this(self.class).term() {
            self.store(field, Some(value), old.others);
        } else {
            self.write(field, &Term::equal(Var::each(old.class).term(), object), value);
        }
    }

    fn block(&mut self, block: &Block) -> Result<(), TooLarge> {
        let depth = self.scope.vars.len();
        for statement in block {
            self.spend(1)?;
            self.statement(statement)?;
            if matches!(statement.kind, StmtKind::If { .. } | StmtKind::Call { .. }) {
                self.spend(self.case.updates.len() as u32)?;
                let (updates, assumed) = (self.case.updates.clone(), self.case.assumptions.len());
                self.case.checkpoints.push(Checkpoint { updates, assumed });
            }
            if self.symbols > MAX_SYMBOLS {
                return Err(TooLarge);
            }
        }
        self.scope.vars.truncate(depth);
        Ok(())
    }

    fn statement(&mut self, statement: &Stmt) -> Result<(), TooLarge> {
        let model = self.model;
        match &statement.kind {
            StmtKind::Assign { object, field, value } => {
                let (object, value) = (self.eval(object)?, self.eval(value)?);
                self.assign(object, *field, value);
            }
            StmtKind::Havoc { object, field } => {
                let object = self.eval(object)?;
                let symbol =
                    self.symbol(model.field_name(*field), model.fields[*field].ty, Meaning::Free);
                self.case.havocs.push((symbol.clone(), self.path.clone()));
                let value = Term::new(Form::Symbol(symbol, None));
                if let Some(range) = model.range(*field) {
                    let (path, condition) = (self.path.clone(), value.inside(range));
                    self.case.assumptions.push(Assumption {
                        span: statement.span,
                        path,
                        condition,
                    });
                }
                self.assign(object, *field, value);
            }
            StmtKind::Let(var, value) => {
                let value = self.eval(value)?;
                let value = self.named(&model.vars[*var].name, value, None);
                self.scope.vars.push((*var, value));
            }
            StmtKind::AssignAll { var, set, assignments } => {
                let set = self.eval(set)?;
                let each = Var::each(set.class(model)).term();
                self.scope.vars.push((*var, each.clone()));
                let values: Result<Vec<_>, _> =
                    assignments.iter().map(|(_, value)| self.eval(value)).collect();
                self.scope.vars.pop();
                let chosen = Term::member(each, set);
                for ((field, _), value) in assignments.iter().zip(values?) {
                    self.write(*field, &chosen, value);
                }
            }
            StmtKind::If { condition, then, otherwise } => {
                let condition = self.eval(condition)?;
                let condition = self.named("test", condition, None);
                self.branch(&condition, then, otherwise)?;
            }
            StmtKind::Assume(condition) => {
                let (path, condition) = (self.path.clone(), self.eval(condition)?);
                self.case.assumptions.push(Assumption { span: statement.span, path, condition });
            }
            StmtKind::Assert(claim, condition) => {
                let (path, condition) = (self.path.clone(), self.eval(condition)?);
                let assumed = self.case.assumptions.len();
                self.case.assertions.push(Assertion { claim: *claim, path, condition, assumed });
            }
            StmtKind::Call { method, args } => {
                let method = &model.core().methods[*method];
                let mut inner = Bindings::new(Some(Var::this(self.class).term()));
                for (&param, argument) in method.params.iter().zip(args) {
                    let value = self.eval(argument)?;
                    inner.vars.push((param, self.named(&model.vars[param].name, value, None)));
                }
                let outer = std::mem::replace(&mut self.scope, inner);
                self.block(&method.body)?;
                self.scope = outer;
            }
        }
        Ok(())
    }

    fn branch(&mut self, test: &Term, then: &Block, otherwise: &Block) -> Result<(), TooLarge> {
        let (path, before) = (self.path.clone(), self.case.updates.clone());
        self.spend(path.size())?;
        self.path = Term::and([path.clone(), test.clone()]);
        self.block(then)?;
        let taken = std::mem::replace(&mut self.case.updates, before);
        self.path = Term::and([path.clone(), !test.clone()]);
        self.block(otherwise)?;
        self.path = path;
        let skipped = self.case.updates.clone();
        for &field in taken.keys().merge(skipped.keys()).dedup() {
            let (a, b) = (self.current(&taken, field), self.current(&skipped, field));
            if a != b {
                let this = Var::this(a.class).term();
                let own = (a.own.is_some() || b.own.is_some())
                    .then(|| Term::ite(test.clone(), a.at(&this), b.at(&this)));
                self.store(field, own, Term::ite(test.clone(), a.others, b.others));
            }
        }
        Ok(())
    }
}
