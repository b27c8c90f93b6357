//! The stored levels of one case, verified.

mod member;
mod states;

pub use member::Member;
pub use states::Moment;

use member::require_one_edition;
use std::sync::{Arc, OnceLock};

use kconv_core::boundary::Boundary;
use kconv_core::mesh::{AXIS_NAMES, Mesh, point_label};
use kconv_formula::{Cover, Definitions};
use kconv_settings::outputs::{AnalysisSettings, Norm};
use kconv_settings::rounding::Rounding;
use kconv_settings::traits::Scheme;
use kconv_stats::internal::Summation;
use kconv_store::folder::{Folder, Lock};
use kconv_store::level::LevelFiles;
use kconv_store::records::{CaseRecord, LevelEntry};
use kconv_store::{Error, Result};

use crate::coverage;
use crate::domain::Domain;
use crate::follower::Follower;
use crate::numbers::Numbers;
use crate::rung::{Naming, Rung};
use crate::summations;

/// A program that makes its own meshes may have ignored the size.
fn require_refinement(members: &[Member]) -> Result<()> {
    let count = |member: &Member| {
        member.run.own_cells.map_or(member.run.mesh.cell_count(), |own| own.count)
    };
    let is_stuck = |[coarse, fine]: &&[Member; 2]| {
        let is_listed = coarse.is_listed() || fine.is_listed();
        fine.run.is_of_a_program()
            && is_listed
            && fine.entry.k > coarse.entry.k
            && count(fine) <= count(coarse)
    };
    members.array_windows().find(is_stuck).map_or(Ok(()), |[coarse, fine]| {
        Err(Error::Input(format!(
            "the program's mesh for k = {} is no finer than that for k = {}. Give it `{{k}}` or `{{h}}`",
            fine.entry.k, coarse.entry.k
        )))
    })
}

pub struct Sequence {
    pub record: CaseRecord,
    /// From coarse to fine, and the reference last.
    pub members: Vec<Member>,
    /// Where the levels have values, on the reference's mesh, if they do not fill it. Elsewhere they may be NaN.
    pub covered: Option<Arc<Cover>>,
    /// Whether lists of cells are compared by their averages on that mesh, and not in their own terms.
    pub is_on_common_mesh: bool,
    /// Along each axis.
    pub periodic: [bool; 3],
    /// One for each weight. The first is the study's own.
    pub summations: Vec<Summation>,
    /// How many of them [`Self::chain`] has.
    chain_length: usize,
    variables: Vec<String>,
    /// Those of them that are not stored. The entropy is the last.
    followers: Vec<Follower>,
}

/// Whether the reference is just the levels' own computation on a finer mesh.
fn is_next_level(record: &CaseRecord, levels: &[Member], reference: &Member) -> bool {
    let finest = &levels[levels.len() - 1];
    let computation = |member: &Member| (member.run.canonical_method(), member.run.equations());
    // Formulas in h or k may change the settings from each level to the next.
    let levels_differ =
        record.parameter.is_some() || computation(&levels[0]) != computation(finest);
    let is_finer = match record.parameter {
        Some(_) => {
            reference.entry.value > Some(0.0) && reference.rung.fineness > finest.rung.fineness
        }
        None => reference.entry.k > finest.entry.k,
    };
    let is_alike = if levels_differ {
        reference.run.canonical_scheme() == finest.run.canonical_scheme()
    } else {
        computation(reference) == computation(finest)
    };
    is_finer && is_alike && !record.has_named_reference
}

/// A reference without a value is as much finer than the last level as its mesh is.
fn count_in_parameter(record: &CaseRecord, members: &mut [Member]) {
    let Some(parameter) = &record.parameter else { return };
    let mut last = members[0].rung;
    for Member { entry, rung, .. } in members {
        let by_mesh = last.fineness * rung.k / last.k;
        let fineness = entry.value.map_or(by_mesh, |value| parameter.fineness(value));
        *rung = Rung { value: entry.value, fineness, ..*rung };
        last = *rung;
    }
}

