//! The examples as they were first released keep their verdicts.

use crate::support::{Scratch, models_under, read};

#[test]
fn every_claim_is_still_proved() {
    let models = models_under("tests/released");
    let whole: Vec<_> = models.iter().filter(|it| read(it).contains("\nproperty ")).collect();
    assert_eq!(whole.len(), 9);
    for path in whole {
        let output = Scratch::new().check(path, &["--no-hollow"]).exits(0);
        assert!(output.array("claims").iter().all(|it| it["status"] == "proved"), "{output}");
    }
}
