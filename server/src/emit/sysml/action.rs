//! Statements as SysML actions.

use super::Writer;
use super::expr::Place;
use super::names::Kind;
use crate::core::{Expr, Stmt, StmtKind};
use crate::emit::simultaneous::reads_what_it_wrote;
use crate::emit::source::Level;
use crate::model::{ClaimForm, ClaimId, ClassId, FieldId, MethodId, VarId};

/// The inside of an action. Every step but the first follows the one before.
pub struct Sequence {
    pub place: Place,
    /// The same place, with every name qualified from the package down.
    pub qualified: Place,
    is_nested: bool,
    has_started: bool,
}

impl Sequence {
    pub fn new(place: Place, qualified: Place) -> Self {
        Self { place, qualified, is_nested: false, has_started: false }
    }

    pub fn step(&mut self, step: impl AsRef<str>) -> String {
        let lead = if std::mem::replace(&mut self.has_started, true) { "then " } else { "" };
        format!("{lead}{}", step.as_ref())
    }

    pub fn nested(&self) -> Self {
        Self { is_nested: true, ..Self::new(self.place.clone(), self.qualified.clone()) }
    }
}

impl Writer<'_> {
    pub fn sequence(&self, class: ClassId, method: Option<MethodId>) -> Sequence {
        let package = self.names.own("Model") + "::";
        let class = format!("{package}{}::", self.class_name(class));
        let system = format!("{class}{}", self.to_system);
        let mut place = Place { package, class, system, ..Place::default() };
        if let Some(method) = method {
            place.method = format!("{}{}::", place.class, self.method_name(method));
            place.params.clone_from(&self.core.methods[method].params);
        }
        Sequence::new(self.here(), place)
    }

    pub fn method_name(&self, method: MethodId) -> String {
        self.names.of(Kind::Member, &self.core.methods[method].decl.name)
    }

    /// The attribute that a havoc of a field reads.
    pub fn any(&self, field: FieldId) -> String {
        self.names.own(&format!("any_{}", self.model.field_name(field)))
    }

    /// The attribute that holds a field's next value during a quantified assignment.
    pub fn next(&self, field: FieldId) -> String {
        self.names.own(&format!("next_{}", self.model.field_name(field)))
    }

    /// The attribute that stays true for as long as an assert has held, or a range has been kept.
    pub fn held(&self, claim: ClaimId) -> String {
        let name = &self.model.claims[claim].decl.name;
        if let ClaimForm::Range(_) = self.model.claim_form(claim) {
            return self
                .names
                .of(Kind::Kept(claim), &format!("{}_inRange", name.replace('.', "_")));
        }
        let name = name.split_once('.').map_or(&**name, |(_, rest)| rest);
        self.names.own(&format!("{}_held", name.replace('.', "_")))
    }

    pub fn block(&mut self, sequence: &mut Sequence, block: &[Stmt]) {
        block.iter().for_each(|stmt| self.statement(sequence, stmt));
    }

    fn statement(&mut self, sequence: &mut Sequence, stmt: &Stmt) {
        let place = &sequence.place.clone();
        let monitor = |name: String, condition| {
            format!("assign {name} := {name} and {};", self.at(place, Level::Comparison, condition))
        };
        let step = match &stmt.kind {
            StmtKind::Let(var, value) => {
                format!("assign {} := {};", self.var_name(*var), self.expr(place, value))
            }
            StmtKind::Assign { object, field, value } => {
                let (owner, value) = (self.owner(place, object), self.expr(place, value));
                format!("assign {owner}{} := {value};", self.field_name(*field))
            }
            StmtKind::Havoc { object, field } => {
                let owner = self.owner(place, object);
                format!("assign {owner}{} := {owner}{};", self.field_name(*field), self.any(*field))
            }
            StmtKind::Assume(condition) => monitor(self.names.own("assumptionsHeld"), condition),
            StmtKind::Assert(claim, condition) => monitor(self.held(*claim), condition),
            StmtKind::AssignAll { var, set, assignments } => {
                return self.assign_all(sequence, *var, set, assignments);
            }
            StmtKind::If { condition, then, otherwise } => {
                let condition = self.at(place, Level::Implies, condition);
                self.text.open(sequence.step(format!("if {condition}")));
                self.block(&mut sequence.nested(), then);
                if !otherwise.is_empty() {
                    self.text.reopen("else");
                    self.block(&mut sequence.nested(), otherwise);
                }
                return self.text.close();
            }
            StmtKind::Call { method, args } => {
                // Some tools resolve no simple name in an action that stands inside an `if`.
                let mut place = sequence.qualified.clone();
                if !sequence.is_nested {
                    // A simple name for a parameter could mean one of the method that is called.
                    (place.package, place.class) = Default::default();
                    place.system.clone_from(&self.to_system);
                }
                let place = &place;
                let bindings: String = (self.core.methods[*method].params.iter().zip(args))
                    .map(|(&param, arg)| {
                        format!(" in {} = {};", self.var_name(param), self.expr(place, arg))
                    })
                    .collect();
                let body =
                    if args.is_empty() { ";".to_owned() } else { format!(" {{{bindings} }}") };
                format!("perform {}{}{body}", place.class, self.method_name(*method))
            }
        };
        self.text.line(sequence.step(step));
    }

    fn assign_all(
        &mut self,
        sequence: &mut Sequence,
        var: VarId,
        set: &Expr,
        assignments: &[(FieldId, Expr)],
    ) {
        let place = &sequence.place;
        let (x, set) = (self.var_name(var), self.at(place, Level::Atom, set));
        let is_staged = reads_what_it_wrote(self.model, var, assignments);
        let target = |field| if is_staged { self.next(field) } else { self.field_name(field) };
        let computed = assignments.iter().map(|(f, value)| (target(*f), self.expr(place, value)));
        let mut passes = vec![computed.collect::<Vec<_>>()];
        if is_staged {
            let store =
                |&(field, _): &_| (self.field_name(field), format!("{x}.{}", target(field)));
            passes.push(assignments.iter().map(store).collect());
        }
        for pass in passes {
            self.text.open(sequence.step(format!("for {x} in {set}")));
            let mut inner = sequence.nested();
            for (target, value) in pass {
                self.text.line(inner.step(format!("assign {x}.{target} := {value};")));
            }
            self.text.close();
        }
    }
}
