//! A cycle is said never to end only where that is proved.

use crate::support::Scratch;

/// The codes of the warnings about a model.
fn warnings(model: &str) -> Vec<String> {
    let output = Scratch::with(&[("m.sra", model)]).check("m.sra", &[]).exits(0);
    let codes = output.array("diagnostics").into_iter();
    codes.map(|it| it["code"].as_str().expect("a code").to_owned()).collect()
}

fn counting_to(rounds: u32) -> String {
    format!(
        "enum L {{ A, B }}
         class C {{
           var location : L  var n : Int = 0  event _done : Event
           transition count = (A, n < {rounds}, A, {{ n := n + 1; }}, Run)
           transition stop = (A, true, B, {{ _done := true; }}, Run)
         }}
         scheduler {{
           phases Run, End  initial Run  final End
           transition round = (Run, exists x in All_C : !x._done, Run)
           transition finish = (Run, forall x in All_C : x._done, End)
         }}
         configuration one {{ a : C }}"
    )
}

fn needing(instances: usize, configurations: &str) -> String {
    format!(
        "enum L {{ A }}
         class C {{ var location : L }}
         scheduler {{
           phases Run, End  initial Run  final End
           transition round = (Run, forall x in All : !x.executed, Run)
           transition finish = (Run, (forall x in All : x.executed) && |All_C| >= {instances}, End)
         }}
         configuration one {{ a : C }}
         {configurations}"
    )
}

#[test]
fn a_cycle_of_many_rounds_ends() {
    for rounds in [200, 3000] {
        assert_eq!(warnings(&counting_to(rounds)), [""; 0], "{rounds} rounds");
    }
}

#[test]
fn a_cycle_that_ends_in_any_of_the_configurations_ends() {
    assert_eq!(warnings(&needing(3, "configuration three { a, b, c : C }")), [""; 0]);
    let many: Vec<_> = (0..50).map(|n| format!("c{n}")).collect();
    let many = format!("configuration many {{ {} : C }}", many.join(", "));
    assert_eq!(warnings(&needing(50, &many)), [""; 0]);
}

#[test]
fn a_cycle_that_ends_in_a_configuration_that_is_not_written_down_ends() {
    assert_eq!(warnings(&needing(5, "")), [""; 0]);
}

#[test]
fn an_end_that_is_out_of_the_reach_of_the_search_is_only_not_found() {
    assert_eq!(warnings(&counting_to(10_000_000)), ["cycle-end-not-found"]);
    assert_eq!(warnings(&needing(50, "")), ["cycle-end-not-found"]);
}
