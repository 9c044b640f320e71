//! Inputs from CSV files as spreadsheets save them.

use sra::model::from_text;
use sra::run::System;
use sra::run::simulation::{InputError, Inputs};

use crate::once;
use crate::support::Scratch;

const PLANT: &str = "
enum L { On }
enum Mode { Auto, Größe }
class Pump { var location : L  input run : Bool  input level : Int  input mode : Mode }
class Valve { var location : L  input open : Bool  var stuck : Bool = false }
configuration plant { p : Pump  v, w : Valve }";

/// The values of each cycle.
fn read(csv: &str) -> Result<Vec<String>, InputError> {
    let model = from_text(&once(PLANT));
    let system = System::of(&model, &model.configurations[0]);
    let inputs = Inputs::parse(&system, csv)?;
    let row = |cycle| {
        inputs.in_cycle(cycle).map(|(_, _, v)| system.show(v)).collect::<Vec<_>>().join(" ")
    };
    Ok((1..=inputs.cycles()).map(row).collect())
}

#[test]
fn every_spelling_of_a_table_gives_the_same_values() {
    for csv in [
        "p.run,p.level,p.mode\ntrue,-3,Auto\nfalse,1200,Größe\n",
        "p.run;p.level;p.mode\r\nWAHR;-3,00;auto\r\nFALSCH;1 200;Mode.Größe",
        "p.run\tp.level\tp.mode\rTRUE\t\u{2212}3\tAUTO\rFALSE\t+1200.0\tGröße\r",
        "sep=;\nRun;Level;Mode\n1;-3;Auto\n;;\n\n0;1200;Größe\n",
        "Test 7, night shift,,\n,,\n\"p.run\", \"p.level\" ,p.mode,,\nyes,-3,Auto,,\nno,\"1,200\",Größe,,\n",
        "# recorded\ncycle,p.run,p.level,p.mode,comment\n0,on,'-3,Auto,\"a,\nb\"\n1,off,=\"1200\",Größe\n",
        "```csv\nnote,run,level,mode\na,1,-3,Auto\nb,0,1200,Größe\n```\n",
        "p.run,p.level,p.mode\ntrue,-3,Auto\nfalse,1200,Gro\u{308}ße\n",
        "# a, \"b\nnote,run,level,mode\n\"5\" pipe,1,-3,Auto\n \"a, b\",0,1200,Größe\n",
        "note,run,level,mode,more\n\"a\n\"\"b\"\"\",1,-3,Auto,5\" pipe\n,0,1200,Größe,\"end\n",
    ] {
        assert_eq!(read(csv).unwrap(), ["true -3 Auto", "false 1200 Größe"], "{csv}");
    }
}

#[test]
fn an_empty_cell_and_a_skipped_cycle_keep_the_value_before() {
    let rows = read("cycle,v.open,level\n1,true,5\n3,,6\n4,false,\n").unwrap();
    assert_eq!(rows, ["true 5", "true 5", "true 6", "false 6"]);
    assert_eq!(read("level\n5\n\"\"\n\n6\n").unwrap(), ["5", "5", "6"]);
}

