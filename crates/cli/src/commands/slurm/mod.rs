//! `kconv slurm`: job arrays that solve the levels, and a job that analyses them afterwards.

mod arrays;
mod shell;

use std::path::Path;
use std::process::Command;

use kconv_pipeline::{Error, Result, consent, memory, plan};
use kconv_store::WithPath;
use kconv_store::folder::Folder;
use kconv_store::staged::Staged;
use kconv_study::{Case, Study};
use kconv_text::counted;

use crate::args::SlurmArguments;
use crate::console::say;
use crate::studies;
use arrays::Array;
use shell::{quoted, quoted_path};

/// Estimates are raised by this factor, since Slurm kills a job that outgrows its request.
const MEMORY_MARGIN: f64 = 1.25;

pub fn slurm(arguments: &SlurmArguments, program: Option<&[String]>) -> Result<()> {
    let study = studies::open(&arguments.study)?;
    // Bad initial data are found now, and not in the queue.
    let plan = plan(&study)?;
    let study = study.0;
    consent::require(&study, arguments.allow_commands)?;
    let mut sets = arguments.study.sets();
    if let Some(folder) = &study.cases[0].solver_folder {
        // The copy of the study lies elsewhere than its inputs.
        let folder = std::path::absolute(Path::new(".").join(folder)).reading(folder)?;
        sets.push(format!("solver.folder={}", serde_json::Value::from(folder.to_string_lossy())));
    }
    let arrays = arrays::arrays(&study, &plan, arguments);
    let has_own_levels = |case: &Case| !case.gas.is_empty();
    let starts_ranks = arguments.ranks > 1
        && study.cases.iter().any(has_own_levels)
        && arrays.iter().any(|array| !array.runs_program);
    if starts_ranks && !cfg!(feature = "mpi") {
        return Err(Error::Input(
            "--ranks needs a kconv that is built with `--features mpi`, and this one is not".into(),
        ));
    }
    let folder = Folder::new(
        arguments.out.clone().unwrap_or_else(|| studies::default_folder(&arguments.study)),
    );
    let jobs = Jobs {
        study: &study,
        arrays,
        starts_ranks,
        arguments,
        sets,
        program: match program {
            Some(words) => words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" "),
            None => quoted_path(&std::env::current_exe().reading(Path::new("kconv"))?)?,
        },
        out: quoted_path(folder.path())?,
    };
    // The tasks read a copy, so that editing the study does not change jobs that are still queued.
    let files = [
        ("study.yaml", study.text().into()),
        ("solve.sh", jobs.solve()),
        ("analyze.sh", jobs.analyze()),
        ("submit.sh", jobs.submit()),
    ];
    let files = files.map(|(name, text)| (format!("slurm/{name}"), text));
    folder.prepare()?;
    let _lock = folder.lock("slurm")?;
    let stage = |(name, text): &(String, String)| {
        Staged::holding(&folder.place.join(name), text.as_bytes())
    };
    folder.put(files.iter().map(stage).collect::<Result<_, _>>()?)?;

    let script = folder.path().join("slurm/submit.sh");
    say(&format!(
        "Wrote {} in {}, and an analysis job, to {}",
        counted(jobs.tasks().count() as u64, "task"),
        counted(jobs.arrays.len() as u64, "array"),
        folder.path().join("slurm").display()
    ));
    if !arguments.submit {
        say(&format!("Submit them with: bash {}", quoted_path(&script)?));
        return Ok(());
    }
    match Command::new("bash").arg("--").arg(&script).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(_) => Err(Error::System(format!(
            "sbatch did not take the jobs; once that is mended, run {}",
            script.display()
        ))),
        Err(error) => Err(Error::System(format!("cannot start bash: {error}"))),
    }
}

struct Jobs<'a> {
    study: &'a Study,
    arrays: Vec<Array>,
    arguments: &'a SlurmArguments,
    /// For kconv's own levels.
    starts_ranks: bool,
    sets: Vec<String>,
    /// Both quoted.
    program: String,
    out: String,
}

