//! The flags of `sra check`, and the request that they make.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use crate::cli::{Format, seconds};
use crate::lemmas::budget::Effort;
use crate::logic;
use crate::verify::{EngineConfig, ProverChoice, Request, Shard};

#[derive(clap::Args)]
pub struct Args {
    /// The models. Each is checked with all that it imports
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// The provers that decide the claims
    #[arg(long, value_enum, default_value_t = Provers::Auto)]
    prover: Provers,
    /// Reports for people, or one JSON object
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: Format,
    /// Give up on a prover that takes this long over one query [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Z3's resource count for one query; unlike time, it gives the same verdicts everywhere
    #[arg(long, value_name = "COUNT", default_value_t = Request::default().budget,
          value_parser = clap::value_parser!(u64).range(1..=u64::from(u32::MAX)))]
    budget: u64,
    /// How many provers may run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Neither read nor write the cache of answers
    #[arg(long)]
    no_cache: bool,
    /// Do not look for counterexamples and violating runs
    #[arg(long)]
    no_explain: bool,
    /// Prove with the written invariants alone, and look for no lemmas
    #[arg(long, env = "SRA_NO_INFER", value_parser = clap::builder::FalseyValueParser::new())]
    no_infer: bool,
    /// Search longer for lemmas; this can take minutes
    #[arg(long)]
    search_longer: bool,
    /// Also print the runs that prove `reachable` claims
    #[arg(long)]
    pub(super) show_runs: bool,
    /// Also print the lemmas that each proof uses
    #[arg(long)]
    pub(super) show_lemmas: bool,
    /// Do not warn of hollow proofs
    #[arg(long)]
    no_hollow: bool,
    /// Exit with 1 if there is a warning, such as a proof that Dafny could not confirm
    #[arg(long)]
    pub(super) deny_warnings: bool,
    /// Print time and resource count by class, kind of obligation and claim
    #[arg(long, help_heading = "Scale")]
    pub(super) stats: bool,
    /// Only fill the cache with share K (from 1) of N; a plain check then gathers the verdicts
    #[arg(long, value_name = "K/N", value_parser = shard, conflicts_with = "no_cache",
          help_heading = "Scale")]
    pub(super) shard: Option<Shard>,
    /// Prove over each class's whole `exec`, or over each transition
    #[arg(long, value_enum, help_heading = "Scale")]
    strategy: Option<Strategy>,
    /// Keep quantifiers over sets that the constraints bound in size
    #[arg(long, help_heading = "Scale")]
    no_grounding: bool,
    /// Ask about every step, with every hypothesis
    #[arg(long, help_heading = "Scale")]
    no_slicing: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Provers {
    /// Z3, confirmed by Dafny where that is installed
    Auto,
    /// Z3 alone
    Z3,
    /// Dafny alone
    Dafny,
    /// Z3, confirmed by Dafny
    Both,
    /// Static checks only
    None,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Strategy {
    Exec,
    Transition,
}

fn shard(text: &str) -> Result<Shard, String> {
    let numbers = text.split_once('/').map(|(k, n)| (k.parse::<u32>(), n.parse::<u32>()));
    match numbers {
        Some((Ok(k), Ok(count))) if (1..=count).contains(&k) => Ok(Shard { index: k - 1, count }),
        _ => Err("expected K/N with K from 1 to N, such as 2/8".into()),
    }
}

impl Args {
    pub(super) fn engine(&self) -> EngineConfig {
        let jobs = self.jobs.map(NonZeroUsize::get);
        EngineConfig { jobs, no_cache: self.no_cache, ..EngineConfig::default() }
    }

    pub(super) fn effort(&self) -> Effort {
        match (self.search_longer, self.no_infer) {
            (true, _) => Effort::Long,
            (false, true) => Effort::None,
            (false, false) => Effort::Usual,
        }
    }

    /// `None` for static checks only.
    pub(super) fn request(&self) -> Option<Request> {
        let default = Request::default();
        Some(Request {
            provers: match self.prover {
                Provers::Auto => ProverChoice::Auto,
                Provers::Z3 => ProverChoice::Z3,
                Provers::Dafny => ProverChoice::Dafny,
                Provers::Both => ProverChoice::Both,
                Provers::None => return None,
            },
            strategy: match self.strategy {
                Some(Strategy::Exec) => logic::Strategy::Exec,
                Some(Strategy::Transition) => logic::Strategy::Transition,
                None => default.strategy,
            },
            budget: self.budget,
            timeout: self.timeout.unwrap_or(default.timeout),
            slicing: !self.no_slicing,
            grounding: !self.no_grounding,
            explain: !self.no_explain,
            hollow: !self.no_hollow,
            shard: self.shard,
            ..default
        })
    }
}
