//! The velocity and the temperature in the first layer of ghost cells.
//!
//! Most sides mirror the cells inside, so that neither shear nor heat crosses them. At a `no-slip` side the
//! mean of a ghost cell and its edge cell is the wall's value, and at a `given` one the ghost cell is given.

use std::sync::Arc;

use crate::boundary::Boundary;
use crate::end::End;
use crate::failure::{Cause, Failure};
use crate::field::Field;
use crate::formulas::Formulas;
use crate::given::{Given, agree_on_fault};
use crate::grid::Grid;
use crate::slab::Slab;
use crate::terms::interface::Rates;

#[derive(Clone, Debug)]
pub struct Walls {
    /// One formula for each component of u, and then one for T unless the walls are adiabatic.
    pub formulas: Arc<dyn Formulas>,
    /// Where this is not zero, the wall is adiabatic all the same.
    pub insulated: Option<Arc<dyn Formulas>>,
}

impl Walls {
    fn all_formulas(&self) -> impl Iterator<Item = &Arc<dyn Formulas>> {
        [&self.formulas].into_iter().chain(&self.insulated)
    }

    pub fn digest(&self) -> String {
        self.all_formulas().map(|own| own.digest()).collect::<Vec<_>>().join(" ")
    }

    /// For each component, a value at each place. T has none where the wall is insulated.
    pub fn at(&self, places: &[Vec<f64>; 3], time: f64) -> Vec<Vec<Option<f64>>> {
        let given = |line: Vec<f64>| line.into_iter().map(Some).collect::<Vec<_>>();
        let mut values: Vec<_> =
            self.formulas.at_places(places, time).into_iter().map(given).collect();
        if let (Some(condition), Some(temperatures)) = (&self.insulated, values.last_mut()) {
            for (temperature, &holds) in
                temperatures.iter_mut().zip(&condition.at_places(places, time)[0])
            {
                temperature.take_if(|_| holds != 0.0);
            }
        }
        values
    }

    /// A component and a face at which these values of the formulas are not finite, or have T ≤ 0.
    pub fn fault(values: &[Vec<Option<f64>>], dims: usize) -> Option<[usize; 2]> {
        let is_valid =
            |component: usize, value: f64| value.is_finite() && (component < dims || value > 0.0);
        let fault = |(component, line): (usize, &Vec<Option<f64>>)| {
            Some([
                component,
                line.iter().position(|own| own.is_some_and(|value| !is_valid(component, value)))?,
            ])
        };
        values.iter().enumerate().find_map(fault)
    }
}

/// ghost = `factor` × edge + `shift`.
#[derive(Clone, Copy)]
struct Rule {
    factor: f64,
    shift: f64,
}

impl Rule {
    const EVEN: Self = Self { factor: 1.0, shift: 0.0 };
    const ODD: Self = Self { factor: -1.0, shift: 0.0 };

    fn on_face(value: f64) -> Self {
        Self { factor: -1.0, shift: 2.0 * value }
    }

    fn in_ghost(value: f64) -> Self {
        Self { factor: 0.0, shift: value }
    }
}

/// The rules of a face, for each component.
type Rules = [Rule; 4];

pub struct Ghosts {
    pub let_energy_through: bool,
    walls: Option<Walls>,
    given: Option<Given>,
    /// Those that do not just mirror.
    ends: Vec<End>,
    /// For each of those and each face, at `time`.
    rules: Vec<Vec<Rules>>,
    time: Option<f64>,
}

fn has_own_values(side: Boundary) -> bool {
    match side {
        Boundary::NoSlip | Boundary::Given => true,
        Boundary::Periodic | Boundary::Wall | Boundary::Outflow | Boundary::FarField => false,
    }
}

impl Ghosts {
    pub fn new(grid: &Grid, walls: Option<Walls>, given: Option<Given>) -> Self {
        let let_energy_through =
            walls.is_some() || grid.sides.as_flattened().iter().any(|side| side.is_open());
        Self {
            let_energy_through,
            walls,
            given,
            ends: End::all(grid, has_own_values),
            rules: Vec::new(),
            time: None,
        }
    }

    /// The ghost cells of `w` are mirror images so far. All ranks call this together.
    pub fn fill(&mut self, slab: &Slab, time: f64, w: &mut Field<f64>) -> Result<(), Failure> {
        let grid = &slab.grid;
        self.move_to(slab, time, w.shape.components)?;
        for axis in 0..grid.dims() {
            // The mirror images along this axis must have the new ghost cells of the earlier ones.
            if self.ends.iter().any(|end| end.axis < axis) {
                slab.close_axis(axis, w);
            }
            for (end, rules) in
                self.ends.iter().zip(&self.rules).filter(|(end, _)| end.axis == axis)
            {
                apply(end, rules, w);
                fill_corners(grid, end, w);
            }
        }
        Ok(())
    }

