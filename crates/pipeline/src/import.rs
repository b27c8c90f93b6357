//! Copies another solver's files into a results folder, which is then analysed like any other.

use std::path::{Component, Path, PathBuf};

use kconv_core::pressure::PressureLaw;
use kconv_core::ranks::Alone;
use kconv_core::text::{excerpt, short};
use kconv_import::{Collection, Content, Found, Options, SCALAR_NAME};
use kconv_store::folder::Folder;
use kconv_store::level::{LevelFiles, Part, STATE};
use kconv_store::records::{CaseRecord, Gas, LevelEntry, RunRecord, StudyRecord, is_variable_name};

use crate::changes::Changes;
use crate::error::{Error, Result};
use crate::observer::{Observer, go_on};
use crate::processor::{build_info, with_threads};

const DENSITIES: [&str; 3] = ["rho", "density", "h"];
const MOMENTA: [[&str; 3]; 6] = [
    ["mx", "my", "mz"],
    ["m1", "m2", "m3"],
    ["m", "", ""],
    ["rhou", "rhov", "rhow"],
    ["hu", "hv", ""],
    ["momentumx", "momentumy", "momentumz"],
];
const VELOCITIES: [[&str; 3]; 4] =
    [["u", "v", "w"], ["ux", "uy", "uz"], ["vx", "vy", "vz"], ["u1", "u2", "u3"]];

/// What [`import`] cannot find out from the files. Each is the flag of `kconv analyze` of that name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Names for the arrays' leading axis, or columns to take. Default: one scalar field.
    pub variables: Vec<String>,
    /// The ends of each axis. Default: from the coordinates, and else 0 and 1.
    pub domain: Option<Vec<[f64; 2]>>,
    /// An array's axes from first to last, such as `xyv`. Default: v, then z, y, x.
    pub axis_order: Option<String>,
    /// `table` or `matrix`, for text files. Default: from their header and shape.
    pub layout: Option<String>,
    /// Default: the finest file.
    pub reference: Option<PathBuf>,
    /// Reads only the files whose name or path matches, with `*` and `?`.
    pub pattern: Option<String>,
    /// Default: the last.
    pub frame: Option<u32>,
    /// The γ of the pressure law p = aρ^γ, for the relative entropy.
    pub gamma: Option<f64>,
    /// The a of that law. Default 1.
    pub a: Option<f64>,
    #[doc(hidden)]
    pub changes: Changes,
}

impl ImportOptions {
    fn for_reading(&self) -> Result<Options, String> {
        for (index, name) in self.variables.iter().enumerate() {
            if !is_variable_name(name) {
                return Err(format!(
                    "--variables {}: a variable's name starts with a letter, and has up to 40 letters, digits, `_` and `-`",
                    excerpt(name, 60)
                ));
            }
            if self.variables[..index].iter().any(|earlier| earlier.eq_ignore_ascii_case(name)) {
                return Err(format!("--variables names `{name}` twice"));
            }
        }
        let is_interval = |[low, high]: &[f64; 2]| low < high && (high - low).is_finite();
        if self.domain.as_ref().is_some_and(|axes| axes.len() > 3 || !axes.iter().all(is_interval))
        {
            return Err("--domain: give the low and then the high end of up to three axes".into());
        }
        let named = |flag: &'static str| move |cause| format!("--{flag}: {cause}");
        Ok(Options {
            variables: self.variables.clone(),
            domain: self.domain.clone(),
            axis_order: self
                .axis_order
                .as_deref()
                .map(str::parse)
                .transpose()
                .map_err(named("axis-order"))?,
            layout: self.layout.as_deref().map(str::parse).transpose().map_err(named("layout"))?,
            reference: self.reference.clone(),
            pattern: self.pattern.clone(),
            frame: self.frame,
        })
    }

