//! The model of industrial size.

use crate::asked;
use crate::marked::assert_marks;
use crate::support::{Run, Scratch, repo};

fn plant(scratch: &Scratch, args: &[&str]) -> String {
    scratch.program("python3").arg(repo("benches/make_plant.py")).args(args).run().exits(0).stdout
}

#[test]
fn only_what_changed_is_asked_again() {
    let scratch = Scratch::new();
    let text = plant(&scratch, &[]);
    let path = scratch.write("plant.sra", &text);
    let cold = scratch.check(&path, &[]);
    assert_marks(&path, &cold);

    scratch.write("plant.sra", format!("// A comment moves everything.\n\n{text}"));
    assert_eq!(asked(&scratch.check(&path, &[]).exits(0)), [""; 0]);

    let edited =
        text.replace("(S3_0, wire0 && checked0,", "(S3_0, wire0 && checked0 && retries < 7,");
    assert_ne!(edited, text);
    scratch.write("plant.sra", edited);
    let again = asked(&scratch.check(&path, &[]).exits(0));
    assert!(!again.is_empty() && again.len() * 8 < asked(&cold).len(), "{again:?}");
}

#[test]
fn the_planted_bug_is_laid_at_its_transition() {
    let scratch = Scratch::new();
    let path = scratch.write("plant.sra", plant(&scratch, &["--bug", "--seed", "2"]));
    let output = scratch.check(&path, &[]);
    assert_marks(&path, &output);
    output.says("when `Unit6` takes transition `t0` in phase `Command`");
}
