//! The interpreter on expressions as the user wrote them. Each call lowers its expression, so code
//! that evaluates one many times takes it from the core.

use super::{Blame, Env, State, System, Value};
use crate::model::{ClaimId, Expr};

impl System<'_> {
    /// Whether a formula without `this` and free variables is true.
    pub fn holds(&self, state: &State, formula: &Expr) -> bool {
        self.test(state, formula, &mut Env::default())
    }

    /// Evaluates a formula.
    pub fn test(&self, state: &State, formula: &Expr, env: &mut Env) -> bool {
        self.truth(state, &self.model.lower(formula), env)
    }

    pub fn eval(&self, state: &State, expr: &Expr, env: &mut Env) -> Value {
        self.value(state, &self.model.lower(expr), env)
    }

    /// `None` if the formula is true.
    pub fn why_false(&self, state: &State, formula: &Expr, env: &Env) -> Option<Blame> {
        self.blame(state, &self.model.lower(formula), env)
    }

    /// The formula of a claim, if it must hold in this state.
    pub fn due(&self, state: &State, claim: ClaimId) -> Option<&Expr> {
        self.required(state, claim).and(self.model.formula_of(claim))
    }
}
