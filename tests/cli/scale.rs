//! The flags for large models: statistics, strategies, budgets and shards.

use crate::project;
use crate::support::{Output, Run, SRA};

fn asked(output: &Output) -> usize {
    output.array("obligations").iter().filter(|it| it["cached"] == false).count()
}

#[test]
fn stats_add_up_in_each_table() {
    let scratch = project();
    let output = scratch.check("robot.sra", &["--stats"]).exits(0);
    let obligations = output.array("obligations");
    let count: u64 = obligations.iter().map(|it| it["resource_count"].as_u64().unwrap()).sum();
    let totals: Vec<_> = output.stderr.lines().filter(|line| line.starts_with("(total)")).collect();
    assert_eq!(totals.len(), 3, "{output}");
    for total in totals {
        let cells: Vec<_> = total.split_whitespace().collect();
        assert_eq!([cells[2], cells[6]], [obligations.len().to_string(), count.to_string()]);
    }
    let human = scratch.sra(&["check", "robot.sra", "--prover", "z3", "--stats"]).exits(0);
    for row in ["\nController ", "\nself-loop ", "\nneverIntoLeftObstacle "] {
        assert!(human.stdout.contains(row), "{human}");
    }
}

#[test]
fn the_flags_reach_the_engine() {
    let scratch = project();
    let check = |flags: &[&str]| scratch.check("robot.sra", &[flags, &["--no-cache"]].concat());
    let count = |flags| check(flags).exits(0).array("obligations").len();
    let by_exec = count(&["--strategy", "exec"]);
    assert!(count(&["--strategy", "transition"]) > by_exec);
    assert!(
        count(&["--strategy", "exec", "--no-slicing", "--no-grounding", "--jobs", "1"]) > by_exec
    );
    let starved = check(&["--budget", "1"]).exits(1);
    assert_eq!(starved.claim("decisionIsSafe")["status"], "unknown");
    assert_eq!(scratch.cache_dir().read_dir().unwrap().count(), 0);
}

#[test]
fn shards_under_gnu_parallel_leave_nothing_for_the_last_check() {
    let scratch = project();
    let mut parallel = scratch.program("parallel");
    parallel.env("PARALLEL_HOME", scratch.dir()).args(["--halt", "now,fail=1", "--quote", SRA]);
    parallel.args([
        "check",
        "robot.sra",
        "--prover",
        "z3",
        "--shard",
        "{}/3",
        ":::",
        "1",
        "2",
        "3",
    ]);
    parallel.run().exits(0).says("shard 1/3").says("shard 3/3").never_says("proved");
    let gathered = scratch.check("robot.sra", &[]).exits(0);
    assert_eq!(asked(&gathered), 0, "{gathered}");
    assert_eq!(gathered.claim("neverIntoLeftObstacle")["status"], "proved");
}

#[test]
fn one_shard_does_only_its_share_and_decides_nothing() {
    let scratch = project();
    let shard = scratch.check("robot.sra", &["--shard", "2/3"]).exits(0);
    assert!(shard.array("claims").iter().all(|claim| claim["status"] == "unknown"), "{shard}");
    assert!(asked(&shard) > 0 && asked(&scratch.check("robot.sra", &[]).exits(0)) > 0);
}

#[test]
fn the_caches_of_shards_on_separate_machines_merge_by_copying() {
    let gatherer = project();
    for shard in ["1/2", "2/2"] {
        let worker = project();
        worker.check("robot.sra", &["--shard", shard]).exits(0);
        let mut copy = worker.program("cp");
        copy.arg("-R").arg(worker.cache_dir().join(".")).arg(gatherer.cache_dir()).run().exits(0);
    }
    let gathered = gatherer.check("robot.sra", &[]).exits(0);
    assert_eq!(asked(&gathered), 0, "{gathered}");
}