fn periodic(record: &CaseRecord, Member { run, numbers, .. }: &Member) -> [bool; 3] {
    let sides = run.level_settings().map(|own| own.boundary).unwrap_or_default();
    [0, 1, 2].map(|axis| {
        let is_stated = record.analysis.periodic.iter().any(|own| own == AXIS_NAMES[axis]);
        let is_solved_so = sides.get(axis).is_some_and(|own| own[0] == Boundary::Periodic);
        axis < run.mesh.dims()
            && (is_stated || is_solved_so || numbers.is_periodic(&run.mesh, axis))
    })
}

impl Sequence {
    /// The locks keep writers out, for as long as the states are read.
    pub fn open(folder: &Folder, record: CaseRecord) -> Result<(Self, Vec<Lock>)> {
        let mut locks = Vec::new();
        let member = |entry: &LevelEntry| {
            locks.push(folder.lock_for_reading(&LevelFiles::new(folder, &entry.name).lock_name()));
            Member::open(folder, entry, record.ensemble)
        };
        let mut members: Vec<Member> = record.levels.iter().map(member).collect::<Result<_>>()?;
        for Member { entry, run, numbers, .. } in &mut members {
            *numbers = Numbers::of(run, record.values)
                .map_err(|cause| Error::Input(format!("{}: {cause}", entry.origin)))?;
        }
        count_in_parameter(&record, &mut members);
        let of_program = members.iter().filter(|member| member.run.is_of_a_program());
        require_one_edition(
            folder,
            &Vec::from_iter(of_program.map(|own| own.run.edition.clone())),
        )?;
        let dims = members[0].run.mesh.dims();
        let points = record
            .analysis
            .histograms
            .iter()
            .map(|probe| &probe.at)
            .chain(&record.plots.cut_through);
        let mut other_dims =
            members.iter().map(|member| member.run.mesh.dims()).chain(points.clone().map(Vec::len));
        if other_dims.any(|other| other != dims)
            || record.plots.cut_along.is_some_and(|axis| axis >= dims)
        {
            return Err(Error::Input(format!(
                "a level, point or axis does not fit the {dims}D meshes in {}",
                folder.path().display()
            )));
        }
        let is_inside = |(axis, position): (usize, &f64)| {
            let [low, high] = members[0].run.mesh.extent(axis);
            (low..=high).contains(position)
        };
        if let Some(point) = points.clone().find(|point| !point.iter().enumerate().all(is_inside)) {
            return Err(Error::Input(format!(
                "the point {} lies outside the domain",
                point_label(point)
            )));
        }
        let levels = members.len() - 1;
        let ends_with_reference = is_next_level(&record, &members[..levels], &members[levels]);
        let chain_length = levels + usize::from(ends_with_reference);
        let covered = coverage::of(&members, &members[levels].run.mesh)?;
        require_refinement(&members)?;
        if covered.is_some()
            && record.ensemble.is_some()
            && members.iter().any(|own| own.run.mesh != members[0].run.mesh)
        {
            return Err(Error::Input("the cells of a program's ensemble must fill their box. Keep its files, and give them to `kconv analyze --ensemble`".into()));
        }
        // The mean of an ensemble has no cells of its own, and a formula's stored averages have holes.
        let is_stored_formula = covered.is_some()
            && record.solution.is_none()
            && members[levels].run.own_cells.is_none();
        let is_on_common_mesh = members.iter().any(|member| member.run.own_cells.is_some())
            && (record.ensemble.is_some() || is_stored_formula);
        let variables = record.variables.clone();
        let followers = vec![Follower::Entropy; variables.len() - record.stored_variables()];
        let sequence = Self {
            summations: summations::of(&record)?,
            periodic: periodic(&record, &members[0]),
            record,
            members,
            covered,
            is_on_common_mesh,
            chain_length,
            variables,
            followers,
        };
        Ok((sequence, locks))
    }

    /// Locks the levels again, and fails if they have changed since they were opened.
    pub fn hold(&self) -> Result<Vec<Lock>> {
        if self.reference().pinned.get().is_some() {
            return Ok(Vec::new());
        }
        Ok(Self::open(&self.reference().files.folder, self.record.clone())?.1)
    }

