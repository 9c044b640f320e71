//! Random expressions of a given type, which keep to the rules of the place where they stand.

use sra::model::FieldKind;

use super::Generator;
use super::shape::{Routine, Ty};

/// Which fields an expression may read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reads {
    Fixed,
    Scheduler,
    NoEvents,
    /// As the operand of a past operator: anything but `executed`.
    CycleEnds,
    CycleEndsNoEvents,
    Anything,
}

/// How many instances a past operator may be about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub enum Past {
    Never,
    OfOne,
    OfAny,
}

impl Reads {
    pub fn allows(self, kind: FieldKind) -> bool {
        use FieldKind::{Event, Executed, Timer};
        match self {
            Self::Fixed => !kind.is_mutable(),
            Self::Scheduler => !kind.is_mutable() || matches!(kind, Event | Timer | Executed),
            Self::NoEvents => kind != Event,
            Self::CycleEnds => kind != Executed,
            Self::CycleEndsNoEvents => !matches!(kind, Event | Executed),
            Self::Anything => true,
        }
    }

    /// Whether a routine that reads `other` may be called here.
    fn includes(self, other: Self) -> bool {
        let kinds = [FieldKind::Var, FieldKind::Event, FieldKind::Timer, FieldKind::Executed];
        kinds.into_iter().all(|kind| self.allows(kind) || !other.allows(kind))
    }
}

/// What an expression can mention where it stands.
#[derive(Clone)]
pub struct Visible {
    pub this: Option<usize>,
    /// Whether `All_C` may be mentioned.
    pub is_global: bool,
    pub reads: Reads,
    pub vars: Vec<(String, Ty)>,
    pub past: Past,
    /// Whether a set may be filtered.
    pub has_filters: bool,
}

impl Visible {
    pub fn of(class: usize, reads: Reads) -> Self {
        Self { this: Some(class), is_global: false, past: Past::OfOne, ..Self::global(reads) }
    }

    pub fn global(reads: Reads) -> Self {
        Self {
            this: None,
            is_global: true,
            reads,
            vars: vec![],
            past: Past::OfAny,
            has_filters: true,
        }
    }

    pub fn with(&self, name: &str, ty: Ty) -> Self {
        let mut visible = self.clone();
        visible.vars.push((name.to_owned(), ty));
        visible
    }
}

impl Generator {
    /// Every variable and field in reach, through at most one reference.
    pub fn terms(&self, visible: &Visible) -> Vec<(String, Ty)> {
        let mut terms = visible.vars.clone();
        // What the innermost variable offers comes up more often, so quantifiers are not idle.
        terms.extend(visible.vars.last().into_iter().cycle().take(2).cloned());
        terms.extend(visible.this.map(|class| ("this".to_owned(), Ty::Object(class))));
        let near: Vec<_> = terms.iter().flat_map(|term| self.fields_of(term, visible)).collect();
        let far: Vec<_> = near.iter().flat_map(|term| self.fields_of(term, visible)).collect();
        terms.extend(near.iter().chain(&near).chain(&far).cloned());
        if visible.is_global {
            let classes = self.shape.classes.iter().enumerate();
            terms.extend(classes.map(|(i, class)| (format!("All_{}", class.name), Ty::Set(i))));
        }
        let as_set = |(text, ty): &(String, Ty)| match ty {
            Ty::Optional(class) => Some((text.clone(), Ty::Set(*class))),
            _ => None,
        };
        terms.extend(terms.iter().filter_map(as_set).collect::<Vec<_>>());
        terms
    }

    fn fields_of(&self, (object, ty): &(String, Ty), visible: &Visible) -> Vec<(String, Ty)> {
        let Ty::Object(class) = *ty else { return vec![] };
        let owner = if object == "this" { String::new() } else { format!("{object}.") };
        let fields = self.shape.classes[class].fields.iter();
        (fields.filter(|field| visible.reads.allows(field.kind)))
            .flat_map(|field| match (format!("{owner}{}", field.name), field.kind) {
                (timer, FieldKind::Timer) => {
                    vec![(timer.clone() + ".active", Ty::Bool), (timer + ".remaining", Ty::Int)]
                }
                (path, _) => match field.ty {
                    Ty::Set(class) if field.is_list => {
                        let end = |word| (format!("{path}.{word}"), Ty::Optional(class));
                        vec![end("first"), end("last"), (path.clone(), field.ty), (path, field.ty)]
                    }
                    ty => vec![(path, ty)],
                },
            })
            .collect()
    }

