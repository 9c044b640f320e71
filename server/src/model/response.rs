//! What a `leadsto` claims, as formulas about the end of one cycle and its past.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::hidden::{Limit, Ranking, Response};
use super::{
    BinaryOp, BuiltIn, ClaimId, Domain, Expr, ExprKind, FieldId, FieldKind, Model, Quantifier,
    Type, ValueId, VarId,
};

/// Each ranking that is tried costs a proof, and a memory in every simulated state.
const MOST_GUESSES: usize = 8;

impl Response {
    /// `None` if the claim has no `leadsto`.
    pub(super) fn of(model: &Model, claim: ClaimId) -> Option<Self> {
        let (mut vars, mut members) = (vec![], vec![]);
        let mut body = model.claims[claim].kind.formula()?;
        while let ExprKind::Quantified {
            quantifier: Quantifier::Forall,
            vars: bound,
            domain,
            body: inner,
        } = &body.kind
        {
            for &var in bound {
                let mut domain = domain.clone();
                // A member of a set that changes counts if it is one when `p` holds.
                if let Domain::Set(set) = &mut domain
                    && let Type::Set(class) = set.ty
                    && model.reads_state(set)
                {
                    let all = set.beside(set.ty, ExprKind::AllOf(class));
                    let member = set.beside(Type::Object(class), ExprKind::Var(var));
                    members.push(member.with(BinaryOp::In, std::mem::replace(&mut **set, all)));
                }
                vars.push((var, domain));
            }
            body = inner;
        }
        let (op @ (BuiltIn::LeadsTo | BuiltIn::Within), [p, q, rest @ ..]) = body.built_in()?
        else {
            return None;
        };
        let truth = |kind| body.beside(Type::Bool, kind);
        let starts = members.into_iter().chain([p.clone(), q.negated()]).collect();
        let awaited = truth(BuiltIn::Since.call(vec![q.negated(), truth(ExprKind::And(starts))]));
        let mut it = Self { vars, awaited, limit: Limit::Rankings(vec![]) };
        it.limit = if op == BuiltIn::Within {
            let age = it.age();
            let in_time = age.with(BinaryOp::Le, rest[0].clone());
            Limit::Deadline { age, formula: it.closed(it.awaited.with(BinaryOp::Implies, in_time)) }
        } else if rest.is_empty() {
            // Without a timer or a counter, the empty tuple: that the wait is over after one cycle.
            let guesses = it.measures(model).into_iter().take(MOST_GUESSES).map(|it| vec![it]);
            let guesses = guesses.pad_using(1, |_| vec![]);
            Limit::Rankings(guesses.map(|tuple| it.ranking(tuple, false)).collect())
        } else {
            Limit::Rankings(vec![it.ranking(rest.to_vec(), true)])
        };
        Some(it)
    }

    fn age(&self) -> Expr {
        self.awaited.beside(Type::Int, BuiltIn::Duration.call(vec![self.awaited.clone()]))
    }

    fn closed(&self, formula: Expr) -> Expr {
        self.vars.iter().rfold(formula, |body, (var, domain)| {
            let (quantifier, vars, domain) = (Quantifier::Forall, vec![*var], domain.clone());
            let kind = ExprKind::Quantified { quantifier, vars, domain, body: Box::new(body) };
            self.awaited.beside(Type::Bool, kind)
        })
    }

    /// That the wait was on at the end of the cycle before.
    pub fn waited(&self) -> Expr {
        self.awaited.previous(Some(self.awaited.beside(Type::Bool, ExprKind::Bool(false))))
    }

    pub(super) fn ranking(&self, tuple: Vec<Expr>, is_written: bool) -> Ranking {
        let unmet = self.awaited.children()[0].clone();
        let still = self.awaited.beside(Type::Bool, ExprKind::And(vec![self.waited(), unmet]));
        let formula = self.closed(still.with(BinaryOp::Implies, falls(&self.awaited, &tuple)));
        Ranking { tuple, is_written, formula }
    }

    /// The claim's instances, and those that their params refer to.
    pub fn objects(&self, model: &Model) -> Vec<Expr> {
        let variable = |var: VarId| self.awaited.beside(model.vars[var].ty, ExprKind::Var(var));
        let own: Vec<Expr> = self.vars.iter().map(|it| variable(it.0)).collect();
        let linked = own.iter().flat_map(|it| fields(model, it, FieldKind::Param)).map(|it| it.1);
        let linked: Vec<Expr> = linked.filter(|it| matches!(it.ty, Type::Object(_))).collect();
        [own, linked].concat()
    }

    /// The timers and counters of its [`Self::objects`], and how far each counter is from a limit.
    pub fn measures(&self, model: &Model) -> Vec<Expr> {
        let (mut found, mut rising) = (vec![], vec![]);
        for object in &self.objects(model) {
            found.extend(fields(model, object, FieldKind::Timer).into_iter().map(|it| it.1));
            for (field, counter) in fields(model, object, FieldKind::Var) {
                if counter.ty != Type::Int {
                    continue;
                }
                let limits = model.range(field).map(|it| object.number(it.high.clone()));
                let limits = limits.into_iter().chain(upper_limits(model, field, object));
                rising.extend(limits.map(|limit| limit.with(BinaryOp::Sub, counter.clone())));
                found.push(counter);
            }
        }
        [found, rising].concat()
    }

