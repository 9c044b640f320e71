//! The C against the interpreter, under AddressSanitizer and UndefinedBehaviorSanitizer.

use sra::model::from_text;

use crate::generator::{self, legal_systems};
use crate::support::{Output, Scratch, read, repo, sample};
use crate::{AWKWARD, EXTENDED, SHADOWING, examples, once};

fn cosim(scratch: &Scratch, file: &str, args: &[&str]) -> Output {
    scratch.sra(&[&["cosim", file, "--sanitize", "--cflags=-Werror"], args].concat())
}

fn agrees(model: &str, args: &[&str]) -> Output {
    let output = cosim(&Scratch::with(&[("m.sra", model)]), "m.sra", args);
    assert!(output.code == Some(0) && output.contains("the C agrees"), "{model}\n{output}");
    output
}

#[test]
fn every_example_agrees() {
    for (path, model) in sample(examples(), 1, 2) {
        let path = path.to_str().unwrap();
        for configuration in &model.configurations {
            let args = ["--configuration", &configuration.decl.name];
            cosim(&Scratch::new(), path, &args).exits(0).says("the C agrees").never_says("fault");
        }
        if model.configurations.is_empty() {
            let system =
                legal_systems(&model, 0, 20).into_iter().max_by_key(|s| s.instances().len());
            let system = system.unwrap_or_else(|| panic!("{path} needs a configuration"));
            agrees(&format!("import {path:?}\n{}", system.to_block("drawn")), &[]);
        }
    }
}

#[test]
fn random_models_agree() {
    generator::for_models(generator::seeds(6), generator::mixed_model, |text, seed| {
        let model = from_text(text);
        let largest =
            legal_systems(&model, seed, 6).into_iter().max_by_key(|s| s.instances().len());
        let text = text.to_owned() + &largest.unwrap().to_block("largest");
        agrees(
            &text,
            &["--configuration", "largest", "--seed", &seed.to_string(), "--cycles", "40"],
        );
    });
}

#[test]
fn a_function_gives_an_optional_reference_that_outlives_the_call() {
    let model = "
        enum L { On }
        function nobody() : C? = none
        class C {
          var location : L  var held : C?  input swap : Bool  set row : List<C>
          function pick(other : C?) : C? = if swap then row.last else other
          transition t = (On, held == nobody(), On, { held := pick(this); }, Run)
          transition u = (On, |pick(held) + pick(nobody())| == 1, On, { held := nobody(); }, Run)
        }
        scheduler { phases Run, End }
        configuration two { a, b : C { row = [b, a] } }";
    agrees(model, &["--configuration", "two", "--cycles", "20"]);
}

#[test]
fn awkward_names_agree() {
    agrees(AWKWARD, &["--configuration", "run_cycle"]);
    agrees(&once(SHADOWING), &["--cycles", "2"]);
}

#[test]
fn both_sides_fault_alike() {
    let model = "
        enum L { On }
        enum Fate { Overflow, Assume, Assert, Stuck, Endless }
        class C {
          var location : L  var fate : Fate  var n : Int = 2  event stop : Event  event spin : Event
          transition t = (On, true, On, {
            if fate == Overflow { n := n * n * n * n; }
            if fate == Stuck { stop := true; }
            if fate == Endless { spin := true; }
            assume fate != Assume || n == 2;
            assert fate != Assert;
            if fate != Endless { n := n + 1; }
          }, Run)
        }
        scheduler {
          phases Run, End  initial Run  final End
          transition run = (Run, forall c in All_C : !c.executed || c.spin, Run)
          transition leave = (Run, forall c in All_C : c.executed && !c.stop && !c.spin, End)
        }
        configuration one { c : C }";
    let output = agrees(model, &[]);
    for fault in
        ["integer overflow", "false assume", "false assert", "stuck scheduler", "endless cycle"]
    {
        assert!(output.contains(fault), "{fault}: {output}");
    }
}

#[test]
fn the_past_filters_and_links_agree_and_bad_inputs_are_refused() {
    agrees(EXTENDED, &["--cycles", "300"]).says("and refused").never_says("fault");
}

#[test]
fn both_sides_fault_alike_on_ranges_assumptions_and_the_past() {
    let model = "
        enum L { On }
        enum Fate { Leave, Starve, Remember, Filter }
        class C {
          var location : L  var fate : Fate  var n : Int[0..2] = 0  var big : Int = 2
          input on : Bool  set peers : Set<C>
          transition t = (On, prev(if fate == Remember then big * big * big else 0, 0) >= 0, On, {
            if fate == Leave { n := n + 1; } else { big := big * 1000; }
            if fate == Filter && this in {c in peers : c != this && big * big * big > 0} { n := 0; }
          }, Run)
        }
        scheduler { phases Run, End }
        assumption fed : forall c in All_C : c.fate == Starve && once(c.big > 2) ==> c.on && !c.on
        configuration two { c : C { peers = {c, d} }  d : C }";
    let output = agrees(model, &["--cycles", "200"]);
    for fault in ["integer overflow", "value out of range", "broken assumption"] {
        assert!(output.contains(fault), "{fault}: {output}");
    }
}

#[test]
fn a_large_system_agrees() {
    let names = (0..300).map(|n| format!("c{n}")).collect::<Vec<_>>().join(", ");
    let model =
        read(repo("tests/models/semantics/simultaneous.sra")).replace("import \"once.sra\"", "");
    let block = format!(
        "configuration large {{ {names} : Cell  panel : Panel {{ cells = {{{names}}} }} }}"
    );
    agrees(&once(&(model + &block)), &["--cycles", "3"]).says("steps: 903");
}

#[test]
fn planted_faults_are_caught() {
    let scratch = Scratch::with(&[("m.sra", &read(repo("examples/robot.sra")))]);
    scratch.sra(&["export", "c", "m.sra", "--out", "c"]).exits(0);
    let source = scratch.read("c/model.c");
    let planted = |right: &str, wrong: &str| {
        assert!(source.contains(right), "{right} is not in\n{source}");
        scratch.write("c/model.c", source.replacen(right, wrong, 1));
        cosim(&scratch, "m.sra", &["--source", "c"])
            .exits(1)
            .says("the C differs from the model in cycle")
    };
    planted("(self, sra_Heading_Left)", "(self, sra_Heading_Right)")
        .says("model  pilot takes turnLeft: pilot.heading = Left")
        .says("C      pilot takes turnLeft: pilot.heading");
    planted("        self->taken = false;", "").says(".taken is unchanged");
    planted("s->taken = true;", "s[1].taken = true;")
        .says("the C crashed")
        .says("AddressSanitizer");
}

#[test]
fn a_missing_compiler_or_folder_is_named() {
    let scratch = Scratch::with(&[("m.sra", &read(repo("examples/robot.sra")))]);
    cosim(&scratch, "m.sra", &["--cc", "no-such-cc"])
        .exits(3)
        .says("cannot run the C compiler `no-such-cc`");
    cosim(&scratch, "m.sra", &["--source", "nowhere"]).exits(2).says("runtime.c");
}
