//! The values of options that several commands have.

use std::time::Duration;

/// The value of `--format`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    #[default]
    Human,
    Json,
}

/// Reads the value of `--timeout`.
pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    // A year is as good as for ever, and cannot overflow a deadline.
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(YEAR))),
        _ => Err("expected a number of seconds above 0, such as 30 or 0.5"),
    }
}
