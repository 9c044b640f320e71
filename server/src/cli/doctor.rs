//! `sra doctor`: says which provers would be used, and whether they and the cache work.

use std::path::PathBuf;

use serde::Serialize;

use super::terminal::{print_json, println};
use super::{Exit, Format, Outcome};
use crate::prover::install::is_slow_z3;
use crate::prover::{self, Health, Problem, Tool};

#[derive(clap::Args)]
pub struct Args {
    /// How to print the findings
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    Warning,
    Error,
}

#[derive(Serialize)]
struct Finding {
    name: String,
    status: Status,
    version: Option<String>,
    path: Option<String>,
    message: Option<String>,
    help: Option<String>,
}

pub async fn run(args: Args) -> Outcome {
    let [z3, dafny] = prover::examine().await.map(about_prover);
    let findings = [z3, dafny, about_cache(prover::cache_dir())];
    let version = env!("CARGO_PKG_VERSION");
    match args.format {
        Format::Json => print_json(&serde_json::json!({ "version": version, "checks": findings }))?,
        Format::Human => {
            println(format!("sra {version}"))?;
            findings.iter().try_for_each(|finding| println(finding.render()))?;
        }
    }
    let is_broken = findings.iter().any(|finding| finding.status == Status::Error);
    Ok(if is_broken { Exit::Prover } else { Exit::Success })
}

fn about_prover(Health { tool, program, fault }: Health) -> Finding {
    let is_slow = tool == Tool::Z3 && program.as_ref().is_some_and(|z3| is_slow_z3(z3.version));
    let (status, message, help) = match fault {
        Some(fault) if fault.tool != tool => {
            (Status::Error, Some(format!("it needs a working {}", fault.tool)), None)
        }
        Some(fault) => {
            let help = match fault.problem {
                Problem::Missing | Problem::CannotStart { .. } | Problem::Unsupported(_) => {
                    fault.help()
                }
                _ => format!("install {tool} afresh, or set {} to one that works", tool.variable()),
            };
            (Status::Error, Some(fault.to_string()), Some(help))
        }
        None if is_slow => (
            Status::Warning,
            Some("it works, but Z3 5 is faster".into()),
            Some("run `sra setup` to install that, with SRA_Z3 unset".into()),
        ),
        None => (Status::Ok, None, None),
    };
    let version = program.as_ref().map(|program| program.version.to_string());
    let path = program.map(|program| program.path.display().to_string());
    Finding { name: tool.to_string(), status, version, path, message, help }
}

fn about_cache(folder: Option<PathBuf>) -> Finding {
    let trouble = match &folder {
        Some(folder) => std::fs::create_dir_all(folder)
            .and_then(|()| tempfile::tempfile_in(folder))
            .err()
            .map(|error| format!("it is not writable, so every run starts afresh: {error}")),
        None => Some("there is no home folder, so every run starts afresh".into()),
    };
    Finding {
        name: "Cache".into(),
        status: if trouble.is_some() { Status::Warning } else { Status::Ok },
        version: None,
        path: folder.map(|folder| folder.display().to_string()),
        help: trouble
            .as_ref()
            .map(|_| "set SRA_CACHE_DIR to a folder that you can write to".into()),
        message: trouble,
    }
}

impl Finding {
    fn render(&self) -> String {
        let (colour, status) = match self.status {
            Status::Ok => (32, "ok"),
            Status::Warning => (33, "warning"),
            Status::Error => (31, "error"),
        };
        let mut text = format!("\x1b[1;{colour}m{status:>7}\x1b[0m  {}", self.name);
        let details = [
            (" ", &self.version),
            (" at ", &self.path),
            ("\n         ", &self.message),
            ("\n         help: ", &self.help),
        ];
        for (lead, detail) in details {
            text.extend(detail.iter().flat_map(|detail| [lead, detail]));
        }
        text
    }
}
