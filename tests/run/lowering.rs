//! The interpreter, the logic and Dafny's code all start from the core, so they would share a fault
//! of the lowering. Here the interpreter is compared with the direct meaning of the surface forms.

use fastrand::Rng;
use sra::model::view::{self, ClaimForm};
use sra::model::{FieldKind, from_text};
use sra::run::{Env, Int, Machine, State, System, Value};

use crate::direct::{Direct, History, chosen, fits};
use crate::generator::{
    explore, extended_model, for_models, legal_systems, model, random_start, random_step, seeds,
};
use crate::once;

/// Compares every formula and every step in a state. Gives the number of transitions taken.
fn compare(system: &System, history: &History, state: &State) -> usize {
    let model = system.model;
    let global = Direct::new(system, history, state, None);
    let mut violated = vec![];
    for claim in model.claims.indices() {
        let (found, expected) = (system.due(state, claim), global.judge(claim));
        let (name, cycles) = (&model.claims[claim].decl.name, history.ends.len());
        assert_eq!(found.map(|it| system.holds(state, it)), expected, "{name}, {cycles} cycles");
        let is_demand = view::claim_form(model, claim) != ClaimForm::Reachable;
        violated.extend((is_demand && expected == Some(false)).then_some(claim));
    }
    assert!(system.violated(state).eq(violated));
    let enabled = (model.scheduler.edges.iter_enumerated())
        .filter(|(_, edge)| edge.from == state.phase && global.holds(&edge.guard));
    assert!(system.enabled_edges(state).eq(enabled.map(|(id, _)| id)));
    let mut taken = 0;
    for &this in system.instances().iter() {
        let (mut expected, mut after) =
            (Direct::new(system, history, state, Some(this)), state.clone());
        for local in model.scheduler.locals.iter().filter(|it| it.class == system.class_of(this)) {
            let found = system.test(state, &local.condition, &mut Env::of(this));
            assert_eq!(found, expected.holds(&local.condition));
        }
        let exec = system.exec(&mut after, this, |open| chosen(model, open.field));
        assert_eq!(exec.transition, expected.step(this));
        assert_eq!(system.changes(&expected.state, &after), []);
        assert_eq!(exec.failed.iter().map(|it| it.0).collect::<Vec<_>>(), expected.failed);
        taken += usize::from(exec.transition.is_some());
    }
    taken
}

/// Compares the start values and the constraints.
fn compare_start(system: &System, initial: State) -> History {
    let (model, history) = (system.model, History { initial, ends: vec![] });
    let direct = |this| Direct::new(system, &history, &history.initial, this);
    for (instance, field) in system.variables() {
        if let Some(init) = &model.fields[field].init {
            let expected = direct(Some(instance)).value(init);
            assert_eq!(*system.get(&history.initial, instance, field), expected);
        }
    }
    assert!(model.constraints.iter().all(|it| direct(None).holds(&it.formula)));
    history
}

/// Compares which inputs may start the next cycle, for some that may be outside their ranges.
fn compare_inputs(system: &System, history: &History, end: &State, rng: &mut Rng) {
    let (model, mut state) = (system.model, end.clone());
    system.new_cycle(&mut state, |open| {
        let values = Value::all(model, model.fields[open.field].ty, &[0, 1, 1, 2].map(Int::from));
        rng.choice(values).expect("a scalar")
    });
    let mut inputs = system.fields_of_kind(FieldKind::Input);
    let direct = Direct::new(system, history, &state, None);
    let expected = inputs.all(|(it, input)| fits(model, input, system.get(&state, it, input)))
        && view::assumptions(model).all(|it| direct.holds(it));
    assert_eq!(system.admits(&state, false), expected);
}

/// Compares in the states nearest to the start, for a model that does not look back.
fn compare_nearest(system: &System) -> usize {
    let history = compare_start(system, system.initial(|open| chosen(system.model, open.field)));
    let states = explore(system, 40).machines;
    states.iter().map(|machine| compare(system, &history, &machine.state)).sum()
}

/// Compares along a random run. Gives the numbers of transitions taken and of cycles.
fn compare_run(system: &System, rng: &mut Rng, cycles: usize) -> (usize, usize) {
    let Some(mut machine): Option<Machine> = random_start(rng, system) else { return (0, 0) };
    let mut history = compare_start(system, machine.state.clone());
    let start = Direct::new(system, &history, &machine.state, None);
    assert!(view::assumptions(system.model).all(|it| start.holds(it)));
    let mut taken = 0;
    for _ in 0..12 * cycles {
        if machine.state.phase == system.model.scheduler.last {
            history.ends.push(machine.state.clone());
            compare_inputs(system, &history, &machine.state, rng);
        }
        taken += compare(system, &history, &machine.state);
        if history.ends.len() == cycles || random_step(rng, system, &mut machine).is_none() {
            break;
        }
    }
    (taken, history.ends.len())
}

#[test]
fn random_models_mean_what_they_say() {
    let mut taken = 0;
    for_models(seeds(30), model, |text, seed| {
        taken +=
            legal_systems(&from_text(text), seed, 1).iter().map(compare_nearest).sum::<usize>();
    });
    assert!(taken > 200, "only {taken} steps took a transition");
}

#[test]
fn random_models_that_look_back_mean_what_their_histories_say() {
    let (mut taken, mut cycles) = (0, 0);
    for_models(seeds(30), extended_model, |text, seed| {
        for system in &legal_systems(&from_text(text), seed, 1) {
            let run = compare_run(system, &mut Rng::with_seed(seed), 6);
            (taken, cycles) = (taken + run.0, cycles + run.1);
        }
    });
    assert!(taken > 200 && cycles > 100, "only {taken} transitions in {cycles} cycles");
}

/// At the boundaries, which random models seldom hit.
#[test]
fn each_convenience_means_what_it_says() {
    let text = once(
        "enum L { On }
         class C {
           var location : L  input n : Int  var minus : Int = -3  var on : Bool = false
           timer t : Timer  timer u : Timer  set peers : Set<C>
           transition go = (On, true, On, {
             t := n;  on := t.active;  minus := -n;  u := -1;
             forall p in peers { p.u := -t.remaining + 1; }
             assert n != 1 <==> this !in peers;
             assert forall x in peers : forall x, y in x.peers : x != y;
           }, Run)
         }
         configuration two { a : C { peers = {a, b} }  b : C { peers = {a} } }",
    );
    let model = from_text(&text);
    assert!(compare_nearest(&System::of(&model, &model.configurations[0])) > 10);
}

/// Arguments that differ a little must not share a memory, and a holder keeps its present value.
#[test]
fn each_addition_means_what_it_says() {
    let model = from_text(include_str!("additions.sra"));
    let system = System::of(&model, &model.configurations[0]);
    for seed in 0..4 {
        assert_eq!(compare_run(&system, &mut Rng::with_seed(seed), 6).1, 6);
    }
}