    fn move_to(&mut self, slab: &Slab, time: f64, components: usize) -> Result<(), Failure> {
        let is_steady = self.walls.iter().flat_map(Walls::all_formulas).all(|own| own.is_steady())
            && self.given.iter().all(Given::is_steady);
        if self.time.is_some_and(|last| last == time || is_steady) {
            return Ok(());
        }
        self.time = None;
        self.rules.clear();
        for end in &self.ends {
            let ((rules, fault), cause) = match &self.given {
                Some(given) if end.boundary == Boundary::Given => {
                    (rules_of_given(given, &slab.grid, end, time, components), Cause::Exterior)
                }
                _ => (rules_of_no_slip(self.walls.as_ref(), &slab.grid, end, time), Cause::Walls),
            };
            agree_on_fault(slab, fault.map(|face| (end, face)), cause, time)?;
            self.rules.push(rules);
        }
        self.time = Some(time);
        Ok(())
    }

    /// The integral of −κ ∂ₙT/T over the boundary faces of some cells.
    pub fn entropy_flux(
        &self,
        grid: &Grid,
        w: &Field<f64>,
        kappa: f64,
        Rates { row, cells, .. }: &Rates,
    ) -> f64 {
        let mut flux = 0.0;
        for end in &self.ends {
            let at_end = grid.cells_at_end(*row, end.axis, end.side);
            for x in at_end.start.max(cells.start)..at_end.end.min(cells.end) {
                let [edge, ghost] = [0, end.outward()]
                    .map(|offset| w.value_near(*row, x, grid.dims(), end.axis, offset));
                let heat_flux = kappa * (edge - ghost) / end.width(grid, 0);
                flux += grid.face_area(*row, x, end.axis) * heat_flux / (0.5 * (edge + ghost));
            }
        }
        flux
    }
}

/// With a face whose values are not valid, if there is one. No gas passes a wall, whatever its formulas say.
fn rules_of_no_slip(
    walls: Option<&Walls>,
    grid: &Grid,
    end: &End,
    time: f64,
) -> (Vec<Rules>, Option<usize>) {
    let mut at_rest = [Rule::EVEN; 4];
    at_rest[..grid.dims()].fill(Rule::ODD);
    let mut rules = vec![at_rest; end.cells.len()];
    let Some(walls) = walls else { return (rules, None) };
    let values = walls.at(&end.face_centres(grid), time);
    for (component, line) in
        values.iter().enumerate().filter(|(component, _)| *component != end.axis)
    {
        for (rules, &value) in rules.iter_mut().zip(line) {
            rules[component] = value.map_or(Rule::EVEN, Rule::on_face);
        }
    }
    (rules, Walls::fault(&values, grid.dims()).map(|[_, face]| face))
}

fn rules_of_given(
    given: &Given,
    grid: &Grid,
    end: &End,
    time: f64,
    components: usize,
) -> (Vec<Rules>, Option<usize>) {
    let is_wall = given.walls(grid, end, time);
    let layer = given.at_centres(grid, end, time);
    let of_face = |face: usize| {
        let mut rules = [Rule::EVEN; 4];
        if is_wall[face] {
            rules[end.axis] = Rule::ODD;
            return rules;
        }
        for component in 0..components {
            let value = layer.values[1 + component][face];
            let is_pressure = component == grid.dims();
            rules[component] =
                Rule::in_ghost(if is_pressure { value / layer.values[0][face] } else { value });
        }
        rules
    };
    ((0..is_wall.len()).map(of_face).collect(), layer.fault(&is_wall))
}

fn apply(end: &End, rules: &[Rules], w: &mut Field<f64>) {
    for (&(row, x), rules) in end.cells.iter().zip(rules) {
        for (component, Rule { factor, shift }) in rules.iter().enumerate().take(w.shape.components)
        {
            let edge = w.value_near(row, x, component, end.axis, 0);
            let ghost = w.index_near(row, x, component, end.axis, end.outward());
            w.values_mut()[ghost] = factor * edge + shift;
        }
    }
}

/// The ghost cells beyond both `end` and an end of an earlier axis. They follow that end's rule, unless it has
/// values of its own too. Then they are extrapolated, since the two ends' values need not agree.
fn fill_corners(grid: &Grid, end: &End, w: &mut Field<f64>) {
    let beyond_end = end.outward() * w.shape.stride(end.axis) as isize;
    for (axis, side) in (0..end.axis).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let last = grid.mesh.cells(axis) - 1;
        let aside = [-1, 1][side] * w.shape.stride(axis) as isize;
        let boundary = grid.sides[axis][side];
        for &(row, x) in
            end.cells.iter().filter(|&&(row, x)| grid.cell(row, x)[axis] == side * last)
        {
            for component in 0..w.shape.components {
                let edge = w.index_near(row, x, component, 0, 0);
                let at = |offset: isize| w.values()[edge.strict_add_signed(offset)];
                let corner = match boundary {
                    Boundary::Periodic => at(beyond_end - aside * last as isize),
                    Boundary::NoSlip | Boundary::Given => (at(beyond_end) + at(aside)) - at(0),
                    Boundary::Wall if component == axis => -at(beyond_end),
                    Boundary::Wall | Boundary::Outflow | Boundary::FarField => at(beyond_end),
                };
                w.values_mut()[edge.strict_add_signed(beyond_end + aside)] = corner;
            }
        }
    }
}
