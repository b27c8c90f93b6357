//! The structure of VTK's legacy files.

use kconv_core::text::excerpt;

use super::grid::{Grid, name_components, not_a_tensor_product, require_upright, settle_fields};
use super::legacy_data::{Parser, unescaped};
use crate::contents::{Array, Contents, Input};
use crate::names::is_time;
use crate::text::header::time_in;
use crate::text::number::number;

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
    /// Whether the data that follow are on the nodes, and how many places they have.
    section: Option<(bool, usize)>,
    arrays: Vec<Array>,
}

pub fn read(input: &Input) -> Result<Contents, String> {
    let mut parser = Parser::new(input)?;
    let title = parser.line().and_then(|_| parser.line())?.unwrap_or_default();
    let grid = Grid { nodes: [1; 3], first: [0.0; 3] };
    let mut reader = Reader { parser, grid, section: None, arrays: Vec::new() };
    let mut origin = [0.0; 3];
    let mut spacing = None;
    loop {
        let line = Heading(reader.parser.words()?);
        let Some(keyword) = line.0.first().map(|word| word.to_uppercase()) else { break };
        match keyword.as_str() {
            "ASCII" | "BINARY" => reader.parser.is_binary = keyword == "BINARY",
            "DATASET" => match line.word(1)?.to_uppercase().as_str() {
                "STRUCTURED_POINTS" => spacing = Some([1.0; 3]),
                "RECTILINEAR_GRID" | "STRUCTURED_GRID" => {}
                other => return Err(not_a_tensor_product(other)),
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
                let source = reader.parser.values(line.word(2)?, 3 * line.count(1)?)?;
                reader.arrays.extend(reader.grid.node_coordinates(source)?);
                reader.parser.metadata(3)?;
            }
            "CELL_DATA" | "POINT_DATA" => {
                reader.section = Some((keyword == "POINT_DATA", line.count(1)?))
            }
            "FIELD" => (0..line.count(2)?).try_for_each(|_| reader.field_array())?,
            _ => reader.attribute(&keyword, &line)?,
        }
    }
    let Reader { grid, mut arrays, .. } = reader;
    arrays.extend(spacing.into_iter().flat_map(|spacing| grid.even_coordinates(origin, spacing)));
    settle_fields(&mut arrays)?;
    Ok(Contents { time: time_in(&title), ..Contents::new("VTK", arrays) })
}

impl Reader<'_> {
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
        let source = self.parser.array(kind, places * components)?;
        let names = self.parser.metadata(components)?;
        match (source, self.section) {
            (Some(source), _) if is_time(&name) && places * components == 1 => {
                self.arrays.push(Array::line(&name, source(1)?))
            }
            (Some(source), Some((is_on_nodes, _))) => {
                let mut field = self.grid.field(&name, is_on_nodes, components, source);
                name_components(&mut field, names);
                self.arrays.push(field);
            }
            _ => {}
        }
        Ok(())
    }
}
