//! Tries each prover on a true and a false statement, to tell a working one from a broken one.

use std::time::Duration;

use super::dafny::{Dafny, Limits, Outcome};
use super::{Fault, Pool, Program, Tool, find_dafny, find_z3};

const TIME: Duration = Duration::from_secs(20);

#[derive(Debug)]
pub struct Health {
    pub tool: Tool,
    pub program: Option<Program>,
    pub fault: Option<Fault>,
}

/// Z3, then Dafny. Without a working Z3, Dafny has Z3's fault.
pub async fn examine() -> [Health; 2] {
    let pool = Pool::new(None);
    let (z3, dafny) = tokio::join!(find_z3(None), find_dafny(None));
    let working_z3 = async { try_z3(&pool, z3.clone()?).await }.await;
    let dafny_works = async {
        try_dafny(&pool, &Dafny { program: dafny.clone()?, z3: working_z3.clone()? }, TIME).await
    }
    .await;
    [
        Health { tool: Tool::Z3, program: z3.ok(), fault: working_z3.err() },
        Health { tool: Tool::Dafny, program: dafny.ok(), fault: dafny_works.err() },
    ]
}

async fn try_z3(pool: &Pool, z3: Program) -> Result<Program, Fault> {
    let script = "(declare-const n Int) (assert (> n 0)) (check-sat) (assert (< n 1)) (check-sat)";
    let replies = pool.z3(&z3).await?.ask(script, TIME).await?;
    match replies.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ") {
        answers if answers == "sat unsat" => Ok(z3),
        answers => Err(Tool::Z3.unreadable(&format!("{answers}, where sat unsat is right"))),
    }
}

pub(crate) async fn try_dafny(pool: &Pool, dafny: &Dafny, time: Duration) -> Result<(), Fault> {
    let text = "lemma Sound(n: int) requires n > 0 ensures n >= 1 { }\n\
                lemma Unsound(n: int) ensures n >= 1 { }\n";
    let results = pool.dafny(dafny, text, 2, Limits { resources: 1_000_000, time }).await?;
    match (results.outcome("Sound"), results.outcome("Unsound")) {
        (Some(Outcome::Verified), Some(Outcome::NotProved)) => Ok(()),
        (Some(Outcome::Verified), _) => Err(Tool::Dafny.unreadable("no error in a false lemma")),
        _ => Err(Tool::Dafny.unreadable("no proof of a true lemma")),
    }
}
