//! What one mesh's numbers say of another mesh's: of an average over a cell, or of a value at a point.
//!
//! Let ℓ be the number that is wanted, and m the mean of those numbers uⱼ of the source that lie within its
//! cell, or at its point. With the cubic p that fits the uⱼ around it best,
//!
//! ℓ(u) ≈ m(u) + ℓ(p) − m(p).
//!
//! On nested meshes ℓ = m, and no fit is needed. A quadratic in place of p shows how sure the result is.

use kconv_core::parallel;

use crate::element::Element;
use crate::frame::{Frame, quadrature, volume_and_centroid};
use crate::mesh::{Bounds, CellMesh};
use crate::simplex::{Point, dot};
use crate::tree::Tree;

/// In 1, 2 and 3 dimensions: the monomials up to the degrees 2 and 3.
const MONOMIALS: [[usize; 2]; 3] = [[3, 4], [6, 10], [10, 20]];
/// In a cell's frame, in which a square reaches to ±√3. It grows until there are enough neighbours.
const RADII: [f64; 8] = [3.0, 4.0, 5.5, 7.5, 10.0, 14.0, 20.0, 30.0];
/// Of a cell's size or volume.
const SAME: f64 = 1e-7;
/// Of a monomial's size. Along an axis with few cells, the lower ones leave no more of it.
const NOTHING_NEW: f64 = 1e-9;
const CELLS_AT_ONCE: usize = 4096;

type Monomials = [f64; 20];

#[derive(Clone, Copy, PartialEq)]
pub enum Support {
    Cell,
    Centroid,
    Vertex,
}

#[derive(Clone, Copy, Default)]
pub struct Site {
    pub place: Point,
    /// That of its cell, or a vertex's share of its cells'.
    pub volume: f64,
    cell: usize,
}

/// What each number of a variable stands for.
pub struct Sites<'a> {
    mesh: &'a CellMesh,
    support: Support,
    pub each: Vec<Site>,
}

impl<'a> Sites<'a> {
    pub fn new(mesh: &'a CellMesh, support: Support) -> Self {
        let of_cells = |first: usize| {
            let mut rule = Vec::new();
            let site = |cell: usize| {
                quadrature(mesh, cell, &mut rule);
                let (volume, place) = volume_and_centroid(&rule);
                Site { place, volume, cell }
            };
            (first..mesh.cell_count().min(first + CELLS_AT_ONCE)).map(site).collect::<Vec<_>>()
        };
        let cells = parallel::map((0..mesh.cell_count()).step_by(CELLS_AT_ONCE), of_cells).concat();
        if support != Support::Vertex {
            return Self { mesh, support, each: cells };
        }
        let mut each: Vec<Site> =
            mesh.points.iter().map(|&place| Site { place, ..Site::default() }).collect();
        for Site { volume, cell, .. } in cells {
            for &vertex in mesh.vertices(cell) {
                each[vertex as usize].volume += volume / mesh.vertices(cell).len() as f64;
                each[vertex as usize].cell = cell;
            }
        }
        Self { mesh, support, each }
    }

    /// What a site's number would be for each monomial.
    fn moments(&self, site: usize, frame: &Frame, rule: &mut Vec<(f64, Point)>) -> Monomials {
        let Site { place, volume, cell } = self.each[site];
        if self.support != Support::Cell {
            return monomials(self.mesh.dims, frame.of(place));
        }
        quadrature(self.mesh, cell, rule);
        let mut moments = [0.0; _];
        for &(weight, place) in rule.iter() {
            add(&mut moments, weight / volume, &monomials(self.mesh.dims, frame.of(place)));
        }
        moments
    }
}

fn monomials(dims: usize, [x, y, z]: Point) -> Monomials {
    let [xx, xy, yy, zz] = [x * x, x * y, y * y, z * z];
    let mut all = [0.0; _];
    match dims {
        1 => all[..4].copy_from_slice(&[1.0, x, xx, xx * x]),
        2 => all[..10].copy_from_slice(&[1.0, x, y, xx, xy, yy, xx * x, xx * y, x * yy, yy * y]),
        _ => {
            all[..10].copy_from_slice(&[1.0, x, y, z, xx, xy, yy, x * z, y * z, zz]);
            all[10..17].copy_from_slice(&[xx * x, xx * y, x * yy, yy * y, xx * z, xy * z, yy * z]);
            all[17..].copy_from_slice(&[x * zz, y * zz, zz * z]);
        }
    }
    all
}

fn add(sum: &mut Monomials, weight: f64, terms: &Monomials) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += weight * term;
    }
}

pub struct Fit<'a> {
    source: Sites<'a>,
    places: Tree,
}

/// A site of the source, with its weights by the cubic and by the quadratic.
pub type Share = (usize, [f64; 2]);

impl<'a> Fit<'a> {
    pub fn new(source: Sites<'a>) -> Self {
        Self { places: Tree::new(source.each.iter().map(|site| Bounds::of([site.place]))), source }
    }

