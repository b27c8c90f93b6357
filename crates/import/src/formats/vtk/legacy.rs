//! The structure of VTK's legacy files.

use kconv_text::excerpt;
use kconv_text::number::number;

use super::dataset::{self, Places};
use super::grid::{Grid, require_upright, unread_dataset};
use super::legacy_cells::SECTIONS;
use super::legacy_data::{Parser, unescaped};
use crate::cell_list::{CellList, Topology};
use crate::contents::{Array, Contents, Input};
use crate::names::is_time;
use crate::precision::Precision;
use crate::text::header::time_in;

/// A line that starts a part of the file.
struct Heading(Vec<String>);

impl Heading {
    fn senseless(&self) -> String {
        let line = excerpt(&self.0.join(" "), 60);
        format!("the line `{line}` makes no sense here: the file is damaged")
    }

    fn word(&self, index: usize) -> Result<&str, String> {
        self.0.get(index).map(String::as_str).ok_or_else(|| self.senseless())
    }

    fn count(&self, index: usize) -> Result<usize, String> {
        self.word(index)?.parse::<u32>().map(|count| count as usize).map_err(|_| self.senseless())
    }

    /// Those after the keyword.
    fn numbers<const N: usize>(&self) -> Result<[f64; N], String> {
        let numbers: Option<Vec<f64>> =
            self.0[1..].iter().take(N).map(|word| number(word)).collect();
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| self.senseless())
    }
}

struct Reader<'a> {
    parser: Parser<'a>,
    grid: Grid,
    /// Of a list of cells, which takes the place of the grid.
    topology: Option<Topology>,
    /// Whether the data that follow are on the nodes, and how many places they have.
    section: Option<(bool, usize)>,
    arrays: Vec<Array>,
    has_singles: bool,
}

pub fn read(input: &Input) -> Result<Contents, String> {
    let mut parser = Parser::new(input)?;
    let version = parser.line()?.and_then(|line| number(line.rsplit(' ').next()?));
    let has_offsets = version.is_some_and(|version| version >= 5.0);
    let title = parser.line()?.unwrap_or_default();
    let grid = Grid { nodes: [1; 3], first: [0.0; 3] };
    let mut reader = Reader {
        parser,
        grid,
        topology: None,
        section: None,
        arrays: Vec::new(),
        has_singles: false,
    };
    let mut origin = [0.0; 3];
    let mut spacing = None;
    loop {
        let line = Heading(reader.parser.words()?);
        let Some(keyword) = line.0.first().map(|word| word.to_uppercase()) else { break };
        reader.has_singles |= line.0.iter().any(|word| word == "float");
        match keyword.as_str() {
            "ASCII" | "BINARY" => reader.parser.is_binary = keyword == "BINARY",
            "DATASET" => match line.word(1)?.to_uppercase().as_str() {
                "STRUCTURED_POINTS" => spacing = Some([1.0; 3]),
                "RECTILINEAR_GRID" | "STRUCTURED_GRID" => {}
                "UNSTRUCTURED_GRID" | "POLYDATA" if reader.section.is_none() => {
                    reader.topology = Some(Topology::default())
                }
                other => return Err(unread_dataset(other)),
            },
            "DIMENSIONS" => {
                reader.grid.nodes = [line.count(1)?, line.count(2)?, line.count(3)?];
                input.budget.count(&reader.grid.nodes)?;
            }
            "EXTENT" => reader.grid = Grid::of_extent(line.numbers()?, input.budget)?,
            "ORIGIN" => origin = line.numbers()?,
            "SPACING" | "ASPECT_RATIO" => spacing = Some(line.numbers()?),
            "DIRECTION" => require_upright(&line.numbers::<9>()?)?,
            "BLANKING" => return Err("it has blanked points, which kconv does not read".into()),
            "X_COORDINATES" | "Y_COORDINATES" | "Z_COORDINATES" => {
                let axis = usize::from(keyword.as_bytes()[0] - b'X');
                let source = reader.parser.values(line.word(2)?, line.count(1)?)?;
                reader.arrays.push(reader.grid.coordinate(axis, source));
                reader.parser.metadata(1)?;
            }
            "POINTS" => {
                let count = input.budget.count(&[line.count(1)?, 3])?;
                let source = reader.parser.values(line.word(2)?, count)?;
                match &mut reader.topology {
                    Some(topology) => topology.points = source(count)?,
                    None => reader.arrays.extend(reader.grid.node_coordinates(source)?),
                }
                reader.parser.metadata(3)?;
            }
            "CELLS" | "CELL_TYPES" | "VERTICES" | "LINES" | "POLYGONS" | "TRIANGLE_STRIPS" => {
                reader.cells(&keyword, &line, has_offsets)?
            }
            "CELL_DATA" | "POINT_DATA" => {
                reader.section = Some((keyword == "POINT_DATA", line.count(1)?))
            }
            "FIELD" => (0..line.count(2)?).try_for_each(|_| reader.field_array())?,
            _ => reader.attribute(&keyword, &line)?,
        }
    }
    let Reader { grid, topology, mut arrays, parser, has_singles, .. } = reader;
    let contents = match topology {
        Some(topology) => {
            let counts = [topology.ends.len(), topology.points.len() / 3];
            let is_misfit = |array: &&Array| {
                !array.dimensions.is_empty()
                    && array.shape[0] != counts[usize::from(array.is_on_nodes)]
            };
            if let Some(array) = arrays.iter().find(is_misfit) {
                return Err(format!("{} comes before the cells or the points", array.label()));
            }
            dataset::of_list("VTK", CellList::new(topology)?, arrays)?
        }
        None => {
            let even = spacing.map(|spacing| grid.even_coordinates(origin, spacing));
            arrays.extend(even.into_iter().flatten());
            dataset::of_grid("VTK", arrays, input.options)?
        }
    };
    let precision = Precision { has_singles, is_printed: !parser.is_binary };
    Ok(Contents { time: time_in(&title), precision, ..contents })
}

