//! Expanded terms as SMT-LIB, with the declarations that they need.
//!
//! Every generated name has one of `$ ! ?` in it, which no SRA name and no SMT-LIB keyword has.

use std::borrow::Cow;
use std::fmt::{Display, Write};
use std::sync::Arc;

use itertools::Itertools;
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{ArithOp, Division, Form, Meaning, SetOp, Symbol, Term, Var, no_set};
use crate::model::{ClassId, EnumId, FieldId, Model, Quantifier, Type, ValueId};

/// Keeps to printable ASCII. Different names stay different.
pub(super) fn escape(name: &str) -> Cow<'_, str> {
    let plain = |c: char| c == ' ' || c.is_ascii_graphic();
    if name.chars().all(plain) {
        return name.into();
    }
    name.chars()
        .map(|c| if plain(c) { c.to_string() } else { format!("%{:x}%", u32::from(c)) })
        .collect()
}

/// Writes queries for one context of a solver, so that each name is declared once.
pub(crate) struct Writer<'m> {
    model: &'m Model,
    /// Those that no script has yet.
    pub(super) declarations: String,
    sorts: FxHashMap<Type, String>,
    functions: FxHashSet<String>,
    symbols: FxHashMap<Arc<Symbol>, String>,
    free: Vec<Var>,
    bound: Vec<Var>,
    instances: Vec<(ClassId, u32)>,
    /// The patterns with a filter whose size is asked for. Such a size is named by its position.
    filters: Vec<Term>,
}