    fn law(&self) -> Result<Option<PressureLaw>, String> {
        match (self.gamma, self.a.unwrap_or(1.0)) {
            (None, _) if self.a.is_some() => Err("--a needs --gamma".into()),
            (None, _) => Ok(None),
            (Some(gamma), a) if (1.0..=1e3).contains(&gamma) && (1e-300..=1e300).contains(&a) => {
                Ok(Some(PressureLaw { a, gamma }))
            }
            (Some(_), _) => Err("--gamma must be between 1 and 1000, and --a positive".into()),
        }
    }
}

/// Copies another solver's files, one for each mesh under `source`, into the results folder
/// `folder`. The observer's notes say what was read.
pub fn import(
    source: impl AsRef<Path>,
    folder: impl AsRef<Path>,
    options: &ImportOptions,
    observer: &dyn Observer,
) -> Result<()> {
    let (source, folder) = (source.as_ref(), Folder::new(folder.as_ref()));
    with_threads(None, || copy(source, &folder, options, observer))
}

/// The name of a folder, even if its path is `.`.
#[doc(hidden)]
pub fn folder_name(path: &Path) -> String {
    resolved(path).file_name().map_or("analysis".into(), |name| name.to_string_lossy().into_owned())
}

fn copy(dir: &Path, out: &Folder, given: &ImportOptions, observer: &dyn Observer) -> Result<()> {
    if !dir.is_dir() {
        return Err(Error::Input(format!("{} is not a folder", dir.display())));
    }
    if resolved(&out.path).starts_with(resolved(dir)) {
        let (out, dir) = (out.path.display(), dir.display());
        return Err(Error::Input(format!(
            "the results would go to {out}, inside {dir}, which kconv never changes; choose another folder with --out"
        )));
    }
    let options = given.for_reading().map_err(Error::Input)?;
    let law = given.law().map_err(Error::Input)?;
    let variables = if given.variables.is_empty() {
        vec![SCALAR_NAME.to_string()]
    } else {
        given.variables.clone()
    };
    let Collection { members, skipped, notes } =
        kconv_import::collect(dir, &options).map_err(Error::Input)?;
    let mut record = CaseRecord {
        name: excerpt(&folder_name(dir), 200),
        title: excerpt(&folder_name(dir), 200),
        gas: law.map(|law| gas(law, &variables, members[0].mesh.dims())).transpose()?,
        final_time: None,
        levels: members
            .iter()
            .enumerate()
            .map(|(index, member)| entry(member, index + 1 == members.len(), dir))
            .collect(),
        has_named_reference: given.reference.is_some(),
        analysis: Default::default(),
        plots: Default::default(),
        published: None,
        resolved: String::new(),
        variables,
        notes,
        warnings: Vec::new(),
    };
    record.resolved = listing(&record, &members);
    observer.note(record.resolved.trim_end());
    skipped.iter().for_each(|(path, reason)| {
        observer.note(&excerpt(&format!("skipped {}: {reason}", path.display()), 300))
    });
    given.changes.apply(&mut record)?;

    out.prepare()?;
    if matches!(out.study(), Ok(StudyRecord::Sweep(_)))
        || matches!(out.study(), Ok(StudyRecord::Case(case)) if case.final_time.is_some())
    {
        return Err(Error::Input(format!(
            "{} holds a study that kconv solved; choose another folder with --out",
            out.path.display()
        )));
    }
    for (entry, member) in record.levels.iter_mut().zip(&members) {
        go_on(observer)?;
        entry.fingerprint = store(member, &LevelFiles::new(out, &entry.name), &options)?;
    }
    Ok(out.write_study(&StudyRecord::Case(Box::new(record)))?)
}

/// The absolute path with links followed, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    let step = |mut so_far: PathBuf, part: Component| {
        if part == Component::ParentDir {
            _ = so_far.pop()
        } else {
            so_far.push(part)
        }
        so_far.canonicalize().unwrap_or(so_far)
    };
    std::path::absolute(path)
        .unwrap_or_else(|_| path.into())
        .components()
        .fold(PathBuf::new(), step)
}

