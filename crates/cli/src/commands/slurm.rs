//! `kconv slurm`: a job array that solves the levels, and a job that analyses them afterwards.

use std::path::Path;
use std::process::Command;

use kconv_core::text::counted;
use kconv_pipeline::{Error, Result, memory, plan};
use kconv_store::WithPath;
use kconv_store::folder::Folder;
use kconv_store::staged::Staged;
use kconv_study::Study;

use crate::args::SlurmArguments;
use crate::console::say;
use crate::studies;

/// Estimates are raised by this factor, since Slurm kills a job that outgrows its request.
const MEMORY_MARGIN: f64 = 1.25;
/// An ensemble is cut into no more tasks than this.
const MOST_PARTS: usize = 100;
/// For the MPI library's own buffers.
const MPI_BYTES: f64 = 100e6;

/// One word for a POSIX shell, whatever it holds.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

fn quoted_path(path: &Path) -> Result<String> {
    let path = std::path::absolute(path).reading(path)?;
    path.to_str().map(quoted).ok_or_else(|| {
        Error::Input(format!("{} is not valid UTF-8, so a script cannot name it", path.display()))
    })
}

pub fn slurm(arguments: &SlurmArguments, program: Option<&[String]>) -> Result<()> {
    let study = studies::open(&arguments.study)?;
    // Bad initial data are found now, and not in the queue.
    plan(&study)?;
    let study = study.0;
    if arguments.ranks > 1 && !cfg!(feature = "mpi") {
        return Err(Error::Input(
            "--ranks needs a kconv that is built with `--features mpi`, and this one is not".into(),
        ));
    }
    let folder = Folder::new(
        arguments.out.clone().unwrap_or_else(|| studies::default_folder(&arguments.study)),
    );
    let jobs = Jobs {
        study: &study,
        arguments,
        program: match program {
            Some(words) => words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" "),
            None => quoted_path(&std::env::current_exe().reading(Path::new("kconv"))?)?,
        },
        out: quoted_path(&folder.path)?,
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
    folder.claim(&files.each_ref().map(|(name, _)| name.clone()))?;
    files.iter().try_for_each(|(name, text)| {
        Staged::holding(&folder.path.join(name), text.as_bytes())?.commit()
    })?;

    let script = folder.path.join("slurm/submit.sh");
    say(&format!(
        "Wrote {} and an analysis job to {}",
        counted(jobs.tasks().len() as u64, "task"),
        folder.path.join("slurm").display()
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
    arguments: &'a SlurmArguments,
    /// Both quoted.
    program: String,
    out: String,
}

impl Jobs<'_> {
    /// The flags of each task: one level, or a part of an ensemble's samples.
    fn tasks(&self) -> Vec<String> {
        let SlurmArguments { ranks, threads, .. } = *self.arguments;
        let cases = self.study.cases.iter();
        if let Some(samples) = cases.clone().filter_map(|case| Some(case.ensemble?.samples)).max() {
            let parts = samples.div_ceil(ranks as usize * usize::from(threads)).min(MOST_PARTS);
            return (0..parts).map(|part| format!("--part {part}/{parts}")).collect();
        }
        let of_case = |case: &kconv_study::Case| {
            let name = case
                .folder
                .as_ref()
                .map_or(String::new(), |name| format!(" --case={}", quoted(name)));
            case.levels
                .iter()
                .map(|level| format!("--only {}{name}", level.name))
                .collect::<Vec<_>>()
        };
        cases.flat_map(of_case).collect()
    }

    /// `bytes` is for each rank.
    fn header(&self, name: &str, ranks: u32, bytes: f64, more: &[String]) -> String {
        let SlurmArguments { threads, time, partition, account, .. } = self.arguments;
        let megabytes = (MEMORY_MARGIN * bytes / f64::from(*threads) / f64::from(1 << 20)).ceil();
        let mut options = vec![
            format!("job-name=kconv-{name}"),
            format!(
                "time={}-{:02}:{:02}:{:02}",
                time / 86_400,
                time / 3600 % 24,
                time / 60 % 60,
                time % 60
            ),
            format!("ntasks={ranks}"),
            format!("cpus-per-task={threads}"),
            format!("mem-per-cpu={megabytes}M"),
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
        // The tasks of an array all get the same resources, so the largest level sets them.
        let of_case = |case: &kconv_study::Case| {
            let largest = |ranks: usize, threads: usize| {
                case.levels
                    .iter()
                    .map(|level| memory::to_solve(case, level, ranks, threads))
                    .fold(0.0, f64::max)
            };
            match case.ensemble {
                Some(_) => f64::from(threads) * largest(1, 1),
                None => largest(ranks as usize, threads.into()),
            }
        };
        let bytes = self.study.cases.iter().map(of_case).fold(0.0, f64::max);
        let more = [
            format!("array=0-{}", self.tasks().len() - 1),
            format!("signal=B:USR1@{}", (time / 8).clamp(15, 900)),
            "requeue".into(),
            "open-mode=append".into(),
            "output=solve-%A_%a.log".into(),
        ];
        let header =
            self.header("solve", ranks, bytes + if ranks > 1 { MPI_BYTES } else { 0.0 }, &more);
        let task = |(index, flags)| format!("  {index}) task=({flags}) ;;\n");
        let tasks: String = self.tasks().into_iter().enumerate().map(task).collect();
        let title = format!("title={}", serde_json::Value::from(self.study.title.as_str()));
        let sets: String = self
            .arguments
            .study
            .sets()
            .iter()
            .chain([&title])
            .map(|set| format!(" --set={}", quoted(set)))
            .collect();
        let launcher =
            if ranks > 1 { format!("mpirun -n {ranks} --bind-to none ") } else { String::new() };
        let (program, out) = (&self.program, &self.out);
        format!(
            r#"{header}set -u
out={out}
case "$SLURM_ARRAY_TASK_ID" in
{tasks}  *) echo "there is no task $SLURM_ARRAY_TASK_ID" >&2; exit 2 ;;
esac

# Slurm warns with USR1 before the time limit. kconv then writes a checkpoint and stops.
warned=no
trap 'warned=yes; kill -USR1 $!' USR1
{launcher}{program} run "$out/slurm/study.yaml" --out "$out" --threads {threads} "${{task[@]}}"{sets} &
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
        let header = self.header("analyze", 1, bytes, &["output=analyze-%j.log".into()]);
        format!("{header}exec {} analyze {} --threads {threads}\n", self.program, self.out)
    }

    fn submit(&self) -> String {
        format!(
            r#"#!/bin/bash
set -eu
cd {}/slurm
solve=$(sbatch --parsable solve.sh)
solve=${{solve%%;*}}
analyze=$(sbatch --parsable --dependency="afterok:$solve" --kill-on-invalid-dep=yes analyze.sh)
echo "Submitted job array $solve, and job ${{analyze%%;*}} to analyse its results."
"#,
            self.out
        )
    }
}
