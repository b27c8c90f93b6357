//! The command line. Doc comments here are the `--help` text.

mod options;
mod values;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use kconv_settings::expectation::Expectation;

use options::{Everything, Figures, OptionFlags, Page};
pub use values::Numbers;
use values::within;

/// Convergence studies for K-convergence of the Euler equations.
#[derive(Parser)]
#[command(
    name = "kconv",
    version,
    next_line_help = true,
    arg_required_else_help = true,
    after_help = "\
Examples:
  kconv run kelvin-helmholtz     run a shipped study; `kconv list` names them all
  kconv new mine.yaml            write a commented study to start from
  kconv check mine.yaml          validate it, and see what it will cost
  kconv run mine.yaml            tables, plots and report.html in results/mine

Exit status: 0 done, 1 a run failed, 2 bad input, 3 an expectation was missed, 130 interrupted."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve what is missing of a study, and write its tables, plots and report
    #[command(after_help = "\
Examples:
  kconv run kelvin-helmholtz
  kconv run mine.yaml --set final_time=0.2 --set 'meshes=[32, 64, 128]' --out results/short
  kconv run mine.yaml --only reference
  mpirun -n 4 kconv run mine.yaml        with a build that has the feature `mpi`

Ctrl-C writes a checkpoint, and the same command goes on from there.")]
    Run(RunArguments),

    /// Validate a study, and print it resolved, with its memory and work
    #[command(
        after_help = "Examples:\n  kconv check mine.yaml\n  kconv check kelvin-helmholtz --set reference.cells=4096"
    )]
    Check(StudyArguments),

    /// Tables and plots from a results folder, or from another solver's files
    #[command(after_help = "\
Examples:
  kconv analyze results/kelvin-helmholtz --joint --norms 2,4
  kconv analyze my-runs --variables rho,mx,my --domain=-1:1,-1:1 --gamma 1.4 --out results/mine
  kconv analyze hdf5-runs --variables rho=dens,mx=mom[0] --ghost 2 --time 0.25
  kconv analyze matrices --axis-order xy --reference exact.txt --out results/matrices")]
    Analyze(Box<AnalyzeArguments>),

    /// Draw the figures again, from an edited study file or in another format; nothing is solved
    #[command(after_help = "\
Examples:
  kconv plot mine.yaml
  kconv plot results/mine --all
  kconv plot results/kelvin-helmholtz --format svg --width 120 --font-size 9
  kconv plot results/kelvin-helmholtz --colour-map cividis --range rho=1:2 --range my=-0.5:0.5")]
    Plot(PlotArguments),

    /// Orders, limits and error bars for a table of numbers from any program
    #[command(after_help = "\
Examples:
  kconv extrapolate drag.csv
  kconv extrapolate errors.csv --limit L2=0
  kconv extrapolate drag.csv --dimensions 2 --out results/drag")]
    Extrapolate(ExtrapolateArguments),

    /// Write a commented study to start from
    #[command(
        after_help = "Examples:\n  kconv new mine.yaml\n  kconv new mine.yaml --from dam-break"
    )]
    New {
        /// The file to create
        file: PathBuf,
        /// Start from this shipped study, or from a simple one for `euler` or `barotropic`
        #[arg(long, value_name = "NAME")]
        from: Option<String>,
    },

    /// Write Slurm jobs for a study: one task for each level, then the analysis
    #[command(after_help = "\
