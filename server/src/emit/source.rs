//! Expressions and statements of the typed model, printed as SRA on one line.

use itertools::Itertools;

use crate::model::{
    BinaryOp, BuiltIn, Domain, Expr, ExprKind, FieldId, FieldKind, Holder, Model, Quantifier, Stmt,
    StmtKind, VarId,
};

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// Reaches as far right as it can.
    Open,
    Iff,
    Implies,
    Since,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl Level {
    /// The loosest forms that need no brackets to the left and to the right of an operator.
    pub(super) fn operands(self) -> (Self, Self) {
        match self {
            Self::Iff => (Self::Implies, Self::Implies),
            Self::Implies => (Self::Or, Self::Implies),
            Self::Since => (Self::Or, Self::Or),
            Self::Sum => (Self::Sum, Self::Product),
            Self::Product => (Self::Product, Self::Prefix),
            _ => (Self::Sum, Self::Sum),
        }
    }
}

#[derive(Clone)]
pub struct Printer<'m> {
    model: &'m Model,
    this: Option<String>,
    names: Vec<(VarId, String)>,
}

impl<'m> Printer<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self { model, this: None, names: vec![] }
    }

    /// Prints `name` for `this`, and `name.f` for an own field.
    pub fn this(mut self, name: impl Into<String>) -> Self {
        self.this = Some(name.into());
        self
    }

    /// Prints `text`, which must need no brackets, for a variable.
    pub fn naming(mut self, var: VarId, text: impl Into<String>) -> Self {
        self.names.push((var, text.into()));
        self
    }

    pub fn expr(&self, expr: &Expr) -> String {
        self.at(Level::Open, expr)
    }

    /// The statements, without braces around them.
    pub fn block(&self, block: &[Stmt]) -> String {
        block.iter().map(|stmt| self.statement(stmt)).join(" ")
    }

    pub fn statement(&self, stmt: &Stmt) -> String {
        if let Some((var, value)) = stmt.as_let() {
            return format!("let {} = {};", self.var(var), self.expr(value));
        }
        match &stmt.kind {
            StmtKind::Assign { object, field, value } => {
                format!("{} := {};", self.field(object, *field), self.assigned(*field, value))
            }
            StmtKind::Havoc { object, field } => format!("{} := *;", self.field(object, *field)),
            StmtKind::AssignAll { var, set, assignments } => {
                let var = self.var(*var);
                let assignment = |(field, value): &(FieldId, Expr)| {
                    let name = self.model.field_name(*field);
                    format!(" {var}.{name} := {};", self.assigned(*field, value))
                };
                let body: String = assignments.iter().map(assignment).collect();
                format!("forall {var} in {} {{{body} }}", self.at(Level::Sum, set))
            }
            StmtKind::If { condition, then, otherwise } => {
                let head = format!("if {} {}", self.at(Level::Iff, condition), self.braced(then));
                if let [next @ Stmt { kind: StmtKind::If { .. }, .. }] = otherwise.as_slice() {
                    format!("{head} else {}", self.statement(next))
                } else if otherwise.is_empty() {
                    head
                } else {
                    format!("{head} else {}", self.braced(otherwise))
                }
            }
            StmtKind::Assume(condition) => format!("assume {};", self.expr(condition)),
            StmtKind::Assert(_, condition) => format!("assert {};", self.expr(condition)),
            StmtKind::Call { method, args } => {
                format!("{}({});", self.model.methods[*method].decl.name, self.list(args))
            }
        }
    }

    fn braced(&self, block: &[Stmt]) -> String {
        if block.is_empty() { "{ }".to_owned() } else { format!("{{ {} }}", self.block(block)) }
    }

    fn assigned(&self, field: FieldId, value: &Expr) -> String {
        let text = self.expr(value);
        let stops = self.model.fields[field].kind == FieldKind::Timer && text == "0";
        if stops { "inactive".to_owned() } else { text }
    }

    fn at(&self, least: Level, expr: &Expr) -> String {
        let (level, text) = self.form(expr);
        if level < least { format!("({text})") } else { text }
    }

    fn form(&self, expr: &Expr) -> (Level, String) {
        if let Some((op, operands)) = expr.built_in() {
            return self.built_in(op, operands);
        }
        let model = self.model;
        let atom = |text| (Level::Atom, text);
        let chain = |parts: &[Expr], least, operator| {
            parts.iter().map(|part| self.at(least, part)).join(operator)
        };
        match &expr.kind {
            ExprKind::Bool(b) => atom(b.to_string()),
            ExprKind::Int(n) => atom(n.to_string()),
            ExprKind::Enum(of, value) => atom(model.value_name(*of, *value).to_owned()),
            ExprKind::This => atom(self.this.as_deref().unwrap_or("this").to_owned()),
            ExprKind::Phase => atom("phase".to_owned()),
            ExprKind::Var(var) => atom(self.var(*var).to_owned()),
            ExprKind::Field(object, field) => atom(self.field(object, *field)),
            ExprKind::TimerActive(object, field) => atom(self.field(object, *field) + ".active"),
            ExprKind::TimerRemaining(object, f) => atom(self.field(object, *f) + ".remaining"),
            ExprKind::Executed(var) => atom(format!("{}.executed", self.var(*var))),
            ExprKind::AllOf(class) => atom(format!("All_{}", model.class_name(*class))),
            ExprKind::SetLiteral(members) => atom(format!("{{{}}}", self.list(members))),
            ExprKind::Size(set) => atom(format!("|{}|", self.at(Level::Sum, set))),
            ExprKind::Not(inner) => (Level::Prefix, format!("!{}", self.at(Level::Atom, inner))),
            ExprKind::Negate(inner) => (Level::Prefix, format!("-{}", self.at(Level::Atom, inner))),
            ExprKind::And(parts) => (Level::And, chain(parts, Level::And, " && ")),
            ExprKind::Or(parts) => (Level::Or, chain(parts, Level::Comparison, " || ")),
            ExprKind::Binary(op, left, right) => {
                let (symbol, level) = operator(*op);
                let (on_left, on_right) = level.operands();
                // `==>` inside `<==>` gets brackets on the left, where it would mislead.
                let on_left = on_left.max(Level::Or);
                (level, format!("{} {symbol} {}", self.at(on_left, left), self.at(on_right, right)))
            }
            ExprKind::If(condition, then, otherwise) => {
                let (condition, then) = (self.at(Level::Iff, condition), self.at(Level::Iff, then));
                (Level::Open, format!("if {condition} then {then} else {}", self.expr(otherwise)))
            }
            ExprKind::Quantified { quantifier, vars, domain, body } => {
                let word = if *quantifier == Quantifier::Forall { "forall" } else { "exists" };
                let vars = vars.iter().map(|&var| self.var(var)).join(", ");
                let domain = match domain {
                    Domain::All => "All".to_owned(),
                    Domain::Set(set) => self.at(Level::Sum, set),
                };
                (Level::Open, format!("{word} {vars} in {domain} : {}", self.expr(body)))
            }
            ExprKind::Call { predicate, receiver, args } => {
                let owner = receiver.as_ref().map(|object| self.owner(object)).unwrap_or_default();
                let name = &model.predicates[*predicate].decl.name;
                atom(format!("{owner}{name}({})", self.list(args)))
            }
        }
    }

    fn built_in(&self, op: BuiltIn, operands: &[Expr]) -> (Level, String) {
        use BuiltIn::*;
        let word = op.word();
        let at = |least, index: usize| self.at(least, &operands[index]);
        let infix = |level: Level| {
            let (left, right) = level.operands();
            (level, format!("{} {word} {}", at(left, 0), at(right, 1)))
        };
        let text = match op {
            Prev | Rose | Fell | Duration | Once | Historically | Min | Max | Abs => {
                format!("{word}({})", self.list(operands))
            }
            Since => return infix(Level::Since),
            Divide | Remainder => return infix(Level::Product),
            OneOf | NoneOf => {
                let text =
                    format!("{} {word} {{{}}}", at(Level::Sum, 0), self.list(&operands[1..]));
                return (Level::Comparison, text);
            }
            Filter => format!("{{{}}}", at(Level::Open, 0).replacen("forall ", "", 1)),
            None => word.to_owned(),
            Some => return self.form(&operands[0]),
            Before => format!("{}.{word}({})", at(Level::Atom, 0), self.list(&operands[1..])),
            First | Last => format!("{}.{word}", at(Level::Atom, 0)),
            LeadsTo | Within => {
                let mut text = format!("{} {word} {}", at(Level::Iff, 0), at(Level::Iff, 1));
                if operands.len() > 2 {
                    text += if op == Within { " within " } else { " decreases " };
                    text += &(2..operands.len()).map(|index| at(Level::Iff, index)).join(", ");
                }
                return (Level::Open, text);
            }
            Constant(index) => self.model.additions.constants[index].decl.name.clone(),
        };
        (Level::Atom, text)
    }

    fn field(&self, object: &Expr, field: FieldId) -> String {
        self.owner(object) + self.model.field_name(field)
    }

    fn owner(&self, object: &Expr) -> String {
        let is_implicit = matches!(object.kind, ExprKind::This) && self.this.is_none();
        if is_implicit { String::new() } else { self.at(Level::Atom, object) + "." }
    }

    fn var(&self, var: VarId) -> &str {
        let given = self.names.iter().rev().find(|(named, _)| *named == var);
        given.map_or_else(|| &self.model.vars[var].name, |(_, text)| text)
    }

    fn list(&self, items: &[Expr]) -> String {
        items.iter().map(|item| self.expr(item)).join(", ")
    }
}

