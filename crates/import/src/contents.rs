//! What a reader finds in a file, before any of it is given a meaning.

use std::cell::OnceCell;
use std::fs::File;
use std::io::{BufReader, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use kconv_text::lines::cannot_read;
use kconv_text::product_label;
use ndarray::{ArcArray, Axis, IxDyn, ShapeBuilder, Slice};

use crate::cell_list::CellList;
use crate::guard::Budget;
use crate::names::{axis_named, is_time, leaf, role_named};
use crate::note::Note;
use crate::options::Options;
use crate::precision::Precision;
use crate::shape::{Role, Shape};

/// A vector's components beyond this many have no names.
pub const MOST_COMPONENTS: usize = 64;

/// In lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A view of shared values: slicing, transposing and cloning copy nothing.
pub type Values = ArcArray<f64, IxDyn>;

pub fn shaped(shape: &[usize], is_fortran: bool, values: Vec<f64>) -> Result<Values, String> {
    let count = values.len();
    Values::from_shape_vec(IxDyn(shape).set_f(is_fortran), values).map_err(|_| {
        format!(
            "the file is truncated or damaged: {count} values stand for {}",
            product_label(shape.iter().copied())
        )
    })
}

/// One index along one axis.
#[derive(Clone, Copy)]
pub struct Layer {
    pub axis: usize,
    pub index: usize,
}

type Loader = Rc<dyn Fn(Option<Layer>) -> Result<Values, String>>;

/// What a file states of one axis of an array.
#[derive(Clone, Default)]
pub struct Dimension {
    pub name: String,
    pub role: Option<Role>,
    /// The array that has the positions or the times along it.
    pub coordinate: Option<String>,
    /// The names of the components along it.
    pub labels: Vec<String>,
}

impl Dimension {
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), role: role_named(name), ..Self::default() }
    }
}

/// Read only when it is needed. All but the name and the shape is filled in where the file states it.
#[derive(Clone)]
pub struct Array {
    /// With its groups, as in `patch1/q`.
    pub name: String,
    pub shape: Vec<usize>,
    /// Of a column that has no name of its own: its place, from 0.
    pub unnamed_column: Option<usize>,
    /// A second name.
    pub alias: Option<String>,
    /// One for each axis, or none.
    pub dimensions: Vec<Dimension>,
    /// Of a coordinate: what it runs over…
    pub role: Option<Role>,
    /// …and the array that has the edges of its cells.
    pub edges: Option<String>,
    /// Whether it describes the fields, and is none itself.
    pub is_auxiliary: bool,
    pub time: Option<f64>,
    /// What a NaN among its values may stand for.
    pub missing: Option<&'static str>,
    /// Between the values that packed integers can stand for.
    pub step: f64,
    /// Whether the format places the values at the nodes of a mesh.
    pub is_on_nodes: bool,
    load: Loader,
}

