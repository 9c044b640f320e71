//! From the typed model to the core. This is the one place that says what a convenience means.

use num_traits::Signed;

use super::{BinaryOp, Domain, Expr, ExprKind, FieldKind, Model, Stmt, StmtKind};
use crate::core::{
    self, ArithOp, ClassId, CompareOp, Core, FieldId, Phase, Routine, SetOp, TransitionId, Type,
    ValueId,
};

impl Model {
    /// Lowered on first use.
    pub(crate) fn core(&self) -> &Core {
        self.core.get_or_init(|| self.lower_declarations())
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
        let transitions = self.transitions.iter().map(|it| core::Transition {
            class: it.class,
            from: vec![it.from],
            guard: self.lower(&it.guard),
            effect: self.lower_block(&it.effect),
            to: (it.to != it.from).then_some(it.to),
            consumes: it.consumes.clone(),
        });
        Core {
            start_values: self.fields.iter().map(|it| optional(it.init.as_ref())).collect(),
            functions: functions.collect(),
            methods: methods.collect(),
            transitions: transitions.collect(),
            edge_guards: self.scheduler.edges.iter().map(|it| self.lower(&it.guard)).collect(),
            locals: self.scheduler.locals.iter().map(|it| self.lower(&it.condition)).collect(),
            constraints: self.constraints.iter().map(|it| self.lower(&it.formula)).collect(),
            claims: self.claims.iter().map(|it| optional(it.kind.formula())).collect(),
        }
    }

    fn lower_block(&self, block: &[Stmt]) -> core::Block {
        block.iter().map(|it| core::Stmt { kind: self.lower_stmt(it), span: it.span }).collect()
    }

    fn lower_stmt(&self, stmt: &Stmt) -> core::StmtKind {
        use core::StmtKind::*;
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
            ExprKind::Or(parts) => Or(self.lower_all(parts)),
            ExprKind::Binary(op, left, right) => {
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
