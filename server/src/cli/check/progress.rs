//! The progress bar. It shows only on a terminal, and leaves nothing behind.

use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::terminal;
use crate::verify::{Event, Report, Stage};

pub struct Progress(ProgressBar);

impl Progress {
    pub fn start(path: &Path) -> Self {
        let template = "{msg:>10.cyan.bold} [{bar:24}] {pos}/{len} {elapsed} {prefix}";
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let name = path.file_name().unwrap_or_default().display().to_string();
        let bar = ProgressBar::new(1).with_style(style.progress_chars("=> ")).with_prefix(name);
        bar.set_message("Proving");
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self(bar)
    }

    /// What `news` makes of an unfinished report is printed above the bar.
    pub fn listener<N>(&self, news: N) -> impl Fn(Event) + Send + Sync + use<N>
    where
        N: Fn(&Report) -> Vec<String> + Send + Sync,
    {
        let bar = self.0.clone();
        move |event| match event {
            Event::Progress { stage, done, total } => {
                bar.set_length(total as u64);
                bar.set_position(done as u64);
                bar.set_message(match stage {
                    Stage::Proving => "Proving",
                    Stage::Explaining => "Explaining",
                    Stage::Confirming => "Confirming",
                });
            }
            Event::Partial(report) => {
                for text in news(&report) {
                    // The summary line will meet the same failure, and report it.
                    drop(bar.suspend(|| terminal::println(text)));
                }
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
