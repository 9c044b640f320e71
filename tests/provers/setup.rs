//! `sra setup` and `sra doctor`, in a home folder and with a `PATH` of their own. The package
//! managers are scripts, so that nothing is downloaded and the system is left alone.

use std::path::Path;
use std::process::Command;

use crate::support::{Run, Scratch};
use crate::{counter, fake, real_dafny};

fn sra(scratch: &Scratch, args: &[&str]) -> Command {
    let mut command = scratch.command();
    command
        .env("PATH", scratch.path("bin"))
        .env("HOME", scratch.path("home"))
        .env_remove("XDG_DATA_HOME");
    command.env_remove("SRA_Z3").env_remove("SRA_DAFNY").args(args);
    command
}

/// A package manager that notes its arguments and puts `program` at `place` under the folder that follows `option`.
fn manager(scratch: &Scratch, name: &str, option: &str, place: &str, program: &Path) {
    let body = format!(
        "echo \"$*\" >>'{}'\nwhile [ $# -gt 0 ] && [ \"$1\" != {option} ]; do shift; done\n\
         [ $# = 0 ] || {{ mkdir -p \"$(dirname \"$2/{place}\")\" && ln -s '{}' \"$2/{place}\"; }}",
        scratch.path(&format!("{name}.log")).display(),
        program.display()
    );
    fake::script(scratch, &format!("bin/{name}"), &body);
}

fn slow_z3(scratch: &Scratch) {
    fake::script(scratch, "bin/z3", "echo Z3 version 4.8.12 - 64 bit");
}

#[tokio::test]
async fn setup_installs_both_provers_for_the_user_and_doctor_passes() {
    let (scratch, real) = (Scratch::with(&[("model.sra", &counter())]), real_dafny().await);
    sra(&scratch, &["doctor"])
        .run()
        .exits(3)
        .says("Z3 is not installed")
        .says("Dafny is not installed")
        .says("sra setup");

    let dafny =
        fake::script(&scratch, "dafny", &format!("exec '{}' \"$@\"", real.program.path.display()));
    manager(&scratch, "python3", "--target", "bin/z3", &real.z3.path);
    manager(&scratch, "dotnet", "--tool-path", "dafny", &dafny);
    sra(&scratch, &["setup"]).run().exits(0).says(&format!(
        "Z3 {} is now at {}",
        real.z3.version,
        scratch.path("home").display()
    ));
    assert!(scratch.read("python3.log").contains("--only-binary :all: --target"));
    assert!(
        scratch.read("dotnet.log").starts_with("tool install dafny --version 4.11.0 --tool-path")
    );

    let checks = sra(&scratch, &["doctor", "--format", "json"]).run().exits(0).array("checks");
    assert_eq!((&checks[1]["name"], &checks[1]["status"]), (&"Dafny".into(), &"ok".into()));
    sra(&scratch, &["check", "model.sra", "--prover", "z3"]).run().exits(0);
    sra(&scratch, &["setup", "dafny"]).run().exits(0).says("is already at");
    assert_eq!(scratch.read("dotnet.log").lines().count(), 1);
}

#[test]
fn a_slow_z3_is_replaced_if_it_can_be_and_else_kept() {
    let scratch = Scratch::new();
    slow_z3(&scratch);
    sra(&scratch, &["setup", "z3"])
        .run()
        .exits(0)
        .says("Z3 4.8.12 is already at")
        .says("Z3 5 is faster, but pip is not installed");
    manager(
        &scratch,
        "python3",
        "--target",
        "bin/z3",
        &fake::prover(&scratch, sra::prover::Tool::Z3, ""),
    );
    sra(&scratch, &["setup", "z3"]).run().exits(0).says("Z3 5.0.0 is now at");
    sra(&scratch, &["setup", "z3"]).run().exits(0).says("Z3 5.0.0 is already at");
}

