//! What the tasks of one verification share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::cache::Cache;
use super::{Cost, Provers, Reply, Request};
use crate::logic::{Grounding, Theory};
use crate::model::{ClaimId, ClassId, Model};
use crate::prover::{Fault, Pool, Problem, Program};
use crate::report::{Event, Notice, ObligationReport, Prover, Status};

/// A real Z3 may crash or hang on the odd query. After this many it is not asked again.
const MAX_FAULTS: usize = 3;

/// What a question is about, for the report.
#[derive(Clone, Debug)]
pub struct Topic {
    pub id: String,
    pub kind: &'static str,
    pub class: Option<ClassId>,
    pub claim: Option<ClaimId>,
}

impl Topic {
    /// A question that is about no class.
    pub(crate) fn new(kind: &'static str, detail: &str, claim: Option<ClaimId>) -> Self {
        Self { id: format!("{kind}/{detail}"), kind, class: None, claim }
    }
}

pub struct Context {
    pub theory: Arc<Theory>,
    pub request: Request,
    pub z3: Program,
    pub(crate) provers: Arc<Provers>,
    events: Arc<dyn Fn(Event) + Send + Sync>,
    log: Arc<Mutex<Log>>,
}

#[derive(Default)]
struct Log {
    obligations: Vec<ObligationReport>,
    faults: Vec<Fault>,
}

impl Context {
    pub(crate) fn new(
        provers: Arc<Provers>,
        theory: Arc<Theory>,
        request: Request,
        z3: Program,
        events: impl Fn(Event) + Send + Sync + 'static,
    ) -> Arc<Self> {
        Arc::new(Self {
            theory,
            request,
            z3,
            provers,
            events: Arc::new(events),
            log: Arc::default(),
        })
    }

    /// For another theory of the same model, with the same log and the same listener.
    pub(crate) fn about(&self, theory: Arc<Theory>) -> Arc<Self> {
        let (request, z3, provers) = (self.request.clone(), self.z3.clone(), self.provers.clone());
        Arc::new(Self {
            theory,
            request,
            z3,
            provers,
            events: self.events.clone(),
            log: self.log.clone(),
        })
    }

    pub fn model(&self) -> &Model {
        &self.theory.model
    }

    pub fn grounding(&self) -> Option<&Grounding> {
        self.request.grounding.then_some(&self.theory.grounding)
    }

    pub fn cache(&self) -> &Cache {
        &self.provers.cache
    }

    pub fn pool(&self) -> &Pool {
        &self.provers.pool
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

    /// Records the answer to whether something exists: `proved` if it does, `failed` if not.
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
        self.provers.forget_programs();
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

    pub(crate) fn obligations(&self) -> Vec<ObligationReport> {
        let mut obligations = self.log().obligations.clone();
        obligations.sort_by(|a, b| (a.prover, &a.id).cmp(&(b.prover, &b.id)));
        obligations
    }

    /// The first of Z3's faults; the others are usually the same again.
    pub fn notice(&self) -> Option<Notice> {
        self.log().faults.first().map(Notice::from)
    }
}

impl From<&Fault> for Notice {
    fn from(fault: &Fault) -> Self {
        let code =
            if fault.problem == Problem::Missing { "prover-missing" } else { "prover-broken" };
        Self { code, message: fault.to_string(), help: Some(fault.help()), fatal: true }
    }
}
