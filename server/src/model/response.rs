//! What a `leadsto` claims, as formulas about the end of one cycle and its past.

use super::hidden::{Limit, Ranking, Response};
use super::{
    BinaryOp, BuiltIn, ClaimId, Domain, Expr, ExprKind, FieldId, FieldKind, Model, Quantifier,
    Type, VarId,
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
        let closed = |formula| {
            vars.iter().rfold(formula, |body, (var, domain)| {
                let (quantifier, vars, domain) = (Quantifier::Forall, vec![*var], domain.clone());
                truth(ExprKind::Quantified { quantifier, vars, domain, body: Box::new(body) })
            })
        };
        let ranking = |tuple: Vec<Expr>| {
            let before = awaited.previous(Some(truth(ExprKind::Bool(false))));
            let still = truth(ExprKind::And(vec![before, q.negated()]));
            let formula = closed(still.with(BinaryOp::Implies, falls(body, &tuple)));
            Ranking { tuple, is_written: !rest.is_empty(), formula }
        };
        let limit = if op == BuiltIn::Within {
            let age = body.beside(Type::Int, BuiltIn::Duration.call(vec![awaited.clone()]));
            let in_time = age.with(BinaryOp::Le, rest[0].clone());
            Limit::Deadline { age, formula: closed(awaited.with(BinaryOp::Implies, in_time)) }
        } else if rest.is_empty() {
            Limit::Rankings(guesses(model, body, &vars).into_iter().map(ranking).collect())
        } else {
            Limit::Rankings(vec![ranking(rest.to_vec())])
        };
        Some(Self { vars, awaited, limit })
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

/// The timers and counters of the claim's instances, and of those that their params refer to.
/// Without any, the empty tuple: that the wait is over after one cycle.
fn guesses(model: &Model, place: &Expr, vars: &[(VarId, Domain)]) -> Vec<Vec<Expr>> {
    let read = |object: &Expr, field: FieldId| {
        let (object, declared) = (Box::new(object.clone()), &model.fields[field]);
        let is_timer = declared.kind == FieldKind::Timer;
        let kind = if is_timer { ExprKind::TimerRemaining } else { ExprKind::Field };
        place.beside(declared.ty, kind(object, field))
    };
    let fields = |object: &Expr, kind: FieldKind| match object.ty {
        Type::Object(class) => {
            let fields = model.classes[class].fields.iter();
            fields.copied().filter(|&it| model.fields[it].kind == kind).collect()
        }
        _ => vec![],
    };
    let own = vars.iter().map(|&(var, _)| place.beside(model.vars[var].ty, ExprKind::Var(var)));
    let own: Vec<Expr> = own.collect();
    let linked =
        own.iter().flat_map(|it| fields(it, FieldKind::Param).into_iter().map(|f| read(it, f)));
    let (mut found, mut rising) = (vec![], vec![]);
    for object in own.iter().cloned().chain(linked) {
        found.extend(fields(&object, FieldKind::Timer).into_iter().map(|it| read(&object, it)));
        for field in fields(&object, FieldKind::Var) {
            if model.fields[field].ty != Type::Int {
                continue;
            }
            let counter = read(&object, field);
            let limits = model.range(field).map(|it| place.number(it.high.clone()));
            let limits = limits.into_iter().chain(upper_limits(model, field, &object));
            found.push(counter.clone());
            rising.extend(limits.map(|limit| limit.with(BinaryOp::Sub, counter.clone())));
        }
    }
    found.extend(rising);
    found.truncate(MOST_GUESSES);
    if found.is_empty() { vec![vec![]] } else { found.into_iter().map(|it| vec![it]).collect() }
}

/// What a counter may count up to: the positive constants and the params that its class compares it
/// with.
fn upper_limits(model: &Model, counter: FieldId, object: &Expr) -> Vec<Expr> {
    use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
    let own = |it: &Expr| {
        let ExprKind::Field(owner, field) = &it.kind else { return None };
        matches!(owner.kind, ExprKind::This).then_some(*field)
    };
    let (mut greatest, mut params) = (None, std::collections::BTreeSet::new());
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
