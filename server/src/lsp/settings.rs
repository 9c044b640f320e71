//! The user's settings. They come from the client only, never from a file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::Value;

use crate::lemmas::budget::Effort;
use crate::verify::{EngineConfig, ProverChoice, Request};

const KEYS: [&str; 9] =
    ["verifyOn", "provers", "budget", "timeout", "jobs", "cache", "infer", "z3Path", "dafnyPath"];

/// Keeps deadlines within what a clock can hold.
const LONGEST_TIMEOUT: f64 = 1e7;

/// What starts a verification. Each level includes those after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trigger {
    Typing,
    /// Opening a file counts as saving it.
    Saving,
    Command,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Settings {
    pub verify_on: Trigger,
    /// `None` is static checks only.
    pub provers: Option<ProverChoice>,
    pub effort: Effort,
    pub budget: u64,
    pub timeout: Duration,
    pub engine: EngineConfig,
}

impl Default for Settings {
    fn default() -> Self {
        let request = Request::default();
        Self {
            verify_on: Trigger::Typing,
            provers: Some(request.provers),
            effort: default_effort(),
            budget: request.budget,
            timeout: request.timeout,
            engine: EngineConfig::default(),
        }
    }
}

impl Settings {
    /// The settings in `value`, which may be bare or under the key `sra`.
    pub(super) fn section(value: &Value) -> Option<&Value> {
        value
            .get("sra")
            .or_else(|| KEYS.iter().any(|key| value.get(key).is_some()).then_some(value))
    }

    /// The settings in a section, and a complaint about each bad one.
    pub(super) fn read(section: &Value) -> (Self, Vec<String>) {
        let (mut settings, mut complaints) = (Self::default(), vec![]);
        for key in KEYS {
            if let Some(value) = section.get(key).filter(|value| !value.is_null())
                && let Err(expected) = settings.set(key, value)
            {
                complaints.push(format!(
                    "The setting `sra.{key}` must be {expected}, not {value}. Its default is used."
                ));
            }
        }
        (settings, complaints)
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<(), &'static str> {
        let whole = value.as_f64().filter(|number| number.fract() == 0.0 && *number >= 0.0);
        match key {
            "verifyOn" => {
                self.verify_on = match value.as_str() {
                    Some("type") => Trigger::Typing,
                    Some("save") => Trigger::Saving,
                    Some("manual") => Trigger::Command,
                    _ => return Err(r#""type", "save" or "manual""#),
                }
            }
            "provers" => {
                self.provers = match value.as_str() {
                    Some("auto") => Some(ProverChoice::Auto),
                    Some("z3") => Some(ProverChoice::Z3),
                    Some("dafny") => Some(ProverChoice::Dafny),
                    Some("both") => Some(ProverChoice::Both),
                    Some("none") => None,
                    _ => return Err(r#""auto", "z3", "dafny", "both" or "none""#),
                }
            }
            "budget" => {
                self.budget = whole.filter(|&n| n > 0.0).ok_or("a whole number above 0")? as u64;
            }
            "timeout" => {
                let seconds = value.as_f64().filter(|&n| n > 0.0).ok_or("seconds, above 0")?;
                self.timeout = Duration::from_secs_f64(seconds.min(LONGEST_TIMEOUT));
            }
            "jobs" => {
                let jobs = whole.filter(|&n| n <= 1024.0).ok_or("a whole number up to 1024")?;
                self.engine.jobs = Some(jobs as usize).filter(|&jobs| jobs > 0);
            }
            "cache" => self.engine.no_cache = !value.as_bool().ok_or("true or false")?,
            "infer" => {
                self.effort = match value.as_str() {
                    Some("off") => Effort::None,
                    Some("usual") => Effort::Usual,
                    Some("longer") => Effort::Long,
                    _ => return Err(r#""off", "usual" or "longer""#),
                }
            }
            "z3Path" => self.engine.z3 = program(value)?,
            "dafnyPath" => self.engine.dafny = program(value)?,
            _ => {}
        }
        Ok(())
    }

    /// A request for the chosen provers, or for Z3 where none is chosen.
    pub(super) fn request(&self) -> Request {
        Request {
            provers: self.provers.unwrap_or(ProverChoice::Z3),
            budget: self.budget,
            timeout: self.timeout,
            ..Request::default()
        }
    }
}

/// Reads `SRA_NO_INFER` as `sra check` does.
fn default_effort() -> Effort {
    let value = std::env::var("SRA_NO_INFER").unwrap_or_default().to_lowercase();
    match value.as_str() {
        "" | "0" | "n" | "no" | "f" | "false" | "off" => Effort::Usual,
        _ => Effort::None,
    }
}

/// The server runs in the workspace, so a relative path would let the workspace supply the program.
fn program(value: &Value) -> Result<Option<PathBuf>, &'static str> {
    const EXPECTED: &str = "an absolute path or the name of a program on PATH";
    let text = value.as_str().ok_or(EXPECTED)?;
    let path = Path::new(text);
    if text.trim().is_empty() {
        Ok(None)
    } else if let Ok(inside) = path.strip_prefix("~") {
        Ok(Some(dirs::home_dir().ok_or(EXPECTED)?.join(inside)))
    } else if path.is_absolute() {
        Ok(Some(path.to_owned()))
    } else if path.file_name() == Some(path.as_os_str()) {
        which::which_global(path).map(Some).map_err(|_| EXPECTED)
    } else {
        Err(EXPECTED)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn settings_are_read_bare_or_in_their_section() {
        let bare = json!({ "verifyOn": "save", "jobs": 3, "budget": 1e6, "timeout": null });
        let (settings, complaints) = Settings::read(Settings::section(&bare).unwrap());
        assert_eq!(complaints, [""; 0]);
        assert_eq!((settings.verify_on, settings.budget), (Trigger::Saving, 1_000_000));
        assert_eq!(settings.engine.jobs, Some(3));
        assert_eq!(Settings::section(&json!({ "sra": bare })), Some(&bare));
        assert!(Settings::section(&json!({ "python": {} })).is_none());
    }

    #[test]
    fn each_bad_value_is_named_and_leaves_the_default() {
        let bad = json!({ "verifyOn": 1, "provers": "cvc5", "budget": 0, "timeout": -1, "jobs": 0.5,
            "cache": "no", "infer": true, "z3Path": "./z3", "dafnyPath": "tools/dafny" });
        let (settings, complaints) = Settings::read(&bad);
        assert_eq!(settings, Settings::default());
        assert_eq!(complaints.len(), KEYS.len());
        assert!(KEYS.iter().zip(&complaints).all(|(key, complaint)| complaint.contains(key)));
    }
}
