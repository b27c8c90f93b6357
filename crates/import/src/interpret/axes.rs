//! What each axis of an array runs over: as the flags say, else as the file says, else by habit.

use kconv_text::{counted, product_label};

use super::coordinates::Line;
use crate::contents::{Array, Dimension};
use crate::names::leaf;
use crate::options::Options;
use crate::shape::Role;

/// How the variables lie in an array.
#[derive(Clone, Copy, PartialEq)]
pub enum Stacking {
    Single,
    /// This many, along one axis.
    All(usize),
    /// Some of an unknown number.
    Picked,
}

pub struct Clues<'a> {
    pub stacking: Stacking,
    pub lines: &'a [Line],
    /// The length of the file's list of times.
    pub times: Option<usize>,
    pub has_pages_last: bool,
    pub options: &'a Options,
}

pub struct Axes {
    /// None for an axis of length 1 that means nothing.
    pub roles: Vec<Option<Role>>,
    /// Whether habit decided the order in space.
    pub is_assumed: bool,
}

impl Axes {
    pub fn position(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|own| *own == Some(role))
    }

    fn open(&self) -> Vec<usize> {
        (0..self.roles.len()).filter(|&axis| self.roles[axis].is_none()).collect()
    }

    pub fn of(array: &Array, clues: &Clues) -> Result<Self, String> {
        let shape = product_label(array.shape.iter().copied());
        let mut axes = Self { roles: vec![None; array.shape.len()], is_assumed: false };
        // The axes of space wait for the coordinates, which a flag may have named otherwise.
        for (role, dimension) in axes.roles.iter_mut().zip(&array.dimensions) {
            *role = dimension.role.filter(|role| !matches!(role, Role::Space(_)));
        }
        let result = match &clues.options.axis_order {
            Some(order) => axes.as_told(array, &order.0, clues),
            None => axes
                .find_time(array, clues)
                .find_variables(array, clues)
                .and_then(|()| axes.find_space(array, clues)),
        };
        result.map_err(|cause| format!("{} has the shape ({shape}): {cause}", array.label()))?;
        let is_repeated = |axis: usize| {
            axes.roles[axis].is_some() && axes.roles[..axis].contains(&axes.roles[axis])
        };
        if (0..axes.roles.len()).any(is_repeated) {
            return Err(format!(
                "two axes of {} are named alike; give --axis-order",
                array.label()
            ));
        }
        Ok(axes)
    }

    fn as_told(&mut self, array: &Array, order: &[Role], clues: &Clues) -> Result<(), String> {
        // The order need not repeat what the file says.
        for role in self.roles.iter_mut() {
            _ = role.take_if(|role| order.contains(role));
        }
        let mut order = order.to_vec();
        let mut open = self.open();
        let has_variables =
            order.contains(&Role::Variables) || self.position(Role::Variables).is_some();
        if clues.stacking != Stacking::Single && !has_variables {
            order.insert(
                order.iter().position(|role| *role != Role::Time).unwrap_or(0),
                Role::Variables,
            );
        } else if clues.stacking == Stacking::Single && order.len() > open.len() {
            order.retain(|role| *role != Role::Variables);
        }
        while let (true, Some(spare)) =
            (open.len() > order.len(), open.iter().position(|&axis| array.shape[axis] == 1))
        {
            open.remove(spare);
        }
        if open.len() != order.len() {
            return Err(format!("--axis-order and --variables ask for {} axes", order.len()));
        }
        for (axis, role) in open.into_iter().zip(order) {
            self.roles[axis] = Some(role);
        }
        self.check_variables(array, clues)
    }

    /// An axis at either end that is as long as the list of times, if the coordinates leave one over.
    fn find_time(&mut self, array: &Array, clues: &Clues) -> &mut Self {
        let open = self.open();
        let needed = clues.lines.len().max(1)
            + usize::from(
                clues.stacking != Stacking::Single && self.position(Role::Variables).is_none(),
            );
        if self.position(Role::Time).is_none() && open.len() > needed {
            let ends = if clues.has_pages_last {
                [open[open.len() - 1], open[0]]
            } else {
                [open[0], open[open.len() - 1]]
            };
            if let Some(axis) =
                ends.into_iter().find(|&axis| Some(array.shape[axis]) == clues.times)
            {
                self.roles[axis] = Some(Role::Time);
            }
        }
        self
    }

    fn find_variables(&mut self, array: &Array, clues: &Clues) -> Result<(), String> {
        let mut open = self.open();
        open.retain(|&axis| array.shape[axis] > 1);
        if let (None, &[first, .., last]) = (self.position(Role::Variables), &open[..]) {
            let axis = match clues.stacking {
                Stacking::Single => None,
                Stacking::All(count) => {
                    [first, last].into_iter().find(|&axis| array.shape[axis] == count)
                }
                Stacking::Picked => {
                    Some(if array.shape[last] < array.shape[first] { last } else { first })
                }
            };
            for axis in axis.into_iter() {
                self.roles[axis] = Some(Role::Variables);
            }
        }
        self.check_variables(array, clues)
    }

    fn check_variables(&self, array: &Array, clues: &Clues) -> Result<(), String> {
        match (clues.stacking, self.position(Role::Variables).map(|axis| array.shape[axis])) {
            (Stacking::Single, None | Some(1)) | (Stacking::Picked, Some(_)) => Ok(()),
            (Stacking::All(count), Some(held)) if held == count => Ok(()),
            (Stacking::All(count), _) => Err(format!(
                "--variables names {}. Name them all, or some by number, as in rho=1; for flattened data, give --shape; if each variable has its own files, choose one with --pattern",
                counted(count as u64, "variable")
            )),
            (Stacking::Single, _) => {
                Err("it holds several variables; name them with --variables".into())
            }
            (Stacking::Picked, None) => Err("it has no axis of variables to take one from".into()),
        }
    }

    fn find_space(&mut self, array: &Array, clues: &Clues) -> Result<(), String> {
        let open = self.open();
        let lines = clues.lines;
        let are_grids = !lines.is_empty()
            && lines.iter().all(|line| line.along.is_some_and(|(rank, _)| rank == open.len()));
        for (place, &axis) in open.iter().enumerate() {
            let by_grid = lines.iter().find(|line| line.along == Some((open.len(), place)));
            self.roles[axis] = if are_grids {
                by_grid.map(|line| Role::Space(line.axis))
            } else {
                array.dimensions.get(axis).and_then(|own| role_in_space(own, lines))
            };
        }

        let mut open = self.open();
        let mut free: Vec<usize> =
            (0..3).filter(|&axis| self.position(Role::Space(axis)).is_none()).collect();
        let line_of = |axis: usize| lines.iter().find(|line| line.axis == axis);
        let room = if lines.is_empty() {
            free.len()
        } else {
            free.iter().filter(|&&axis| line_of(axis).is_some()).count()
        };
        while let (true, Some(spare)) =
            (open.len() > room, open.iter().position(|&axis| array.shape[axis] == 1))
        {
            open.remove(spare);
        }
        if open.len() > free.len() || (open.is_empty() && free.len() == 3) {
            return Err("that is no field in 1 to 3 dimensions. Does --variables fit it? --axis-order can name a time, as in tyx".into());
        }
        free.sort_by_key(|&axis| line_of(axis).is_none());
        free.truncate(open.len());
        free.sort_by_key(|&axis| if clues.has_pages_last { [1, 0, 2][axis] } else { 2 - axis });
        let fits = |order: &Vec<usize>| {
            let mut pairs = order.iter().zip(&open);
            pairs.all(|(&space, &axis)| {
                line_of(space).is_none_or(|line| {
                    line.fits(array.shape[axis], clues.options.ghost_cells(space))
                })
            })
        };
        let fitting: Vec<Vec<usize>> = permutations(&free).into_iter().filter(fits).collect();
        // If none fits, the error comes when the positions are set.
        for (&axis, &space) in open.iter().zip(fitting.first().unwrap_or(&free)) {
            self.roles[axis] = Some(Role::Space(space));
        }
        self.is_assumed = fitting.len() > 1;
        Ok(())
    }

    /// Such as `vyx`.
    pub fn letters(&self) -> String {
        self.roles.iter().flatten().map(|role| role.letter()).collect()
    }
}

/// That of the one coordinate which runs along this dimension, or else the dimension's own.
fn role_in_space(dimension: &Dimension, lines: &[Line]) -> Option<Role> {
    let is_its_own = |line: &&Line| {
        leaf(&line.name) == dimension.name || Some(&line.name) == dimension.coordinate.as_ref()
    };
    let mut along = lines.iter().filter(|line| line.dimension.as_ref() == Some(&dimension.name));
    let only_one = match (along.next(), along.next()) {
        (first, None) => first,
        (_, Some(_)) => None,
    };
    let by_line = lines.iter().find(is_its_own).or(only_one).map(|line| Role::Space(line.axis));
    by_line.or(dimension.role.filter(|role| matches!(role, Role::Space(_))))
}

/// The given order comes first.
fn permutations(items: &[usize]) -> Vec<Vec<usize>> {
    if items.len() < 2 {
        return vec![items.into()];
    }
    let starting_with = |index: usize| {
        let rest = [&items[..index], &items[index + 1..]].concat();
        permutations(&rest).into_iter().map(move |tail| [vec![items[index]], tail].concat())
    };
    (0..items.len()).flat_map(starting_with).collect()
}