/// An entry of a memory as the `prev(…)` that it holds, given the names of its instances.
pub(crate) fn memory(model: &Model, field: FieldId, names: &[String]) -> String {
    with_holders(model, field, names).expr(&model.hidden.memories[&field].expr)
}

/// The same for the operand of that `prev`, in a form that needs no brackets.
pub(crate) fn remembered(model: &Model, field: FieldId, names: &[String]) -> String {
    let operand = model.hidden.memories[&field].expr.children()[0];
    with_holders(model, field, names).at(Level::Atom, operand)
}

fn with_holders<'m>(model: &'m Model, memory: FieldId, names: &[String]) -> Printer<'m> {
    let named = |printer: Printer<'m>, (holder, name): (&Holder, &String)| match holder {
        Holder::This if name == "this" => printer,
        Holder::This => printer.this(name),
        Holder::Var(var) => printer.naming(*var, name),
    };
    model.hidden.memories[&memory].holders.iter().zip(names).fold(Printer::new(model), named)
}

fn operator(op: BinaryOp) -> (&'static str, Level) {
    match op {
        BinaryOp::Iff => ("<==>", Level::Iff),
        BinaryOp::Implies => ("==>", Level::Implies),
        BinaryOp::Eq => ("==", Level::Comparison),
        BinaryOp::Ne => ("!=", Level::Comparison),
        BinaryOp::Lt => ("<", Level::Comparison),
        BinaryOp::Le | BinaryOp::Subset => ("<=", Level::Comparison),
        BinaryOp::Gt => (">", Level::Comparison),
        BinaryOp::Ge => (">=", Level::Comparison),
        BinaryOp::In => ("in", Level::Comparison),
        BinaryOp::NotIn => ("!in", Level::Comparison),
        BinaryOp::Disjoint => ("!!", Level::Comparison),
        BinaryOp::Add | BinaryOp::Union => ("+", Level::Sum),
        BinaryOp::Sub | BinaryOp::Difference => ("-", Level::Sum),
        BinaryOp::Mul | BinaryOp::Intersection => ("*", Level::Product),
    }
}
