//! `sra fmt` and `sra infer --write` change the text of a file, and nothing else about it.

use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::support::{Run, SRA, Scratch};

/// Untidy, and in need of an invariant.
const MODEL: &str = "\
enum  Mode { Dark, Lit, Broken }
class Lamp {
  var location : Mode  var on : Bool = false  input pressed : Bool
  transition light = (Dark, pressed, Lit, { on := true; }, Step)
  transition fail = (Dark, true, Broken, { }, Step)
}
scheduler {
  phases Step, End  initial Step  final End
  transition step = (Step, forall x in All : !x.executed, Step)
  transition toEnd = (Step, forall x in All : x.executed, End)
}
property safe : forall l in All_Lamp : l.location == Broken ==> !l.on
";

fn files(scratch: &Scratch) -> usize {
    scratch.dir().read_dir().expect("a folder").count()
}

#[test]
fn links_owner_and_permissions_survive() {
    for command in [&["fmt", "link.sra"][..], &["infer", "link.sra", "--write"]] {
        let scratch = Scratch::new();
        let real = scratch.write("real.sra", MODEL);
        std::fs::set_permissions(&real, PermissionsExt::from_mode(0o664)).unwrap();
        // Only root may give a file away. For others, the inode shows that the owner would stay.
        chown(&real, Some(4321), Some(4321)).ok();
        symlink("real.sra", scratch.path("link.sra")).unwrap();
        std::fs::hard_link(&real, scratch.path("twin.sra")).unwrap();
        let identity =
            || real.metadata().map(|it| (it.ino(), it.uid(), it.gid(), it.mode())).unwrap();
        let before = identity();

        scratch.sra(command).exits(0);
        assert_ne!(scratch.read("real.sra"), MODEL);
        assert_eq!(scratch.read("twin.sra"), scratch.read("real.sra"));
        assert!(scratch.path("link.sra").is_symlink());
        assert_eq!((identity(), files(&scratch)), (before, 3));
    }
}

#[test]
fn a_write_that_fails_half_way_loses_nothing() {
    // Under a limit of 512 bytes there is room for the old text, but not for the new.
    let text =
        format!("enum E{{{}}}", (0..120).map(|n| format!("V{n}")).collect::<Vec<_>>().join(","));
    let scratch = Scratch::with(&[("m.sra", &text)]);
    let script = "trap '' XFSZ; set -o posix 2>/dev/null; ulimit -f 1; exec \"$0\" fmt m.sra";
    let output = scratch.program("bash").args(["-c", script, SRA]).run();
    output.exits(2).says("cannot write `m.sra`").never_says("damaged");
    assert_eq!((scratch.read("m.sra"), files(&scratch)), (text, 1));
}