Examples:
  kconv slurm mine.yaml --partition compute --account maths --time 4:00:00
  kconv slurm mine.yaml --ranks 64 --threads 8 --submit")]
    Slurm(SlurmArguments),

    /// List the runs that a results folder has set aside, and delete them on request
    #[command(
        after_help = "Examples:\n  kconv clean results/mine\n  kconv clean results/mine --delete"
    )]
    Clean {
        /// A results folder
        dir: PathBuf,
        /// Delete them
        #[arg(long)]
        delete: bool,
    },

    /// List the shipped studies
    #[command(after_help = "Example:\n  kconv list")]
    List,

    /// Print the JSON Schema of study files, for editors
    #[command(after_help = "Example:\n  kconv schema > study.schema.json")]
    Schema,

    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(kconv completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct StudyArguments {
    /// A study file, or the name of a shipped study
    pub study: PathBuf,
    /// Change a dotted key or a defined name; an empty value removes the key
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Take this one draw of the random names, as an ordinary study
    #[arg(long, value_name = "N")]
    pub sample: Option<usize>,
    /// Measure the hypotheses of the convergence theorem, as `analysis.consistency` does
    #[arg(long)]
    pub consistency: bool,
}

impl StudyArguments {
    /// With the flags as the keys that they stand for.
    pub fn sets(&self) -> Vec<String> {
        let mut sets = self.set.clone();
        if let Some(sample) = self.sample {
            sets.push(format!("ensemble.sample={sample}"));
        }
        if self.consistency {
            sets.push("analysis.consistency=true".into());
        }
        sets
    }
}

#[derive(Args)]
pub struct Threads {
    /// Threads for each process [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Args)]
#[command(next_help_heading = "Testing")]
pub struct TestFlags {
    /// Exit with 3 unless this holds, as in order.u=0.9:1.1, error.u=1e-3 or verdict=NAME,…
    #[arg(long, value_name = "KEY=VALUE", value_parser = kconv_study::expectation_of_flag)]
    pub expect: Vec<Expectation>,
    /// Write the outcomes of the expectations to this file, in JUnit's XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub study: StudyArguments,
    /// The results folder [default: results/<file stem>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
    /// Solve this one level, and stop
    #[arg(long, value_name = "K|reference", conflicts_with_all = ["expect", "junit"])]
    pub only: Option<String>,
    /// With --only in a sweep: only in this case, named as its folder is
    #[arg(long, value_name = "NAME", requires = "only")]
    pub case: Option<String>,
    /// Solve every Nth sample of an ensemble, from sample I on, and stop
    #[arg(long, value_name = "I/N", value_parser = values::part, conflicts_with_all = ["expect", "junit"])]
    pub part: Option<[usize; 2]>,
    /// Solve again, whatever is stored
    #[arg(long)]
    pub force: bool,
    /// Let the study's `solver` start its program
    #[arg(long)]
    pub allow_commands: bool,
    /// How many runs of that program go at once
    #[arg(long, short, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: u16,
    /// No progress; tables, warnings and errors are still printed
    #[arg(long, short)]
    pub quiet: bool,
    /// Print every table, and not only the main ones
    #[arg(long, short)]
    pub verbose: bool,
    /// Time between checkpoints of a level
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = within(0.0..=1e9))]
    pub checkpoint_every: f64,
    #[command(flatten)]
    pub test: TestFlags,
}

#[derive(Args)]
pub struct PlotArguments {
    /// A results folder, or a study whose levels are solved
    #[arg(value_name = "DIR|STUDY")]
    pub source: PathBuf,
    /// For a study, its results folder. For a folder, write here and leave that one as it is
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// For a study: change a dotted key or a defined name, as `kconv run` did
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// For a folder: take the `tables` and `figures` of this file
    #[arg(long, value_name = "FILE")]
    pub paper: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
    #[command(flatten)]
    pub options: OptionFlags<Figures>,
}

#[derive(Args)]
pub struct ExtrapolateArguments {
    /// A table. One column is the size, such as k, h, dt or cells, and every other is a quantity
    pub file: PathBuf,
    /// For a size that counts cells: the number of space dimensions
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=3))]
    pub dimensions: Option<u8>,
    /// The column of sizes, by its name or number. h=2 says that the second holds widths
    #[arg(long, value_name = "[KIND=]COLUMN")]
    pub size: Option<String>,
    /// The decimal sign, if a number such as 1,031 leaves it open
    #[arg(long, value_name = "point|comma")]
    pub decimal: Option<kconv_pipeline::extrapolate::Decimal>,
    /// A column's known limit, as in L2=0 for an error; or that of all columns
    #[arg(long, value_name = "[NAME=]VALUE", allow_hyphen_values = true, value_parser = values::named_number)]
    pub limit: Vec<(Option<String>, f64)>,
    /// Also write the tables, plots and report to this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub options: OptionFlags<Page>,
    #[command(flatten)]
    pub test: TestFlags,
}

