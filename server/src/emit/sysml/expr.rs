//! Expressions in SysML.

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::Writer;
use super::names::{Kind, quoted};
use super::survey::is_shared;
use crate::core::{ArithOp, BinaryOp, Division, Expr, ExprKind, SetOp};
use crate::emit::idioms::{ListEnd, plain_divisor};
use crate::emit::source::Level;
use crate::model::{ClassId, EnumId, FieldId, Link, PredicateId, Quantifier, Type, ValueId, VarId};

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

    /// Where every name can be written as it is.
    pub fn formula(&self, expr: &Expr) -> String {
        self.expr(&self.here(), expr)
    }

    pub fn here(&self) -> Place {
        Place { system: self.to_system.clone(), ..Place::default() }
    }

    pub fn at(&self, place: &Place, least: Level, expr: &Expr) -> String {
        let (level, text) = self.form(place, expr);
        if level < least { format!("({text})") } else { text }
    }

    /// `attribute n : Integer`, `ref s : Sensor[0..*]`.
    pub fn declare(&self, name: &str, ty: Type) -> String {
        let is_value = matches!(ty, Type::Bool | Type::Int | Type::Enum(_));
        format!("{} {name} : {}", if is_value { "attribute" } else { "ref part" }, self.ty(ty))
    }

    /// The same with the type of a field or a memory.
    pub fn declare_field(&self, name: &str, field: FieldId) -> String {
        let ty = self.model.fields[field].ty;
        match (ty, self.model.link(field)) {
            (Type::Set(_), Some(Link::List)) => self.declare(name, ty) + " ordered",
            (Type::Set(class), link) if link.is_some() || self.model.is_hidden(field) => {
                self.declare_optional(name, class)
            }
            _ => self.declare(name, ty),
        }
    }

    pub fn declare_var(&self, var: VarId) -> String {
        match self.model.vars[var].ty {
            Type::Set(class) if self.model.additions.optional_vars.contains(&var) => {
                self.declare_optional(&self.var_name(var), class)
            }
            ty => self.declare(&self.var_name(var), ty),
        }
    }

    fn declare_optional(&self, name: &str, class: ClassId) -> String {
        format!("ref part {name} : {}[0..1]", self.class_name(class))
    }

    pub fn ty(&self, ty: Type) -> String {
        match ty {
            Type::Bool => "Boolean".to_owned(),
            Type::Int => "Integer".to_owned(),
            Type::Enum(id) => self.enum_name(id),
            Type::Object(class) => self.class_name(class) + "[1]",
            Type::Set(class) => self.class_name(class) + "[0..*]",
            Type::AnyObject => self.names.own("Process") + "[1]",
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
        let kind = if self.model.is_hidden(field) { Kind::Memory } else { Kind::Member };
        self.names.of(kind, self.model.field_name(field))
    }

    pub fn constant_name(&self, index: usize) -> String {
        self.names.of(Kind::Constant, &self.model.additions.constants[index].decl.name)
    }

    pub fn all_of(&self, class: ClassId) -> String {
        self.names.own(&format!("All_{}", self.model.class_name(class)))
    }

    pub fn function_name(&self, id: PredicateId) -> String {
        let function = &self.core.functions[id];
        let kind = match function.class {
            Some(_) => Kind::Member,
            None if id.index() < self.model.predicates.len() => Kind::Definition,
            None => Kind::Own,
        };
        self.names.of(kind, &function.decl.name)
    }

    /// Whether a function mentions the phase, all instances or a memory of the system, itself or through another.
    pub fn needs_system(&self, id: PredicateId) -> bool {
        use ExprKind::{AllOf, Entry, Phase, Quantified};
        let mut found = false;
        self.core.walk_through_calls(&self.core.functions[id].body, |part| {
            found |= matches!(part.kind, Phase | AllOf(_) | Quantified { set: None, .. })
                || matches!(part.kind, Entry(field, _) if is_shared(self.model, field));
        });
        found
    }

    /// Whether a function stands in the package, outside any part.
    pub fn is_definition(&self, id: PredicateId) -> bool {
        self.core.functions[id].class.is_none() && !self.needs_system(id)
    }

    /// What goes before a member of an object.
    pub fn owner(&self, place: &Place, object: &Expr) -> String {
        let is_this = matches!(object.kind, ExprKind::This);
        if is_this { place.class.clone() } else { self.at(place, Level::Atom, object) + "." }
    }

    fn form(&self, place: &Place, expr: &Expr) -> (Level, String) {
        let own = |prefix: &str, name| format!("{prefix}{}", self.names.own(name));
        let chain = |parts: &[Expr], operator| {
            parts.iter().map(|part| self.at(place, Level::Comparison, part)).join(operator)
        };
        if let Some(index) = self.written.constant(expr) {
            return (Level::Atom, place.package.clone() + &self.constant_name(index));
        }
        if let Some(ListEnd { owner, list, is_first }) = ListEnd::of(expr) {
            let (list, end) = (self.field_name(list), if is_first { "head" } else { "last" });
            return (
                Level::Atom,
                format!("{}{list}->SequenceFunctions::{end}()", self.owner(place, owner)),
            );
        }
        let text = match &expr.kind {
            ExprKind::Entry(field, instances) => self.entry(place, *field, instances),
            ExprKind::Filter { var, set, body } => {
                self.over(place, &self.at(place, Level::Atom, set), "select", *var, body)
            }
            ExprKind::Bool(b) => b.to_string(),
            ExprKind::Int(n) if n.is_negative() => return (Level::Prefix, n.to_string()),
            ExprKind::Int(n) => n.to_string(),
            ExprKind::Enum(of, value) => place.package.clone() + &self.value(*of, *value),
            ExprKind::This => own(&place.class, "itself"),
            ExprKind::Phase => own(&place.system, "phase"),
            ExprKind::Var(var) if place.params.contains(var) => {
                place.method.clone() + &self.var_name(*var)
            }
            ExprKind::Var(var) if self.lets.contains(var) => {
                place.class.clone() + &self.var_name(*var)
            }
            ExprKind::Var(var) => self.var_name(*var),
            ExprKind::Field(object, field) => self.owner(place, object) + &self.field_name(*field),
            ExprKind::Executed(var) => self.var_name(*var) + ".executed",
            ExprKind::AllOf(class) => place.system.clone() + &self.all_of(*class),
            ExprKind::SetLiteral(members) => {
                let members = members.iter().map(|member| self.at(place, Level::Atom, member));
                let union =
                    |set, member| format!("{}({set}, {member})", own(&place.package, "union"));
                members.reduce(union).unwrap_or_else(|| "()".to_owned())
            }
            ExprKind::Size(set) => {
                format!("{}({})", own(&place.package, "count"), self.expr(place, set))
            }
            ExprKind::Not(inner) => {
                if let ExprKind::Binary(BinaryOp::Eq, a, b) = &inner.kind
                    && !matches!(a.ty, Type::Set(_))
                {
                    return self.infix(place, Level::Comparison, [a, b], "!=");
                }
                return (Level::Prefix, format!("not {}", self.at(place, Level::Atom, inner)));
            }
            ExprKind::Clamp(number) => {
                let number = self.at(place, Level::Sum, number);
                return (Level::Open, format!("if {number} > 0 ? {number} else 0"));
            }
            ExprKind::And(parts) => return (Level::And, chain(parts, " and ")),
            ExprKind::Or(parts) => return (Level::Or, chain(parts, " or ")),
            ExprKind::Implies(a, b) => return self.infix(place, Level::Implies, [a, b], "implies"),
            ExprKind::Binary(op, left, right) => return self.binary(place, *op, left, right),
            ExprKind::If(condition, then, otherwise) => {
                let [a, b, c] =
                    [condition, then, otherwise].map(|e| self.at(place, Level::Implies, e));
                return (Level::Open, format!("if {a} ? {b} else {c}"));
            }
            ExprKind::Quantified { quantifier, var, set, body } => {
                let function = if *quantifier == Quantifier::Forall { "forAll" } else { "exists" };
                let set = match set {
                    Some(set) => self.at(place, Level::Atom, set),
                    None => own(&place.system, "All"),
                };
                self.over(place, &set, function, *var, body)
            }
            ExprKind::Call { function, receiver, args } => {
                let owner = match receiver {
                    Some(receiver) => self.owner(place, receiver),
                    None if self.needs_system(*function) => place.system.clone(),
                    None => place.package.clone(),
                };
                let args = args.iter().map(|arg| self.expr(place, arg)).join(", ");
                format!("{owner}{}({args})", self.function_name(*function))
            }
        };
        (Level::Atom, text)
    }

    /// A function of the library that takes a set, and a condition on its members.
    fn over(&self, place: &Place, set: &str, function: &str, var: VarId, body: &Expr) -> String {
        let class = match self.model.vars[var].ty {
            Type::Object(class) => self.class_name(class),
            _ => self.names.own("Process"),
        };
        let (body, var) = (self.expr(place, body), self.var_name(var));
        format!("{set}->ControlFunctions::{function} {{ in ref {var} : {class}; {body} }}")
    }

    fn infix(&self, place: &Place, level: Level, [a, b]: [&Expr; 2], op: &str) -> (Level, String) {
        let (on_left, on_right) = level.operands();
        // Unlike `==>`, `implies` groups to the left.
        let on_right = on_right.max(Level::Or);
        (level, format!("{} {op} {}", self.at(place, on_left, a), self.at(place, on_right, b)))
    }

    fn binary(&self, place: &Place, op: BinaryOp, left: &Expr, right: &Expr) -> (Level, String) {
        let right = if matches!(op, BinaryOp::Divide(_)) { plain_divisor(right) } else { right };
        let infix = |level, symbol| self.infix(place, level, [left, right], symbol);
        let call = |name| {
            let (left, right) = (self.expr(place, left), self.expr(place, right));
            (Level::Atom, format!("{}{}({left}, {right})", place.package, self.names.own(name)))
        };
        match op {
            BinaryOp::Divide(Division::Quotient) => call("quotient"),
            BinaryOp::Divide(Division::Remainder) => call("remainder"),
            BinaryOp::Eq if matches!(left.ty, Type::Set(_)) => call("same"),
            BinaryOp::Eq => infix(Level::Comparison, "=="),
            BinaryOp::Compare(op) => infix(Level::Comparison, op.symbol()),
            BinaryOp::Arith(ArithOp::Add) => infix(Level::Sum, "+"),
            BinaryOp::Arith(ArithOp::Sub) if matches!(&left.kind, ExprKind::Int(n) if n.is_zero()) => {
                (Level::Prefix, format!("-{}", self.at(place, Level::Atom, right)))
            }
            BinaryOp::Arith(ArithOp::Sub) => infix(Level::Sum, "-"),
            BinaryOp::Arith(ArithOp::Mul) => infix(Level::Product, "*"),
            BinaryOp::In | BinaryOp::Subset => call("within"),
            BinaryOp::Disjoint => call("disjoined"),
            BinaryOp::Set(SetOp::Union) => call("union"),
            BinaryOp::Set(SetOp::Difference) => call("difference"),
            BinaryOp::Set(SetOp::Intersection) => call("intersection"),
        }
    }
}
