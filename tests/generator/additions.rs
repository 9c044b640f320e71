//! Expressions that only an extended model has: the past, division, functions, and links.

use sra::model::FieldKind;

use super::Generator;
use super::expressions::{Past, Reads, Visible};
use super::shape::{Field, Ty};

impl Generator {
    /// `None` if the dice or the place are against it.
    pub fn addition(&mut self, visible: &Visible, ty: Ty, depth: u32) -> Option<String> {
        if !self.is_extended || depth == 0 || !self.chance(35) {
            return None;
        }
        let depth = depth - 1;
        match (ty, self.rng.u32(..100)) {
            (Ty::Set(class), ..70) if visible.has_filters => {
                let (var, set) = (self.names.fresh("x"), self.expr(visible, ty, depth)?);
                let condition = self.formula(&visible.with(&var, Ty::Object(class)), depth);
                Some(format!("{{{var} in {set} : {condition}}}"))
            }
            (Ty::Set(class), _) => self.optional(visible, class, depth + 1),
            (Ty::Object(_) | Ty::Optional(_), _) => None,
            (_, ..15) => self.call_of(visible, ty),
            (_, ..32) | (Ty::Enum(_), _) => self.prev(visible, ty, depth),
            (Ty::Bool, ..68) => {
                let inner = self.looking_back(visible)?;
                let p = self.formula(&inner, depth);
                Some(match self.word(&["rose", "fell", "once", "historically", "since"]) {
                    "since" => format!("({p} since {})", self.formula(&inner, depth)),
                    word => format!("{word}({p})"),
                })
            }
            (Ty::Bool, ..82) => self.one_of(visible, depth),
            (Ty::Bool, _) => {
                let (list, field) = self.field_term(visible, |field| field.is_list)?;
                let Ty::Set(class) = field.ty else { return None };
                let [a, b] = [(); 2].map(|()| self.expr(visible, Ty::Object(class), 0));
                let (x, y) = (self.names.fresh("x"), self.names.fresh("x"));
                if let (Some(a), Some(b), true) = (a, b, self.chance(50)) {
                    return Some(format!("{list}.before({a}, {b})"));
                }
                let inner = visible.with(&x, Ty::Object(class)).with(&y, Ty::Object(class));
                let body = self.formula(&inner, depth);
                Some(format!("(forall {x}, {y} in {list} : {list}.before({x}, {y}) ==> {body})"))
            }
            (Ty::Int, ..45) => {
                let inner = self.looking_back(visible)?;
                Some(format!("duration({})", self.formula(&inner, depth)))
            }
            (Ty::Int, ..75) => {
                let (dividend, divisor) = (self.expr(visible, ty, depth)?, self.divisor(visible));
                Some(format!("({dividend} {} {divisor})", self.word(&["/", "%"])))
            }
            (Ty::Int, ..83) => Some(format!("abs({})", self.expr(visible, ty, depth)?)),
            (Ty::Int, _) => {
                let (a, b) = (self.expr(visible, ty, depth)?, self.expr(visible, ty, depth)?);
                Some(format!("{}({a}, {b})", self.word(&["min", "max"])))
            }
        }
    }

    /// What the operand of a past operator can mention, if one may stand here.
    fn looking_back(&mut self, visible: &Visible) -> Option<Visible> {
        if visible.past == Past::Never || matches!(visible.reads, Reads::Fixed | Reads::Scheduler) {
            return None;
        }
        let mut inner = visible.clone();
        inner.vars.retain(|(name, ty)| matches!(ty, Ty::Object(_)) && !self.lets.contains(name));
        let has_events = matches!(visible.reads, Reads::Anything | Reads::CycleEnds);
        inner.reads = match visible.past {
            Past::OfAny if has_events => Reads::CycleEnds,
            _ => Reads::CycleEndsNoEvents,
        };
        if visible.past == Past::OfOne && !inner.vars.is_empty() {
            let var = self.pick(&inner.vars).filter(|_| inner.this.is_none() || self.chance(70));
            inner.this = inner.this.filter(|_| var.is_none());
            inner.vars = var.into_iter().collect();
        }
        Some(inner)
    }

