//! The use of one Z3 from the pool.

use std::any::Any;
use std::time::Duration;

use super::pool::Turn;
use super::z3::Solver;
use super::{Fault, Pool, Problem, Program, Sexp, Tool};

/// The sole use of one Z3. Dropped between questions, it goes back to the pool with its
/// declarations and assertions as they are. Dropped during one, or after a fault, it is killed.
pub struct Session {
    /// Taken out for the length of a question, so that cancelling the question drops it.
    solver: Result<Solver, Fault>,
    pool: Pool,
    /// `None` while it is paused.
    turn: Option<Turn>,
}

impl Pool {
    /// Waits for a turn, and hands out the Z3 that was used last or else a new one.
    pub async fn z3(&self, program: &Program) -> Result<Session, Fault> {
        let turn = self.z3_turn().await;
        let solver = self.take_warm(program).map_or_else(|| Solver::start(program), Ok)?;
        Ok(Session { solver: Ok(solver), pool: self.clone(), turn: Some(turn) })
    }
}

impl Session {
    /// Keeps the process, but leaves the core to others until the next question.
    pub(crate) fn pause(&mut self) {
        self.turn = None;
    }

    /// Sends whole commands and returns their replies: `sat`, `unsat`, `unknown` and lists.
    ///
    /// Z3 goes on after a command that it refuses, and may then answer anything. So an
    /// `(error …)` is always a fault: [`Problem::BudgetSpent`] or [`Problem::Rejected`]. After a
    /// fault the process is gone, and every later question gets the same fault.
    pub async fn ask(&mut self, commands: &str, timeout: Duration) -> Result<Vec<Sexp>, Fault> {
        if self.turn.is_none() {
            self.turn = Some(self.pool.z3_turn().await);
        }
        let mut solver = match self.take() {
            Ok(solver) => solver,
            Err(fault) => return Err(self.fail(fault)),
        };
        match tokio::time::timeout(timeout, solver.exchange(commands)).await {
            Ok(Ok(replies)) => {
                self.solver = Ok(solver);
                Ok(replies)
            }
            Ok(Err(fault)) => Err(self.fail(fault)),
            Err(_) => Err(self.fail(Tool::Z3.fault(Problem::TimedOut(timeout)))),
        }
    }

    /// What was last remembered about this process, such as the declarations it holds. A new
    /// process has nothing.
    pub fn recall<T: Any>(&mut self) -> Option<T> {
        self.solver.as_mut().ok()?.notes.take()?.downcast().ok().map(|notes| *notes)
    }

    /// Leaves a value with the process until someone recalls it.
    pub fn remember<T: Any + Send + Sync>(&mut self, notes: T) {
        if let Ok(solver) = &mut self.solver {
            solver.notes = Some(Box::new(notes));
        }
    }

    fn take(&mut self) -> Result<Solver, Fault> {
        std::mem::replace(&mut self.solver, Err(Tool::Z3.unreadable("")))
    }

    fn fail(&mut self, fault: Fault) -> Fault {
        self.solver = Err(fault.clone());
        fault
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Ok(solver) = self.take() {
            self.pool.keep_warm(solver);
        }
    }
}
