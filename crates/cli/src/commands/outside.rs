//! Copies another solver's files into a results folder, which is then analysed like any other.

use std::path::{Component, Path, PathBuf};

use kconv_core::pressure::PressureLaw;
use kconv_core::ranks::Alone;
use kconv_core::text::{excerpt, short};
use kconv_import::{Collection, Content, Found, Options, SCALAR_NAME};
use kconv_store::folder::Folder;
use kconv_store::level::{LevelFiles, Part, STATE};
use kconv_store::records::{CaseRecord, Gas, LevelEntry, RunRecord, StudyRecord};
use kconv_store::{Error, Result};

use crate::args::OutsideFlags;
use crate::console::say;
use crate::solve::build_info;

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

pub fn import(
    dir: &Path,
    out: Option<&Path>,
    flags: &OutsideFlags,
    adjust: impl Fn(&mut CaseRecord) -> Result<()>,
) -> Result<(Folder, StudyRecord)> {
    let name = resolved(dir)
        .file_name()
        .map_or("analysis".into(), |name| name.to_string_lossy().into_owned());
    let out = Folder::new(out.map_or_else(|| Path::new("results").join(&name), Path::to_owned));
    if resolved(&out.path).starts_with(resolved(dir)) {
        let (out, dir) = (out.path.display(), dir.display());
        return Err(Error::Input(format!(
            "the results would go to {out}, inside {dir}, which kconv never changes; choose another folder with --out"
        )));
    }
    let variables = if flags.variables.is_empty() {
        vec![SCALAR_NAME.to_string()]
    } else {
        flags.variables.clone()
    };
    if let Some(index) = (1..variables.len()).find(|&index| {
        variables[..index].iter().any(|earlier| earlier.eq_ignore_ascii_case(&variables[index]))
    }) {
        return Err(Error::Input(format!("--variables names `{}` twice", variables[index])));
    }
    let options = Options {
        variables: flags.variables.clone(),
        domain: flags.domain.as_ref().map(|ends| ends.0.as_chunks().0.to_vec()),
        axis_order: flags.axis_order.clone(),
        layout: flags.layout,
        reference: flags.reference.clone(),
        pattern: flags.pattern.clone(),
        frame: flags.frame,
    };
    let Collection { members, skipped, notes } =
        kconv_import::collect(dir, &options).map_err(Error::Input)?;
    let law = flags.gamma.map(|gamma| PressureLaw { a: flags.a.unwrap_or(1.0), gamma });
    let mut record = CaseRecord {
        title: excerpt(&name, 200),
        gas: law.map(|law| gas(law, &variables, members[0].mesh.dims())).transpose()?,
        final_time: None,
        levels: members
            .iter()
            .enumerate()
            .map(|(index, member)| entry(member, index + 1 == members.len(), dir))
            .collect(),
        analysis: Default::default(),
        plots: Default::default(),
        published: None,
        resolved: String::new(),
        variables,
        notes,
    };
    record.resolved = listing(&record, &members);
    say(record.resolved.trim_end());
    skipped.iter().for_each(|(path, reason)| {
        say(&excerpt(&format!("skipped {}: {reason}", path.display()), 300))
    });
    adjust(&mut record)?;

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
        entry.fingerprint = store(member, &LevelFiles::new(&out, &entry.name), &options)?;
    }
    let record = StudyRecord::Case(Box::new(record));
    out.write_study(&record)?;
    Ok((out, record))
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
    files.commit(record, None).map(|()| fingerprint)
}