impl Reader<'_> {
    fn cells(&mut self, keyword: &str, line: &Heading, has_offsets: bool) -> Result<(), String> {
        let Self { parser, topology: Some(topology), .. } = self else {
            return Err(line.senseless());
        };
        let count = line.count(1)?;
        if keyword == "CELL_TYPES" {
            topology.types = parser.values("int", count)?(count)?;
            return Ok(());
        }
        let size = line.count(2)?;
        if has_offsets {
            let mut list = |name: &str, count: usize| {
                let line = Heading(parser.words()?);
                if !line.word(0)?.eq_ignore_ascii_case(name) {
                    return Err(line.senseless());
                }
                let values = parser.values(line.word(1)?, count)?(count)?;
                parser.metadata(1).map(|_| values)
            };
            topology.add_offsets(&list("OFFSETS", count)?, list("CONNECTIVITY", size)?);
        } else {
            topology.add_counted(count, &parser.values("int", size)?(size)?)?;
        }
        if let Some(place) = SECTIONS.iter().position(|(name, _)| *name == keyword) {
            let is_later = |&(_, code): &(&str, f64)| topology.types.last() == Some(&code);
            if SECTIONS[place + 1..].iter().any(is_later) {
                return Err(format!("its {keyword} come too late for the order of the cell data"));
            }
            topology.types.resize(topology.ends.len(), SECTIONS[place].1);
        }
        Ok(())
    }

    fn places(&self) -> Places {
        match &self.topology {
            Some(own) => Places::Lists { points: own.points.len() / 3, cells: own.ends.len() },
            None => Places::Grid(self.grid),
        }
    }

    /// An array whose keyword gives it a part to play.
    fn attribute(&mut self, keyword: &str, line: &Heading) -> Result<(), String> {
        let (_, places) = self.section.ok_or_else(|| line.senseless())?;
        let (kind, components) = match keyword {
            "SCALARS" => {
                self.parser.skip_line_of("LOOKUP_TABLE")?;
                (line.word(2)?, if line.0.len() > 3 { line.count(3)? } else { 1 })
            }
            "VECTORS" | "NORMALS" => (line.word(2)?, 3),
            "TENSORS" => (line.word(2)?, 9),
            "TENSORS6" => (line.word(2)?, 6),
            "TEXTURE_COORDINATES" => (line.word(3)?, line.count(2)?),
            "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => (line.word(2)?, 1),
            "LOOKUP_TABLE" => return self.skip_colours(line.count(2)?, 4),
            "COLOR_SCALARS" => return self.skip_colours(places, line.count(2)?),
            _ => return Err(line.senseless()),
        };
        self.add(line.word(1)?, kind, places, components)
    }

    fn skip_colours(&mut self, count: usize, components: usize) -> Result<(), String> {
        self.parser.values("unsigned_char", count * components)?;
        self.parser.metadata(components).map(drop)
    }

    fn field_array(&mut self) -> Result<(), String> {
        let line = Heading(self.parser.words()?);
        match line.word(0)? {
            "NULL_ARRAY" => Ok(()),
            name => self.add(name, line.word(3)?, line.count(2)?, line.count(1)?),
        }
    }

    fn add(
        &mut self,
        name: &str,
        kind: &str,
        places: usize,
        components: usize,
    ) -> Result<(), String> {
        let name = unescaped(name);
        self.has_singles |= kind == "float";
        let source = self.parser.array(kind, places * components)?;
        let names = self.parser.metadata(components)?;
        match (source, self.section) {
            (Some(source), _) if is_time(&name) && places * components == 1 => {
                self.arrays.push(Array::line(&name, source(1)?))
            }
            (Some(source), Some((is_on_nodes, _))) => {
                self.arrays.push(self.places().field(&name, is_on_nodes, components, names, source))
            }
            _ => {}
        }
        Ok(())
    }
}