    fn prev(&mut self, visible: &Visible, ty: Ty, depth: u32) -> Option<String> {
        let inner = self.looking_back(visible)?;
        let argument = match ty {
            Ty::Optional(class) => self.optional(&inner, class, depth)?,
            // Not a literal, which has no past to speak of.
            _ if depth == 0 && self.chance(80) => self.term(&inner, |it| it == ty)?.0,
            _ => self.expr(&inner, ty, depth.max(1))?,
        };
        if self.chance(50) {
            return Some(format!("prev({argument})"));
        }
        let first = self.expr(&Visible { reads: Reads::Fixed, ..inner }, ty, 0)?;
        Some(format!("prev({argument}, {first})"))
    }

    /// An optional reference that is one by itself, unlike `none` or an instance.
    pub fn optional(&mut self, visible: &Visible, class: usize, depth: u32) -> Option<String> {
        let ty = Ty::Optional(class);
        let compound = match if depth == 0 { 100 } else { self.rng.u32(..100) } {
            ..25 => self.prev(visible, ty, depth - 1),
            25..45 => self.call_of(visible, ty),
            45..60 => {
                let mut branches = [self.optional(visible, class, 0)?, self.expr(visible, ty, 0)?];
                self.rng.shuffle(&mut branches);
                let [a, b] = branches;
                Some(format!("(if {} then {a} else {b})", self.formula(visible, depth - 1)))
            }
            _ => None,
        };
        compound.or_else(|| Some(self.term(visible, |it| it == ty)?.0))
    }

    /// What can be assigned to an optional reference.
    pub fn optional_value(&mut self, visible: &Visible, class: usize, depth: u32) -> String {
        let value = match self.rng.u32(..10) {
            ..5 => self.expr(visible, Ty::Object(class), 0),
            5..8 => self.optional(visible, class, depth),
            _ => None,
        };
        value.unwrap_or_else(|| "none".to_owned())
    }

    fn one_of(&mut self, visible: &Visible, depth: u32) -> Option<String> {
        let fits = |ty| matches!(ty, Ty::Int | Ty::Enum(_) | Ty::Optional(_));
        let (term, ty) = self.term(visible, fits)?;
        let options = (0..self.rng.u32(1..=3)).map(|_| self.expr(visible, ty, depth));
        let options = options.collect::<Option<Vec<_>>>()?.join(", ");
        Some(format!("({term} {} {{{options}}})", self.word(&["in", "in", "!in"])))
    }

    fn divisor(&mut self, visible: &Visible) -> String {
        let is_positive = |field: &Field| {
            field.kind != FieldKind::Var && field.range.as_ref().is_some_and(|it| *it.start() > 0)
        };
        let constant = self.shape.constants.first().map(|(name, _)| name.clone());
        let chosen = match self.rng.u32(..10) {
            ..5 => self.field_term(visible, is_positive).map(|(path, _)| path),
            5 => constant.map(|name| format!("({name} + 1)")),
            6 => constant,
            _ => None,
        };
        chosen.unwrap_or_else(|| self.word(&["1", "2", "2", "3"]).to_owned())
    }

    /// A field of an instance that is in reach.
    fn field_term(
        &mut self,
        visible: &Visible,
        fits: impl Fn(&Field) -> bool,
    ) -> Option<(String, Field)> {
        let mut found = vec![];
        for (object, ty) in self.terms(visible) {
            let Ty::Object(class) = ty else { continue };
            let fields = self.shape.classes[class].fields.iter();
            let fields = fields.filter(|it| fits(it) && visible.reads.allows(it.kind));
            found.extend(fields.map(|it| (format!("{object}.{}", it.name), it.clone())));
        }
        self.pick(&found)
    }

    /// A `let`, whose name joins what is visible.
    pub fn let_statement(&mut self, visible: &mut Visible) -> Option<String> {
        let (_, ty) = self.term(visible, |_| true)?;
        let kept = Visible { has_filters: false, ..visible.clone() };
        let value = match ty {
            Ty::Optional(class) => self.optional(&kept, class, 1)?,
            _ => self.expr(&kept, ty, 1)?,
        };
        let name = self.names.fresh("n");
        *visible = visible.with(&name, ty);
        self.lets.push(name.clone());
        Some(format!("let {name} = {value};"))
    }
}