    pub fn has_exact_reference(&self) -> bool {
        let scheme = self.reference().run.canonical_scheme();
        self.record.has_exact_reference
            || matches!(scheme, Some(Scheme::ExactRiemann | Scheme::Formula))
    }

    /// Zero for an ordinary study.
    pub fn samples(&self) -> usize {
        self.record.ensemble.map_or(0, |ensemble| ensemble.samples)
    }

    /// One sample of an ensemble as an ordinary study, with only the settings that are taken of single samples.
    pub fn sample(&self, sample: usize) -> Result<Self> {
        let of_member = |member @ Member { entry, files, cover, numbers, .. }: &Member| {
            let (files, run) = (files.of_sample(sample), member.run_of(sample)?);
            Ok(Member {
                entry: entry.clone(),
                rung: member.rung,
                files,
                seconds: run.wall_seconds,
                run,
                numbers: numbers.clone(),
                sample_equations: Vec::new(),
                moments: None,
                cover: cover.clone(),
                pinned: OnceLock::new(),
            })
        };
        let AnalysisSettings {
            norm,
            defects,
            joint,
            ref snapshots,
            ref norms,
            ref wasserstein,
            ..
        } = self.record.analysis;
        let [norms, wasserstein] =
            [norms, wasserstein].map(|own| if joint { own.clone() } else { Vec::new() });
        let analysis = AnalysisSettings {
            norm,
            defects,
            joint,
            snapshots: snapshots.clone(),
            norms,
            wasserstein,
            ..AnalysisSettings::default()
        };
        let mut record = CaseRecord { ensemble: None, analysis, ..self.record.clone() };
        record.definitions.sample += sample;
        let members = self.members.iter().map(of_member).collect::<Result<_>>()?;
        Ok(self.with(record, members))
    }

    /// With these derived variables too, and with only the settings that concern single variables.
    pub(crate) fn with_derived(&self, names: &[String]) -> Result<Self> {
        let mut record =
            CaseRecord { checks_reading: false, expect: Vec::new(), ..self.record.clone() };
        let (quantities, structure_functions) = Default::default();
        record.analysis = AnalysisSettings {
            quantities,
            structure_functions,
            joint: false,
            defects: false,
            consistency: false,
            ..record.analysis
        };
        let is_listed = self.members.iter().any(Member::is_listed);
        let mut sequence = self.with(record, self.members.clone());
        for (name, follower) in names.iter().filter_map(|name| Some((name, Follower::named(name)?)))
        {
            if follower == Follower::Vorticity && is_listed {
                return Err(Error::Input(
                    "errors of the vorticity need averages or point values on a tensor mesh".into(),
                ));
            }
            sequence.variables.insert(self.record.stored_variables(), name.clone());
            sequence.followers.insert(0, follower);
        }
        Ok(sequence)
    }

    fn with(&self, record: CaseRecord, members: Vec<Member>) -> Self {
        let Self { covered, variables, followers, .. } = self;
        let (covered, variables, followers) =
            (covered.clone(), variables.clone(), followers.clone());
        let summations = self.summations.clone();
        Self { record, members, summations, covered, variables, followers, ..*self }
    }

    /// Every run of the scheme under study: the levels, and the reference if it is one more.
    pub fn chain(&self) -> &[Member] {
        &self.members[..self.chain_length]
    }

    /// The place of the chain's last member.
    pub fn finest(&self) -> usize {
        self.chain_length - 1
    }

    /// Without the reference.
    pub fn levels(&self) -> &[Member] {
        &self.members[..self.members.len() - 1]
    }

    pub fn reference(&self) -> &Member {
        &self.members[self.members.len() - 1]
    }

    /// The mesh that everything is projected onto.
    pub fn mesh(&self) -> &Mesh {
        &self.reference().run.mesh
    }