#[derive(Args)]
pub struct AnalyzeArguments {
    /// A results folder, or a folder with one file of another solver for each mesh
    pub dir: PathBuf,
    /// Where to write [default: a results folder itself, and else results/<folder name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
    /// Print every table, and not only the main ones
    #[arg(long, short)]
    pub verbose: bool,
    /// Heads the tables and the report
    #[arg(long)]
    pub title: Option<String>,
    /// Take the `tables` and `figures` of this file
    #[arg(long, value_name = "FILE")]
    pub paper: Option<PathBuf>,
    #[command(flatten)]
    pub outside: OutsideFlags,
    #[command(flatten)]
    pub options: OptionFlags<Everything>,
    #[command(flatten)]
    pub test: TestFlags,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Another solver's files")]
pub struct OutsideFlags {
    /// By name; or as rho=dens, rho=3 (a column or entry) or u=vel[0] [default: one scalar field]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = values::trimmed)]
    pub variables: Vec<String>,
    /// Files of one size are the samples of an ensemble [default: if their names say so]
    #[arg(long)]
    pub ensemble: bool,
    /// The columns or arrays that are x, y and z, by name or number; or none [default: by name]
    #[arg(long, value_name = "X,Y,Z")]
    pub coordinates: Option<String>,
    /// The sizes of flattened or bare binary data along x, y and z, as in n,n or 3n,2n
    #[arg(long, value_name = "SIZES")]
    pub shape: Option<String>,
    /// The ghost cells to leave out at each end, of all axes or of each
    #[arg(long, value_name = "N", value_delimiter = ',')]
    pub ghost: Vec<usize>,
    /// The cells of the common mesh for adaptive and unstructured levels: along x, or each axis
    #[arg(long, value_name = "N", value_delimiter = ',')]
    pub onto: Vec<usize>,
    /// Each level's k or cell width, in the order of the files' names. With a name, as in
    /// eps=0.1,0.05, the values of a parameter that falls to 0 [default: from the files]
    #[arg(long, value_name = "[NAME=]K", value_delimiter = ',', value_parser = values::named_number, verbatim_doc_comment)]
    pub sizes: Vec<(Option<String>, f64)>,
    /// Where the values lie [default: from the coordinates, and else cells]
    #[arg(long, value_name = "cells|nodes|periodic-nodes|upper-nodes")]
    pub centring: Option<String>,
    /// What the values are [default: by where they lie, and in cells averages]
    #[arg(long, value_name = "averages|points|elements")]
    pub values: Option<String>,
    /// The numbers in a bare or Fortran binary file [default: from its bytes]
    #[arg(long, value_name = "f64|f32|f64be|f32be")]
    pub binary: Option<String>,
    /// The reference [default: the finest file]
    #[arg(long, value_name = "FILE")]
    pub reference: Option<PathBuf>,
    /// That reference is an exact solution
    #[arg(long)]
    pub exact: bool,
    /// An exact reference by formula, once for each variable, as in 'u=sin(x - t)'
    #[arg(long, value_name = "VARIABLE=FORMULA", allow_hyphen_values = true)]
    pub solution: Vec<String>,
    /// The ends of each axis [default: from the coordinates, and else 0:1]
    #[arg(long, value_name = "X0:X1,Y0:Y1", allow_hyphen_values = true, value_parser = values::domain)]
    pub domain: Option<Numbers>,
    /// An array's axes from first to last, with v for variables, t for time and s for samples
    #[arg(long, value_name = "LETTERS")]
    pub axis_order: Option<String>,
    /// How to read text files [default: from their header and shape]
    #[arg(long, value_name = "table|matrix")]
    pub layout: Option<String>,
    /// Read only the files whose name or path matches, with * and ?
    #[arg(long, value_name = "GLOB")]
    pub pattern: Option<String>,
    /// The number in a frame's file name, or its place in the file from 0 [default: the last]
    #[arg(long, value_name = "N")]
    pub frame: Option<u32>,
    /// The frame at this time
    #[arg(long, value_name = "T", value_parser = within(-1e300..=1e300))]
    pub time: Option<f64>,
    /// Take each level's last state, whatever its time
    #[arg(long)]
    pub steady: bool,
    /// The γ of the gas, for the relative entropy; with E or p, for the entropy S too
    #[arg(long, value_parser = within(1.0..=1e3))]
    pub gamma: Option<f64>,
    /// The a of a barotropic law p = a ρ^γ [default: 1]
    #[arg(long, requires = "gamma", value_parser = within(1e-300..=1e300))]
    pub a: Option<f64>,
}

#[derive(Args)]
pub struct SlurmArguments {
    #[command(flatten)]
    pub study: StudyArguments,
    /// The results folder, which every node must see [default: results/<file stem>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The partition to run in
    #[arg(long, value_name = "NAME", value_parser = values::slurm_name)]
    pub partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", value_parser = values::slurm_name)]
    pub account: Option<String>,
    /// For a program, and for the largest levels, which may be queued again
    #[arg(long, value_name = "[D-]H:MM:SS|MINUTES", default_value = "4:00:00", value_parser = values::seconds)]
    pub time: u64,
    /// MPI ranks for each level. A program gets as many tasks, and starts its own
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u32).range(1..))]
    pub ranks: u32,
    /// Threads for each rank
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: u16,
    /// The most tasks in one job array: the cluster's MaxArraySize
    #[arg(long, value_name = "N", default_value = "1001", value_parser = clap::value_parser!(u32).range(1..))]
    pub max_array_size: u32,
    /// Let the jobs start the program of the study's `solver`
    #[arg(long)]
    pub allow_commands: bool,
    /// The memory that one run of that program takes, in gigabytes
    #[arg(long, value_name = "GB", default_value = "2", value_parser = within(1e-3..=1e6))]
    pub program_memory: f64,
    /// Hand the jobs to sbatch
    #[arg(long)]
    pub submit: bool,
}
