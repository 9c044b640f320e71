//! The exports that rest on proofs use the lemmas too.

use crate::support::lemmas::{NEEDS_LEMMA, SCHEDULER};
use crate::support::{Run, Scratch, read};

#[test]
fn the_obligations_of_lemmas_are_exported_and_all_hold() {
    let scratch = Scratch::with(&[("m.sra", &[NEEDS_LEMMA, SCHEDULER].concat())]).inferring();
    let export = |flags: &[&str]| scratch.sra(&[&["export"], flags, &["m.sra"]].concat()).exits(0);
    export(&["dafny", "--dafny-version=4", "--out=bare", "--no-infer"]).never_says("lemmas.dfy");
    export(&["dafny", "--dafny-version=4", "--out=dafny"]).says("lemmas.dfy");

    export(&["smt", "--out=smt"]);
    let files = scratch.path("smt").read_dir().unwrap().map(|it| it.unwrap().path());
    let texts: Vec<_> = files.map(read).filter(|it| !it.starts_with("; constraints")).collect();
    assert!(texts.iter().any(|it| it.lines().next().unwrap().contains("lemma.")));
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let z3 = runtime.block_on(sra::prover::find_z3(None)).expect("Z3 is installed");
    let all = scratch.write("all.smt2", texts.join("(reset)\n"));
    let answers = scratch.program(z3.path).arg(all).run();
    assert_eq!(answers.stdout, "unsat\n".repeat(texts.len()));
}

#[test]
fn a_proof_with_lemmas_rules_out_a_fault() {
    let lamp = NEEDS_LEMMA.replace("Broken, { }", "Broken, { assert !on; }");
    let scratch = Scratch::with(&[("m.sra", &(lamp + SCHEDULER))]).inferring();
    let export = ["export", "c", "m.sra", "--out=c", "--no-infer"];
    scratch.sra(&export).exits(0).says("ASSERT is not ruled out");
    scratch.sra(&export[..4]).exits(0).says("ASSERT is ruled out");
}