    /// Where on that mesh the norms are taken.
    pub fn domain(&self) -> Domain<'_> {
        self.reference().domain()
    }

    /// The levels' k, or what stands for it in a sequence over a parameter: see [`Rung::fineness`].
    pub fn ks(&self) -> Vec<f64> {
        self.levels().iter().map(|own| own.rung.fineness).collect()
    }

    pub fn chain_ks(&self) -> Vec<f64> {
        self.chain().iter().map(|own| own.rung.fineness).collect()
    }

    pub fn summation(&self) -> &Summation {
        &self.summations[0]
    }

    pub fn rungs(&self) -> Vec<Rung> {
        self.chain().iter().map(|own| own.rung).collect()
    }

    pub fn naming(&self) -> Naming<'_> {
        Naming(self.record.parameter.as_ref())
    }

    /// Such as `k = 64`.
    pub fn label(&self, member: &Member) -> String {
        match member.entry.value {
            Some(_) => self.naming().level(member.rung.fineness),
            None => format!("k = {}", member.entry.k),
        }
    }

    /// The study's names, as one member has them.
    pub fn definitions(&self, member: &Member) -> Definitions {
        let h = member.run.own_cells.map_or(member.run.mesh.smallest_width(), |own| own.width);
        let mut own = Definitions {
            level: Some([h, member.entry.k as f64]),
            ..self.record.definitions.clone()
        };
        let parameter = own.names.iter_mut().find(|(name, _)| name == self.naming().symbol());
        if let Some(((_, formula), value)) = parameter.zip(member.entry.value) {
            *formula = format!("{value:?}");
        }
        own
    }

    /// If the levels are compared on a common mesh: the highest order that fields can show there. It
    /// is that of the piecewise constants or the piecewise linear functions that they are.
    pub fn highest_order(&self) -> Option<f64> {
        let own: Vec<_> = self.chain().iter().filter_map(|member| member.run.own_cells).collect();
        let are_linear = own.iter().all(|own| own.has_point_data);
        self.is_on_common_mesh.then_some(if are_linear { 2.0 } else { 1.0 })
    }

    /// A program may report only numbers.
    pub fn has_field(&self) -> bool {
        !self.record.variables.is_empty()
    }

    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// None for a stored variable.
    pub fn follower(&self, variable: usize) -> Option<Follower> {
        self.followers.get(variable.checked_sub(self.record.stored_variables())?).copied()
    }

    /// That of the files which the levels were read from. None for a variable that follows from others.
    pub fn file_rounding(&self, variable: usize) -> Rounding {
        let placements = self.chain().iter().filter_map(|member| member.run.placement.as_ref());
        Rounding::of_levels(placements.filter_map(|own| own.roundings.get(variable).copied()))
    }

    /// The size that a variable is measured against, given each variable's own `size`. A momentum or
    /// an entropy that is zero holds the rounding errors of the others, and so takes theirs.
    pub fn scale(&self, variable: usize, size: impl Fn(usize) -> f64) -> f64 {
        let Some(gas) = &self.record.gas else { return size(variable) };
        let motion = || match gas.heat {
            None => size(gas.density),
            Some(heat) if gas.motion_is_velocity => {
                (size(heat.variable()) / size(gas.density)).sqrt()
            }
            Some(heat) => size(heat.variable()).sqrt() * size(gas.density).sqrt(),
        };
        let velocity = || {
            let volume = self.domain().volume();
            let mean_density = size(gas.density) * self.divisor(volume) / volume;
            motion() / if gas.motion_is_velocity { 1.0 } else { mean_density }
        };
        let of_others = match self.follower(variable) {
            Some(Follower::Entropy) => size(gas.density) / (gas.law.gamma - 1.0),
            Some(Follower::Velocity(_) | Follower::Speed) => velocity(),
            Some(Follower::Vorticity) => velocity() / self.mesh().smallest_width(),
            Some(Follower::Pressure) => gas.heat.map_or(0.0, |heat| size(heat.variable())),
            None if gas.motion.contains(&variable) => motion(),
            None => 0.0,
        };
        size(variable).max(of_others)
    }

    /// The name of what [`RunRecord::dissipation`] gives.
    pub fn dissipation_name(&self) -> &'static str {
        if self.members[0].run.summary.entropy.is_some() {
            "entropy produced"
        } else {
            "energy lost"
        }
    }

    /// What the norms divide an integral of this size by.
    pub fn divisor(&self, size: f64) -> f64 {
        if self.record.analysis.norm == Norm::Mean { size } else { 1.0 }
    }
}
