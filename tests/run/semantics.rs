//! The interpreter against the marked models, and step by step.

use std::collections::BTreeSet;

use sra::emit::source::Printer;
use sra::model::{ClaimKind, from_text};
use sra::run::simulation::{Ending, Inputs, Options, Simulation};
use sra::run::{Action, Env, Halt, Int, Machine, System, Value};

use crate::generator::{self, explore, for_models, legal_systems, seeds};
use crate::once;
use crate::support::{marks, models_under, read, repo};

#[test]
fn search_violates_exactly_the_claims_marked_false() {
    let others = ["robot", "robot_no_halt", "interlocking"]
        .map(|name| repo(&format!("tests/models/{name}.sra")));
    for path in models_under("tests/models/semantics").into_iter().chain(others) {
        let own = read(&path);
        let text = match own.contains("import \"once.sra\"") {
            true => once(&own.replace("import \"once.sra\"", "")),
            false => own,
        };
        let model = from_text(&text);
        let more = if model.configurations.is_empty() { 8 } else { 0 };
        let violated: BTreeSet<_> = (legal_systems(&model, 1, more).iter())
            .flat_map(|system| explore(system, 6000).violated)
            .map(|claim| text[..model.claims[claim].decl.span.start as usize].split('\n').count())
            .collect();
        let marked = marks(&text).into_iter().filter(|mark| mark.is_false()).map(|mark| mark.line);
        assert_eq!(violated, marked.collect(), "{}", path.display());
    }
}

#[test]
fn a_step_reports_its_havocs_asserts_and_assume_and_can_be_undone() {
    let text = once(
        "enum L { A, B }
         class D {
           var location : L  var a : Int = 0  var b : Int = 0
           transition t = (A, true, B, { a := *; assert a > 5; b := *; assume a < b; }, Run)
         }
         configuration one { d : D }",
    );
    let model = from_text(&text);
    let system = System::of(&model, &model.configurations[0]);
    let (start, d) = (system.initial(|_| unreachable!()), system.instances()[0]);
    let step = |values: [i64; 2]| {
        let (mut state, mut values) = (start.clone(), values.into_iter());
        (system.exec(&mut state, d, |_| values.next().unwrap().into()), state)
    };

    let (exec, state) = step([1, 2]);
    assert_eq!((exec.halt, &exec.failed[0].1.values), (None, &vec![Value::from(1)]));
    let changes = system.changes_of(&exec, &state);
    let changes: Vec<_> = changes
        .iter()
        .map(|c| format!("{}={}", model.field_name(c.field), system.show(&c.after)))
        .collect();
    assert_eq!(changes, ["a=1", "b=2", "location=B", "executed=true"]);

    let (exec, mut state) = step([9, 2]);
    assert!(
        matches!(exec.halt, Some(Halt::Assume(span)) if text[span.range()].starts_with("assume a < b"))
    );
    assert!(exec.failed.is_empty());
    system.undo(&mut state, &exec);
    assert_eq!(state, start);
}

#[test]
fn a_repeated_round_runs_everyone_again() {
    let text = read(repo("tests/models/semantics/repeated_round.sra"))
        + "configuration two { a, b : Stepper }";
    let model = from_text(&text);
    let system = System::of(&model, &model.configurations[0]);
    let mut machine = Machine::starts(&system, &[Int::ZERO]).next().unwrap();
    let mut steps = vec![];
    while machine.state.phase != model.scheduler.last {
        if let Action::Exec(exec) =
            machine.step(&system, machine.moves(&system)[0], |_| unreachable!())
        {
            steps.push(format!(
                "{}.{}",
                system.name(exec.instance),
                model.transitions[exec.transition.unwrap()].decl.name
            ));
        }
    }
    assert_eq!(steps, ["a.one", "b.one", "a.two", "b.two"]);
}

#[test]
fn blame_finds_the_innermost_false_part_through_calls_and_negations() {
    let text = once(
        "enum L { A }
         class N {
           var location : L  param id : Int  param on : Bool  set peers : Set<N>
           predicate alone(most : Int) = !(exists p in peers : p.id > most)
         }
         invariant i : forall n in All_N : n.on ==> n.id >= 0 && n.alone(2)
         configuration c {
           a : N { id = 1, on = false, peers = {c} }
           b : N { id = 2, on = true, peers = {a, c} }
           c : N { id = 3, on = true }
         }",
    );
    let model = from_text(&text);
    let system = System::of(&model, &model.configurations[0]);
    let ClaimKind::Invariant(formula) = &model.claims.raw[0].kind else { panic!() };
    let blame = system.why_false(&system.blank_state(), formula, &Env::default()).unwrap();
    assert_eq!((&text[blame.span.range()], blame.value), ("p.id > most", true));
    let bindings: Vec<_> = blame
        .bindings
        .iter()
        .map(|(v, x)| format!("{}={}", model.vars[*v].name, system.show(x)))
        .collect();
    assert_eq!(bindings, ["n=b", "most=2", "p=c"]);
    let paths = |reads: &[_]| reads.iter().map(|&(i, f)| system.path(i, f)).collect::<Vec<_>>();
    assert_eq!(paths(&blame.reads), ["c.id"]);
    assert_eq!(paths(&blame.context), ["b.on", "b.peers"]);
}

#[test]
fn a_printed_system_and_a_printed_claim_parse_and_mean_the_same() {
    for_models(seeds(20), generator::extended_model, |text, seed| {
        let model = from_text(text);
        let system = legal_systems(&model, seed, 1).pop().unwrap();
        let formulas = |model: &sra::model::Model| -> Vec<_> {
            let formula = |kind: &_| match kind {
                ClaimKind::Invariant(e) | ClaimKind::Property(e) => {
                    Some(Printer::new(model).expr(e))
                }
                ClaimKind::Assert(_) => None,
            };
            model.claims.iter().filter_map(|claim| formula(&claim.kind)).collect()
        };
        let printed = formulas(&model);
        let copies: String =
            printed.iter().enumerate().map(|(n, e)| format!("property copy{n} : {e}\n")).collect();
        let again = from_text(&format!("{text}{copies}{}", system.to_block("printed")));
        assert_eq!(
            System::of(&again, &again.configurations[1]).to_block("x"),
            system.to_block("x")
        );
        assert_eq!(formulas(&again)[printed.len()..], printed);
    });
}

/// A simulation evaluates again only the parts of claims whose fields have changed.
#[test]
fn a_simulation_stops_at_the_first_state_that_violates_a_claim() {
    let mut stopped = 0;
    for_models(seeds(60), generator::model, |text, seed| {
        let model = from_text(text);
        let system = System::of(&model, &model.configurations[0]);
        let options = Options { seed, max_rounds: 8, check_claims: true };
        for cycle in Simulation::new(&system, &Inputs::default(), options).take(6) {
            let mut state = cycle.start.clone();
            for step in &cycle.steps {
                assert_eq!(system.violated(&state).next(), None);
                for change in &step.changes {
                    system.set(&mut state, change.instance, change.field, change.after.clone());
                }
                if let Action::PhaseChange(edge) = step.action {
                    state.phase = model.scheduler.edges[edge].to;
                }
            }
            let violated: Vec<_> = system.violated(&state).collect();
            match &cycle.ending {
                None => assert_eq!((violated, state), (vec![], cycle.end)),
                Some(Ending::Violated(claims)) if system.due(&state, claims[0].0).is_some() => {
                    assert!(claims.iter().map(|(claim, _)| *claim).eq(violated));
                    stopped += 1;
                }
                Some(_) => {}
            }
        }
    });
    assert!(stopped > 0);
}
