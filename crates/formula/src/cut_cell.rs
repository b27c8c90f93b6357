//! The part of one cell in which a condition holds.
//!
//! Bisection finds where the part's boundary crosses the edges of simplices, and within each simplex
//! the boundary is taken as flat. That is exact for a plane. Other boundaries get smaller boxes.

use std::iter::Sum;

/// In a cell's own coordinates, which run from 0 to 1.
pub type Point = [f64; 3];

const BISECTIONS: usize = 44;
/// In 1, 2 and 3 dimensions: how often a box may be halved, and the change in the cell's share at which that ends.
const MOST_HALVINGS: [usize; 3] = [8, 5, 3];
const TOLERANCE: [f64; 3] = [1e-12, 1e-6, 1e-3];
/// Kuhn's simplices of a box, by their corners. Bit a of a corner's number is set at the high end of axis a.
const SIMPLICES: [&[&[usize]]; 3] = [
    &[&[0, 1]],
    &[&[0, 1, 3], &[0, 2, 3]],
    &[&[0, 1, 3, 7], &[0, 1, 5, 7], &[0, 2, 3, 7], &[0, 2, 6, 7], &[0, 4, 5, 7], &[0, 4, 6, 7]],
];

/// The integrals of 1 and of the coordinates.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub volume: f64,
    first: Point,
}

impl Moments {
    fn of(volume: f64, centroid: Point) -> Self {
        Self { volume, first: centroid.map(|x| volume * x) }
    }

    pub fn centroid(self) -> Point {
        self.first.map(|x| x / self.volume)
    }
}

impl Sum for Moments {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |all, part| Self {
            volume: all.volume + part.volume,
            first: [0, 1, 2].map(|axis| all.first[axis] + part.first[axis]),
        })
    }
}

/// A box within the cell, and the moments of its part if the boundary is flat in each simplex.
#[derive(Clone, Copy)]
struct Piece {
    low: Point,
    side: f64,
    is_cut: bool,
    moments: Moments,
}

#[derive(Clone, Copy)]
struct Vertex {
    point: Point,
    /// The box's corner that it is, and whether the condition holds there. None on the boundary.
    corner: Option<(usize, bool)>,
}

pub struct CutCell<F> {
    pub dims: usize,
    pub holds: F,
}

fn between(a: Point, b: Point, share: f64) -> Point {
    [0, 1, 2].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// The point of this number in a lattice with `count` points along each axis.
pub fn lattice_point(number: usize, count: usize, spacing: f64) -> Point {
    [1, count, count * count].map(|stride| spacing * (number / stride % count) as f64)
}

impl<F: FnMut(Point) -> bool> CutCell<F> {
    /// Starts from so many boxes along each axis.
    pub fn moments(&mut self, boxes: usize) -> Moments {
        let side = 1.0 / boxes as f64;
        let numbers = 0..boxes.pow(self.dims as u32);
        let of_box = |number| {
            let piece = self.piece(lattice_point(number, boxes, side), side);
            self.refined(piece, MOST_HALVINGS[self.dims - 1])
        };
        numbers.map(of_box).sum()
    }

    fn refined(&mut self, piece: Piece, halvings: usize) -> Moments {
        if !piece.is_cut || halvings == 0 {
            return piece.moments;
        }
        let side = 0.5 * piece.side;
        let halves: Vec<Piece> = (0..1 << self.dims)
            .map(|number| self.piece(corner(piece.low, side, number), side))
            .collect();
        let moments: Moments = halves.iter().map(|half| half.moments).sum();
        // A boundary that stays near one corner or edge meets the same lines again, which proves nothing.
        let is_tested = 2 * halves.iter().filter(|half| half.is_cut).count() >= halves.len();
        if is_tested && (moments.volume - piece.moments.volume).abs() <= TOLERANCE[self.dims - 1] {
            return moments;
        }
        halves.into_iter().map(|half| self.refined(half, halvings - 1)).sum()
    }

    fn piece(&mut self, low: Point, side: f64) -> Piece {
        let corners = 1 << self.dims;
        let vertex = |number| {
            let point = corner(low, side, number);
            Vertex { point, corner: Some((number, (self.holds)(point))) }
        };
        let vertices: Vec<Vertex> = (0..corners).map(vertex).collect();
        let inside = vertices.iter().filter(|own| matches!(own.corner, Some((_, true)))).count();
        let simplices = SIMPLICES[self.dims - 1];
        let volume = side.powi(self.dims as i32) / simplices.len() as f64;
        let mut crossings = [[None; 8]; 8];
        let of_simplex = |numbers: &&[usize]| {
            let mut simplex = [vertices[0]; 4];
            for (vertex, &number) in simplex.iter_mut().zip(*numbers) {
                *vertex = vertices[number];
            }
            self.clipped(simplex, volume, &mut crossings)
        };
        let moments = simplices.iter().map(of_simplex).sum();
        Piece { low, side, is_cut: 0 < inside && inside < corners, moments }
    }

    /// Splits a simplex where the boundary crosses an edge, until no edge is crossed.
    fn clipped(
        &mut self,
        simplex: [Vertex; 4],
        volume: f64,
        crossings: &mut [[Option<f64>; 8]; 8],
    ) -> Moments {
        let vertices = &simplex[..=self.dims];
        let find = |wanted: bool| {
            vertices.iter().enumerate().find_map(|(place, own)| {
                own.corner.filter(|corner| corner.1 == wanted).map(|corner| (place, corner.0))
            })
        };
        let Some((inner, from)) = find(true) else { return Moments::default() };
        let Some((outer, to)) = find(false) else {
            let mean = |axis: usize| {
                vertices.iter().map(|own| own.point[axis]).sum::<f64>() / vertices.len() as f64
            };
            return Moments::of(volume, [0, 1, 2].map(mean));
        };
        let [a, b] = [inner, outer].map(|place| simplex[place].point);
        let share = *crossings[from][to].get_or_insert_with(|| self.crossing(a, b));
        let part = |(replaced, weight): (usize, f64)| {
            let mut part = simplex;
            part[replaced] = Vertex { point: between(a, b, share), corner: None };
            self.clipped(part, weight * volume, crossings)
        };
        [(outer, share), (inner, 1.0 - share)].into_iter().map(part).sum()
    }

    /// As a share of the way from `inside` to `outside`.
    fn crossing(&mut self, inside: Point, outside: Point) -> f64 {
        let mut share = 0.0;
        let mut step = 0.5;
        for _ in 0..BISECTIONS {
            if (self.holds)(between(inside, outside, share + step)) {
                share += step;
            }
            step *= 0.5;
        }
        share + step
    }
}

fn corner(low: Point, side: f64, number: usize) -> Point {
    let offset = lattice_point(number, 2, side);
    [0, 1, 2].map(|axis| low[axis] + offset[axis])
}