impl Jobs<'_> {
    fn tasks(&self) -> impl Iterator<Item = (&String, &Array)> {
        self.arrays.iter().flat_map(|array| array.tasks.iter().map(move |flags| (flags, array)))
    }

    /// `bytes` is for each rank.
    fn resources(&self, bytes: f64, seconds: u64) -> [String; 2] {
        let each = MEMORY_MARGIN * bytes / f64::from(self.arguments.threads);
        let [days, hours, minutes] = [seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60];
        [
            format!("time={days}-{hours:02}:{minutes:02}:{:02}", seconds % 60),
            format!("mem-per-cpu={}M", (each / f64::from(1 << 20)).ceil()),
        ]
    }

    fn array_options(
        &self,
        tasks: usize,
        bytes: f64,
        seconds: u64,
        runs_program: bool,
    ) -> Vec<String> {
        let array = (tasks <= self.arguments.max_array_size as usize)
            .then(|| format!("array=0-{}", tasks - 1));
        let warning = format!("signal=B:USR1@{}", (seconds / 8).clamp(15, 900));
        array
            .into_iter()
            .chain(self.resources(bytes, seconds))
            .chain((!runs_program).then_some(warning))
            .collect()
    }

    fn header(&self, name: &str, ranks: u32, more: &[String]) -> String {
        let SlurmArguments { threads, partition, account, .. } = self.arguments;
        let mut options = vec![
            format!("job-name=kconv-{name}"),
            format!("ntasks={ranks}"),
            format!("cpus-per-task={threads}"),
        ];
        options.extend(partition.iter().map(|name| format!("partition={name}")));
        options.extend(account.iter().map(|name| format!("account={name}")));
        options
            .iter()
            .chain(more)
            .fold("#!/bin/bash\n".into(), |text, option| text + "#SBATCH --" + option + "\n")
    }

    fn solve(&self) -> String {
        let SlurmArguments { ranks, threads, time, .. } = *self.arguments;
        // Submitted by itself, the script is one array of all tasks.
        let bytes = self.arrays.iter().map(|array| array.bytes).fold(0.0, f64::max);
        let runs_program = self.arrays.iter().any(|array| array.runs_program);
        let mut more = self.array_options(self.tasks().count(), bytes, time, runs_program);
        more.extend(self.arrays.iter().any(|array| !array.runs_program).then(|| "requeue".into()));
        more.extend(["open-mode=append", "output=solve-%A_%a.log"].map(String::from));
        let header = self.header("solve", ranks, &more);
        let task = |(index, (flags, array)): (usize, (&String, &Array))| {
            let kind = if array.runs_program { "; program=yes" } else { "" };
            format!("  {index}) task=({flags}){kind} ;;\n")
        };
        let tasks: String = self.tasks().enumerate().map(task).collect();
        let title = format!("title={}", serde_json::Value::from(self.study.title.as_str()));
        let mut sets =
            String::from(if self.arguments.allow_commands { " --allow-commands" } else { "" });
        for set in self.sets.iter().chain([&title]) {
            sets += &format!(" --set={}", quoted(set));
        }
        let launcher = if self.starts_ranks {
            format!("mpirun -n {ranks} --bind-to none ")
        } else {
            String::new()
        };
        let program = &self.program;
        let out = &self.out;
        format!(
            r#"{header}set -u
out={out}
# submit.sh passes the number of the array's first task.
number=$((${{1:-0}} + SLURM_ARRAY_TASK_ID))
program=no
case "$number" in
{tasks}  *) echo "there is no task $number" >&2; exit 2 ;;
esac
command=({program} run "$out/slurm/study.yaml" --out "$out" --threads {threads} "${{task[@]}}"{sets})

# A program has no checkpoint, so it gets all of its time, and is not queued again.
if [ "$program" = yes ]; then
  trap '' USR1
  "${{command[@]}}"
  exit
fi

# Slurm warns with USR1 before the time limit. kconv then writes a checkpoint and stops.
warned=no
trap 'warned=yes; kill -USR1 $!' USR1
{launcher}"${{command[@]}}" &
wait $!
status=$?
if [ "$warned" = yes ]; then
  # The signal ended the first wait, not the run.
  wait $!
  status=$?
  if [ "$status" -gt 128 ]; then
    scontrol requeue "${{SLURM_ARRAY_JOB_ID}}_${{SLURM_ARRAY_TASK_ID}}"
  fi
fi
exit "$status"
"#
        )
    }

    fn analyze(&self) -> String {
        let threads = self.arguments.threads;
        let bytes = self
            .study
            .cases
            .iter()
            .map(|case| memory::to_analyse(case, threads.into()))
            .fold(0.0, f64::max);
        let [time, memory] = self.resources(bytes, self.arguments.time);
        let header = self.header("analyze", 1, &[time, memory, "output=analyze-%j.log".into()]);
        format!("{header}exec {} analyze {} --threads {threads}\n", self.program, self.out)
    }

    fn submit(&self) -> String {
        let mut lines = String::new();
        let mut first = 0;
        for Array { tasks, bytes, seconds, runs_program } in &self.arrays {
            let options =
                self.array_options(tasks.len(), *bytes, *seconds, *runs_program).join(" --");
            lines += &format!("submit --{options} solve.sh {first}\n");
            first += tasks.len();
        }
        format!(
            r#"#!/bin/bash
set -eu
cd {}/slurm
arrays=
submit() {{
  job=$(sbatch --parsable "$@")
  arrays=$arrays:${{job%%;*}}
  echo "Submitted job array ${{job%%;*}}."
}}
{lines}analyze=$(sbatch --parsable --dependency="afterok$arrays" --kill-on-invalid-dep=yes analyze.sh)
echo "Submitted job ${{analyze%%;*}}, to analyse the results."
"#,
            self.out
        )
    }
}
