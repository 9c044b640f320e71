//! `sra simulate`: runs one configuration, and checks the claims on the way.

mod human;
mod json;
mod waveform;

use std::path::{Path, PathBuf};

use annotate_snippets::Level;

use super::{Exit, Failure, Outcome, Project, terminal};
use crate::model::{Configuration, FieldKind, Model};
use crate::run::simulation::{Cycle, Inputs, Options, Simulation, Step};
use crate::run::{Action, System, check_configuration};
use crate::syntax::{Encoding, decode};
use crate::verify::explain::{self, Fact, StepKind};

const DEFAULT_CYCLES: usize = 10;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    subject: Subject,
    /// How many cycles to run [default: as many as --inputs has, else 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    cycles: Option<u32>,
    /// A CSV file with a column for each input, as `instance.input`, and a row for each cycle
    #[arg(long, value_name = "FILE")]
    inputs: Option<PathBuf>,
    /// How many transitions the scheduler may take in one cycle
    #[arg(long, value_name = "N", default_value_t = Options::default().max_rounds as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_rounds: u32,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Leave out the steps, and print only how the run ends
    #[arg(long, short)]
    quiet: bool,
}

/// What `simulate` and `cosim` both run.
#[derive(clap::Args)]
pub struct Subject {
    /// The model
    pub file: PathBuf,
    /// The `configuration` block to run; not needed if the model has only one
    #[arg(long, value_name = "NAME")]
    configuration: Option<String>,
    /// Decides the order of execution, havocs, and the inputs that are not given
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Human,
    Json,
    /// A value change dump, for waveform viewers
    Vcd,
}

/// What every kind of output needs to know.
struct Context<'a> {
    project: &'a Project,
    system: &'a System<'a>,
    configuration: &'a str,
    seed: u64,
    quiet: bool,
}

pub async fn run(args: Args) -> Outcome {
    let (project, model) = Project::load(&args.subject.file)?;
    let configuration = args.subject.configuration(&model)?;
    let system = System::of(&model, configuration);
    let (seed, quiet) = (args.subject.seed, args.quiet);
    let name = &configuration.decl.name;
    let context = Context { project: &project, system: &system, configuration: name, seed, quiet };

    let breaches = check_configuration(&model, configuration);
    if !breaches.is_empty() {
        match args.format {
            Format::Json => json::print(&context, &breaches, std::iter::empty())?,
            Format::Human | Format::Vcd => drop(project.refuse(&breaches)),
        }
        return Ok(Exit::Unproved);
    }
    let inputs = args.inputs.as_deref().map(|path| read_inputs(&system, path)).transpose()?;
    let count = args.cycles.map(|n| n as usize).or(inputs.as_ref().map(Inputs::cycles));
    let inputs = inputs.unwrap_or_default();
    let options = Options { seed, max_rounds: args.max_rounds as usize, check_claims: true };
    let mut exit = Exit::Success;
    let cycles = Simulation::new(&system, &inputs, options)
        .take(count.unwrap_or(DEFAULT_CYCLES))
        .inspect(|cycle| exit = if cycle.ending.is_some() { Exit::Unproved } else { exit });
    match args.format {
        Format::Human => human::print(&context, cycles)?,
        Format::Json => json::print(&context, &[], cycles)?,
        Format::Vcd => waveform::print(&context, cycles)?,
    }
    Ok(exit)
}

impl Subject {
    pub fn configuration<'m>(&self, model: &'m Model) -> Result<&'m Configuration, Failure> {
        let all = model.configurations.as_slice();
        let names: Vec<_> = all.iter().map(|each| format!("`{}`", each.decl.name)).collect();
        let choices = format!("give `--configuration` one of {}", names.join(", "));
        match (&self.configuration, all) {
            (_, []) => Err(Failure::invalid(format!(
                "`{}` has no configuration to run",
                self.file.display()
            ))
            .help("add a block such as `configuration small { a, b : Sensor }`")),
            (None, [only]) => Ok(only),
            (None, _) => {
                Err(Failure::invalid("the model has several configurations").help(choices))
            }
            (Some(name), _) => all.iter().find(|each| each.decl.name == *name).ok_or_else(|| {
                Failure::invalid(format!("the model has no configuration `{name}`")).help(choices)
            }),
        }
    }
}

