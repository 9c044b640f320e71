//! From the typed model to the core. This is the one place that says what a convenience means.

mod built_in;

use num_traits::Signed;

use super::{
    BinaryOp, BuiltIn, ClaimForm, ClaimId, Domain, Expr, ExprKind, FieldKind, Limit, Model,
    Quantifier, Stmt, StmtKind,
};
use crate::core::{
    self, ArithOp, ClassId, CompareOp, Core, FieldId, Phase, Routine, SetOp, TransitionId, Type,
    ValueId,
};

impl Model {
    /// Lowered on first use.
    pub(crate) fn core(&self) -> &Core {
        self.core.get_or_init(|| self.lower_declarations().into())
    }

    /// The transitions that compete in a location, in order of priority.
    pub(crate) fn transitions_from(
        &self,
        class: ClassId,
        phase: Phase,
        location: ValueId,
    ) -> impl Iterator<Item = TransitionId> {
        let transitions = &self.core().transitions;
        self.transitions_in(class, phase)
            .filter(move |&id| transitions[id].from.contains(&location))
    }

    fn lower_declarations(&self) -> Core {
        let optional = |expr: Option<&Expr>| expr.map(|it| self.lower(it));
        let functions = self.predicates.iter().map(|it| Routine {
            decl: it.decl.clone(),
            class: it.class,
            params: it.params.clone(),
            body: self.lower(&it.body),
        });
        let methods = self.methods.iter().map(|it| Routine {
            decl: it.decl.clone(),
            class: Some(it.class),
            params: it.params.clone(),
            body: self.lower_block(&it.body),
        });
        let arithmetic = self.hidden.functions.iter().map(|(op, it)| self.arithmetic(*op, it));
        let transitions = self.transitions.iter_enumerated().map(|(id, it)| {
            let route = self.route(id);
            core::Transition {
                class: it.class,
                to: route.to.filter(|&to| route.from != [to]),
                from: route.from,
                guard: self.lower(&it.guard),
                effect: self.lower_block(&it.effect),
                consumes: it.consumes.clone(),
            }
        });
        let memories = self.hidden.memories.iter();
        Core {
            start_values: self.fields.iter().map(|it| optional(it.init.as_ref())).collect(),
            functions: functions.chain(arithmetic).collect(),
            methods: methods.collect(),
            transitions: transitions.collect(),
            edge_guards: self.scheduler.edges.iter().map(|it| self.lower(&it.guard)).collect(),
            locals: self.scheduler.locals.iter().map(|it| self.lower(&it.condition)).collect(),
            constraints: self.constraints.iter().map(|it| self.lower(&it.formula)).collect(),
            assumptions: self.assumptions().map(|(id, it)| (id, self.lower(&it.formula))).collect(),
            claims: self.claims.indices().map(|it| optional(self.formula_of(it))).collect(),
            memories: memories.map(|(id, it)| (*id, self.lower_memory(it))).collect(),
        }
    }

    /// What must hold in each state in which a claim is due. `None` if no one state decides it.
    pub(crate) fn formula_of(&self, claim: ClaimId) -> Option<&Expr> {
        match self.hidden.responses.get(&claim).map(|it| &it.limit) {
            Some(Limit::Deadline { formula, .. }) => Some(formula),
            Some(Limit::Rankings(_)) => None,
            None if self.claim_form(claim) == ClaimForm::Terminates => None,
            None => self.claims[claim].kind.formula(),
        }
    }

    fn lower_block(&self, block: &[Stmt]) -> core::Block {
        let mut lowered = Vec::with_capacity(block.len());
        for stmt in block {
            let kinds = self.range_asserts(stmt).into_iter().chain([self.lower_stmt(stmt)]);
            lowered.extend(kinds.map(|kind| core::Stmt { kind, span: stmt.span }));
        }
        lowered
    }