    pub fn term(&mut self, visible: &Visible, fits: impl Fn(Ty) -> bool) -> Option<(String, Ty)> {
        let terms: Vec<_> = self.terms(visible).into_iter().filter(|(_, ty)| fits(*ty)).collect();
        self.pick(&terms)
    }

    /// `None` where no object or set of that class is in reach.
    pub fn expr(&mut self, visible: &Visible, ty: Ty, depth: u32) -> Option<String> {
        if ty == Ty::Bool {
            return Some(self.formula(visible, depth));
        } else if let addition @ Some(_) = self.addition(visible, ty, depth) {
            return addition;
        }
        let roll = if depth == 0 { 100 } else { self.rng.u32(..100) };
        let both = |this: &mut Self| {
            Some((this.expr(visible, ty, depth - 1)?, this.expr(visible, ty, depth - 1)?))
        };
        let compound = match (ty, roll) {
            (_, ..10) => both(self).map(|(then, otherwise)| {
                format!("(if {} then {then} else {otherwise})", self.formula(visible, depth - 1))
            }),
            (Ty::Int, ..40) => {
                both(self).map(|(a, b)| format!("({a} {} {b})", self.word(&["+", "-"])))
            }
            // One factor is fixed, so that no number grows faster than exponentially.
            (Ty::Int, ..45) => {
                (self.expr(&Visible { reads: Reads::Fixed, vars: vec![], ..*visible }, ty, 0))
                    .zip(self.expr(visible, ty, depth - 1))
                    .map(|(a, b)| format!("({a} * {b})"))
            }
            (Ty::Int, ..48) => self.expr(visible, ty, depth - 1).map(|inner| format!("-({inner})")),
            (Ty::Int, ..51) => self.set(visible, depth - 1).map(|(set, _)| format!("|{set}|")),
            (Ty::Set(_), ..35) => {
                both(self).map(|(a, b)| format!("({a} {} {b})", self.word(&["+", "-", "*"])))
            }
            (Ty::Set(class), ..47) => (0..self.rng.u32(1..=2))
                .map(|_| self.expr(visible, Ty::Object(class), 0))
                .collect::<Option<Vec<_>>>()
                .map(|members| format!("{{{}}}", members.join(", "))),
            _ => None,
        };
        compound.or_else(|| {
            if let Ty::Optional(class) = ty {
                return Some(self.optional_value(visible, class, depth));
            }
            let term = self.term(visible, |other| other == ty).map(|(text, _)| text);
            let is_scalar = matches!(ty, Ty::Int | Ty::Enum(_));
            if is_scalar && (term.is_none() || self.chance(45)) {
                return Some(self.constant(ty));
            }
            term
        })
    }

    /// A literal, or the name of a constant.
    pub fn constant(&mut self, ty: Ty) -> String {
        let named = self.shape.constants.iter().rfind(|it| it.1 == ty).map(|it| it.0.clone());
        named.filter(|_| self.chance(25)).unwrap_or_else(|| self.shape.literal(&mut self.rng, ty))
    }

    /// A set of any class, and that class.
    pub fn set(&mut self, visible: &Visible, depth: u32) -> Option<(String, usize)> {
        let (_, Ty::Set(class)) = self.term(visible, |ty| matches!(ty, Ty::Set(_)))? else {
            return None;
        };
        Some((self.expr(visible, Ty::Set(class), depth)?, class))
    }

