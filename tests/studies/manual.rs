//! The models printed in the docs get the verdicts that the docs give them, and the tutorial can be
//! followed to the letter.

use crate::support::{Scratch, marks, read, repo};

/// The info string and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

#[test]
fn printed_claims_are_proved_unless_marked() {
    let pages = repo("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut claims = 0;
    for path in pages.filter(|it| it.is_file()).chain([repo("README.md")]) {
        for (_, model) in blocks(&read(&path)).filter(|(info, _)| *info == "sra") {
            let output = Scratch::with(&[("m.sra", model)]).check("m.sra", &[]);
            for claim in output.array("claims") {
                let mark = marks(model).into_iter().find(|it| claim["line"] == it.line);
                let status = mark.as_ref().and_then(|it| it.status()).unwrap_or("proved");
                assert_eq!(claim["status"], status, "{}\n{output}", path.display());
                assert_eq!(claim["run"].is_object(), mark.is_some_and(|it| it.is_false()));
                claims += 1;
            }
        }
    }
    assert!(claims >= 4);
}

#[test]
fn the_usual_phrasings_hold_of_their_fan() {
    let page = read(repo("docs/requirements.md"));
    let mut model = blocks(&page).next().expect("a model").1.to_owned();
    let cells = page.lines().filter_map(|row| row.split_once(" | `")?.1.strip_suffix("` |"));
    for (number, cell) in cells.enumerate() {
        let stands_alone = cell.starts_with("reachable") || cell.starts_with("assumption");
        let head = format!("property row{number} : forall f in All_Fan : ");
        model +=
            &format!("{}{}\n", if stands_alone { "" } else { &head }, cell.replace("\\|", "|"));
    }
    assert_eq!(model.matches("\nproperty ").count(), 14);
    // Random inputs never leave the fan alone until the end of its run-on.
    let calm = format!("fan.demand,fan.stop\ntrue,false\n{}", "false,false\n".repeat(30));
    let model = model + "configuration one { fan : Fan }";
    let scratch = Scratch::with(&[("m.sra", &model), ("calm.csv", &calm)]);
    for inputs in [["--cycles", "2000"], ["--inputs", "calm.csv"]] {
        let options = [&["simulate", "m.sra", "--configuration", "one"], &inputs[..]].concat();
        scratch.sra(&options).exits(0).says("no claim violated");
    }
}

#[test]
fn the_tutorial() {
    const FILE: &str = "crossing.sra";
    let (scratch, mut commands) = (Scratch::with(&[(FILE, "")]).inferring(), 0);
    for (info, text) in blocks(&read(repo("docs/tutorial.md"))) {
        if info.starts_with("sra") {
            scratch.write(FILE, format!("{}\n{text}", scratch.read(FILE)));
        } else if info == "diff" {
            let (old, new) = text[1..].trim_end().split_once("\n+").unwrap();
            assert!(scratch.read(FILE).contains(old), "{old}");
            scratch.write(FILE, scratch.read(FILE).replace(old, &new.replace("\n+", "\n")));
        }
        for session in text.split("$ sra ").skip(1) {
            let (command, excerpt) = session.split_once('\n').unwrap();
            let output = scratch.sra(&command.split(' ').collect::<Vec<_>>());
            let output = excerpt.lines().fold(output, |output, line| output.says(line));
            assert!(!excerpt.is_empty() || output.code == Some(0), "{output}");
            commands += 1;
        }
    }
    assert_eq!(commands, 7);
    assert!(scratch.path("crossing-c/Makefile").exists());
}