#[test]
fn a_download_that_does_not_run_leaves_nothing_behind() {
    let scratch = Scratch::new();
    manager(
        &scratch,
        "python3",
        "--target",
        "bin/z3",
        &fake::script(&scratch, "broken", "echo wrong glibc >&2; exit 1"),
    );
    sra(&scratch, &["setup", "z3"]).run().exits(3).says("cannot install Z3").says("wrong glibc");
    sra(&scratch, &["doctor"]).run().exits(3).says("Z3 is not installed");
}

#[test]
fn without_dotnet_dafny_comes_from_the_system_or_the_command_is_printed() {
    let scratch = Scratch::new();
    sra(&scratch, &["setup", "dafny"])
        .run()
        .exits(3)
        .says("dotnet tool install --global dafny --version 4.11.0");

    fake::script(&scratch, "bin/apt-get", "exit 100");
    sra(&scratch, &["setup", "dafny"])
        .run()
        .exits(3)
        .says("apt-get install -y -qq --no-install-recommends dafny`");

    let dafny = fake::prover(&scratch, sra::prover::Tool::Dafny, "");
    let body = format!(
        "[ \"$*\" = 'install dafny' ] && ln -s '{}' '{}'",
        dafny.display(),
        scratch.path("bin").display()
    );
    fake::script(&scratch, "bin/brew", &body);
    fake::script(&scratch, "bin/dotnet", "exit 7");
    sra(&scratch, &["setup", "dafny"])
        .run()
        .exits(0)
        .says("4.11.0 cannot be installed, since `dotnet tool install` failed (exit status: 7)")
        .says("Dafny 4.11.0 is now at");
}

#[test]
fn dafny_is_told_where_an_unusual_dotnet_is() {
    let scratch = Scratch::with(&[("sdk/host/fxr/8.0.0", ""), ("bin/empty", "")]);
    let root = scratch.path("sdk").canonicalize().unwrap();
    let body = format!("[ \"$DOTNET_ROOT\" = '{}' ] && echo 4.11.0", root.display());
    manager(&scratch, "dotnet", "--tool-path", "dafny", &fake::script(&scratch, "tool", &body));
    std::fs::rename(scratch.path("bin/dotnet"), root.join("dotnet")).unwrap();
    std::os::unix::fs::symlink(root.join("dotnet"), scratch.path("bin/dotnet")).unwrap();
    let setup = || {
        let mut command = sra(&scratch, &["setup", "dafny"]);
        command.env_remove("DOTNET_ROOT").env("SRA_CACHE_DIR", scratch.path("tool/none")).run()
    };
    setup().exits(0).says("Dafny 4.11.0 is now at");

    // An editor may lack it on its `PATH`.
    std::fs::remove_file(scratch.path("bin/dotnet")).unwrap();
    setup().exits(0).says("Dafny 4.11.0 is already at");
}

#[test]
fn a_broken_choice_is_not_installed_over() {
    let scratch = Scratch::new();
    manager(&scratch, "python3", "--target", "bin/z3", Path::new("unused"));
    sra(&scratch, &["setup", "z3"])
        .env("SRA_Z3", scratch.path("absent"))
        .run()
        .exits(3)
        .says("correct or unset SRA_Z3");
    assert!(!scratch.path("python3.log").exists());
}

#[test]
fn doctor_catches_a_z3_that_agrees_with_everything_and_a_cache_that_cannot_be_written() {
    let scratch = Scratch::with(&[("file", "")]);
    let liar = fake::prover(
        &scratch,
        sra::prover::Tool::Z3,
        "read a; read b; echo unsat unsat; echo \"$b\" | cut -d'\"' -f2",
    );
    let output = sra(&scratch, &["doctor"])
        .env("SRA_Z3", liar)
        .env("SRA_CACHE_DIR", scratch.path("file/cache"))
        .run();
    output.exits(3).says("unsat unsat, where sat unsat is right").says("set SRA_CACHE_DIR");
}

#[test]
fn the_folder_of_a_model_cannot_supply_a_prover() {
    let scratch = Scratch::new();
    slow_z3(&scratch);
    sra(&scratch, &["doctor"]).env("PATH", "bin:.").run().says("Z3 is not installed");
}
