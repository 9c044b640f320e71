//! The progress bar. It shows only on a terminal, and leaves nothing behind.

use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::verify::{Event, Stage};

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

    pub fn listener(&self) -> impl Fn(Event) + Send + Sync + use<> {
        let bar = self.0.clone();
        move |event| {
            if let Event::Progress { stage, done, total } = event {
                bar.set_length(total as u64);
                bar.set_position(done as u64);
                bar.set_message(match stage {
                    Stage::Proving => "Proving",
                    Stage::Explaining => "Explaining",
                    Stage::Confirming => "Confirming",
                });
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
