//! Sessions with the real Z3, and the turns that the pool gives.

use std::time::Duration;

use futures::FutureExt;
use sra::prover::dafny::{Limits, Outcome};
use sra::prover::{Pool, Problem, Session, find_z3};

use crate::support::{read, repo};
use crate::{LIMITS, PATIENCE, real_dafny};

async fn session(pool: &Pool) -> Session {
    pool.z3(&find_z3(None).await.expect("a Z3")).await.expect("a session")
}

async fn answers(session: &mut Session, commands: &str) -> String {
    let replies = session.ask(commands, PATIENCE).await.expect("an answer");
    replies.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

/// Fourteen pigeons in thirteen holes.
fn hard_question() -> String {
    let each = (0..14).map(|i| format!("(declare-const p{i} Int) (assert (<= 1 p{i} 13))"));
    let apart = (0..14).flat_map(|i| (0..i).map(move |j| format!("(assert (not (= p{i} p{j})))")));
    each.chain(apart).collect::<String>() + "(check-sat)"
}

#[tokio::test]
async fn an_idle_session_goes_back_warm_and_a_cancelled_one_does_not() {
    let pool = Pool::new(Some(1));
    let mut first = session(&pool).await;
    assert_eq!(
        answers(&mut first, "(declare-const n Int) (assert (= n (- 3))) (check-sat)").await,
        "sat"
    );
    drop(first);

    let mut second = session(&pool).await;
    assert_eq!(answers(&mut second, "(get-value (n))").await, "((n (- 3)))");
    assert!(second.ask(&hard_question(), PATIENCE).now_or_never().is_none());
    drop(second);

    let fault = session(&pool).await.ask("(assert (= n 1))", PATIENCE).await.unwrap_err();
    assert!(matches!(fault.problem, Problem::Rejected(_)), "{fault}");
}

#[tokio::test]
async fn an_answer_after_a_refused_command_is_not_believed() {
    let mut z3 = session(&Pool::new(Some(1))).await;
    let fault = z3.ask("(assert false) (assert timeout_) (check-sat)", PATIENCE).await.unwrap_err();
    assert!(fault.to_string().contains("unknown constant timeout_"), "{fault}");
    assert_eq!(z3.ask("(check-sat)", PATIENCE).await, Err(fault));
}

#[tokio::test]
async fn a_spent_budget_and_a_time_out_are_told_apart() {
    let pool = Pool::new(Some(1));
    let budgeted = format!("(set-option :rlimit 10) {} (push) (check-sat)", hard_question());
    match session(&pool).await.ask(&budgeted, PATIENCE).await {
        Ok(replies) => {
            assert!(replies.iter().all(|it| it.atom() == Some("unknown")), "{replies:?}")
        }
        Err(fault) => assert_eq!(fault.problem, Problem::BudgetSpent),
    }
    let limit = Duration::from_millis(200);
    let fault = session(&Pool::new(Some(1))).await.ask(&hard_question(), limit).await.unwrap_err();
    assert_eq!(fault.problem, Problem::TimedOut(limit));
}

#[tokio::test]
async fn the_real_dafny_is_seen_to_spend_its_budget() {
    let text = read(repo("tests/provers/recordings/pigeons.dfy"));
    let limits = Limits { resources: 500_000, ..LIMITS };
    let results = Pool::new(None).dafny(&real_dafny().await, &text, 1, limits).await.unwrap();
    assert_eq!(results.outcome("Pigeons"), Some(Outcome::OutOfResource));
}

#[tokio::test]
async fn a_script_and_replies_larger_than_any_pipe_do_not_deadlock() {
    let script =
        format!("(simplify (+ x x)) ; {}\n", "-".repeat(50)).replace('x', &"x".repeat(200));
    let script = format!("(declare-const {} Int) {}", "x".repeat(200), script.repeat(3000));
    assert_eq!(
        session(&Pool::new(Some(1))).await.ask(&script, PATIENCE).await.unwrap().len(),
        3000
    );
}

#[tokio::test]
async fn turns_are_bounded_and_in_order_and_z3_never_waits_for_dafny() {
    let (pool, dafny) = (Pool::new(Some(1)), real_dafny().await);
    let held = session(&pool).await;
    let mut batch =
        Box::pin(pool.dafny(&dafny, "lemma L(n: int) ensures n + 1 > n { }", 1, LIMITS));
    let (mut first, mut second) = (Box::pin(pool.z3(&dafny.z3)), Box::pin(pool.z3(&dafny.z3)));
    assert!(futures::poll!(&mut batch).is_pending());
    assert!(futures::poll!(&mut first).is_pending() && futures::poll!(&mut second).is_pending());
    drop(held);
    assert!(futures::poll!(&mut second).is_pending());
    drop(first.await);
    drop(second.await);

    // Dafny now starts, and has the only core.
    assert!(futures::poll!(&mut batch).is_pending());
    assert_eq!(answers(&mut session(&pool).await, "(check-sat)").await, "sat");
    assert!(batch.await.unwrap().outcome("L").is_some());
}
