//! A cube as a person would say it: references are followed, members are drawn from their sets,
//! and the variables have names.

use itertools::Itertools;

use super::feature::{Cube, Literal, Role, Shape};
use super::naming::{is_taken, word};
use super::statement::{Part, Topic};
use crate::emit::notation;
use crate::logic::{Form, Meaning, Symbol, Term, Var};
use crate::model::{ClassId, FieldKind, Model, Type};

/// Wider than any formula, which leaves line breaks to the formatter.
pub const ONE_LINE: usize = 1 << 20;

/// That, for all the variables, not all the parts hold.
#[derive(Clone)]
pub struct Clause {
    /// The name of each variable, and the set that it ranges over.
    pub binders: Vec<(String, String)>,
    pub parts: Vec<Part>,
}

impl Clause {
    /// One reading for each order of the variables that reads best; those differ only in names.
    pub fn readings(model: &Model, cube: &Cube) -> Vec<Self> {
        let mut readings: Vec<Self> = (0..cube.classes.len())
            .permutations(cube.classes.len())
            .map(|order| Reader::new(model, cube).read(&order))
            .collect();
        let rank = |it: &Self| {
            let free = it.binders.iter().filter(|binder| binder.1.starts_with("All_")).count();
            (it.binders.len(), free, it.parts.len(), it.binders.clone())
        };
        readings.sort_by_cached_key(|it| {
            (rank(it), it.parts.iter().map(|it| it.text.clone()).collect::<Vec<_>>())
        });
        let best = rank(&readings[0]);
        readings.retain(|it| rank(it) == best);
        readings
    }
}

struct Reader<'a> {
    model: &'a Model,
    classes: &'a [ClassId],
    /// Those that no binder has used up.
    literals: Vec<&'a Literal>,
    objects: Vec<Option<Term>>,
    binders: Vec<(String, String)>,
}

impl<'a> Reader<'a> {
    fn new(model: &'a Model, cube: &'a Cube) -> Self {
        let (literals, objects) = (cube.literals.iter().collect(), vec![None; cube.classes.len()]);
        Self { model, classes: &cube.classes, literals, objects, binders: vec![] }
    }

    fn read(mut self, order: &[usize]) -> Clause {
        for &variable in order {
            let object = self.link(variable, false).unwrap_or_else(|| self.bind(variable));
            self.objects[variable] = Some(object);
        }
        let objects: Vec<Term> = self.objects.iter().flatten().cloned().collect();
        let mut parts: Vec<Part> = self.literals.iter().map(|it| self.part(it, &objects)).collect();
        parts.sort_by(|a, b| (a.topic, &a.text).cmp(&(b.topic, &b.text)));
        Clause { binders: self.binders, parts }
    }

    /// Takes out a set or a reference that leads to a variable from an earlier one.
    fn link(&mut self, variable: usize, is_set: bool) -> Option<Term> {
        let (index, link) = self.literals.iter().enumerate().find_map(|(index, literal)| {
            let field = match (literal.feature.role, is_set) {
                (Role::Member(field), true) | (Role::Reference(field), false) => field,
                _ => return None,
            };
            let owner = self.objects[usize::from(literal.args[0])].clone()?;
            let leads_here = literal.is_affirmed() && usize::from(literal.args[1]) == variable;
            let link = match self.model.is_hidden(field) {
                true => Term::new(Form::Entry(field, vec![owner])),
                false => Term::field(field, owner),
            };
            leads_here.then_some((index, link))
        })?;
        self.literals.remove(index);
        Some(link)
    }

    fn bind(&mut self, variable: usize) -> Term {
        let class = self.classes[variable];
        let set = self.link(variable, true).unwrap_or_else(|| Term::all_of(class));
        let initial = self.model.class_name(class).chars().find(char::is_ascii_alphabetic);
        let initial = initial.map_or('x', |it| it.to_ascii_lowercase());
        let letters = (initial..='z').chain('a'..initial).map(String::from);
        let name = letters.chain((1..).map(|number| format!("{initial}{number}"))).find(|name| {
            !is_taken(self.model, name) && self.binders.iter().all(|binder| binder.0 != *name)
        });
        let name = name.unwrap_or_default();
        self.binders.push((name.clone(), self.text(&set)));
        Var::fresh(&name, class).term()
    }

