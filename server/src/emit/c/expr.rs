//! Expressions in C. Operands are evaluated as the interpreter does, so both overflow alike.

use itertools::Itertools;

use super::code::integer;
use super::program::{Function, Program};
use crate::core::{ArithOp, BinaryOp, Division, Expr, ExprKind, SetOp};
use crate::emit::idioms::plain_divisor;
use crate::model::{FieldId, FieldKind, Quantifier, Type, VarId};

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Conditional,
    Or,
    And,
    Comparison,
    Prefix,
    Postfix,
}

struct Form(Level, String);

impl Form {
    fn at(self, least: Level) -> String {
        if self.0 < least { format!("({})", self.1) } else { self.1 }
    }

    fn negated_unless(self, truth: bool) -> Self {
        if truth { self } else { Self(Level::Prefix, format!("!{}", self.at(Level::Postfix))) }
    }
}

impl Program<'_> {
    pub fn value(&mut self, function: &mut Function, expr: &Expr) -> String {
        self.form(function, expr, true).1
    }

    /// As an operand of `&&`.
    pub fn conjunct(&mut self, function: &mut Function, expr: &Expr) -> String {
        self.form(function, expr, true).at(Level::And)
    }

    /// As the left side of `->`.
    pub fn pointer(&mut self, function: &mut Function, expr: &Expr) -> String {
        self.form(function, expr, true).at(Level::Postfix)
    }

    /// Statements that return the value of an expression.
    pub fn result(&mut self, function: &mut Function, expr: &Expr) {
        let ExprKind::Quantified { quantifier, .. } = expr.kind else {
            // A view of a set lives only as long as its block, so an optional reference is a pointer.
            let value = self.stored(function, expr);
            return function.body.line(format!("return {value};"));
        };
        self.search(function, expr, quantifier);
        function.body.line(format!("return {};", quantifier == Quantifier::Forall));
    }

    /// A loop in which `inside` finds `var` bound to each member of a set.
    pub fn for_each(
        &mut self,
        function: &mut Function,
        var: VarId,
        set: &str,
        inside: impl FnOnce(&mut Self, &mut Function),
    ) {
        let it = self.names.cursor(function.loops);
        function.body.open(format!("for (sra_cursor {it} = sra_walk({set}); sra_next(&{it});)"));
        let start = function.body.text.len();
        let member = self.names.declare(self.model.vars[var].ty, &self.names.vars[var]);
        function.body.line(format!("{member} = {it}.member;"));
        let declaration = start..function.body.text.len();
        function.loops += 1;
        inside(self, function);
        function.loops -= 1;
        if !function.used.remove(&var) {
            function.body.text.replace_range(declaration, "");
        }
        function.body.close("}");
    }

    /// Loops that return once they find what settles a quantifier, through those like it inside it.
    fn search(&mut self, function: &mut Function, expr: &Expr, kind: Quantifier) {
        let sought = kind == Quantifier::Exists;
        if let ExprKind::Quantified { quantifier, var, set, body } = &expr.kind
            && *quantifier == kind
        {
            let set = match set {
                None => format!("&{}->configuration->instances", function.system()),
                Some(set) => self.value(function, set),
            };
            return self.for_each(function, *var, &set, |this, f| this.search(f, body, kind));
        }
        let condition = self.form(function, expr, sought).1;
        function.body.open(format!("if ({condition})"));
        function.body.line(format!("return {sought};"));
        function.body.close("}");
    }

    /// C has no loops in expressions, so a quantifier is a function of what it mentions.
    fn quantifier(&mut self, function: &mut Function, expr: &Expr, kind: Quantifier) -> String {
        let word = if kind == Quantifier::Forall { "forall" } else { "exists" };
        let mut inner = function.inner(word);
        self.result(&mut inner, expr);
        inner.class = inner.class.filter(|_| inner.uses_self);
        let params: Vec<_> = inner.used.iter().copied().collect();
        let this = inner.uses_self.then(|| "self".to_owned());
        function.uses_self |= inner.uses_self;
        function.used.extend(&params);
        self.code.comment(&self.written.quote(expr));
        let callee = self.define(inner, Some(Type::Bool), &params);
        let args = params.iter().map(|&var| self.names.vars[var].clone());
        function.call(&callee, this.into_iter().chain(args))
    }

    fn chain<'e>(
        &mut self,
        function: &mut Function,
        parts: impl IntoIterator<Item = (&'e Expr, bool)>,
        is_and: bool,
    ) -> Form {
        let (level, operator) = if is_and { (Level::And, " && ") } else { (Level::Or, " || ") };
        let part = |(part, truth)| match self.form(function, part, truth) {
            Form(own, text) if own == level => text,
            other => other.at(Level::Comparison),
        };
        Form(level, parts.into_iter().map(part).join(operator))
    }

    fn binary(
        &mut self,
        function: &mut Function,
        op: BinaryOp,
        [left, right]: [&Expr; 2],
        truth: bool,
    ) -> Form {
        let compares_pointers = self.is_reference(right)
            && (op == BinaryOp::In || (op == BinaryOp::Eq && self.is_reference(left)));
        let op = if compares_pointers { BinaryOp::Eq } else { op };
        let right = if matches!(op, BinaryOp::Divide(_)) { plain_divisor(right) } else { right };
        let [a, b] = [left, right].map(|it| match it.ty {
            Type::Set(_) if compares_pointers => Form(Level::Postfix, self.reference(function, it)),
            _ => self.form(function, it, true),
        });
        let call = |head: &str, a: &Form, b: &Form| {
            Form(Level::Postfix, format!("{head}{}, {})", a.1, b.1)).negated_unless(truth)
        };
        let mut checked = |name| call(&format!("{name}({}, ", function.system()), &a, &b);
        let symbol = match op {
            BinaryOp::Arith(ArithOp::Add) => return checked("sra_add"),
            BinaryOp::Arith(ArithOp::Sub) => return checked("sra_sub"),
            BinaryOp::Arith(ArithOp::Mul) => return checked("sra_mul"),
            BinaryOp::Divide(Division::Quotient) => return call("sraRt_div(", &a, &b),
            BinaryOp::Divide(Division::Remainder) => return call("sraRt_mod(", &a, &b),
            BinaryOp::Set(SetOp::Union) => return call("SRA_UNION(", &a, &b),
            BinaryOp::Set(SetOp::Difference) => return call("SRA_DIFFERENCE(", &a, &b),
            BinaryOp::Set(SetOp::Intersection) => return call("SRA_INTERSECTION(", &a, &b),
            BinaryOp::In => return call("sra_contains(", &b, &a),
            BinaryOp::Subset => return call("sra_subset(", &a, &b),
            BinaryOp::Disjoint => return call("sra_disjoint(", &a, &b),
            BinaryOp::Eq if matches!(left.ty, Type::Set(_)) && !compares_pointers => {
                return call("sra_same(", &a, &b);
            }
            BinaryOp::Eq if truth => "==",
            BinaryOp::Eq => "!=",
            BinaryOp::Compare(op) => if truth { op } else { op.negated() }.symbol(),
        };
        self.has_tautology |= a.1 == b.1 || a.0.min(b.0) < Level::Prefix;
        let (a, b) = (a.at(Level::Postfix), b.at(Level::Postfix));
        Form(Level::Comparison, format!("{a} {symbol} {b}"))
    }

    /// An expression, or without `truth` the negation of a formula, pushed inwards.
    fn form(&mut self, function: &mut Function, expr: &Expr, truth: bool) -> Form {
        if let Some(index) = self.written.constant(expr) {
            let name = self.names.constant(self.model, index);
            return Form(Level::Postfix, name).negated_unless(truth);
        }
        let text = match &expr.kind {
            ExprKind::Field(..)
            | ExprKind::Entry(..)
            | ExprKind::Filter { .. }
            | ExprKind::Call { .. }
                if self.is_reference(expr) =>
            {
                format!("SRA_OPTIONAL({})", self.reference(function, expr))
            }
            ExprKind::Entry(field, instances) => self.entry(function, *field, instances),
            ExprKind::Filter { var, .. } => self.filter(function, expr, *var),
            ExprKind::Bool(b) => return Form(Level::Postfix, (*b == truth).to_string()),
            ExprKind::Int(n) => integer(n, expr.span, self.errors),
            ExprKind::Enum(of, value) => self.names.values[*of][*value].clone(),
            ExprKind::This => {
                function.uses_self = true;
                "self".to_owned()
            }
            ExprKind::Phase => format!("(sra_phase){}->phase", function.system()),
            ExprKind::Var(var) => self.var(function, *var),
            ExprKind::Executed(var) => self.var(function, *var) + "->executed",
            ExprKind::Field(object, field) => {
                return self.member(function, object, *field).negated_unless(truth);
            }
            ExprKind::AllOf(class) => {
                format!("sra_all({}, {})", function.system(), self.names.classes[*class].id)
            }
            ExprKind::SetLiteral(members) if members.is_empty() => "SRA_EMPTY".to_owned(),
            ExprKind::SetLiteral(members) => {
                let members = self.values(function, members);
                format!("SRA_LIST({}, {})", members.len(), members.join(", "))
            }
            ExprKind::Size(set) => format!("sra_size({})", self.value(function, set)),
            ExprKind::Clamp(number) => format!("sra_timer({})", self.value(function, number)),
            ExprKind::Not(inner) => return self.form(function, inner, !truth),
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                let is_and = truth == matches!(expr.kind, ExprKind::And(_));
                return self.chain(function, parts.iter().map(|part| (part, truth)), is_and);
            }
            ExprKind::Implies(a, b) => {
                return self.chain(function, [(&**a, !truth), (b, truth)], !truth);
            }
            ExprKind::Binary(op, a, b) => return self.binary(function, *op, [a, b], truth),
            ExprKind::If(condition, then, otherwise) => {
                let [a, b, c] = [condition, then, otherwise]
                    .map(|e| self.form(function, e, true).at(Level::Or));
                return Form(Level::Conditional, format!("{a} ? {b} : {c}")).negated_unless(truth);
            }
            ExprKind::Quantified { quantifier, .. } => self.quantifier(function, expr, *quantifier),
            ExprKind::Call { function: id, receiver, args } => {
                self.call(function, *id, receiver.as_deref().into_iter().chain(args))
            }
        };
        Form(Level::Postfix, text).negated_unless(truth)
    }

    pub fn call<'e>(
        &mut self,
        function: &mut Function,
        id: crate::model::PredicateId,
        operands: impl IntoIterator<Item = &'e Expr>,
    ) -> String {
        let callee = self.function(id);
        let args = self.values(function, operands);
        function.call(&callee, args)
    }

    pub fn values<'e>(
        &mut self,
        function: &mut Function,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Vec<String> {
        exprs.into_iter().map(|expr| self.value(function, expr)).collect()
    }

    pub fn var(&self, function: &mut Function, var: VarId) -> String {
        function.used.insert(var);
        self.names.vars[var].clone()
    }

    fn member(&mut self, function: &mut Function, object: &Expr, field: FieldId) -> Form {
        let place = self.place(function, object, field);
        if self.model.fields[field].kind == FieldKind::Set {
            return Form(Level::Prefix, format!("&{place}"));
        }
        // Beside an unsigned number, C would take a negative one for a large one.
        let is_narrow = self.model.range(field).is_some();
        self.reads_narrow |= is_narrow;
        Form(Level::Postfix, if is_narrow { format!("(sra_int){place}") } else { place })
    }

    /// Where a field is kept.
    pub fn place(&mut self, function: &mut Function, object: &Expr, field: FieldId) -> String {
        let (object, name) = (self.pointer(function, object), &self.names.fields[field].member);
        let part = if self.model.fields[field].kind.is_mutable() { "" } else { "config->" };
        format!("{object}->{part}{name}")
    }
}
