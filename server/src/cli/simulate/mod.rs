//! `sra simulate`: runs one configuration, and checks the claims on the way.

mod context;
mod human;
mod json;
mod progress;
mod waveform;

use std::path::{Path, PathBuf};

use annotate_snippets::Level;
use itertools::Itertools;

use super::{Exit, Failure, Outcome, Project, terminal};
use crate::model::{Configuration, FieldKind, Model};
use crate::run::simulation::{Inputs, Options, Simulation};
use crate::run::{System, check_configuration};
use crate::syntax::{Encoding, decode};
use context::{Context, some_of};
use progress::Progress;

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

pub async fn run(args: Args) -> Outcome {
    let (project, model) = Project::load(&args.subject.file)?;
    let configuration = args.subject.configuration(&model)?;
    let system = runnable(&project, &model, configuration)?;
    let table = &args.inputs.as_ref().map(|it| it.display().to_string()).unwrap_or_default();
    let (seed, quiet) = (args.subject.seed, args.quiet);
    let name = &configuration.decl.name;
    let context =
        Context { project: &project, system: &system, configuration: name, table, seed, quiet };

    let breaches = check_configuration(&model, configuration);
    if !breaches.is_empty() {
        match args.format {
            Format::Json => json::print(&context, &mut Progress::illegal(&context, breaches))?,
            Format::Human | Format::Vcd => drop(project.refuse(&breaches)),
        }
        return Ok(Exit::Unproved);
    }
    let inputs = args.inputs.as_deref().map(|path| read_inputs(&system, path)).transpose()?;
    let count = args.cycles.map(|n| n as usize).or(inputs.as_ref().map(Inputs::cycles));
    let inputs = inputs.unwrap_or_default();
    let options = Options { seed, max_rounds: args.max_rounds as usize, check_claims: true };
    let simulation = Simulation::new(&system, &inputs, options);
    let mut progress = Progress::new(&context, simulation, count.unwrap_or(DEFAULT_CYCLES));
    match args.format {
        Format::Human => human::print(&context, &mut progress)?,
        Format::Json => json::print(&context, &mut progress)?,
        Format::Vcd => waveform::print(&context, &mut progress)?,
    }
    Ok(progress.exit)
}

/// The system of a configuration, unless a simulation could not keep its past.
pub(super) fn runnable<'m>(
    project: &Project,
    model: &'m Model,
    configuration: &Configuration,
) -> Result<System<'m>, Failure> {
    let system = System::of(model, configuration);
    match system.oversize(system.core.memories.keys().copied(), configuration) {
        Some(error) => Err(project.refuse(&[error])),
        None => Ok(system),
    }
}

impl Subject {
    pub fn configuration<'m>(&self, model: &'m Model) -> Result<&'m Configuration, Failure> {
        let all = model.configurations.as_slice();
        if all.is_empty() {
            let message = format!("`{}` has no configuration to run", self.file.display());
            let help = "add a block such as `configuration small { a, b : Sensor }`";
            return Err(Failure::invalid(message).help(help));
        }
        let chosen = match &self.configuration {
            None => all.iter().exactly_one().map_err(|_| "several configurations".to_owned()),
            Some(name) => all
                .iter()
                .find(|it| it.decl.name == *name)
                .ok_or(format!("no configuration `{name}`")),
        };
        let names = all.iter().map(|it| &it.decl.name).join("`, `");
        let help = format!("give `--configuration` one of `{names}`");
        chosen.map_err(|what| Failure::invalid(format!("the model has {what}")).help(help))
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
