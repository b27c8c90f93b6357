//! The kinds of cells. Their vertices are in VTK's order, or in its mirror image.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Line,
    /// Triangles and quadrilaterals too.
    Polygon,
    Tetrahedron,
    Pyramid,
    Wedge,
    Hexahedron,
    /// With its edges along the axes, in any dimension. Its two vertices are its lowest and its
    /// highest corner, so it has no point data.
    Box,
    /// Its vertices are those of one face after another, and each face ends with its first vertex again.
    Polyhedron,
}

impl Shape {
    /// Stored files number the shapes in this order.
    pub(crate) const ALL: [Self; 8] = [
        Self::Line,
        Self::Polygon,
        Self::Tetrahedron,
        Self::Pyramid,
        Self::Wedge,
        Self::Hexahedron,
        Self::Box,
        Self::Polyhedron,
    ];

    /// None for a box.
    pub fn dims(self) -> Option<usize> {
        match self {
            Self::Line => Some(1),
            Self::Polygon => Some(2),
            Self::Tetrahedron
            | Self::Pyramid
            | Self::Wedge
            | Self::Hexahedron
            | Self::Polyhedron => Some(3),
            Self::Box => None,
        }
    }

    pub fn may_have(self, vertices: usize) -> bool {
        match self {
            Self::Line | Self::Box => vertices == 2,
            Self::Polygon => vertices >= 3,
            Self::Tetrahedron => vertices == 4,
            Self::Pyramid => vertices == 5,
            Self::Wedge => vertices == 6,
            Self::Hexahedron => vertices == 8,
            Self::Polyhedron => vertices >= 16,
        }
    }

    /// Of a solid with a fixed number of them. Seen from outside, they all run the same way round.
    pub(crate) fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Line | Self::Polygon | Self::Box | Self::Polyhedron => &[],
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
            Self::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Wedge => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            Self::Hexahedron => &[
                &[0, 3, 2, 1],
                &[4, 5, 6, 7],
                &[0, 1, 5, 4],
                &[1, 2, 6, 5],
                &[2, 3, 7, 6],
                &[3, 0, 4, 7],
            ],
        }
    }
}