impl Array {
    /// For a format that can read one layer by itself.
    pub fn by_layers(
        name: &str,
        shape: &[usize],
        load: impl Fn(Option<Layer>) -> Result<Values, String> + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            shape: shape.into(),
            unnamed_column: None,
            alias: None,
            dimensions: Vec::new(),
            role: None,
            edges: None,
            is_auxiliary: false,
            time: None,
            missing: None,
            step: 0.0,
            is_on_nodes: false,
            load: Rc::new(load),
        }
    }

    pub fn lazy(
        name: &str,
        shape: &[usize],
        load: impl Fn() -> Result<Values, String> + 'static,
    ) -> Self {
        // It is read once, however many of its layers or components are asked for.
        let whole = OnceCell::new();
        Self::by_layers(name, shape, move |layer| {
            let values = whole.get_or_init(&load).clone()?;
            Ok(match layer {
                Some(Layer { axis, index }) => values.index_axis_move(Axis(axis), index),
                None => values,
            })
        })
    }

    pub fn holding(name: &str, values: Values) -> Self {
        Self::lazy(name, values.clone().shape(), move || Ok(values.clone()))
    }

    pub fn line(name: &str, values: Vec<f64>) -> Self {
        Self::holding(name, ArcArray::from_vec(values).into_dyn())
    }

    /// It keeps its place among the others, and is an error only if it is needed.
    pub fn unreadable(name: &str, shape: &[usize], cause: String) -> Self {
        Self::lazy(name, shape, move || Err(cause.clone()))
    }

    pub fn with_axes(self, names: &[&str]) -> Self {
        Self { dimensions: names.iter().map(|name| Dimension::named(name)).collect(), ..self }
    }

    /// With a value, or a row of components, for each cell or each point of a list.
    pub fn on_list(self, is_on_nodes: bool) -> Self {
        let axes = &["", "component"][..self.shape.len()];
        Self { is_on_nodes, ..self.with_axes(axes) }
    }

    /// The same array, with `change` made to whatever is loaded.
    pub fn changed(self, change: impl Fn(Values) -> Result<Values, String> + 'static) -> Self {
        let load = self.load.clone();
        Self { load: Rc::new(move |layer| change(load(layer)?)), ..self }
    }

    /// The same array in another shape, into which `change` brings its values.
    pub fn reshaped(
        self,
        shape: Vec<usize>,
        change: impl Fn(Values) -> Result<Values, String> + 'static,
    ) -> Self {
        let whole = self.clone();
        let load = Self::lazy("", &shape, move || change((whole.load)(None)?)).load;
        Self { shape, load, ..self }
    }

    /// To `ranges` along its first axes.
    pub fn cropped(self, ranges: Vec<Range<usize>>) -> Self {
        let lengths = ranges.iter().map(Range::len);
        let shape = lengths.chain(self.shape[ranges.len()..].iter().copied()).collect();
        self.reshaped(shape, move |mut values| {
            for (axis, range) in ranges.iter().enumerate() {
                values.slice_axis_inplace(Axis(axis), Slice::from(range.clone()));
            }
            Ok(values)
        })
    }

    /// With its first three axes as one, the third fastest.
    pub fn listed(mut self) -> Self {
        let shape = [&[self.shape[..3].iter().product()], &self.shape[3..]].concat();
        self.dimensions.splice(..3, [Dimension::default()]);
        self.reshaped(shape.clone(), move |values| {
            shaped(&shape, false, values.iter().copied().collect())
        })
    }

    /// Such as `patch1/`.
    pub fn group(&self) -> &str {
        &self.name[..self.name.len() - leaf(&self.name).len()]
    }

    pub fn dimension(&self, role: Role) -> Option<&Dimension> {
        self.dimensions.iter().find(|dimension| dimension.role == Some(role))
    }

    /// The length of the dimension with this role.
    pub fn size_along(&self, role: Role) -> Option<usize> {
        let axis = self.dimensions.iter().position(|dimension| dimension.role == Some(role))?;
        Some(self.shape[axis])
    }

    /// What it would run over as a coordinate: as the file states, or else by its name.
    pub fn coordinate_role(&self) -> Option<Role> {
        let by_name = || axis_named(&self.name).map(Role::Space);
        self.role.or(is_time(&self.name).then_some(Role::Time)).or_else(by_name)
    }

    pub fn is_time(&self) -> bool {
        self.coordinate_role() == Some(Role::Time)
    }

    /// How many of the groups around it are around `other` too.
    pub fn shared_groups(&self, other: &Self) -> usize {
        let [own, others] = [self, other].map(|array| array.group().split_terminator('/'));
        own.zip(others).take_while(|(a, b)| a == b).count()
    }

    pub fn count(&self) -> usize {
        self.shape.iter().fold(1, |count, &size| count.saturating_mul(size))
    }

    pub fn load(&self, layer: Option<Layer>) -> Result<Values, String> {
        let mut shape = self.shape.clone();
        for layer in layer.iter() {
            _ = shape.remove(layer.axis);
        }
        let values = (self.load)(layer).and_then(|values| {
            if values.shape() == shape {
                Ok(values)
            } else {
                Err("the file is damaged: its values do not have the shape that it states".into())
            }
        });
        values.map_err(|cause| {
            if self.name.is_empty() { cause } else { format!("{}: {cause}", self.label()) }
        })
    }

    /// As the column with this place, which names it if nothing else does.
    pub fn in_column(mut self, column: usize) -> Self {
        if self.name.is_empty() {
            self.name = format!("column {}", column + 1);
            self.unnamed_column = Some(column);
        }
        self
    }

    /// Whether its name says nothing about what it holds.
    pub fn is_nameless(&self) -> bool {
        let names = ["", "arr_0", "data", "dataset", "field", "solution", "value", "values"];
        self.unnamed_column.is_some() || names.contains(&&*leaf(&self.name).to_lowercase())
    }

    pub fn label(&self) -> String {
        match self.name.as_str() {
            "" => "the array".into(),
            name if self.unnamed_column.is_some() => name.into(),
            name => format!("`{name}`"),
        }
    }
}

