//! The block `solver`: one run of the program for each level.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use kconv_text::quoted;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::values::Values;
use super::variables::Variables;
use crate::outside::inputs::{Input, InputFile, Inputs, Use, stays_inside};
use crate::outside::placeholders::Filled;
use crate::outside::{INITIAL_FILE, InitialState, ProgramRun, Table};
use crate::setting::Formula;
use crate::solver_keys::{Solver, Words};
use kconv_sampling::problem::Problem;

pub struct RunBuilder<'a> {
    pub block: &'a Solver,
    pub inputs: &'a Inputs,
    pub values: Values<'a>,
}

fn items(words: Option<&Words>) -> &[Formula] {
    words.map_or(&[], |words| &words.0.items)
}

impl RunBuilder<'_> {
    pub fn run(
        &mut self,
        variables: &Variables,
        initial: Option<InitialState>,
    ) -> Result<ProgramRun, Problem> {
        let block = self.block;
        let arguments = self.arguments()?;
        let mut inputs = Vec::new();
        for word in items(block.inputs.as_ref()) {
            inputs.push(self.input(word, Use::Copy)?);
        }
        let files: Vec<_> = inputs.iter().flat_map(|input| input.files.clone()).collect();
        let mut templates = Vec::new();
        for word in items(block.templates.as_ref()) {
            let input = self.input(word, Use::Template)?;
            for file in &input.files {
                templates.push(self.template(file.clone(), word)?);
            }
            inputs.push(input);
        }
        // A file that is both is filled in.
        let mut names: HashSet<_> = templates.iter().map(|(file, _)| file.name.clone()).collect();
        let mut digests = HashMap::new();
        let mut copies = Vec::new();
        for file in &files {
            if *digests.entry(&file.name).or_insert(&file.digest) != &file.digest {
                return Err(block
                    .place
                    .problem(format!("two inputs are named {}", file.name.display())));
            } else if names.insert(file.name.clone()) {
                copies.push(file.clone());
            }
        }
        let reads_initial = self.values.used.contains(&"initial");
        if reads_initial && !names.insert(INITIAL_FILE.into()) {
            return Err(block
                .place
                .problem(format!("`{{initial}}` is the file {INITIAL_FILE}, and so is an input")));
        }
        let output = block.output.as_ref().map(|word| self.output(&word.0, &names)).transpose()?;
        let table = match &block.table {
            Some(word) if &*word.0.text == "stdout" => Some(Table::Printed),
            Some(word) => Some(Table::File(self.output(&word.0, &names)?)),
            None => None,
        };
        let timeout = block
            .timeout
            .as_ref()
            .map(|seconds| self.values.scope.within(seconds, "timeout", 1e-3..=1e9));
        let program = arguments[0].shown();
        let is_input = names.contains(Path::new(&program))
            || (program.contains('/') && !program.starts_with('/'));
        let named = |argument: &Filled| self.inputs.named_by(argument.shown());
        Ok(ProgramRun {
            executable: if is_input { None } else { self.inputs.executable(program) },
            named_files: arguments[1..].iter().filter_map(named).collect(),
            rechecks: block.recheck.unwrap_or(true),
            arguments,
            inputs,
            copies,
            templates,
            output,
            table,
            read: self.read(variables)?,
            timeout: timeout.transpose()?.map(Duration::from_secs_f64),
            initial,
            reads_initial,
        })
    }

    fn filled(&mut self, word: &Formula) -> Result<Filled, Problem> {
        if word.text.contains('\0') {
            return Err(word.place.problem("this text has a null character"));
        }
        self.values
            .fill(word.text.as_bytes(), &word.place)
            .map_err(|(_, cause)| word.place.problem(cause))
    }

    fn arguments(&mut self) -> Result<Vec<Filled>, Problem> {
        let list = &self.block.command.0;
        let is_sentence = list.is_bare && list.items[0].text.contains(' ');
        if is_sentence || list.items.first().is_none_or(|program| program.text.is_empty()) {
            return Err(list.place.problem(
                "the command is a list of arguments, such as [python3, solve.py, \"{k}\"]; no shell splits it",
            ));
        }
        list.items.iter().map(|word| self.filled(word)).collect()
    }

    fn input(&mut self, word: &Formula, kind: Use) -> Result<Arc<Input>, Problem> {
        let name = self.filled(word)?.shown();
        self.inputs
            .input(Path::new(self.block.base()), &name, kind)
            .map_err(|cause| word.place.problem(cause))
    }

    fn template(
        &mut self,
        file: Arc<InputFile>,
        word: &Formula,
    ) -> Result<(Arc<InputFile>, Filled), Problem> {
        let name = file.name.display();
        let filled = match &file.held {
            Some(bytes) if !bytes.contains(&0) => self.values.fill(bytes, &word.place),
            _ => {
                return Err(word
                    .place
                    .problem(format!("{name} is too large for a template, or no plain text")));
            }
        };
        let filled = filled
            .map_err(|(line, cause)| word.place.problem(format!("{name}, line {line}: {cause}")))?;
        Ok((file, filled))
    }

    fn output(&mut self, word: &Formula, inputs: &HashSet<PathBuf>) -> Result<String, Problem> {
        let output = self.filled(word)?.shown();
        if output.is_empty() || !stays_inside(Path::new(&output)) {
            let output = quoted(&output);
            return Err(word.place.problem(format!(
                "the output must lie within the run's own folder, and {output} does not"
            )));
        }
        let output = output.trim_start_matches("./");
        if inputs.contains(Path::new(output)) {
            return Err(word.place.problem("the output must be another file than the inputs"));
        }
        Ok(output.into())
    }

    fn read(&mut self, variables: &Variables) -> Result<Vec<(&'static str, String)>, Problem> {
        let mut flags = vec![("variables", variables.flags.join(","))];
        for (flag, words) in self.block.read.iter().flat_map(|read| read.flags()) {
            let parts = words.0.items.iter().map(|word| Ok(self.filled(word)?.shown()));
            flags.push((flag, parts.collect::<Result<Vec<_>, Problem>>()?.join(",")));
        }
        Ok(flags)
    }
}

/// All of a run that decides its result. The timeout does not.
pub fn settings(run: &ProgramRun, has_snapshots: bool) -> Value {
    let named = |file: &InputFile, digest: String| {
        (file.name.to_string_lossy().into_owned(), json!(digest))
    };
    let inputs = run.copies.iter().map(|file| named(file, file.digest.clone()));
    let templates = run.templates.iter();
    let templates = templates
        .map(|(file, filled)| named(file, format!("{:x}", Sha256::digest(filled.unfinished()))));
    let mut files: Vec<_> = inputs.chain(templates).collect();
    files.sort_by(|a, b| a.0.cmp(&b.0));
    let initial = run.initial.as_ref().filter(|_| run.reads_initial || has_snapshots);
    json!({
        "arguments": run.arguments.iter().map(Filled::shown).collect::<Vec<_>>(),
        "files": Value::from_iter(files),
        "output": run.output,
        "table": run.table,
        "read": run.read,
        "initial": initial.map(InitialState::settings),
    })
}

/// What else the run finds, as far as that can be seen.
pub fn surroundings(run: &ProgramRun) -> Value {
    json!({
        "executable": run.executable.as_ref().map(|file| &file.digest),
        "named_files": Value::from_iter(run.named_files.iter().map(|file| &*file.digest)),
        "empty_folders": Value::from_iter(run.empty_folders().map(|name| name.to_string_lossy())),
    })
}
