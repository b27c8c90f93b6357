//! The arrays with which VTK marks cells and points as hidden, or as copies of another piece's.

use std::ops::Range;
use std::rc::Rc;

use ndarray::{AxisDescription, Slice};

use crate::cell_list::CellList;
use crate::contents::{Array, Values};
use crate::names::{axis_named, leaf};

/// Its bits mark cells and points.
const MARKS: &str = "vtkGhostType";
const DUPLICATE_CELL: u8 = 1;
const HIDDEN_CELL: u8 = 32;
const HIDDEN_POINT: u8 = 2;
/// What VTK wrote before version 6.3: above 0 for a duplicate.
const OLD_MARKS: &str = "vtkGhostLevels";
/// Resampling leaves 0 in this array where it found no data.
const VALID: &str = "vtkValidPointMask";

fn is_marks(array: &Array) -> bool {
    [MARKS, OLD_MARKS, VALID].contains(&leaf(&array.name))
}

/// Takes the marks from among the arrays.
fn take(arrays: &mut Vec<Array>) -> Vec<Array> {
    arrays.extract_if(.., |array| is_marks(array)).collect()
}

fn hides(marks: &Array) -> fn(f64) -> bool {
    match leaf(&marks.name) {
        VALID => |mark| mark == 0.0,
        MARKS if marks.is_on_nodes => |mark| mark as u8 & HIDDEN_POINT != 0,
        MARKS => |mark| mark as u8 & HIDDEN_CELL != 0,
        _ => |_| false,
    }
}

/// Points are shared in any case, so only cells count as duplicates.
fn duplicates(marks: &Array) -> fn(f64) -> bool {
    match leaf(&marks.name) {
        MARKS if !marks.is_on_nodes => |mark| mark as u8 & DUPLICATE_CELL != 0,
        OLD_MARKS if !marks.is_on_nodes => |mark| mark > 0.0,
        _ => |_| false,
    }
}

/// Crops the arrays of a grid to the cells that are its own.
pub fn strip_ghost_layers(arrays: &mut [Array]) -> Result<(), String> {
    let is_of_cells = |array: &&Array| !array.is_on_nodes && array.shape.len() == 3;
    let all = arrays.iter().filter(is_of_cells).filter(|array| is_marks(array));
    let Some(marks) = all.into_iter().find(|marks| leaf(&marks.name) != VALID).cloned() else {
        return Ok(());
    };
    let is_duplicate = duplicates(&marks);
    let mut first = [usize::MAX; 3];
    let mut last = [0; 3];
    for (at, _) in marks.load(None)?.indexed_iter().filter(|(_, mark)| !is_duplicate(**mark)) {
        for axis in 0..3 {
            first[axis] = first[axis].min(at[axis]);
            last[axis] = last[axis].max(at[axis]);
        }
    }
    if first[0] > last[0] {
        return Err("all its cells are ghost cells".into());
    }
    // For cells and nodes alike, of which there are `count` along z, y or x.
    let own = |axis: usize, count: usize| -> Range<usize> {
        first[axis]..count.saturating_sub(marks.shape[axis] - 1 - last[axis]).max(first[axis])
    };
    for array in arrays {
        let ranges: Vec<_> = match (&array.shape[..], axis_named(&array.name)) {
            (&[count], Some(axis)) => vec![own(2 - axis, count)],
            (&[nz, ny, nx, ..], _) => vec![own(0, nz), own(1, ny), own(2, nx)],
            _ => continue,
        };
        if ranges.iter().zip(&array.shape).any(|(range, &count)| range.end > count) {
            return Err(format!("{} does not fit the grid", array.label()));
        }
        *array = array.clone().cropped(ranges);
    }
    Ok(())
}

/// On a grid, what is hidden becomes NaN.
pub fn blank_hidden(arrays: &mut Vec<Array>) -> Result<(), String> {
    for marks in take(arrays).iter().filter(|marks| marks.shape.len() == 3) {
        let is_hidden = hides(marks);
        let values = marks.load(None)?;
        let hidden = values.indexed_iter().filter(|(_, mark)| is_hidden(**mark));
        let hidden: Rc<[[usize; 3]]> = hidden.map(|(at, _)| [at[0], at[1], at[2]]).collect();
        let is_concerned = |field: &&mut Array| {
            !hidden.is_empty()
                && field.dimensions.len() >= 3
                && (marks.is_on_nodes || !field.is_on_nodes)
        };
        for field in arrays.iter_mut().filter(is_concerned) {
            // A hidden point hides the cells around it.
            let reach = usize::from(marks.is_on_nodes && !field.is_on_nodes);
            let hidden = hidden.clone();
            *field = field.clone().changed(move |values| Ok(blanked(values, &hidden, reach)));
            field.missing = Some("a place that `vtkGhostType` or `vtkValidPointMask` hides");
        }
    }
    Ok(())
}

fn blanked(mut values: Values, hidden: &[[usize; 3]], reach: usize) -> Values {
    for place in hidden {
        let around = |own: AxisDescription| match place.get(own.axis.0) {
            Some(index) => Slice::from(index.saturating_sub(reach)..(index + 1).min(own.len)),
            None => Slice::from(..),
        };
        values.slice_each_axis_mut(around).fill(f64::NAN);
    }
    values
}

/// From a list, the hidden cells and the duplicates are left out.
pub fn unmarked(mut list: CellList, arrays: &mut Vec<Array>) -> Result<CellList, String> {
    for marks in take(arrays).iter().filter(|marks| marks.shape.len() == 1) {
        let is_hidden = hides(marks);
        let is_duplicate = duplicates(marks);
        let is_marked = |&mark: &f64| is_hidden(mark) || is_duplicate(mark);
        let marked: Vec<bool> = marks.load(None)?.iter().map(is_marked).collect();
        list = list.filtered(|cell| {
            if marks.is_on_nodes {
                list.mesh.vertices(cell).iter().all(|&vertex| !marked[vertex as usize])
            } else {
                !marked[list.numbers[cell]]
            }
        });
    }
    Ok(list)
}
