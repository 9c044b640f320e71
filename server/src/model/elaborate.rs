//! Declares what is hidden: a field for each memory and for the order of each list, and variables for
//! the forms that the lowering spells out.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::hidden::{Holder, Limit, Memory, Order, Response, Snapshots};
use super::past::Key;
use super::{
    BuiltIn, ClaimForm, ClaimId, ClassId, Decl, Expr, ExprKind, Field, FieldId, FieldKind, Link,
    Model, Type, Var, VarId,
};
use crate::syntax::Span;
use crate::syntax::phrase::unused;

impl Model {
    /// For a model without errors, once.
    pub(super) fn declare_hidden(&mut self, callees_first: &[super::PredicateId]) {
        let responses = self.claims.indices().filter_map(|it| Some((it, Response::of(self, it)?)));
        self.hidden.responses = responses.collect();
        let mut uses = Uses::default();
        callees_first.iter().for_each(|&it| uses.add(&self.predicates[it].body));
        self.formulas().for_each(|(_, formula)| uses.add(formula));
        self.transitions.iter().for_each(|it| uses.add(&it.guard));
        self.for_each_stmt(|stmt| stmt.for_each_expr(|it| uses.add(it)));
        self.hidden.responses.values().flat_map(Response::formulas).for_each(|it| uses.add(it));
        if uses.prevs.is_empty() && uses.functions.is_empty() && self.additions.links.is_empty() {
            return;
        }

        let mut names: FxHashSet<_> = self.fields.iter().map(|it| it.decl.name.clone()).collect();
        for (list, link) in self.additions.links.clone() {
            if link == Link::List {
                self.declare_order(list, uses.ends.contains(&list), &mut names);
            }
        }
        for (function, span) in uses.functions {
            let params = if function == BuiltIn::Abs { &["a"][..] } else { &["a", "b"] };
            let params = params.iter().map(|it| self.hidden_var(it, Type::Int, span)).collect();
            self.hidden.functions.insert(function, params);
        }
        for prev in uses.prevs {
            self.declare_memory(prev, &mut names);
        }
    }

    fn declare_order(&mut self, list: FieldId, has_ends: bool, names: &mut FxHashSet<String>) {
        let Field { decl, class, ty: Type::Set(member), .. } = &self.fields[list] else { return };
        let (class, member, span) = (*class, Type::Object(*member), decl.name_span);
        let decl = hidden_decl(&format!("position_in_{}", decl.name), span, names);
        let (kind, ty) = (FieldKind::Param, Type::Int);
        let field = self.fields.push(Field { decl, class, kind, ty, init: None });
        let vars = ["a", "b"].map(|name| self.hidden_var(name, member, span));
        self.hidden.orders.insert(list, Order { field, has_ends, vars });
    }

    /// The same model, which also remembers some mutable fields. Every id keeps its meaning.
    pub(crate) fn with_snapshots(&self, fields: &BTreeSet<FieldId>) -> (Self, Snapshots) {
        let mut model = Self { core: Default::default(), ..self.clone() };
        let mut names = self.fields.iter().map(|it| it.decl.name.clone()).collect();
        let node = |ty, kind| Expr { kind, ty, span: self.scheduler.span };
        let [no, yes] = [false, true].map(|it| node(Type::Bool, ExprKind::Bool(it)));
        let is_first = model.declare_memory(no.previous(Some(yes)), &mut names);
        let snapshot = |&id: &FieldId| {
            let Field { class, kind, ty, .. } = self.fields[id];
            let read =
                if kind == FieldKind::Timer { ExprKind::TimerRemaining } else { ExprKind::Field };
            let value = match self.hidden.memories.get(&id) {
                Some(memory) => memory.expr.clone(),
                None => node(ty, read(Box::new(node(Type::Object(class), ExprKind::This)), id)),
            };
            (id, model.declare_memory(value.previous(None), &mut names))
        };
        let of = fields.iter().map(snapshot).collect();
        (model, Snapshots { is_first, of })
    }

    /// The same model with more rankings to try for some claims, after those that they have.
    pub(crate) fn with_rankings(&self, tuples: Vec<(ClaimId, Vec<Expr>)>) -> Self {
        let mut model = Self { core: Default::default(), ..self.clone() };
        let mut names = self.fields.iter().map(|it| it.decl.name.clone()).collect();
        for (claim, tuple) in tuples {
            let (ranking, mut uses) =
                (self.hidden.responses[&claim].ranking(tuple, false), Uses::default());
            uses.add(&ranking.formula);
            uses.prevs.into_iter().for_each(|it| _ = model.declare_memory(it, &mut names));
            if let Some(Response { limit: Limit::Rankings(all), .. }) =
                model.hidden.responses.get_mut(&claim)
            {
                all.push(ranking);
            }
        }
        model
    }

    /// Whether a claim is one formula that must hold at the end of every cycle.
    pub(crate) fn is_about_ends(&self, claim: ClaimId) -> bool {
        matches!(self.claim_form(claim), ClaimForm::Property | ClaimForm::Deadline)
    }

    /// Whether a claim is a `leadsto` without a deadline.
    pub(crate) fn has_rankings(&self, claim: ClaimId) -> bool {
        self.claim_form(claim) == ClaimForm::Eventually
    }