    /// That the values which a statement is about to assign are in their ranges.
    fn range_asserts(&self, stmt: &Stmt) -> Vec<core::StmtKind> {
        use core::ExprKind::{And, Binary, Int, Quantified};
        let inside = |field, value: &Expr| {
            let (range, claim) = (self.range(field)?, self.range_claim(field)?);
            let lowered = Box::new(self.lower(value));
            if matches!(&lowered.kind, Int(number) if range.contains(number)) {
                return None;
            }
            let limits = [(CompareOp::Ge, &range.low), (CompareOp::Le, &range.high)];
            let tests = limits.map(|(op, limit)| {
                let limit = derived(value, Type::Int, Int(limit.clone()));
                let op = core::BinaryOp::Compare(op);
                *derived(value, Type::Bool, Binary(op, lowered.clone(), limit))
            });
            Some((claim, derived(value, Type::Bool, And(tests.into()))))
        };
        if let StmtKind::Assign { field, value, .. } = &stmt.kind {
            let assert =
                inside(*field, value).map(|(claim, it)| core::StmtKind::Assert(claim, *it));
            return assert.into_iter().collect();
        }
        let StmtKind::AssignAll { var, set, assignments } = &stmt.kind else { return vec![] };
        let for_all = |(claim, body)| {
            let (quantifier, members) = (Quantifier::Forall, Some(Box::new(self.lower(set))));
            let kind = Quantified { quantifier, var: *var, set: members, body };
            core::StmtKind::Assert(claim, core::Expr { ty: Type::Bool, ..written(set, kind) })
        };
        assignments.iter().filter_map(|(field, value)| inside(*field, value)).map(for_all).collect()
    }

    fn lower_stmt(&self, stmt: &Stmt) -> core::StmtKind {
        use core::StmtKind::*;
        if let Some((var, value)) = stmt.as_let() {
            return Let(var, self.lower(value));
        }
        match &stmt.kind {
            StmtKind::Assign { object, field, value } => Assign {
                object: self.lower(object),
                field: *field,
                value: self.stored(*field, value),
            },
            StmtKind::Havoc { object, field } => {
                Havoc { object: self.lower(object), field: *field }
            }
            StmtKind::AssignAll { var, set, assignments } => AssignAll {
                var: *var,
                set: self.lower(set),
                assignments: assignments.iter().map(|(f, it)| (*f, self.stored(*f, it))).collect(),
            },
            StmtKind::If { condition, then, otherwise } => If {
                condition: self.lower(condition),
                then: self.lower_block(then),
                otherwise: self.lower_block(otherwise),
            },
            StmtKind::Assume(condition) => Assume(self.lower(condition)),
            StmtKind::Assert(claim, condition) => Assert(*claim, self.lower(condition)),
            StmtKind::Call { method, args } => Call { method: *method, args: self.lower_all(args) },
        }
    }

    /// A timer that is given no positive number is inactive.
    fn stored(&self, field: FieldId, value: &Expr) -> core::Expr {
        let is_natural = matches!(&value.kind, ExprKind::Int(n) if !n.is_negative());
        if self.fields[field].kind != FieldKind::Timer || is_natural {
            return self.lower(value);
        }
        *derived(value, Type::Int, core::ExprKind::Clamp(Box::new(self.lower(value))))
    }

    fn lower_all(&self, exprs: &[Expr]) -> Vec<core::Expr> {
        exprs.iter().map(|it| self.lower(it)).collect()
    }

