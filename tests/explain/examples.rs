//! Generated examples of a legal configuration.

use sra::model::{analyze_texts, from_text};
use sra::run::check_configurations;
use sra::verify::explain::example_configuration;
use sra::verify::{Engine, EngineConfig};

use crate::support::{read, repo};

/// The example for a model, which must be legal when it is pasted into it.
async fn example(text: &str) -> Result<String, String> {
    let scheduler = read(repo("tests/models/semantics/once.sra"));
    let text = if text.contains("scheduler {") { text.to_owned() } else { scheduler + text };
    let engine = Engine::new(EngineConfig { no_cache: true, ..EngineConfig::default() });
    let block = example_configuration(&engine, &from_text(&text), "small").await?;
    let pasted = analyze_texts(&[("model.sra", &(text + &block))]);
    let model = pasted.model.unwrap_or_else(|| panic!("{block}\n{:?}", pasted.diagnostics));
    assert_eq!(check_configurations(&model), [], "{block}");
    Ok(block)
}

#[tokio::test]
async fn it_is_the_smallest_robot_under_a_free_name() {
    let expected = "\
configuration small2 {
  sensor1, sensor2 : Sensor
  controller1 : Controller { left = {sensor1}, right = {sensor2}, sensors = {sensor1, sensor2} }
}";
    assert_eq!(example(&read(repo("tests/models/robot.sra"))).await.unwrap(), expected);
}

#[tokio::test]
async fn it_grows_as_far_as_the_constraints_demand() {
    let block = example(
        "enum Loc { On }
         class Wheel { var location : Loc  param size : Int }
         class Truck { var location : Loc  set wheels : Set<Wheel>  param spare : Wheel }
         constraint many : forall t in All_Truck : |t.wheels| >= 10 && t.spare !in t.wheels
         constraint large : forall w in All_Wheel : w.size > 20",
    );
    assert_eq!(block.await.unwrap().matches(": Wheel { size = 21 }").count(), 11);
}

#[tokio::test]
async fn links_go_to_other_instances_where_they_can() {
    let block =
        example("enum Loc { On } class Station { var location : Loc  param next : Station }");
    assert!(block.await.unwrap().contains("station1 : Station { next = station2 }"));
}

#[tokio::test]
async fn contradictory_constraints_give_a_message() {
    let block = example(
        "enum Loc { On } class Unit { var location : Loc }
         constraint none : |All_Unit| >= 2 && |All_Unit| <= 1",
    );
    assert!(block.await.unwrap_err().contains("constraints"));
}