fn gas(law: PressureLaw, variables: &[String], dims: usize) -> Result<Gas> {
    let index = |name: &&str| {
        variables
            .iter()
            .position(|variable| variable.to_lowercase().replace(['_', '-'], "") == *name)
    };
    let components = |names: &[&str; 3]| {
        Some(names.iter().map_while(index).collect::<Vec<_>>()).filter(|found| found.len() >= dims)
    };
    let (momentum, velocity) =
        (MOMENTA.iter().find_map(components), VELOCITIES.iter().find_map(components));
    match (DENSITIES.iter().find_map(index), momentum.is_none(), momentum.or(velocity)) {
        (Some(density), motion_is_velocity, Some(motion)) => {
            Ok(Gas { law, density, motion, motion_is_velocity })
        }
        _ => Err(Error::Input(format!(
            "--gamma asks for the relative entropy, which needs `rho` and the momentum ({}) or the velocity ({}) among --variables",
            MOMENTA[0][..dims].join(", "),
            VELOCITIES[0][..dims].join(", ")
        ))),
    }
}

fn entry(member: &Found, is_reference: bool, dir: &Path) -> LevelEntry {
    let name = if is_reference { "reference".into() } else { member.k.to_string() };
    let path = member.path.strip_prefix(dir).unwrap_or(&member.path).to_string_lossy();
    LevelEntry { name, k: member.k, fingerprint: String::new(), origin: excerpt(&path, 300) }
}

fn listing(record: &CaseRecord, members: &[Found]) -> String {
    let mesh = &members[0].mesh;
    let extent = |axis: usize| {
        format!(
            "{} from {} to {}",
            kconv_core::mesh::AXIS_NAMES[axis],
            short(mesh.extent(axis)[0]),
            short(mesh.extent(axis)[1])
        )
    };
    let mut text = format!(
        "Variables: {}. Domain: {}.\n",
        record.variables.join(", "),
        (0..mesh.dims()).map(extent).collect::<Vec<_>>().join(", ")
    );
    text.extend(record.gas.iter().map(|gas| {
        format!("Pressure law: a = {}, gamma = {}.\n", short(gas.law.a), short(gas.law.gamma))
    }));
    for (entry, member) in record.levels.iter().zip(members) {
        text += &format!(
            "  {:<10}{:>18} cells  {:<9} {}\n",
            entry.name,
            member.mesh.size_label(),
            member.format,
            entry.origin
        );
    }
    text
}

/// Returns the level's fingerprint.
fn store(member: &Found, files: &LevelFiles, options: &Options) -> Result<String> {
    let (mesh, components) = (&member.mesh, options.variables.len().max(1));
    let values = match kconv_import::read(&member.path, options).map_err(Error::Input)? {
        Content::Fields(data) if data.values.len() == components * mesh.cell_count() => data.values,
        _ => {
            return Err(Error::Input(format!(
                "{} changed while it was being read",
                member.path.display()
            )));
        }
    };
    let _lock = files.folder.lock(&files.lock_name())?;
    files.claim(0)?;
    let fill = |component: usize, row: usize, out: &mut [f64]| {
        out.copy_from_slice(&values[component * mesh.cell_count() + row * out.len()..][..out.len()])
    };
    let checksum = files.stage_state(
        STATE,
        &Part { ranks: &Alone, mesh, components, rows: 0..mesh.row_count(), fill: &fill },
    )?;
    let fingerprint = format!("imported-{checksum:08x}");
    let record = RunRecord {
        fingerprint: fingerprint.clone(),
        settings: serde_json::json!({"format": member.format}),
        mesh: mesh.clone(),
        summary: Default::default(),
        logbook: Default::default(),
        wall_seconds: 0.0,
        build: build_info("none", 1),
        checksums: [(STATE.into(), checksum)].into(),
    };
    files.commit(record, None)?;
    Ok(fingerprint)
}