#[test]
fn a_bad_table_is_refused_with_the_line_the_cause_and_the_way_out() {
    for (csv, line, message, help) in [
        ("", 1, "no row names an input", "cycle,p.run,p.level"),
        ("true,3\n", 1, "no row names an input", "cycle,p.run"),
        ("p.run\n", 1, "no row follows", "add a row"),
        ("p.levle\n1\n", 1, "`p.levle` is not an input", "did you mean `p.level`?"),
        ("p.run,p_level\n1,1\n", 1, "`p_level` is not an input", "did you mean `p.level`?"),
        ("v.stuck\ntrue\n", 1, "`v.stuck` is not an input", "declared with `input`"),
        ("open\ntrue\n", 1, "any of 2 inputs", "`v.open`"),
        ("run,p.run\n1,1\n", 1, "two columns", "remove"),
        ("run,level\n1,\n", 2, "`p.level` has no value", "first row"),
        ("run\r\n1\r\n\r\nmaybe\r\n", 4, "`p.run` cannot be `maybe`", "true or false"),
        ("level\n#N/A\n", 2, "cannot be `#N/A`", "whole number"),
        ("run;level\n1;1.200\n", 2, "cannot be `1.200`", "decimals or for thousands"),
        ("level\n1,200\n", 2, "`200` is beyond the last column", "quotes"),
        ("mode\nManual\n", 2, "cannot be `Manual`", "Auto, Größe"),
        ("cycle,run\n1,1\n1,0\n", 3, "`1` cannot be the number", "rising order"),
        ("cycle,run\n5,1\n", 2, "`5` cannot be the number", "from 0 or from 1"),
        // Rows that would vanish.
        (
            "cycle,level,note\n1,5,\"start\n2,900,full\n3,5,end\n",
            2,
            "`\"start` is not closed",
            "remove",
        ),
        ("level,note\n5,x\n5,\"a\n900,b\n5,\"c\"\n", 3, "`\"a` is not closed", "remove"),
        ("level,\"note\n5,x\n", 1, "`\"note` is not closed", "remove"),
        ("level,note\n5,\"\n900,\"\n5,x\n", 2, "line 3 looks like a row", "stray quotes"),
        ("level,note\n5,x\n,\"a\n900,pipe 5\"\n", 3, "line 4 looks like a row", "stray quotes"),
        ("note,level\n\"a,900\nb\",5\n", 2, "line 2 looks like a row", "stray quotes"),
        ("level,\"note\n900,b\"\n5,c\n", 1, "line 2 looks like a row", "stray quotes"),
        ("900,1\nlevel,run\n5,1\n", 1, "above the header in line 2", "one header"),
        ("level\n900\nrun,level\n1,5\n", 2, "above the header in line 3", "one header"),
        ("note,level\na,5\nb;900\n", 3, "separated by ';'", "one separator"),
        ("note,level\na,5\nb,6\nTotal,11\n", 4, "a row of sums", "delete the row"),
        // Numbers that would be guessed.
        ("cycle,level\n1,\"0,500\"\n", 2, "cannot be `0,500`", "whole number"),
        ("level\n\"1 234,567\"\n", 2, "cannot be `1 234,567`", "whole number"),
        ("level,volts\n\"1,500\",\"2,5\"\n", 2, "cannot be `1,500`", "decimals or for thousands"),
        ("level,run\n\"1,000\",WAHR\n", 2, "cannot be `1,000`", "decimals or for thousands"),
        ("level\n\"1\"2\n", 2, "cannot be `\"1\"2`", "whole number"),
        ("note,level\n\"a\nb\",5'\n", 3, "cannot be `5'`", "whole number"),
    ] {
        let error = read(csv).unwrap_err();
        assert!(
            error.line == line && error.message.contains(message) && error.help.contains(help),
            "{csv:?}: {error:?}"
        );
    }
}

#[test]
fn the_command_reads_any_encoding_and_says_what_the_table_leaves_out() {
    let csv = "p.mode,p.level,note\nGröße,7,x\n";
    let utf16 = [0xFEFF].into_iter().chain(csv.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin1 = csv.chars().map(|c| c as u8).collect();
    let scratch = Scratch::with(&[("m.sra", &once(PLANT))]);
    for bytes in [format!("\u{FEFF}{csv}").into_bytes(), utf16, latin1] {
        scratch.write("in.csv", bytes);
        let output = scratch
            .sra(&["simulate", "m.sra", "--inputs", "in.csv", "--cycles", "3", "--format", "json"]);
        let output =
            output.exits(0).says("column `note`").says("random values: p.run, v.open, w.open");
        let pump = &output.json()["cycles"][2]["state"]["p"];
        assert_eq!((&pump["mode"], &pump["level"]), (&"Größe".into(), &7.into()));
    }
    scratch.write("in.csv", "p.level\n1\nhigh\n");
    scratch
        .sra(&["simulate", "m.sra", "--inputs", "in.csv"])
        .exits(2)
        .says("in.csv:3: `p.level` cannot be `high`");
    scratch
        .sra(&["simulate", "m.sra", "--inputs", "none.csv"])
        .exits(2)
        .says("cannot read `none.csv`");
}

#[test]
fn the_command_names_a_comment_that_could_be_a_row_and_an_encoding_that_could_be_wrong() {
    let scratch = Scratch::with(&[("m.sra", &once(PLANT))]);
    let simulate = |csv: &[u8]| {
        scratch.write("in.csv", csv);
        scratch.sra(&["simulate", "m.sra", "--inputs", "in.csv"])
    };
    simulate(b"note,level\na,5\n# 2 pumps,900\n")
        .exits(0)
        .says("in.csv:3: this row starts with `# `");
    simulate(b"cycle,level\n1,5\n# 2,900\n").exits(0).never_says("skipped");
    simulate(b"mode,note\nGr\xC3\xB6\xC3\x9Fe,caf\xE9\n").exits(2).says("read as Latin-1");
}