    pub fn formula(&mut self, visible: &Visible, depth: u32) -> String {
        if let Some(addition) = self.addition(visible, Ty::Bool, depth) {
            return addition;
        }
        let roll = if depth == 0 { 100 } else { self.rng.u32(..100) };
        let compound = match roll {
            ..28 => {
                let operator = self.word(&["&&", "&&", "||", "||", "==>", "==>", "<==>", "!="]);
                let left = self.formula(visible, depth - 1);
                Some(format!("({left} {operator} {})", self.formula(visible, depth - 1)))
            }
            28..33 => Some(format!("!({})", self.formula(visible, depth - 1))),
            33..35 => {
                let [a, b, c] = [(); 3].map(|()| self.formula(visible, depth - 1));
                Some(format!("(if {a} then {b} else {c})"))
            }
            35..57 => self.quantified(visible, depth),
            57..69 => self.call_of(visible, Ty::Bool),
            _ => None,
        };
        compound.unwrap_or_else(|| self.atom(visible, depth.min(1)))
    }

    fn quantified(&mut self, visible: &Visible, depth: u32) -> Option<String> {
        let (set, class) = self.set(visible, depth.min(2) - 1)?;
        let count = if self.chance(12) { 2 } else { 1 };
        let vars: Vec<_> = (0..count).map(|_| self.names.fresh("x")).collect();
        let inner = vars.iter().fold(visible.clone(), |all, var| all.with(var, Ty::Object(class)));
        let word = self.word(&["forall", "exists"]);
        let body = self.formula(&inner, depth - 1);
        Some(format!("({word} {} in {set} : {body})", vars.join(", ")))
    }

    /// A call of a predicate or a function.
    pub fn call_of(&mut self, visible: &Visible, result: Ty) -> Option<String> {
        let fitting: Vec<_> =
            self.shape.predicates.iter().filter(|it| it.result == result).collect();
        let predicate = self.rng.choice(fitting)?.clone();
        if !visible.reads.includes(predicate.reads) || predicate.past > visible.past {
            return None;
        }
        let receiver = match predicate.class {
            Some(class) => self.expr(visible, Ty::Object(class), 0)? + ".",
            None => String::new(),
        };
        let receiver = if receiver == "this." { "" } else { &receiver };
        Some(format!("{receiver}{}", self.call(visible, &predicate)?))
    }

    pub fn call(&mut self, visible: &Visible, routine: &Routine) -> Option<String> {
        // An argument may be a call, so the nesting has to end.
        let depth = u32::from(!self.extra(60));
        let args = routine.params.iter().map(|&ty| self.expr(visible, ty, depth));
        Some(format!("{}({})", routine.name, args.collect::<Option<Vec<_>>>()?.join(", ")))
    }

    pub fn atom(&mut self, visible: &Visible, depth: u32) -> String {
        let is_scalar = |ty| !matches!(ty, Ty::Object(_) | Ty::Set(_));
        let scalar = self.chance(75).then(|| self.term(visible, is_scalar)).flatten();
        let Some((term, ty)) = scalar.or_else(|| self.term(visible, |_| true)) else {
            return self.rng.bool().to_string();
        };
        let (operator, other) = match ty {
            Ty::Bool => return format!("{}{term}", self.word(&["", "!"])),
            Ty::Int => (self.word(&["==", "!=", "<", "<=", "<=", ">", ">=", ">="]), ty),
            Ty::Object(class) if self.chance(55) => (self.word(&["in", "!in"]), Ty::Set(class)),
            Ty::Set(_) if self.chance(35) => {
                let set = self.expr(visible, ty, depth).unwrap_or(term);
                let operator = self.word(&["==", "<=", ">=", "<", ">", "!="]);
                return format!("(|{set}| {operator} {})", self.rng.u32(..3));
            }
            Ty::Set(_) => (self.word(&["==", "!=", "<=", "<=", "!!", "!!"]), ty),
            Ty::Enum(_) | Ty::Object(_) | Ty::Optional(_) => (self.word(&["==", "!="]), ty),
        };
        // A term compared with itself says nothing, so try again a few times.
        let right = (0..3).filter_map(|_| self.expr(visible, other, depth)).find(|r| *r != term);
        match (right, other) {
            (Some(right), Ty::Optional(_)) if self.chance(30) => {
                format!("({right} {operator} {term})")
            }
            (Some(right), _) => format!("({term} {operator} {right})"),
            (None, Ty::Set(_)) if ty == other => format!("({term} {operator} {{}})"),
            (None, _) => format!("({term} == {term})"),
        }
    }
}