#[derive(Clone, Default)]
pub struct Contents {
    pub format: String,
    pub arrays: Vec<Array>,
    pub time: Option<f64>,
    pub precision: Precision,
    /// Second names of groups, each with the name that their arrays have here.
    pub group_aliases: Vec<[String; 2]>,
    /// Text that may name the variables: comments, and attributes.
    pub remarks: String,
    /// Whether the format's habit is (y, x, z), as MATLAB's is, and not (z, y, x).
    pub has_pages_last: bool,
    /// Whether a number in a flag counts the arrays, as it does columns.
    pub has_numbered_arrays: bool,
    /// For columns: the line that each row stands on.
    pub lines: Option<LineNumbers>,
    /// Whether only their position made some columns the coordinates.
    pub has_guessed_coordinates: bool,
    /// Of flattened values, as the file states it.
    pub shape: Option<Shape>,
    /// If the arrays run over a list of cells, or over its points.
    pub cells: Option<Rc<CellList>>,
    /// If it holds or names the pieces of a mesh, in place of arrays.
    pub blocks: Option<Blocks>,
    /// If it stands for several files with some of the variables each, in place of arrays.
    pub variable_files: Vec<VariableFile>,
    /// What to add if the blocks do not fit together.
    pub advice: String,
    /// Of a piece, or of all together: the nodes of the whole mesh along x, y and z.
    pub whole_nodes: Option<[usize; 3]>,
    /// What the reader left out or decided.
    pub notes: Vec<Note>,
}

impl Contents {
    pub fn new(format: &str, arrays: Vec<Array>) -> Self {
        Self { format: format.into(), arrays, ..Self::default() }
    }

    pub fn of_blocks(format: &str, arrangement: Arrangement, blocks: Vec<Block>) -> Self {
        Self { blocks: Some(Blocks { arrangement, blocks }), ..Self::new(format, Vec::new()) }
    }

    /// Of the last with this name: an attribute that shares a variable's name comes before it.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.arrays.iter().rposition(|array| array.name == name)
    }
}

#[derive(Clone)]
pub struct VariableFile {
    pub name: String,
    pub contents: Contents,
    /// Their places among all that are asked for.
    pub variables: Vec<usize>,
}

#[derive(Clone)]
pub struct Blocks {
    pub arrangement: Arrangement,
    pub blocks: Vec<Block>,
}

#[derive(Clone)]
pub enum Block {
    /// With its name in messages, such as `zone 2`.
    Held(String, Box<Contents>),
    File(PathBuf),
}

impl Block {
    pub fn held(name: String, contents: Contents) -> Self {
        Self::Held(name, Box::new(contents))
    }
}

/// How the pieces of a mesh lie to each other. A later one allows more.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Arrangement {
    /// Files of their own, side by side, which fill their box.
    Ranks,
    /// Likewise, as one file states.
    Tiles,
    /// Likewise, but each has layers of its neighbours' cells.
    TilesWithGhosts,
    /// Side by side, in any shape.
    Zones,
    /// The unrefined blocks of an adaptive mesh, which fill their box.
    Leaves,
    /// All the patches of an adaptive mesh, where finer ones cover coarser ones.
    Nested,
}

/// Each row that does not follow on the line after the one before, with its line.
#[derive(Clone, Default)]
pub struct LineNumbers(pub Vec<(usize, usize)>);

impl LineNumbers {
    pub fn of(&self, row: usize) -> usize {
        let (first_row, line) = self.0[self.0.partition_point(|start| start.0 <= row) - 1];
        line + row - first_row
    }
}

/// A file to read.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub path: &'a Path,
    pub options: &'a Options,
    pub budget: Budget,
}

pub fn open_at(path: &Path, offset: u64) -> Result<BufReader<File>, String> {
    let open = || {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(offset)).map(|_| BufReader::with_capacity(1 << 16, file))
    };
    open().map_err(cannot_read)
}
