//! Panels in rows and columns.

/// Row by row. A place may be empty.
#[derive(Clone)]
pub struct Grid<T> {
    pub places: Vec<Option<T>>,
    /// Without it the panels flow into as many columns as fit.
    pub columns: Option<usize>,
}

impl<T> Grid<T> {
    pub fn flowing(panels: impl IntoIterator<Item = T>) -> Self {
        Self { places: panels.into_iter().map(Some).collect(), columns: None }
    }

    pub fn panels(&self) -> impl Iterator<Item = &T> {
        self.places.iter().flatten()
    }

    pub fn panels_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.places.iter_mut().flatten()
    }

    pub(crate) fn get(&self, place: usize) -> Option<&T> {
        self.places.get(place)?.as_ref()
    }

    pub(crate) fn placed(&self) -> impl Iterator<Item = (usize, &T)> {
        self.places.iter().enumerate().filter_map(|(place, panel)| Some((place, panel.as_ref()?)))
    }
}

/// As few columns as give the fewest rows.
pub(crate) fn balanced(panels: usize, most_columns: usize) -> usize {
    panels.div_ceil(panels.div_ceil(most_columns.max(1)))
}
