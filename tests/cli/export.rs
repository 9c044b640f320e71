//! `sra export`: where the files go. What is in them is tested with each printer.

use crate::project;
use crate::support::{Run, SRA, Scratch, read, repo};

/// The text of the exported files with one extension.
fn texts(scratch: &Scratch, folder: &str, extension: &str) -> Vec<String> {
    let paths = scratch.path(folder).read_dir().expect("a folder").flatten().map(|it| it.path());
    paths.filter(|path| path.extension().is_some_and(|it| it == extension)).map(read).collect()
}

#[test]
fn every_language_is_written_into_a_new_folder() {
    let scratch = project();
    let languages =
        [("dafny", "dfy"), ("smt", "smt2"), ("c", "c"), ("sysml", "sysml"), ("mermaid", "mmd")];
    for (language, extension) in languages {
        let out = format!("new folder/{language}");
        scratch.sra(&["export", language, "good.sra", "--out", &out]).exits(0).says("wrote");
        assert!(
            texts(&scratch, &out, extension).iter().any(|it| it.contains("penings")),
            "{language}"
        );
    }
}

#[test]
fn dafny_is_written_for_version_4_unless_another_is_installed_or_asked_for() {
    let scratch = project();
    let export = |out: &str, flags: &[&str]| {
        let mut command = scratch.command();
        command.args(["export", "dafny", "good.sra", "--out", out]).args(flags);
        command.env("SRA_DAFNY", "no-such-dafny").run().exits(0);
        texts(&scratch, out, "dfy")
    };
    let four = export("four", &["--dafny-version", "4"]);
    assert_eq!(export("default", &[]), four);
    assert_ne!(export("two", &["--dafny-version", "2"]), four);
}

#[test]
fn nothing_is_written_for_a_model_with_errors_or_over_a_file() {
    let scratch = project();
    scratch.sra(&["export", "smt", "typo.sra", "--out", "out"]).exits(2).says("opennings");
    assert!(!scratch.path("out").exists());
    scratch.sra(&["export", "mermaid", "good.sra", "--out", "good.sra"]).exits(2).says("is a file");
    assert_eq!(scratch.read("good.sra"), crate::GATE);
}

/// A run that was recorded whole before the C starts would never get to the comparison here.
#[test]
fn cosim_compares_while_the_run_goes_on() {
    let scratch = Scratch::with(&[("m.sra", &read(repo("examples/robot.sra")))]);
    scratch.sra(&["export", "c", "m.sra", "--out", "c"]).exits(0);
    scratch.write("c/model.c", scratch.read("c/model.c").replace("self->taken = false;", ""));
    let mut command = scratch.program("timeout");
    command.args(["60", SRA, "cosim", "m.sra", "--source", "c", "--cycles", "4000000000"]);
    command.run().exits(1).says("the C differs from the model in cycle");
}