    /// What is left of so many cycles, counted from the start of the wait, or for as long as `p` holds.
    pub fn time_left(&self, cycles: i64, p: Option<&Expr>) -> Expr {
        let duration = |p: &Expr| p.beside(Type::Int, BuiltIn::Duration.call(vec![p.clone()]));
        self.awaited.number(cycles).with(BinaryOp::Sub, p.map_or_else(|| self.age(), duration))
    }

    /// The formulas that are proved.
    pub fn formulas(&self) -> Vec<&Expr> {
        match &self.limit {
            Limit::Deadline { formula, .. } => vec![formula],
            Limit::Rankings(rankings) => rankings.iter().map(|it| &it.formula).collect(),
        }
    }
}

/// That a tuple is lexicographically less than a cycle ago, in a part that was at least 0.
fn falls(place: &Expr, tuple: &[Expr]) -> Expr {
    let truth = |kind| place.beside(Type::Bool, kind);
    let at = |(index, part): (usize, &Expr)| {
        let same = tuple[..index].iter().map(|it| it.with(BinaryOp::Eq, it.previous(None)));
        let less = part.with(BinaryOp::Lt, part.previous(None));
        let bounded = part.previous(None).with(BinaryOp::Ge, part.number(0));
        truth(ExprKind::And(same.chain([less, bounded]).collect()))
    };
    truth(ExprKind::Or(tuple.iter().enumerate().map(at).collect()))
}

/// An object's fields of one kind, each with the expression that reads it.
fn fields(model: &Model, object: &Expr, kind: FieldKind) -> Vec<(FieldId, Expr)> {
    let read = if kind == FieldKind::Timer { ExprKind::TimerRemaining } else { ExprKind::Field };
    let all = object.ty.class().into_iter().flat_map(|it| &model.classes[it].fields);
    let wanted = all.copied().filter(|&it| model.fields[it].kind == kind);
    wanted
        .map(|it| (it, object.beside(model.fields[it].ty, read(Box::new(object.clone()), it))))
        .collect()
}

/// What a counter may count up to: the positive constants and the params that its class compares it
/// with.
fn upper_limits(model: &Model, counter: FieldId, object: &Expr) -> Vec<Expr> {
    use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
    let own = |it: &Expr| {
        let ExprKind::Field(owner, field) = &it.kind else { return None };
        matches!(owner.kind, ExprKind::This).then_some(*field)
    };
    let (mut greatest, mut params) = (None, BTreeSet::new());
    model.walk(&mut |expr| {
        let ExprKind::Binary(Eq | Ne | Lt | Le | Gt | Ge, a, b) = &expr.kind else { return };
        for (_, limit) in [(a, b), (b, a)].into_iter().filter(|it| own(it.0) == Some(counter)) {
            let limit = match limit.built_in() {
                Some((BuiltIn::Constant(index), _)) => &model.additions.constants[index].value,
                _ => limit,
            };
            if let ExprKind::Int(number) = &limit.kind {
                greatest = greatest.take().max(Some(number.clone()));
            }
            params.extend(own(limit).filter(|&it| model.fields[it].kind == FieldKind::Param));
        }
    });
    let param = |it| object.beside(Type::Int, ExprKind::Field(Box::new(object.clone()), it));
    let constant = greatest.filter(num_traits::Signed::is_positive).map(|it| object.number(it));
    params.into_iter().map(param).chain(constant).collect()
}

impl Model {
    /// The location of an object.
    pub(crate) fn location_of(&self, object: &Expr) -> Option<Expr> {
        fields(self, object, FieldKind::Location).pop().map(|it| it.1)
    }

    /// A number for each value of an enum: `if e == A then 2 else if e == B then 1 else 0`.
    pub(crate) fn graded(&self, of: &Expr, grades: &BTreeMap<ValueId, usize>) -> Expr {
        let Type::Enum(ty) = of.ty else { return of.number(0) };
        grades.iter().filter(|it| *it.1 > 0).fold(of.number(0), |rest, (&value, &grade)| {
            let is = of.with(BinaryOp::Eq, of.beside(of.ty, ExprKind::Enum(ty, value)));
            let [is, grade, rest] = [is, of.number(grade), rest].map(Box::new);
            of.beside(Type::Int, ExprKind::If(is, grade, rest))
        })
    }

    /// The operands of the `leadsto` of a claim, as they are written.
    pub(crate) fn leadsto(&self, claim: ClaimId) -> Option<&[Expr]> {
        let mut body = self.claims[claim].kind.formula()?;
        while let ExprKind::Quantified { body: inner, .. } = &body.kind {
            body = inner;
        }
        let (BuiltIn::LeadsTo | BuiltIn::Within, operands) = body.built_in()? else { return None };
        Some(operands)
    }

    /// Whether the value of an expression can differ from one state to another.
    pub(crate) fn reads_state(&self, expr: &Expr) -> bool {
        let (mut pending, mut seen, mut found) =
            (vec![expr], rustc_hash::FxHashSet::default(), false);
        while let Some(next) = pending.pop() {
            next.walk(&mut |part| {
                use ExprKind::*;
                found |=
                    matches!(part.kind, TimerActive(..) | TimerRemaining(..) | Phase | Executed(_))
                        || matches!(part.kind, Field(_, it) if self.fields[it].kind.is_mutable())
                        || part.built_in().is_some_and(|(op, _)| op.is_past());
                if let Call { predicate, .. } = part.kind
                    && let Some(callee) = self.predicates.get(predicate)
                    && seen.insert(predicate)
                {
                    pending.push(&callee.body);
                }
            });
        }
        found
    }
}
