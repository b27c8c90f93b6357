//! One frame of a program's output, in the form in which a level is stored.

use kconv_core::mesh::Mesh;
use kconv_import::{FrameValues, Member};
use kconv_settings::placement::Placement;
use kconv_settings::rounding::Rounding;
use kconv_store::gas::Gas;
use kconv_store::records::OwnCells;
use kconv_study::outside::{GasOrder, OutsideLevel};
use kconv_unstructured::{CellData, Variable, average};

use crate::import::gas::first_without_entropy;

/// In 1, 2 and 3 dimensions: a list of cells is averaged onto so many cells across each that was asked for…
const CELLS_ACROSS: [usize; 3] = [16, 4, 2];
/// …or onto fewer, if those would be more than this.
const MOST_CELLS: usize = 1 << 24;

pub struct Frame {
    pub mesh: Mesh,
    pub fields: Vec<Vec<f64>>,
    /// None for kconv's own averages.
    pub placement: Option<Placement>,
    pub listed: Option<Listed>,
}

pub struct Listed {
    pub data: CellData,
    pub summary: OwnCells,
    /// Of each cell of the mesh, unless they fill it.
    pub shares: Option<Vec<f64>>,
}

impl Frame {
    pub fn of_averages(mesh: &Mesh, fields: Vec<Vec<f64>>) -> Self {
        Self { mesh: mesh.clone(), fields, placement: None, listed: None }
    }

    pub fn new(
        values: FrameValues,
        level: &OutsideLevel,
        asked: &Mesh,
        variables: usize,
    ) -> Result<Self, String> {
        let mut frame = match values {
            FrameValues::Tensor(member) => Self::of_tensor(*member, level, variables)?,
            FrameValues::Listed(data, placement) => {
                Self { placement: Some(placement), ..Self::of_list(*data, level, asked)? }
            }
        };
        // The stored variables of a gas are made of the file's, in another order.
        if let (Some(_), Some(Placement { roundings, .. })) = (&level.gas, &mut frame.placement) {
            let common = roundings.iter().copied().fold(Rounding::default(), Rounding::together);
            roundings.fill(common);
        }
        Ok(frame)
    }

    fn of_tensor(member: Member, level: &OutsideLevel, variables: usize) -> Result<Self, String> {
        let mut fields = vec![vec![0.0; member.mesh.cell_count()]; variables];
        for (variable, field) in fields.iter_mut().enumerate() {
            for (row, line) in field.chunks_exact_mut(member.mesh.cells(0)).enumerate() {
                member
                    .read_row(variable, row, line)
                    .map_err(|error| format!("{}: {error}", member.origin))?;
            }
        }
        let fields = in_own_variables(level, fields, &member.mesh)?;
        Ok(Self { mesh: member.mesh, fields, placement: Some(member.placement), listed: None })
    }

    fn of_list(mut data: CellData, level: &OutsideLevel, asked: &Mesh) -> Result<Self, String> {
        let dims = asked.dims();
        if let Some(order) = &level.gas {
            let is_on_points = data.has_point_data();
            if data.variables.iter().any(|own| own.is_on_points != is_on_points) {
                return Err(
                    "the variables of a gas must all lie in the cells, or all at the points".into(),
                );
            }
            let fields: Vec<Vec<f64>> = data.variables.into_iter().map(|own| own.values).collect();
            data.variables = order
                .conserved(dims, &fields)
                .into_iter()
                .map(|values| Variable { is_on_points, values })
                .collect();
        }
        let fits = |across: &usize| asked.cell_count() * across.pow(dims as u32) <= MOST_CELLS;
        let across = (1..=CELLS_ACROSS[dims - 1]).rfind(fits).unwrap_or(1);
        let domain: Vec<[f64; 2]> = (0..dims).map(|axis| asked.extent(axis)).collect();
        let mesh = Mesh::uniform(
            &domain,
            &Vec::from_iter((0..dims).map(|axis| across * asked.cells(axis))),
        )?;
        let slabs = average(&data, &mesh, Ok)?;
        let field = |variable: usize| {
            slabs.iter().flat_map(|slab| slab.fields[variable].iter().copied()).collect()
        };
        let fields: Vec<Vec<f64>> = (0..data.variables.len()).map(field).collect();
        level.gas.iter().try_for_each(|order| require_entropy(order, &fields, &mesh))?;
        let shares: Vec<f64> = slabs.into_iter().flat_map(|slab| slab.shares).collect();
        let k = level.k as f64;
        let summary = OwnCells {
            count: data.mesh.cell_count(),
            k,
            width: (domain[0][1] - domain[0][0]) / asked.cells(0) as f64,
            has_point_data: data.has_point_data(),
        };
        let shares = shares.iter().any(|&share| share < 1.0).then_some(shares);
        Ok(Self { mesh, fields, placement: None, listed: Some(Listed { data, summary, shares }) })
    }
}

/// A gas is stored in its conserved variables, as kconv's own levels are.
pub fn in_own_variables(
    level: &OutsideLevel,
    fields: Vec<Vec<f64>>,
    mesh: &Mesh,
) -> Result<Vec<Vec<f64>>, String> {
    let Some(order) = &level.gas else { return Ok(fields) };
    let fields = order.conserved(mesh.dims(), &fields);
    require_entropy(order, &fields, mesh).map(|()| fields)
}

fn require_entropy(order: &GasOrder, fields: &[Vec<f64>], mesh: &Mesh) -> Result<(), String> {
    let gas = Gas::of(order.equations, mesh.dims()).filter(|gas| gas.heat.is_some());
    gas.and_then(|gas| first_without_entropy(&gas, mesh, 0, fields)).map_or(Ok(()), Err)
}
