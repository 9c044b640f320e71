//! Who is waiting for the `q` of a `leadsto`, in a state or as a formula.

use crate::core::{Expr, ExprKind};
use crate::logic::{Term, translate};
use crate::model::{Domain, Model, Quantifier, Response, VarId};
use crate::run::{Env, State, System, Value};

/// `forall … : p leadsto q`, lowered.
pub struct Wait {
    /// With their sets, which never change. `None` stands for every instance.
    vars: Vec<(VarId, Option<Expr>)>,
    /// That `p` has held, and `q` has not from then until now.
    pub awaited: Expr,
    /// The same, a cycle ago.
    waited: Expr,
    /// `!q`.
    pub unmet: Expr,
}

impl Wait {
    pub fn new(model: &Model, response: &Response) -> Self {
        let vars = response.vars.iter().map(|(var, domain)| match domain {
            Domain::All => (*var, None),
            Domain::Set(set) => (*var, Some(model.lower(set))),
        });
        let unmet = model.lower(response.awaited.children()[0]);
        let [awaited, waited] = [&response.awaited, &response.waited()].map(|it| model.lower(it));
        Self { vars: vars.collect(), awaited, waited, unmet }
    }

    /// Whether some instances waited at the end of the cycle before, and still do at the end of this one.
    pub fn goes_on(&self, system: &System, end: &State, scope: &mut Env) -> bool {
        system.truth(end, &self.waited, scope) && system.truth(end, &self.unmet, scope)
    }

    /// That some instances are waiting.
    pub fn anywhere(&self, model: &Model) -> Option<Term> {
        let closed = self.vars.iter().rfold(self.awaited.clone(), |body, (var, set)| {
            let (quantifier, set) = (Quantifier::Exists, set.clone().map(Box::new));
            let kind = ExprKind::Quantified { quantifier, var: *var, set, body: Box::new(body) };
            Expr { kind, ..self.awaited }
        });
        translate(model, None, &closed).ok()
    }

    /// Every choice of instances for the variables.
    pub fn scopes(&self, system: &System) -> Vec<Env> {
        let state = system.blank_state();
        self.vars.iter().fold(vec![Env::default()], |scopes, (var, set)| {
            let mut longer = vec![];
            for mut env in scopes {
                let members = match set {
                    None => system.instances().clone(),
                    Some(set) => system.value(&state, set, &mut env).as_set().clone(),
                };
                longer.extend(members.iter().map(|&member| {
                    let mut env = env.clone();
                    env.vars.push((*var, Value::Object(member)));
                    env
                }));
            }
            longer
        })
    }
}