    /// Any expression over the model's declarations. Those of the model itself are in [`Self::core`].
    pub(crate) fn lower(&self, expr: &Expr) -> core::Expr {
        use core::ExprKind::*;
        if let Some((op, operands)) = expr.built_in() {
            return self.lower_built_in(expr, op, operands);
        }
        let operand = |it: &Expr| Box::new(self.lower(it));
        let number = |kind| derived(expr, Type::Int, kind);
        let kind = match &expr.kind {
            ExprKind::Bool(value) => Bool(*value),
            ExprKind::Int(value) => Int(value.clone()),
            ExprKind::Enum(of, value) => Enum(*of, *value),
            ExprKind::This => This,
            ExprKind::Phase => Phase,
            ExprKind::Var(var) => Var(*var),
            ExprKind::Field(object, field) | ExprKind::TimerRemaining(object, field) => {
                Field(operand(object), *field)
            }
            ExprKind::TimerActive(object, timer) => {
                let (remaining, zero) = (Field(operand(object), *timer), Int(0.into()));
                let op = core::BinaryOp::Compare(CompareOp::Gt);
                return *derived(expr, Type::Bool, Binary(op, number(remaining), number(zero)));
            }
            ExprKind::Executed(var) => Executed(*var),
            ExprKind::AllOf(class) => AllOf(*class),
            ExprKind::SetLiteral(members) => SetLiteral(self.lower_all(members)),
            ExprKind::Size(set) => Size(operand(set)),
            ExprKind::Not(inner) => Not(operand(inner)),
            ExprKind::Negate(inner) => {
                if let ExprKind::Int(value) = &inner.kind {
                    return *number(Int(-value));
                }
                let op = core::BinaryOp::Arith(ArithOp::Sub);
                return *number(Binary(op, number(Int(0.into())), operand(inner)));
            }
            ExprKind::And(parts) => And(self.lower_all(parts)),
            ExprKind::Or(parts) => core::Expr::any(self.lower_all(parts)),
            ExprKind::Binary(op, left, right) => {
                // An optional reference equals an instance exactly when it holds it.
                for (instance, optional) in [(left, right), (right, left)] {
                    if let (BinaryOp::Eq | BinaryOp::Ne, Some((BuiltIn::Some, [instance]))) =
                        (op, instance.built_in())
                        && self.is_optional(optional)
                    {
                        let op = if *op == BinaryOp::Eq { BinaryOp::In } else { BinaryOp::NotIn };
                        let test = binary(expr, op, operand(instance), operand(optional));
                        return core::Expr { is_derived: true, ..test };
                    }
                }
                return binary(expr, *op, operand(left), operand(right));
            }
            ExprKind::If(condition, a, b) => If(operand(condition), operand(a), operand(b)),
            ExprKind::Quantified { quantifier, vars, domain, body } => {
                return vars.iter().rfold(self.lower(body), |body, &var| {
                    let set = match domain {
                        Domain::All => None,
                        Domain::Set(set) => Some(operand(set)),
                    };
                    let (quantifier, body) = (*quantifier, Box::new(body));
                    written(expr, Quantified { quantifier, var, set, body })
                });
            }
            ExprKind::Call { predicate, receiver, args } => Call {
                function: *predicate,
                receiver: receiver.as_deref().map(operand),
                args: self.lower_all(args),
            },
        };
        written(expr, kind)
    }
}

fn binary(expr: &Expr, op: BinaryOp, left: Box<core::Expr>, right: Box<core::Expr>) -> core::Expr {
    use core::BinaryOp::*;
    use core::ExprKind::{Binary, Implies, Not};
    let negated = |kind| *derived(expr, Type::Bool, Not(derived(expr, Type::Bool, kind)));
    let op = match op {
        BinaryOp::Implies => return written(expr, Implies(left, right)),
        BinaryOp::Ne => return negated(Binary(Eq, left, right)),
        BinaryOp::NotIn => return negated(Binary(In, left, right)),
        BinaryOp::Iff | BinaryOp::Eq => Eq,
        BinaryOp::Lt => Compare(CompareOp::Lt),
        BinaryOp::Le => Compare(CompareOp::Le),
        BinaryOp::Gt => Compare(CompareOp::Gt),
        BinaryOp::Ge => Compare(CompareOp::Ge),
        BinaryOp::Add => Arith(ArithOp::Add),
        BinaryOp::Sub => Arith(ArithOp::Sub),
        BinaryOp::Mul => Arith(ArithOp::Mul),
        BinaryOp::Union => Set(SetOp::Union),
        BinaryOp::Difference => Set(SetOp::Difference),
        BinaryOp::Intersection => Set(SetOp::Intersection),
        BinaryOp::In => In,
        BinaryOp::Subset => Subset,
        BinaryOp::Disjoint => Disjoint,
    };
    written(expr, Binary(op, left, right))
}

/// A node with the same operands as the one that the user wrote.
fn written(source: &Expr, kind: core::ExprKind) -> core::Expr {
    core::Expr { kind, ty: source.ty, span: source.span, is_derived: false }
}

/// A node that spells out `source`, or a part of that.
fn derived(source: &Expr, ty: Type, kind: core::ExprKind) -> Box<core::Expr> {
    Box::new(core::Expr { kind, ty, span: source.span, is_derived: true })
}
