//! Expressions in SysML.

use rustc_hash::FxHashSet;

use super::Writer;
use super::names::{Kind, quoted};
use crate::emit::source::Level;
use crate::model::{
    BinaryOp, ClassId, Domain, EnumId, Expr, ExprKind, FieldId, Model, PredicateId, Quantifier,
    Type, ValueId, VarId,
};

/// What goes before each kind of name, where an expression stands.
#[derive(Clone, Default)]
pub struct Place {
    /// Before what belongs to the system: `system.` in a requirement.
    pub system: String,
    /// Before a definition of the package, a member of the class, and a parameter of the method.
    pub package: String,
    pub class: String,
    pub method: String,
    pub params: Vec<VarId>,
}

impl Writer<'_> {
    pub fn expr(&self, place: &Place, expr: &Expr) -> String {
        self.form(place, expr).1
    }

    pub fn at(&self, place: &Place, least: Level, expr: &Expr) -> String {
        let (level, text) = self.form(place, expr);
        if level < least { format!("({text})") } else { text }
    }

    /// `attribute n : Integer`, `ref s : Sensor[0..*]`.
    pub fn declare(&self, name: &str, ty: Type) -> String {
        match ty {
            Type::Bool => format!("attribute {name} : Boolean"),
            Type::Int => format!("attribute {name} : Integer"),
            Type::Enum(id) => format!("attribute {name} : {}", self.enum_name(id)),
            Type::Object(class) => format!("ref part {name} : {}[1]", self.class_name(class)),
            Type::Set(class) => format!("ref part {name} : {}[0..*]", self.class_name(class)),
            Type::AnyObject => format!("ref part {name} : {}[1]", self.names.own("Process")),
        }
    }

    pub fn class_name(&self, class: ClassId) -> String {
        self.names.of(Kind::Definition, self.model.class_name(class))
    }

    pub fn enum_name(&self, id: EnumId) -> String {
        self.names.of(Kind::Definition, &self.model.enums[id].decl.name)
    }

    pub fn value(&self, of: EnumId, value: ValueId) -> String {
        format!("{}::{}", self.enum_name(of), quoted(self.model.value_name(of, value)))
    }

    pub fn field_name(&self, field: FieldId) -> String {
        self.names.of(Kind::Member, self.model.field_name(field))
    }

    pub fn var_name(&self, var: VarId) -> String {
        self.names.of(Kind::Variable, &self.model.vars[var].name)
    }

    pub fn all_of(&self, class: ClassId) -> String {
        self.names.own(&format!("All_{}", self.model.class_name(class)))
    }

    pub fn predicate_name(&self, id: PredicateId) -> String {
        let predicate = &self.model.predicates[id];
        let kind = if predicate.class.is_some() { Kind::Member } else { Kind::Definition };
        self.names.of(kind, &predicate.decl.name)
    }

    /// What goes before a member of an object.
    pub fn owner(&self, place: &Place, object: &Expr) -> String {
        match object.kind {
            ExprKind::This => place.class.clone(),
            _ => self.at(place, Level::Atom, object) + ".",
        }
    }

    fn form(&self, place: &Place, expr: &Expr) -> (Level, String) {
        let own = |prefix: &str, name| format!("{prefix}{}", self.names.own(name));
        let member = |object, field: &FieldId| self.owner(place, object) + &self.field_name(*field);
        let chain = |parts: &[Expr], operator| {
            let parts = parts.iter().map(|part| self.at(place, Level::Comparison, part));
            parts.collect::<Vec<_>>().join(operator)
        };
        let text = match &expr.kind {
            ExprKind::Bool(b) => b.to_string(),
            ExprKind::Int(n) => n.to_string(),
            ExprKind::Enum(of, value) => place.package.clone() + &self.value(*of, *value),
            ExprKind::This => own(&place.class, "itself"),
            ExprKind::Phase => own(&place.system, "phase"),
            ExprKind::Var(var) if place.params.contains(var) => {
                place.method.clone() + &self.var_name(*var)
            }
            ExprKind::Var(var) => self.var_name(*var),
            ExprKind::Field(object, field) | ExprKind::TimerRemaining(object, field) => {
                member(object, field)
            }
            ExprKind::TimerActive(object, field) => {
                return (Level::Comparison, member(object, field) + " > 0");
            }
            ExprKind::Executed(var) => self.var_name(*var) + ".executed",
            ExprKind::AllOf(class) => place.system.clone() + &self.all_of(*class),
            ExprKind::SetLiteral(members) => (members
                .iter()
                .map(|member| self.at(place, Level::Atom, member)))
            .reduce(|set, member| format!("{}({set}, {member})", own(&place.package, "union")))
            .unwrap_or_else(|| "()".to_owned()),
            ExprKind::Size(set) => {
                format!("{}({})", own(&place.package, "count"), self.expr(place, set))
            }
            ExprKind::Not(inner) => {
                return (Level::Prefix, format!("not {}", self.at(place, Level::Atom, inner)));
            }
            ExprKind::Negate(inner) => {
                return (Level::Prefix, format!("-{}", self.at(place, Level::Atom, inner)));
            }
            ExprKind::And(parts) => return (Level::And, chain(parts, " and ")),
            ExprKind::Or(parts) => return (Level::Or, chain(parts, " or ")),
            ExprKind::Binary(op, left, right) => return self.binary(place, *op, left, right),
            ExprKind::If(condition, then, otherwise) => {
                let [a, b, c] =
                    [condition, then, otherwise].map(|e| self.at(place, Level::Implies, e));
                return (Level::Open, format!("if {a} ? {b} else {c}"));
            }
            ExprKind::Quantified { quantifier, vars, domain, body } => {
                let function = if *quantifier == Quantifier::Forall { "forAll" } else { "exists" };
                let (set, class) = match domain {
                    Domain::Set(set) => (self.at(place, Level::Atom, set), set.ty),
                    Domain::All => (own(&place.system, "All"), Type::AnyObject),
                };
                let class = match class {
                    Type::Set(class) => self.class_name(class),
                    _ => self.names.own("Process"),
                };
                vars.iter().rev().fold(self.expr(place, body), |body, &var| {
                    let var = self.var_name(var);
                    format!(
                        "{set}->ControlFunctions::{function} {{ in ref {var} : {class}; {body} }}"
                    )
                })
            }
            ExprKind::Call { predicate, receiver, args } => {
                let owner = match receiver {
                    Some(receiver) => self.owner(place, receiver),
                    None if needs_system(self.model, *predicate) => place.system.clone(),
                    None => place.package.clone(),
                };
                let args: Vec<_> = args.iter().map(|arg| self.expr(place, arg)).collect();
                format!("{owner}{}({})", self.predicate_name(*predicate), args.join(", "))
            }
        };
        (Level::Atom, text)
    }

    fn binary(&self, place: &Place, op: BinaryOp, left: &Expr, right: &Expr) -> (Level, String) {
        let infix = |level, symbol: &str, on_left, on_right| {
            (
                level,
                format!(
                    "{} {symbol} {}",
                    self.at(place, on_left, left),
                    self.at(place, on_right, right)
                ),
            )
        };
        let compare = |symbol| infix(Level::Comparison, symbol, Level::Sum, Level::Sum);
        let call = |name| {
            let (left, right) = (self.expr(place, left), self.expr(place, right));
            format!("{}{}({left}, {right})", place.package, self.names.own(name))
        };
        let on_sets = matches!(left.ty, Type::Set(_));
        match op {
            BinaryOp::Implies => infix(Level::Implies, "implies", Level::Or, Level::Or),
            BinaryOp::Eq if on_sets => (Level::Atom, call("same")),
            BinaryOp::Ne if on_sets => (Level::Prefix, format!("not {}", call("same"))),
            BinaryOp::Iff | BinaryOp::Eq => compare("=="),
            BinaryOp::Ne => compare("!="),
            BinaryOp::Lt => compare("<"),
            BinaryOp::Le => compare("<="),
            BinaryOp::Gt => compare(">"),
            BinaryOp::Ge => compare(">="),
            BinaryOp::Add => infix(Level::Sum, "+", Level::Sum, Level::Product),
            BinaryOp::Sub => infix(Level::Sum, "-", Level::Sum, Level::Product),
            BinaryOp::Mul => infix(Level::Product, "*", Level::Product, Level::Prefix),
            BinaryOp::In | BinaryOp::Subset => (Level::Atom, call("within")),
            BinaryOp::NotIn => (Level::Prefix, format!("not {}", call("within"))),
            BinaryOp::Disjoint => (Level::Atom, call("disjoined")),
            BinaryOp::Union => (Level::Atom, call("union")),
            BinaryOp::Difference => (Level::Atom, call("difference")),
            BinaryOp::Intersection => (Level::Atom, call("intersection")),
        }
    }
}

/// Whether a predicate mentions the phase or all instances, itself or through another.
pub fn needs_system(model: &Model, predicate: PredicateId) -> bool {
    let (mut pending, mut seen, mut found) = (vec![predicate], FxHashSet::default(), false);
    while let Some(next) = pending.pop() {
        model.predicates[next].body.walk(&mut |part| match &part.kind {
            ExprKind::Phase
            | ExprKind::AllOf(_)
            | ExprKind::Quantified { domain: Domain::All, .. } => found = true,
            ExprKind::Call { predicate, .. } if seen.insert(*predicate) => pending.push(*predicate),
            _ => {}
        });
    }
    found
}
