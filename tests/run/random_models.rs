//! The generator keeps its promises, or the property tests that use it would prove little.

use sra::model::from_text;
use sra::run::{System, check_configurations};

use crate::generator::{
    awkward_model, explore, extended_model, failures, for_models, model, seeds,
};

#[test]
fn are_well_typed_and_have_a_legal_configuration() {
    for seed in seeds(60) {
        let text = if seed % 3 == 0 { awkward_model(seed) } else { model(seed) };
        assert_eq!(check_configurations(&from_text(&text)), [], "seed {seed}\n{text}");
    }
}

#[test]
fn extended_ones_are_legal_too_and_use_every_addition() {
    let texts: Vec<_> = seeds(40).map(|seed| (seed, extended_model(seed))).collect();
    for (seed, text) in &texts {
        assert_eq!(check_configurations(&from_text(text)), [], "seed {seed}\n{text}");
    }
    let features = "prev(;rose(;fell(;duration(;once(;historically(; since ; within ; decreases ;\
                    reachable ;terminates;assumption ;const ;Int[; / ; % ;min(;max(;abs(;function ;\
                    { let ; in {;|{;?\n;?,;none;List<;.before(;.first;.last;= (*;= ({;, *,";
    for feature in features.split(';') {
        let count = texts.iter().filter(|(_, text)| text.contains(feature)).count();
        assert!(count >= 1, "`{feature}` is in no model");
    }
}

#[test]
fn a_seed_always_gives_the_same_model() {
    assert_eq!(model(7), model(7));
    assert_ne!(model(7), model(8));
}

#[test]
fn use_the_whole_language() {
    let texts: Vec<_> = (0..60).map(model).collect();
    let features = ":= *,assume ,assert ,Timer,Event,inactive,.remaining,else if,method ,predicate ,\
                    local ,| == 1,| <= , !! , !in ,<==>,{ forall ,(if ,this,input ,property ";
    for feature in features.split(',') {
        let count = texts.iter().filter(|text| text.contains(feature)).count();
        assert!(count >= 3, "`{feature}` is in {count} models");
    }
}

#[test]
fn have_both_true_and_false_claims() {
    let (mut claims, mut violated, mut complete) = (0, 0, 0);
    for seed in 0..40 {
        let model = from_text(&model(seed));
        let found = explore(&System::of(&model, &model.configurations[0]), 400);
        claims += model.claims.len();
        violated += found.violated.len();
        complete += usize::from(found.is_complete);
    }
    assert!(violated * 5 > claims && violated * 5 < claims * 4, "{violated} of {claims}");
    assert!(complete >= 10, "{complete} searches were complete");
}

#[test]
fn a_planted_failure_shrinks_to_a_small_model_that_still_has_it() {
    let planted = |text: &str, _| assert!(!text.contains(":= *"), "a havoc");
    let found = failures(0..6, model, planted);
    let (first, expected) = (&found[0], (0..6).filter(|&seed| model(seed).contains(":= *")));
    assert!(found.iter().map(|it| it.seed).eq(expected));
    assert!(first.reason.contains("a havoc") && first.model.contains(":= *"));
    let shrunk = from_text(&first.model);
    assert_eq!((shrunk.classes.len(), shrunk.claims.len()), (1, 1), "{}", first.model);
    assert!(first.model.len() < 350 && model(first.seed).len() > 1500, "{}", first.model);
    assert_eq!(check_configurations(&shrunk), []);
}

#[test]
#[should_panic = "(SRA_SEEDS=3..4), shrunk"]
fn a_failing_property_fails_its_test_and_names_its_seed() {
    let tiny = |_| "enum L { A }".to_owned();
    for_models(0..5, tiny, |_, seed| assert_ne!(seed, 3));
}
