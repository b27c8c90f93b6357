//! What a pass over the mesh reads of an equilibrium Ũ. All fields have their ghost cells.

use kconv_core::equations::Motion;
use kconv_core::field::Field;
use kconv_core::grid::Grid;
use kconv_core::state::State;
use kconv_settings::method::Reconstruction;

pub struct Steady {
    pub profile: Profile,
    /// L(Ũ), for a Runge–Kutta method.
    pub rate: Option<Field<f64>>,
}

/// Ũ, as the reconstruction needs it.
pub enum Profile {
    Constant,
    /// The primitive variables.
    Limited(Field<f64>),
    /// With U − Ũ, of the state that the pass reads.
    Weno {
        conserved: Field<f64>,
        deviation: Field<f64>,
    },
}

impl Steady {
    pub fn new(grid: &Grid, state: &State, reconstruction: Reconstruction) -> Self {
        let profile = if reconstruction.is_weno() {
            let mut conserved = state.blank(grid).field;
            conserved.values_mut().copy_from_slice(state.field.values());
            Profile::Weno { conserved, deviation: state.blank(grid).field }
        } else if reconstruction.is_limited() {
            Profile::Limited(primitive_variables(grid, state))
        } else {
            Profile::Constant
        };
        Self { profile, rate: None }
    }

    pub fn prepare(&mut self, state: &Field<f64>) {
        let Profile::Weno { conserved, deviation } = &mut self.profile else { return };
        let pairs = state.values().iter().zip(conserved.values());
        for (deviation, (own, steady)) in deviation.values_mut().iter_mut().zip(pairs) {
            *deviation = own - steady;
        }
    }
}

fn primitive_variables(grid: &Grid, state: &State) -> Field<f64> {
    let mut field = state.blank(grid).field;
    let shape = field.shape;
    let dims = grid.dims();
    let mut cell = vec![0.0; shape.components];
    for (out, row) in field
        .values_mut()
        .chunks_exact_mut(shape.row_len)
        .zip(state.field.values().chunks_exact(shape.row_len))
    {
        for x in 0..shape.component_len {
            for (value, line) in cell.iter_mut().zip(row.chunks_exact(shape.component_len)) {
                *value = line[x];
            }
            let Motion { rho, u, sound_speed } = state.equations.motion(&cell);
            let p = rho * sound_speed * sound_speed / state.equations.gamma();
            let primitive = [rho].into_iter().chain(u.into_iter().take(dims)).chain([p]);
            for (line, value) in out.chunks_exact_mut(shape.component_len).zip(primitive) {
                line[x] = value;
            }
        }
    }
    field
}