    fn text(&self, term: &Term) -> String {
        notation::formula(self.model, term, ONE_LINE)
    }

    fn part(&self, literal: &Literal, objects: &[Term]) -> Part {
        let (model, feature) = (self.model, &literal.feature);
        let mut literal = literal.clone();
        let name = |arg: u8| self.text(&objects[usize::from(arg)]);
        if feature.symmetric
            && matches!(feature.shape, Shape::Flag(_))
            && name(literal.args[0]) > name(literal.args[1])
        {
            literal.args.swap(0, 1);
        }
        let negated = literal.negated();
        let (holds, fails) = (self.term(&literal, objects), self.term(&negated, objects));
        let kind = if let Role::Field(field) = feature.role {
            Some(model.fields[field].kind)
        } else {
            None
        };
        let (topic, weight) = match (feature.role, kind) {
            (Role::Phase, _) => (Topic::Phase, 2),
            (Role::Same, _) => (Topic::Configuration, 1),
            _ if feature.reads.is_empty() => (Topic::Configuration, 0),
            (_, Some(FieldKind::Executed)) => (Topic::Executed, 1),
            (_, Some(FieldKind::Location)) => (Topic::Location, 6),
            (_, Some(FieldKind::Event)) => (Topic::Event, 6),
            (_, Some(FieldKind::Input)) => (Topic::Input, 7),
            (_, Some(_)) => (Topic::Variable, 7),
            (_, None) => (Topic::Other, 9),
        };
        // "Is so" makes a better conclusion than "is not so".
        let affirms = !matches!(fails.form(), Form::Not(_) | Form::And(_));

        Part {
            text: self.text(&holds),
            topic,
            weight: weight + 3 * u8::from(affirms),
            words: (word(model, &literal), word(model, &negated)),
            role: feature.role,
            class: feature.vars.first().map(|var| var.class),
            holds,
            fails,
        }
    }

    fn term(&self, literal: &Literal, objects: &[Term]) -> Term {
        let mut args: Vec<_> =
            literal.args().iter().map(|&it| self.text(&objects[usize::from(it)])).collect();
        // Terms have their predicates inlined, so a call stands as a name.
        let callee = match literal.feature.role {
            Role::Predicate(id) => {
                let predicate = &self.model.predicates[id];
                predicate.class.map_or(String::new(), |_| args.remove(0) + ".")
                    + &predicate.decl.name
            }
            Role::Before(list) => {
                format!("{}.{}.before", args.remove(0), self.model.field_name(list))
            }
            _ => return self.apart(&literal.term(objects)),
        };
        let call = format!("{callee}({})", args.join(", "));
        let call = Term::new(Form::Symbol(Symbol::new(call, Type::Bool, Meaning::Free), None));
        if literal.is_affirmed() { call } else { !call }
    }

    /// The term with no variable in it that would hide one of the binders.
    fn apart(&self, term: &Term) -> Term {
        let hides = |name: &str| self.binders.iter().any(|binder| binder.0 == name);
        if let Form::Quantified(quantifier, var, set, body) = term.form()
            && hides(&var.name)
        {
            let renamed = Var::fresh(&format!("{}0", var.name), var.class);
            let body = self.apart(&body.substitute(var, &renamed.term()));
            return Term::quantified(*quantifier, renamed, self.apart(set), body);
        }
        if let Form::Filter(var, set, body) = term.form()
            && hides(&var.name)
        {
            let renamed = Var::fresh(&format!("{}0", var.name), var.class);
            let body = self.apart(&body.substitute(var, &renamed.term()));
            return Term::new(Form::Filter(renamed, self.apart(set), body));
        }
        term.map_children(|child| self.apart(child))
    }
}
