//! Which panel each item of a figure goes to, and what the headings and the legend say.

use kconv_plot::Grid;
use kconv_settings::paper::{Dimension, FigureSpec, Kind, Level};
use kconv_text::{Label, distinct};

use super::items::Item;

pub struct Layout<'a> {
    /// Each panel's items.
    pub grid: Grid<Vec<Item<'a>>>,
    /// Those that the curves of a panel run over.
    pub curves: Vec<Dimension>,
    /// Those in which the labels differ: within some panel, and only between panels.
    pub in_legend: Vec<Dimension>,
    pub in_headings: Vec<Dimension>,
}

fn dimensions(items: &[Item]) -> Vec<Dimension> {
    distinct(items.iter().flat_map(|item| &item.coordinates).map(|own| own.dimension))
}

fn keys<'a>(items: &'a [Item], dimensions: &[Dimension]) -> Vec<Vec<&'a str>> {
    distinct(items.iter().map(|item| item.keys(dimensions)))
}

/// The cases if they differ, and else the first other thing that does. A cut keeps its variables apart.
fn default_curves(kind: Kind, free: &[Dimension]) -> Vec<Dimension> {
    use Dimension::*;
    let choices: [&dyn Fn(&Dimension) -> bool; 5] = [
        &|own| matches!(own, Key(_)),
        &|own| matches!(own, Level | Sample),
        &|own| *own == Time,
        &|own| matches!(own, Statistic | Weight),
        &|own| kind == Kind::Curves && matches!(own, Variable | Measure),
    ];
    let mut each =
        choices.into_iter().map(|choice| Vec::from_iter(free.iter().copied().filter(choice)));
    each.find(|own| !own.is_empty() && kind != Kind::Map).unwrap_or_default()
}

impl<'a> Layout<'a> {
    pub fn of(spec: &FigureSpec, all: Vec<Item<'a>>) -> Self {
        // A reference is drawn into each panel of curves, and gets none of its own.
        let is_reference = |item: &Item| {
            item.level == Level::Reference && item.field().is_some() && spec.kind != Kind::Map
        };
        let has_others = !all.iter().all(is_reference);
        let (references, items): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|item| has_others && is_reference(item));

        let mut free = dimensions(&items);
        let given: Vec<Dimension> =
            free.iter().copied().filter(|&own| spec.runs_over(own)).collect();
        // What follows from those that are given divides nothing further.
        free.retain(|&own| {
            keys(&items, &[&given[..], &[own]].concat()).len() > keys(&items, &given).len()
        });
        let curves =
            if spec.by.is_empty() { default_curves(spec.kind, &free) } else { spec.by.clone() };
        free.retain(|own| !curves.contains(own));

        let [mut rows, mut columns] = [spec.rows.clone(), spec.columns.clone()];
        let is_open = rows.is_empty() && columns.is_empty();
        if is_open {
            columns.extend(free.iter().max_by_key(|&&own| keys(&items, &[own]).len()));
            free.retain(|own| !columns.contains(own));
        }
        if columns.is_empty() { &mut columns } else { &mut rows }.extend(free);
        let [row_keys, column_keys] = [&rows, &columns].map(|own| keys(&items, own));
        let mut places: Vec<Option<Vec<Item>>> = vec![None; row_keys.len() * column_keys.len()];
        for item in &items {
            let [row, column] =
                [(&row_keys, &rows), (&column_keys, &columns)].map(|(keys, dimensions)| {
                    keys.iter().position(|own| *own == item.keys(dimensions)).unwrap_or(0)
                });
            places[row * column_keys.len() + column].get_or_insert_default().push(item.clone());
        }
        let mut grid = Grid { places, columns: Some(column_keys.len()) };
        if is_open && (rows.is_empty() || 2 * grid.panels().count() <= grid.places.len()) {
            grid = Grid::flowing(grid.places.into_iter().flatten());
        }

        let differ = |items: &[Item], dimension: Dimension| {
            distinct(items.iter().map(|item| item.coordinate(dimension).map(|own| &own.label)))
                .len()
                > 1
        };
        let (in_legend, mut in_headings): (Vec<_>, Vec<_>) = dimensions(&items)
            .into_iter()
            .partition(|&own| grid.panels().any(|panel| differ(panel, own)));
        in_headings.retain(|&own| differ(&items, own));
        for panel in grid.panels_mut() {
            add_references(panel, &references);
        }
        Self { grid, curves, in_legend, in_headings }
    }

    /// `omitted` are those that an axis names. `number` counts the panels.
    pub fn heading(
        &self,
        spec: &FigureSpec,
        number: usize,
        item: &Item,
        omitted: &[Dimension],
    ) -> Label {
        let shown: Vec<Dimension> =
            self.in_headings.iter().copied().filter(|own| !omitted.contains(own)).collect();
        let label = item.label(spec, &shown);
        if !spec.has_letters || self.grid.panels().count() == 1 {
            return label;
        }
        let letter = char::from(b'a' + (number % 26) as u8).to_string().repeat(1 + number / 26);
        Label::text(&format!("({letter})")).and(if label.is_empty() { "" } else { " " }).then(label)
    }

    /// The same panels, each made from its number and its items.
    pub fn map<T, E>(
        &self,
        mut make: impl FnMut(usize, &[Item<'a>]) -> Result<T, E>,
    ) -> Result<Grid<T>, E> {
        let mut numbers = 0..;
        let place = |own: &Option<Vec<Item<'a>>>| {
            own.as_ref().map(|items| make(numbers.next().unwrap_or(0), items)).transpose()
        };
        Ok(Grid {
            places: self.grid.places.iter().map(place).collect::<Result<_, E>>()?,
            columns: self.grid.columns,
        })
    }
}

/// Those that belong to the panel's items. Cases that share a reference show it once.
fn add_references<'a>(panel: &mut Vec<Item<'a>>, references: &[Item<'a>]) {
    let identity = |item: &Item| {
        let run = item.case.results.sequence.reference().entry.fingerprint.clone();
        (
            run,
            item.keys(&[Dimension::Variable, Dimension::Sample, Dimension::Time]).concat(),
            item.part.statistic.is_like_its_field(),
        )
    };
    let mut wanted = distinct(panel.iter().map(identity));
    for reference in references {
        if let Some(place) = wanted.iter().position(|own| *own == identity(reference)) {
            wanted.remove(place);
            panel.push(reference.clone());
        }
    }
}