impl<'m> Writer<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            declarations: String::new(),
            sorts: FxHashMap::default(),
            functions: FxHashSet::default(),
            symbols: FxHashMap::default(),
            free: Vec::new(),
            bound: Vec::new(),
            instances: Vec::new(),
            filters: Vec::new(),
        }
    }

    /// Must come before the terms are printed.
    pub(super) fn declare<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) {
        for symbol in Term::symbols(terms) {
            if !self.symbols.contains_key(&symbol) {
                self.define(symbol);
            }
        }
    }

    pub(super) fn print(&mut self, term: &Term) -> String {
        let mut out = String::new();
        self.term(term, &mut out);
        out
    }

    fn sort(&mut self, ty: Type) -> String {
        if let Some(name) = self.sorts.get(&ty) {
            return name.clone();
        }
        let name = match ty {
            Type::Int => "Int".to_owned(),
            Type::Enum(id) => {
                let declared = &self.model.enums[id];
                let values = declared
                    .values
                    .indices()
                    .map(|it| format!("({})", self.value(id, it)))
                    .join("");
                // A warm Z3 knows a datatype by its name even after `pop`, so an edited enum needs a new one.
                let hash = blake3::hash(values.as_bytes()).to_hex();
                let name = format!("${}${}", escape(&declared.decl.name), &hash[..12]);
                self.add(format_args!("(declare-datatypes (({name} 0)) (({values})))"));
                name
            }
            Type::Object(class) => {
                let name = format!("${}", self.class(class));
                self.add(format_args!("(declare-sort {name} 0)"));
                name
            }
            Type::Bool | Type::Set(_) | Type::AnyObject => "Bool".to_owned(),
        };
        self.sorts.insert(ty, name.clone());
        name
    }

    fn add(&mut self, declaration: impl Display) {
        let _ = writeln!(self.declarations, "{declaration}");
    }

    fn class(&self, class: ClassId) -> Cow<'m, str> {
        escape(self.model.class_name(class))
    }

    fn value(&self, of: EnumId, value: ValueId) -> String {
        let value = escape(self.model.value_name(of, value));
        format!("{}${value}", escape(&self.model.enums[of].decl.name))
    }

    fn field(&self, field: FieldId) -> String {
        let is_hidden = self.model.is_hidden(field);
        let class =
            if is_hidden { "$$hidden".into() } else { self.class(self.model.fields[field].class) };
        format!("{class}${}", escape(self.model.field_name(field)))
    }

    fn define(&mut self, symbol: Arc<Symbol>) {
        let name = format!("{}!!{}", escape(&symbol.name).replace('\'', "~"), self.symbols.len());
        let sort = self.sort(symbol.ty);
        let declaration = match &symbol.meaning {
            Meaning::Free => format!("(declare-const {name} {sort})"),
            // An equation, since Z3 would expand a chain of macros at each use.
            Meaning::Value(body) => {
                format!("(declare-const {name} {sort})\n(assert (= {name} {}))", self.print(body))
            }
            Meaning::Function(class, body) => {
                let domain = self.sort(Type::Object(*class));
                self.bound.push(Var::each(*class));
                let body = self.print(body);
                self.bound.pop();
                format!("(define-fun {name} ((x?0 {domain})) {sort} {body})")
            }
        };
        self.add(declaration);
        self.symbols.insert(symbol, name);
    }

    /// An uninterpreted function, declared at its first use.
    fn call(&mut self, name: &str, args: &[&Term], result: Type, out: &mut String) {
        if !self.functions.contains(name) {
            let domain = args.iter().map(|arg| self.sort(arg.ty(self.model))).join(" ");
            let range = self.sort(result);
            self.add(format_args!("(declare-fun {name} ({domain}) {range})"));
            self.functions.insert(name.to_owned());
        }
        if args.is_empty() {
            out.push_str(name)
        } else {
            self.apply(name, args.iter().copied(), out)
        }
    }

    fn apply<'t>(&mut self, head: &str, args: impl Iterator<Item = &'t Term>, out: &mut String) {
        out.push('(');
        out.push_str(head);
        for arg in args {
            out.push(' ');
            self.term(arg, out);
        }
        out.push(')');
    }

    fn variable(&mut self, var: &Var, out: &mut String) {
        if let Some(depth) = self.bound.iter().rposition(|it| it == var) {
            let _ = write!(out, "{}?{depth}", escape(&self.bound[depth].name));
            return;
        }
        let index = self.free.iter().position(|it| it == var).unwrap_or_else(|| {
            self.free.push(var.clone());
            self.free.len() - 1
        });
        self.call(&format!("{}!{index}", escape(&var.name)), &[], Type::Object(var.class), out);
    }

    fn instance(&mut self, class: ClassId, number: u32, out: &mut String) {
        let name = self.class(class);
        self.call(&format!("{name}${number}"), &[], Type::Object(class), out);
        if !self.instances.contains(&(class, number)) {
            for (_, other) in self.instances.iter().filter(|it| it.0 == class) {
                let _ = writeln!(
                    self.declarations,
                    "(assert (distinct {name}${number} {name}${other}))"
                );
            }
            self.instances.push((class, number));
        }
    }

    fn member(&mut self, object: &Term, set: &Term, out: &mut String) {
        match set.form() {
            Form::AllOf(class) => {
                self.call(&format!("{}$$all", self.class(*class)), &[object], Type::Bool, out)
            }
            Form::Field(field, owner) => {
                self.call(&self.field(*field), &[owner, object], Type::Bool, out)
            }
            Form::Entry(field, instances) => {
                let args: Vec<_> = instances.iter().chain([object]).collect();
                self.call(&self.field(*field), &args, Type::Bool, out)
            }
            Form::SetLiteral(..)
            | Form::SetOp(..)
            | Form::Ite(..)
            | Form::Filter(..)
            | no_set!() => {
                unreachable!("expansion leaves no other set")
            }
        }
    }

    /// Names the pattern of a set in prefix form, and collects the objects in it.
    fn pattern<'t>(&self, set: &'t Term, name: &mut String, objects: &mut Vec<&'t Term>) {
        let _ = match set.form() {
            Form::AllOf(class) => write!(name, "/{}", self.class(*class)),
            Form::Field(field, _) | Form::Entry(field, _) => {
                write!(name, "/{}", self.field(*field))
            }
            Form::SetLiteral(class, members) => {
                write!(name, "/{}${}", self.class(*class), members.len())
            }
            Form::SetOp(op, a, b) => {
                name.push_str(match op {
                    SetOp::Union => "/+",
                    SetOp::Difference => "/-",
                    SetOp::Intersection => "/*",
                });
                self.pattern(a, name, objects);
                return self.pattern(b, name, objects);
            }
            Form::Ite(..) | Form::Filter(..) | no_set!() => {
                unreachable!("expansion leaves no other set")
            }
        };
        objects.extend(set.form().children());
    }

    fn term(&mut self, term: &Term, out: &mut String) {
        let ty = || term.ty(self.model);
        let head = match term.form() {
            Form::Bool(value) => return out.push_str(if *value { "true" } else { "false" }),
            Form::Int(value) if value.is_negative() => {
                return out.push_str(&format!("(- {})", value.magnitude()));
            }
            Form::Int(value) => return out.push_str(&value.to_string()),
            Form::Enum(id, value) => {
                self.sort(Type::Enum(*id));
                return out.push_str(&self.value(*id, *value));
            }
            Form::Phase => return self.call("$$phase", &[], ty(), out),
            Form::Var(var) => return self.variable(var, out),
            Form::Instance(class, number) => return self.instance(*class, *number, out),
            Form::Symbol(symbol, None) => return out.push_str(&self.symbols[symbol]),
            Form::Symbol(symbol, Some(_)) => {
                return self.apply(&self.symbols[symbol].clone(), term.form().children(), out);
            }
            Form::Field(field, object) => {
                return self.call(&self.field(*field), &[object], ty(), out);
            }
            Form::NextInput(field, object) => {
                return self.call(&format!("{}$next", self.field(*field)), &[object], ty(), out);
            }
            Form::Slot(field, n, object) => {
                return self.call(&format!("{}$slot{n}", self.field(*field)), &[object], ty(), out);
            }
            Form::Filled(field, n, object) => {
                let name = format!("{}$filled{n}", self.field(*field));
                return self.call(&name, &[object], ty(), out);
            }
            Form::Member(object, set) => return self.member(object, set, out),
            Form::Entry(field, instances) => {
                return self.call(&self.field(*field), &Vec::from_iter(instances), ty(), out);
            }
            Form::Size(set) if set.has_filter() => {
                let (pattern, objects) = set.filter_pattern(self.model);
                let known = self.filters.iter().position(|it| *it == pattern);
                let name = format!("$$size/filter{}", known.unwrap_or(self.filters.len()));
                self.filters.extend(known.is_none().then_some(pattern));
                return self.call(&name, &Vec::from_iter(&objects), Type::Int, out);
            }
            Form::Size(set) => {
                let (mut name, mut objects) = ("$$size".to_owned(), Vec::new());
                self.pattern(set, &mut name, &mut objects);
                return self.call(&name, &objects, Type::Int, out);
            }
            Form::Quantified(quantifier, ..) => return self.quantified(*quantifier, term, out),
            Form::Not(_) => "not",
            Form::And(_) => "and",
            Form::Or(_) => "or",
            Form::Implies(..) => "=>",
            Form::Eq(..) => "=",
            Form::Ite(..) => "ite",
            Form::Compare(op, ..) => op.symbol(),
            Form::Arith(ArithOp::Add, ..) => "+",
            Form::Arith(ArithOp::Sub, ..) => "-",
            Form::Arith(ArithOp::Mul, ..) => "*",
            Form::Divide(Division::Quotient, ..) => "div",
            Form::Divide(Division::Remainder, ..) => "mod",
            Form::AllOf(_)
            | Form::Filter(..)
            | Form::SetLiteral(..)
            | Form::SetOp(..)
            | Form::Subset(..)
            | Form::Disjoint(..) => {
                unreachable!("expansion leaves no set algebra")
            }
        };
        self.apply(head, term.form().children(), out);
    }

    /// Directly nested quantifiers of one kind become one, which Z3 instantiates in one go.
    fn quantified(&mut self, quantifier: Quantifier, mut term: &Term, out: &mut String) {
        let depth = self.bound.len();
        let (mut binders, mut ranges, mut shunned) = (String::new(), String::new(), String::new());
        while let Form::Quantified(inner, var, set, body) = term.form()
            && *inner == quantifier
        {
            // The set lies outside the variable's scope, so the variable is bound under a stand-in first.
            let stand_in = Var::fresh(&var.name, var.class);
            let sort = self.sort(Type::Object(var.class));
            let _ = write!(binders, "({}?{} {sort})", escape(&var.name), self.bound.len());
            self.bound.push(stand_in.clone());
            let mut range = String::new();
            self.member(&stand_in.term(), set, &mut range);
            let _ = write!(ranges, " {range}");
            // As a pattern it would fire on every object, and each reference would make another.
            if let Form::AllOf(_) = set.form() {
                let _ = write!(shunned, " :no-pattern {range}");
            }
            self.bound.pop();
            self.bound.push(var.clone());
            term = body;
        }
        let (keyword, joint) =
            if quantifier == Quantifier::Forall { ("forall", "=>") } else { ("exists", "and") };
        let (open, close) = if shunned.is_empty() { ("", "") } else { ("(! ", ")") };
        let _ = write!(out, "({keyword} ({binders}) {open}({joint}{ranges} ");
        self.term(term, out);
        let _ = write!(out, "){shunned}{close})");
        self.bound.truncate(depth);
    }
}