    fn declare_memory(&mut self, expr: Expr, names: &mut FxHashSet<String>) -> FieldId {
        let (_, operands) = expr.built_in().expect("a memory is a `prev`");
        let Key { text, holders } = Key::of(self, operands);
        if let Some(&known) = self.hidden.keys.get(&text) {
            return known;
        }
        let decl = hidden_decl(&self.memory_stem(&operands[0]), expr.span, names);
        // One that takes no instance belongs to no class, and nothing reads this.
        let class = holders.first().map_or(ClassId::new(0), |(_, class)| *class);
        let (kind, ty) = (FieldKind::Var, expr.ty);
        let field = self.fields.push(Field { decl, class, kind, ty, init: None });
        let mut param = |&(holder, class): &(Holder, ClassId)| {
            let name = match holder {
                Holder::This => "x".to_owned(),
                Holder::Var(var) => self.vars[var].name.clone(),
            };
            self.hidden_var(&name, Type::Object(class), expr.span)
        };
        let params = holders.iter().map(&mut param).collect();
        let holders = holders.into_iter().map(|(holder, _)| holder).collect();
        self.hidden.keys.insert(text, field);
        self.hidden.memories.insert(field, Memory { expr, holders, params });
        field
    }

    /// Such as `prev_duration_hot`, for generated code.
    fn memory_stem(&self, argument: &Expr) -> String {
        let mut words = vec!["prev"];
        words.extend(argument.built_in().filter(|it| it.0.is_past()).map(|it| it.0.word()));
        let mut subject = None;
        argument.walk(&mut |part| {
            use ExprKind::{Call, Field, TimerActive, TimerRemaining};
            if let Field(_, it) | TimerActive(_, it) | TimerRemaining(_, it) = part.kind {
                subject.get_or_insert(self.field_name(it));
            } else if let Call { predicate, .. } = part.kind
                && let Some(callee) = self.predicates.get(predicate)
            {
                subject.get_or_insert(&callee.decl.name);
            }
        });
        words.extend(subject);
        words.join("_")
    }

    fn hidden_var(&mut self, name: &str, ty: Type, span: Span) -> VarId {
        self.vars.push(Var { name: name.to_owned(), span, ty })
    }

    /// Whether it is a memory or an order. Those are in no class's `fields`, and are read as entries.
    pub(crate) fn is_hidden(&self, field: FieldId) -> bool {
        self.hidden.memories.contains_key(&field) || self.ordered_by(field).is_some()
    }

    /// The fields that some class has.
    pub(crate) fn declared_fields(&self) -> impl Iterator<Item = (FieldId, &Field)> + Clone {
        let count = self.fields.len() - self.hidden.memories.len() - self.hidden.orders.len();
        self.fields.iter_enumerated().take(count)
    }

    /// The list whose order a field is.
    pub(crate) fn ordered_by(&self, order: FieldId) -> Option<FieldId> {
        self.hidden.orders.iter().find(|(_, it)| it.field == order).map(|(list, _)| *list)
    }

    /// The classes of the instances that a field is read at: one, unless it is hidden.
    pub(crate) fn owners(&self, field: FieldId) -> Vec<ClassId> {
        let class_of = |var: &VarId| self.vars[*var].ty.class();
        let member = self.ordered_by(field).and_then(|list| self.fields[list].ty.class());
        match self.hidden.memories.get(&field) {
            Some(memory) => memory.params.iter().filter_map(class_of).collect(),
            None => [self.fields[field].class].into_iter().chain(member).collect(),
        }
    }

    /// For the memory of a `duration(p)`: that it is one, and the memory `prev(p, false)` if there is
    /// one, which says whether the duration is positive.
    pub(crate) fn as_duration(&self, memory: FieldId) -> Option<Option<FieldId>> {
        let (_, [argument, first]) = self.hidden.memories.get(&memory)?.expr.built_in()? else {
            return None;
        };
        let (BuiltIn::Duration, [p]) = argument.built_in()? else { return None };
        let operands = [p.clone(), p.beside(Type::Bool, ExprKind::Bool(false))];
        matches!(&first.kind, ExprKind::Int(n) if num_traits::Zero::is_zero(n))
            .then(|| self.hidden.keys.get(&Key::of(self, &operands).text).copied())
    }
}

fn hidden_decl(stem: &str, span: Span, names: &mut FxHashSet<String>) -> Decl {
    let name = unused(stem, "_", |it| names.contains(it));
    names.insert(name.clone());
    Decl { name, name_span: span, span, doc: None }
}

#[derive(Default)]
struct Uses {
    /// Inner ones first.
    prevs: Vec<Expr>,
    functions: BTreeMap<BuiltIn, Span>,
    /// The lists whose `first` or `last` is read.
    ends: BTreeSet<FieldId>,
}

impl Uses {
    fn add(&mut self, expr: &Expr) {
        expr.for_each_child(|child| self.add(child));
        let Some((op, operands)) = expr.built_in() else { return };
        if op == BuiltIn::Prev {
            self.prevs.push(expr.clone());
        } else if let Some(definition) = expr.defined_by_prev() {
            self.add_outer_prevs(&definition);
        } else if let BuiltIn::Min | BuiltIn::Max | BuiltIn::Abs = op {
            self.functions.entry(op).or_insert(expr.span);
        } else if let BuiltIn::First | BuiltIn::Last = op
            && let ExprKind::Field(_, list) = operands[0].kind
        {
            self.ends.insert(list);
        }
    }

    fn add_outer_prevs(&mut self, expr: &Expr) {
        match expr.built_in() {
            Some((BuiltIn::Prev, _)) => self.prevs.push(expr.clone()),
            Some((op, _)) if op.is_past() => {}
            _ => expr.for_each_child(|child| self.add_outer_prevs(child)),
        }
    }
}
