//! The faces between cubes.

use rensei_mesh::Vector;

use super::flags::{Flags, link};
use super::{Field, Found, Lattice, Spot};

/// A face between two cubes. Between two sizes it is the smaller cell's.
#[derive(Clone, Copy)]
pub(crate) struct Joint {
    /// The lower and the upper one.
    pub cells: [Spot; 2],
    /// Which of them is the larger, and the half of it along each axis that the face is on.
    pub coarser: Option<(u8, [bool; 3])>,
}

impl Joint {
    /// The index of the cell whose face it is.
    pub(crate) fn fine(&self) -> usize {
        usize::from(!matches!(self.coarser, Some((1, _))))
    }

    pub(crate) fn is_open(&self, axis: usize, flags: &Field<Flags>) -> bool {
        flags[self.cells[self.fine()]] & link(axis, self.fine() == 0) != 0
    }
}

/// A larger cell's face, and the smaller cells before it.
///
/// A gradient across it is one for the whole face, from the mean of the smaller cells to the larger (Losasso, Fedkiw
/// and Osher 2006). That is exact for a linear field, and keeps the pressure's matrix symmetric.
#[derive(Clone, Copy)]
pub(crate) struct Seam {
    pub axis: usize,
    pub coarse: Spot,
    /// Whether the smaller cells lie up the axis from it.
    pub is_upper: bool,
    fines: [Spot; 4],
    count: usize,
}

impl Seam {
    pub(crate) fn fines(&self) -> &[Spot] {
        &self.fines[..self.count]
    }

    /// Those that no wall parts from the larger cell.
    pub(crate) fn linked(&self, flags: &Field<Flags>) -> impl Iterator<Item = Spot> + Clone {
        let link = link(self.axis, !self.is_upper);
        self.fines().iter().copied().filter(move |&fine| flags[fine] & link != 0)
    }

    /// The mean of a `value` of those.
    pub(crate) fn mean(&self, flags: &Field<Flags>, value: impl Fn(Spot) -> f64) -> f64 {
        let (sum, count) =
            self.linked(flags).fold((0.0, 0.0), |(sum, count), it| (sum + value(it), count + 1.0));
        sum / count
    }

    /// The larger cell's own copy of the face.
    pub(crate) fn coarse_face(&self, lattice: &Lattice) -> Spot {
        self.coarse.face(lattice.strides[self.axis], self.is_upper)
    }

    pub(crate) fn fine_face(&self, lattice: &Lattice, fine: Spot) -> Spot {
        fine.face(lattice.strides[self.axis], !self.is_upper)
    }

    /// From the face's centre to that of one of its cells.
    pub(crate) fn offset(&self, lattice: &Lattice, cell: Spot) -> Vector {
        let (axis, half) = (self.axis, 0.5 * lattice.cube_of(cell).spacing);
        let along = if self.is_upper { half[axis] } else { -half[axis] };
        if cell == self.coarse {
            return Vector::ith(axis, -along);
        }
        let position = lattice.cell(cell);
        Vector::from_fn(|other, _| match other {
            _ if other == axis => along,
            _ if other >= lattice.dimensions => 0.0,
            _ if position[other] % 2 == 1 => half[other],
            _ => -half[other],
        })
    }
}

/// The joints along each axis, and the seams.
pub(super) fn list(lattice: &Lattice) -> ([Vec<Joint>; 3], Vec<Seam>) {
    let (mut joints, mut seams): ([Vec<Joint>; 3], Vec<Seam>) = Default::default();
    for cube in &lattice.cubes {
        for (axis, is_upper) in (0..2 * lattice.dimensions).map(|way| (way / 2, way % 2 == 1)) {
            for cell in cube.block.face(axis, is_upper).each_cell() {
                let (own, mut beyond) = (lattice.spot(cube, cell), cell);
                let index = cell[axis] as isize + if is_upper { 1 } else { -1 };
                let Some(index) = lattice.grids[cube.level].wrap(axis, index) else { break };
                beyond[axis] = index;
                let pair = |other| if is_upper { [own, other] } else { [other, own] };
                match lattice.find(cube.level, beyond) {
                    Some(Found::Leaf(other)) if is_upper => {
                        joints[axis].push(Joint { cells: pair(other), coarser: None });
                    }
                    Some(Found::Coarser(other, half)) => {
                        let coarser = Some((u8::from(is_upper), half));
                        joints[axis].push(Joint { cells: pair(other), coarser });
                    }
                    Some(Found::Finer(first)) => {
                        let halves = lattice.halves(first).enumerate();
                        let near = halves.filter(|(at, _)| (at >> axis & 1 == 0) == is_upper);
                        let mut seam =
                            Seam { axis, coarse: own, is_upper, fines: [first; 4], count: 0 };
                        for (_, fine) in near {
                            seam.fines[seam.count] = fine;
                            seam.count += 1;
                        }
                        seams.push(seam);
                    }
                    _ => break,
                }
            }
        }
    }
    (joints, seams)
}