fn read_inputs(system: &System, path: &Path) -> Result<Inputs, Failure> {
    let unreadable = |reason: &dyn std::fmt::Display| {
        Failure::invalid(format!("cannot read `{}`: {reason}", path.display()))
    };
    let bytes = std::fs::read(path).map_err(|error| unreadable(&error))?;
    let (text, encoding) = decode(&bytes)
        .map_err(|error| unreadable(&error).help("in the spreadsheet, save it as CSV"))?;
    let inputs = Inputs::parse(system, &text).map_err(|error| {
        let mut help = error.help;
        if encoding == Encoding::Latin1 && !error.message.is_ascii() {
            help += "; the file is not valid UTF-8 and was read as Latin-1, so save it as UTF-8";
        }
        Failure::invalid(format!("{}:{}: {}", path.display(), error.line, error.message)).help(help)
    })?;
    let warn =
        |text: String| terminal::eprintln(terminal::message(Level::WARNING, None, &text, None));
    for heading in &inputs.ignored {
        warn(format!("column `{heading}` names no input, and is ignored"));
    }
    for line in &inputs.doubtful_comments {
        warn(format!("{}:{line}: this row starts with `# `, and is skipped", path.display()));
    }
    let missing = system.fields_of_kind(FieldKind::Input).filter(|&(i, f)| !inputs.covers(i, f));
    let missing: Vec<_> = missing.map(|(instance, field)| system.path(instance, field)).collect();
    if !missing.is_empty() {
        warn(format!("inputs without a column get random values: {}", some_of(&missing)));
    }
    Ok(inputs)
}

fn some_of(names: &[String]) -> String {
    match names.split_at_checked(8) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

/// A run in the terms in which `sra check` shows one.
impl Context<'_> {
    fn facts(&self, cycle: &Cycle, kind: FieldKind) -> Vec<Fact> {
        let system = self.system;
        (system.fields_of_kind(kind))
            .filter(|&(_, field)| system.model.fields[field].init.is_none())
            .map(|(instance, field)| Fact {
                instance: system.name(instance).to_owned(),
                field: system.model.field_name(field).to_owned(),
                value: system.show(system.get(&cycle.start, instance, field)),
            })
            .collect()
    }

    /// `None` for the start of a round, which changes nothing.
    fn step(&self, step: &Step) -> Option<explain::Step> {
        let (system, model) = (self.system, self.system.model);
        let (kind, instance, decl, description) = match &step.action {
            Action::Round(_) | Action::NewCycle => return None,
            Action::PhaseChange(edge) => {
                let edge = &model.scheduler.edges[*edge];
                let text = format!(
                    "the scheduler takes {} to {}",
                    edge.decl.name,
                    model.phase_name(edge.to)
                );
                (StepKind::PhaseChange, None, Some(&edge.decl), text)
            }
            Action::Exec(exec) => {
                let name = system.name(exec.instance);
                match exec.transition.map(|id| &model.transitions[id].decl) {
                    Some(decl) => (
                        StepKind::Transition,
                        Some(name),
                        Some(decl),
                        format!("{name} takes {}", decl.name),
                    ),
                    None => (StepKind::Stutter, Some(name), None, format!("{name} stutters")),
                }
            }
        };
        let changes = (step.changes.iter())
            .filter(|change| model.fields[change.field].kind != FieldKind::Executed)
            .map(|change| explain::Change {
                instance: system.name(change.instance).to_owned(),
                field: model.field_name(change.field).to_owned(),
                from: system.show_field(change.field, &change.before),
                to: system.show_field(change.field, &change.after),
            });
        Some(explain::Step {
            kind,
            phase: model.phase_name(step.phase).to_owned(),
            instance: instance.map(str::to_owned),
            transition: decl.map(|decl| decl.name.clone()),
            description,
            changes: changes.collect(),
            span: decl.map(|decl| decl.name_span),
        })
    }
}