    /// Empty if the source has nothing near the site.
    pub fn shares(&self, target: &Sites, site: usize) -> Vec<Share> {
        let Self { source, .. } = self;
        let dims = target.mesh.dims;
        let Site { place, volume, cell } = target.each[site];
        let mut rule = Vec::new();
        quadrature(target.mesh, cell, &mut rule);
        let frame = Frame::new(dims, &rule, place);

        let within = self.within(target, site, &frame);
        let covered: f64 = within.iter().map(|&own| source.each[own].volume).sum();
        let mut shares: Vec<Share> =
            within.iter().map(|&own| (own, [source.each[own].volume / covered; 2])).collect();
        let centroid = [0, 1, 2].map(|axis| {
            shares
                .iter()
                .map(|&(own, [share, _])| share * frame.of(source.each[own].place)[axis])
                .sum()
        });
        let is_filled =
            (covered - volume).abs() <= SAME * volume && dot(centroid, centroid) <= SAME * SAME;
        if !within.is_empty() && (target.support != Support::Cell || is_filled) {
            return shares;
        }

        let mut wanted = target.moments(site, &frame, &mut rule);
        for &(own, [share, _]) in &shares {
            add(&mut wanted, -share, &source.moments(own, &frame, &mut rule));
        }
        let counts = MONOMIALS[dims - 1];
        let neighbour = |own: usize| {
            let offset = frame.of(source.each[own].place);
            (
                own,
                (1.0 + 0.25 * dot(offset, offset)).powi(-2),
                source.moments(own, &frame, &mut rule),
            )
        };
        let neighbours: Vec<_> =
            self.around(&frame, 2 * counts[1] + 2).into_iter().map(neighbour).collect();
        let mut normal = [[0.0; _]; 20];
        for (_, weight, moments) in &neighbours {
            for row in 0..counts[1] {
                add(&mut normal[row], weight * moments[row], moments);
            }
        }
        factorise(&mut normal[..counts[1]]);
        let [quadratic, cubic] = counts.map(|count| solved(&normal[..count], wanted));
        shares.extend(neighbours.iter().map(|(own, weight, moments)| {
            let product = |z: &Monomials| z.iter().zip(moments).map(|(z, m)| z * m).sum::<f64>();
            (*own, [&cubic, &quadratic].map(|z| weight * product(z)))
        }));
        shares
    }

    /// The source's cells in the target's, or its points at the target's.
    fn within(&self, target: &Sites, site: usize, frame: &Frame) -> Vec<usize> {
        let cell = target.each[site].cell;
        let mut found = Vec::new();
        match [target.support, self.source.support].map(|own| own == Support::Cell) {
            [true, true] => Element::of_cell(target.mesh, &[], cell, |element| {
                self.places.meeting(element.bounds(), &mut |own| {
                    found.extend(element.locate(self.source.each[own].place, SAME).map(|_| own))
                })
            }),
            [false, false] => found = self.in_ball(frame, 1e3 * SAME),
            _ => {}
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    fn in_ball(&self, frame: &Frame, radius: f64) -> Vec<usize> {
        let mut found = Vec::new();
        self.places.meeting(frame.bounds(radius), &mut |own| {
            let Site { place, volume, .. } = self.source.each[own];
            let offset = frame.of(place);
            found.extend((volume > 0.0 && dot(offset, offset) <= radius * radius).then_some(own));
        });
        found
    }

    /// At least so many if there are, and not many more.
    fn around(&self, frame: &Frame, enough: usize) -> Vec<usize> {
        let mut found = Vec::new();
        for radius in RADII {
            found = self.in_ball(frame, radius);
            if found.len() >= enough {
                break;
            }
        }
        let stride = (found.len() / (3 * enough)) | 1;
        found.into_iter().step_by(stride).collect()
    }
}

/// Cholesky's factor, in the lower triangle. That of a leading block is its leading block.
fn factorise(a: &mut [Monomials]) {
    for j in 0..a.len() {
        let least = NOTHING_NEW * a[j][j];
        for i in j..a.len() {
            let rest = a[i][j] - (0..j).map(|m| a[i][m] * a[j][m]).sum::<f64>();
            a[i][j] = if i > j {
                rest / a[j][j]
            } else if rest > least {
                rest.sqrt()
            } else {
                // The earlier monomials explain this one, which therefore gets no share.
                f64::INFINITY
            };
        }
    }
}

fn solved(factor: &[Monomials], mut z: Monomials) -> Monomials {
    let count = factor.len();
    z[count..].fill(0.0);
    for i in 0..count {
        z[i] = (z[i] - (0..i).map(|m| factor[i][m] * z[m]).sum::<f64>()) / factor[i][i];
    }
    for i in (0..count).rev() {
        z[i] = (z[i] - (i + 1..count).map(|m| factor[m][i] * z[m]).sum::<f64>()) / factor[i][i];
    }
    z
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_meshes::all;

    fn cubic([x, y, z]: Point) -> f64 {
        1.0 + x * x * x - 2.0 * x * y * z + y * y - 3.0 * y * z * z + x * x * y
    }

    fn numbers(sites: &Sites) -> Vec<f64> {
        let mut rule = Vec::new();
        let number = |site: &Site| {
            quadrature(sites.mesh, site.cell, &mut rule);
            let average = rule.iter().map(|&(w, x)| w * cubic(x)).sum::<f64>() / site.volume;
            if sites.support == Support::Cell { average } else { cubic(site.place) }
        };
        sites.each.iter().map(number).collect()
    }

    #[test]
    fn a_cubic_passes_exactly_between_meshes_that_share_nothing() {
        for (coarse, fine) in all(3).iter().zip(&all(7)) {
            for [from, to] in
                [[Support::Cell; 2], [Support::Vertex; 2], [Support::Centroid, Support::Cell]]
            {
                let [source, target] = [Sites::new(fine, from), Sites::new(coarse, to)];
                let known = numbers(&source);
                let fit = Fit::new(source);
                for (site, expected) in numbers(&target).into_iter().enumerate() {
                    let shares = fit.shares(&target, site);
                    let found: f64 =
                        shares.iter().map(|&(own, [share, _])| share * known[own]).sum();
                    assert!(
                        (found - expected).abs() < 1e-7,
                        "{:?}: {found} for {expected}",
                        fine.shape(0)
                    );
                }
            }
        }
    }
}
