//! What the tasks of one verification share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::cache::Cache;
use super::solver::Effort;
use super::{Cost, Engine, Event, Notice, ObligationReport, Prover, Reply, Request, Status};
use crate::emit::smt::{self, Script};
use crate::logic::{Expansion, Grounding, Query, Term, Theory};
use crate::model::{ClaimId, ClassId, Model};
use crate::prover::{Fault, Pool, Problem, Program};

/// A real Z3 may crash or hang on the odd query. After this many it is not asked again.
const MAX_FAULTS: usize = 3;

/// The most instances of each class in a small configuration, in the order tried.
const SCOPES: [u32; 2] = [2, 5];

/// What a question is about, for the report.
#[derive(Clone, Debug)]
pub struct Topic {
    pub id: String,
    pub kind: &'static str,
    pub class: Option<ClassId>,
    pub claim: Option<ClaimId>,
}

pub struct Context {
    pub theory: Arc<Theory>,
    pub request: Request,
    pub z3: Program,
    pub(super) engine: Arc<Engine>,
    events: Box<dyn Fn(Event) + Send + Sync>,
    log: Mutex<Log>,
}

#[derive(Default)]
struct Log {
    obligations: Vec<ObligationReport>,
    faults: Vec<Fault>,
}

impl Context {
    pub(super) fn new(
        engine: Arc<Engine>,
        theory: Arc<Theory>,
        request: Request,
        z3: Program,
        events: impl Fn(Event) + Send + Sync + 'static,
    ) -> Arc<Self> {
        Arc::new(Self {
            theory,
            request,
            z3,
            engine,
            events: Box::new(events),
            log: Mutex::default(),
        })
    }

    pub fn model(&self) -> &Model {
        &self.theory.model
    }

    pub fn grounding(&self) -> Option<&Grounding> {
        self.request.grounding.then_some(&self.theory.grounding)
    }

    pub fn cache(&self) -> &Cache {
        &self.engine.cache
    }

    pub fn pool(&self) -> &Pool {
        &self.engine.pool
    }

    pub fn emit(&self, event: Event) {
        (self.events)(event);
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a line to the report's list of obligations.
    pub fn record(&self, topic: Topic, prover: Prover, status: Status, cost: Cost) {
        let Topic { id, kind, class, claim } = topic;
        let Cost { asked, millis, resource_count } = cost;
        self.log().obligations.push(ObligationReport {
            id,
            kind,
            class,
            claim,
            prover,
            status,
            cached: !asked,
            millis,
            resource_count,
        });
    }

    /// As [`Self::solve`], for a query about configurations of any size. It is `Sat` only if a real,
    /// finite configuration satisfies it.
    pub async fn decide(&self, query: &Query, budget: u64) -> (Reply, Cost) {
        let (reply, cost) = self.solve(&smt::script(self.model(), query), budget).await;
        (believable(query, reply), cost)
    }

    pub(super) async fn decide_with(
        &self,
        effort: Effort,
        query: &Query,
        cost: &mut Cost,
    ) -> Reply {
        let (reply, spent) =
            self.solve_with(effort, &smt::script(self.model(), query), self.request.budget).await;
        *cost += spent;
        believable(query, reply)
    }

    /// Whether a formula holds in some small configuration. Quantifiers and sizes are written out,
    /// so this succeeds where [`Self::decide`] cannot find or cannot trust a model.
    pub(super) async fn has_small_model(&self, formula: &Term, cost: &mut Cost) -> bool {
        for size in SCOPES {
            let scope = self.model().classes.iter().map(|_| size).collect();
            let Ok(formula) = Expansion::finite(self.model(), &scope).apply(formula) else { break };
            let query = Query { asserted: vec![formula], ..Query::default() };
            let (reply, spent) = self.decide(&query, self.request.budget / 4).await;
            *cost += spent;
            if let Reply::Sat(_) = reply {
                return true;
            }
        }
        false
    }

    /// Asks whether something exists, and records it: `proved` if it does, `failed` if not.
    pub async fn search(&self, topic: Topic, script: &Script, budget: u64) -> Reply {
        let (reply, cost) = self.solve(script, budget).await;
        self.record_search(topic, &reply, cost);
        reply
    }

    pub fn record_search(&self, topic: Topic, reply: &Reply, cost: Cost) {
        let status = match reply {
            Reply::Sat(_) => Status::Proved,
            Reply::Unsat(_) => Status::Failed,
            Reply::Unknown(_) => Status::Unknown,
        };
        self.record(topic, Prover::Z3, status, cost);
    }

    pub(super) fn note_fault(&self, fault: &Fault) {
        self.log().faults.push(fault.clone());
        self.engine.forget_programs();
    }

    /// Fails once Z3 has talked nonsense or broken repeatedly. Nothing it said is then believed.
    pub fn z3_is_trusted(&self) -> Result<(), Fault> {
        let log = self.log();
        let excusable =
            |fault: &Fault| matches!(fault.problem, Problem::Crashed { .. } | Problem::TimedOut(_));
        let damning =
            log.faults.iter().find(|fault| !excusable(fault)).or(log.faults.get(MAX_FAULTS - 1));
        damning.map_or(Ok(()), |fault| Err(fault.clone()))
    }

    pub(super) fn obligations(&self) -> Vec<ObligationReport> {
        let mut obligations = self.log().obligations.clone();
        obligations.sort_by(|a, b| (a.prover, &a.id).cmp(&(b.prover, &b.id)));
        obligations
    }

    /// The first of Z3's faults; the others are usually the same again.
    pub fn notice(&self) -> Option<Notice> {
        self.log().faults.first().map(Notice::from)
    }
}

fn believable(query: &Query, reply: Reply) -> Reply {
    match reply {
        Reply::Sat(_) if !query.counted_sets().is_empty() => {
            Reply::Unknown("Z3 can count a set exactly only against a small constant".into())
        }
        reply => reply,
    }
}

impl From<&Fault> for Notice {
    fn from(fault: &Fault) -> Self {
        let code =
            if fault.problem == Problem::Missing { "prover-missing" } else { "prover-broken" };
        Self { code, message: fault.to_string(), help: Some(fault.help()), fatal: true }
    }
}
