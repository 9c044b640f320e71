//! Expressions in C. Operands are evaluated as the interpreter does, so both overflow alike.

use super::code::integer;
use super::program::{Function, Program};
use crate::emit::source::Printer;
use crate::model::{BinaryOp, Domain, Expr, ExprKind, FieldId, FieldKind, Quantifier, Type, VarId};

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
        self.form(function, expr).1
    }

    /// As an operand of `&&`.
    pub fn conjunct(&mut self, function: &mut Function, expr: &Expr) -> String {
        self.form(function, expr).at(Level::And)
    }

    /// As the left side of `->`.
    pub fn pointer(&mut self, function: &mut Function, expr: &Expr) -> String {
        self.form(function, expr).at(Level::Postfix)
    }

    /// Statements that return the value of an expression.
    pub fn result(&mut self, function: &mut Function, expr: &Expr) {
        let ExprKind::Quantified { quantifier, .. } = expr.kind else {
            let value = self.value(function, expr);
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
        let it = self.names.nested("it", function.loops);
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
        match &expr.kind {
            ExprKind::Quantified { quantifier, vars, domain, body } if *quantifier == kind => {
                let mut set = match domain {
                    Domain::All => format!("&{}->configuration->instances", function.system()),
                    Domain::Set(set) => self.value(function, set),
                };
                if vars.len() > 1 {
                    let members = self.names.nested("members", function.loops);
                    function.body.line(format!("const sra_set *{members} = {set};"));
                    set = members;
                }
                self.nest(function, vars, &set, &|this, f| this.search(f, body, kind));
            }
            _ => {
                let condition = self.truth(function, expr, sought).1;
                function.body.open(format!("if ({condition})"));
                function.body.line(format!("return {sought};"));
                function.body.close("}");
            }
        }
    }

    fn nest(
        &mut self,
        function: &mut Function,
        vars: &[VarId],
        set: &str,
        inside: &dyn Fn(&mut Self, &mut Function),
    ) {
        match vars.split_first() {
            Some((&var, rest)) => {
                self.for_each(function, var, set, |this, f| this.nest(f, rest, set, inside))
            }
            None => inside(self, function),
        }
    }

    /// C has no loops in expressions, so a quantifier is a function of what it mentions.
    fn quantifier(&mut self, function: &mut Function, expr: &Expr, kind: Quantifier) -> String {
        let word = if kind == Quantifier::Forall { "forall" } else { "exists" };
        let stem = function.title.splitn(3, '.').take(2).collect::<Vec<_>>().join(".");
        let mut inner = Function::new(format!("{stem}.{word}"), function.class);
        self.result(&mut inner, expr);
        inner.class = inner.class.filter(|_| inner.uses_self);
        let params: Vec<_> = inner.used.iter().copied().collect();
        let this = inner.uses_self.then(|| "self".to_owned());
        function.uses_self |= inner.uses_self;
        function.used.extend(&params);
        self.comment(&Printer::new(self.model).expr(expr));
        let callee = self.define(inner, Some(Type::Bool), &params);
        function.call(
            &callee,
            this.into_iter().chain(params.iter().map(|&v| self.names.vars[v].clone())),
        )
    }

    /// A formula, or its negation pushed inwards.
    fn truth(&mut self, function: &mut Function, expr: &Expr, truth: bool) -> Form {
        match &expr.kind {
            ExprKind::Bool(b) => Form(Level::Postfix, (*b == truth).to_string()),
            ExprKind::Not(inner) => self.truth(function, inner, !truth),
            ExprKind::And(parts) => self.chain(function, parts.iter().map(|p| (p, truth)), truth),
            ExprKind::Or(parts) => self.chain(function, parts.iter().map(|p| (p, truth)), !truth),
            ExprKind::Binary(BinaryOp::Implies, premise, conclusion) => {
                self.chain(function, [(&**premise, !truth), (conclusion, truth)], !truth)
            }
            ExprKind::Binary(op, left, right) => self.relation(function, *op, left, right, truth),
            ExprKind::TimerActive(object, field) => {
                let timer = self.member(function, object, *field).1;
                Form(Level::Comparison, format!("{timer} {} 0", if truth { ">" } else { "==" }))
            }
            _ => self.form(function, expr).negated_unless(truth),
        }
    }

    fn chain<'e>(
        &mut self,
        function: &mut Function,
        parts: impl IntoIterator<Item = (&'e Expr, bool)>,
        is_and: bool,
    ) -> Form {
        let (level, operator) = if is_and { (Level::And, " && ") } else { (Level::Or, " || ") };
        let part = |(part, truth)| match self.truth(function, part, truth) {
            Form(own, text) if own == level => text,
            other => other.at(Level::Comparison),
        };
        Form(level, parts.into_iter().map(part).collect::<Vec<_>>().join(operator))
    }

    fn relation(
        &mut self,
        function: &mut Function,
        op: BinaryOp,
        left: &Expr,
        right: &Expr,
        truth: bool,
    ) -> Form {
        let (a, b) = (self.form(function, left), self.form(function, right));
        let test = |name: &str, a: &Form, b: &Form, sense: bool| {
            Form(Level::Postfix, format!("{name}({}, {})", a.1, b.1)).negated_unless(truth == sense)
        };
        let (symbol, opposite) = match op {
            BinaryOp::In | BinaryOp::NotIn => {
                return test("sra_contains", &b, &a, op == BinaryOp::In);
            }
            BinaryOp::Subset => return test("sra_subset", &a, &b, true),
            BinaryOp::Disjoint => return test("sra_disjoint", &a, &b, true),
            _ if matches!(left.ty, Type::Set(_)) => {
                return test("sra_same", &a, &b, op == BinaryOp::Eq);
            }
            BinaryOp::Ne => ("!=", "=="),
            BinaryOp::Lt => ("<", ">="),
            BinaryOp::Le => ("<=", ">"),
            BinaryOp::Gt => (">", "<="),
            BinaryOp::Ge => (">=", "<"),
            _ => ("==", "!="),
        };
        self.has_tautology |= a.1 == b.1 || a.0.min(b.0) < Level::Prefix;
        let symbol = if truth { symbol } else { opposite };
        Form(
            Level::Comparison,
            format!("{} {symbol} {}", a.at(Level::Postfix), b.at(Level::Postfix)),
        )
    }

    fn form(&mut self, function: &mut Function, expr: &Expr) -> Form {
        let text = match &expr.kind {
            ExprKind::Int(n) => integer(n, expr.span, self.errors),
            ExprKind::Enum(of, value) => self.names.values[*of][*value].clone(),
            ExprKind::This => {
                function.uses_self = true;
                "self".to_owned()
            }
            ExprKind::Phase => format!("(sra_phase){}->phase", function.system()),
            ExprKind::Var(var) => self.var(function, *var),
            ExprKind::Executed(var) => self.var(function, *var) + "->executed",
            ExprKind::Field(object, field) | ExprKind::TimerRemaining(object, field) => {
                return self.member(function, object, *field);
            }
            ExprKind::AllOf(class) => {
                format!("sra_all({}, {})", function.system(), self.names.classes[*class].id)
            }
            ExprKind::SetLiteral(members) if members.is_empty() => "SRA_EMPTY".to_owned(),
            ExprKind::SetLiteral(members) => {
                format!(
                    "SRA_LIST({}, {})",
                    members.len(),
                    self.values(function, members).join(", ")
                )
            }
            ExprKind::Size(set) => format!("sra_size({})", self.value(function, set)),
            ExprKind::Negate(inner) => match &inner.kind {
                ExprKind::Int(n) => integer(&-n, expr.span, self.errors),
                _ => format!("sra_sub({}, 0, {})", function.system(), self.value(function, inner)),
            },
            ExprKind::Binary(op, left, right) if expr.ty != Type::Bool => {
                let head = match op {
                    BinaryOp::Add => format!("sra_add({}, ", function.system()),
                    BinaryOp::Sub => format!("sra_sub({}, ", function.system()),
                    BinaryOp::Mul => format!("sra_mul({}, ", function.system()),
                    BinaryOp::Union => "SRA_UNION(".to_owned(),
                    BinaryOp::Difference => "SRA_DIFFERENCE(".to_owned(),
                    _ => "SRA_INTERSECTION(".to_owned(),
                };
                format!("{head}{}, {})", self.value(function, left), self.value(function, right))
            }
            ExprKind::If(condition, then, otherwise) => {
                let [a, b, c] =
                    [condition, then, otherwise].map(|e| self.form(function, e).at(Level::Or));
                return Form(Level::Conditional, format!("{a} ? {b} : {c}"));
            }
            ExprKind::Quantified { quantifier, .. } => self.quantifier(function, expr, *quantifier),
            ExprKind::Call { predicate, receiver, args } => {
                let callee = self.predicate(*predicate);
                let args = self.values(function, receiver.as_deref().into_iter().chain(args));
                function.call(&callee, args)
            }
            ExprKind::Bool(_)
            | ExprKind::Not(_)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Binary(..)
            | ExprKind::TimerActive(..) => return self.truth(function, expr, true),
        };
        Form(Level::Postfix, text)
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
        let (object, name) = (self.pointer(function, object), &self.names.fields[field].member);
        match self.model.fields[field].kind {
            FieldKind::Set => Form(Level::Prefix, format!("&{object}->config->{name}")),
            FieldKind::Param => Form(Level::Postfix, format!("{object}->config->{name}")),
            _ => Form(Level::Postfix, format!("{object}->{name}")),
        }
    }
}
