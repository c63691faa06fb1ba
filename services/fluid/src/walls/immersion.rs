//! The walls as the grid sees them: which cells are dry, and what the wet ones have before them.

use rensei_grid::{Cell, Crossing, Grid};
use rensei_mesh::Vector;
use rustc_hash::FxHashMap;

use super::Wall;
use crate::settings::Wet;
use crate::state::Spot;

/// A cell's mark has a bit for a wall in each of its six directions, and these two.
pub(super) const DRY: u8 = 1 << 6;
/// Set only for the length of one operation.
pub(super) const FLAGGED: u8 = 1 << 7;
const WALLS: u8 = DRY - 1;

/// A wall this near to a side of the domain, in cells, counts as on it.
pub(super) const FLUSH: f64 = 1e-4;

/// The nearest wall between a wet cell's centre and the next one's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub cell: Cell,
    pub axis: usize,
    /// Whether the wall lies up the axis from the cell.
    pub is_upper: bool,
    /// How far away it is, in cells.
    pub gap: f64,
    /// Its unit normal within the resolved axes, pointing at the gas.
    pub normal: Vector,
    pub velocity: Vector,
    pub wall: usize,
    /// Whether that wall is a side of the domain.
    pub is_on_side: bool,
    /// Whether its cell is in a leaf. Others are there for the stencils.
    pub is_own: bool,
    /// Whether it is the one among all sizes of cube that stands for its piece of wall.
    pub is_counted: bool,
    pub(super) triangle: usize,
    pub(super) weights: [f64; 3],
    pub(super) is_front: bool,
}

impl Sighting {
    /// The area of wall that it stands for. A surface meets lines in proportion to its normal's
    /// components, so over all axes these add up to its area.
    pub(crate) fn area(&self, grid: &Grid) -> f64 {
        self.normal[self.axis].abs() * self.section(grid)
    }

    /// That of its line's column of cells, at the wall.
    pub(crate) fn section(&self, grid: &Grid) -> f64 {
        grid.section(self.cell, self.axis, if self.is_upper { self.gap } else { -self.gap })
    }

    /// Where its line meets the wall.
    pub(crate) fn point(&self, grid: &Grid) -> Vector {
        let cells = if self.is_upper { self.gap } else { -self.gap };
        grid.centre(self.cell) + Vector::ith(self.axis, cells * grid.spacing[self.axis])
    }

    /// The cell centre's distance from the wall's plane.
    pub(crate) fn clearance(&self, grid: &Grid) -> f64 {
        self.gap * grid.spacing[self.axis] * self.normal[self.axis].abs()
    }
}

#[derive(Default)]
pub(crate) struct Immersion {
    pub sightings: Vec<Sighting>,
    /// A mark for each place of each block; empty if there are no walls.
    pub(super) marks: Vec<u8>,
    room: usize,
    /// The sighting for each place and direction that has one.
    directory: FxHashMap<(usize, u8), usize>,
}

fn direction(axis: usize, is_upper: bool) -> u8 {
    1 << (2 * axis + usize::from(is_upper))
}

/// A cell's index among the marks.
pub(super) fn slot(grid: &Grid, cell: Cell) -> usize {
    let (block, place) = grid.locate(cell);
    block * grid.block_room() + place
}

impl Immersion {
    /// Starts afresh from `walls` and each one's `crossings`.
    pub(crate) fn rebuild(&mut self, grid: &Grid, walls: &[Wall], crossings: &[Vec<Crossing>]) {
        self.room = grid.block_room();
        self.marks.clear();
        self.marks
            .resize(if walls.is_empty() { 0 } else { grid.block_count() * grid.block_room() }, 0);
        for (wall, crossings) in walls.iter().zip(crossings) {
            match wall.wet {
                Wet::Both => {}
                Wet::Outside => self.mark_inside(grid, wall, crossings, DRY),
                Wet::Inside => {
                    self.mark_inside(grid, wall, crossings, FLAGGED);
                    for cell in grid.each_stored_cell() {
                        let mark = &mut self.marks[slot(grid, cell)];
                        *mark = if *mark & FLAGGED == 0 { DRY } else { *mark & !FLAGGED };
                    }
                }
            }
        }
        self.sight_all(grid, walls, crossings);
        let is_open = |wall: &Wall| !wall.is_closed && wall.wet != Wet::Both && !wall.is_side;
        if walls.iter().any(is_open) && !walls.iter().any(|wall| wall.moves()) && self.drain(grid) {
            self.marks.iter_mut().for_each(|mark| *mark &= DRY);
            self.sight_all(grid, walls, crossings);
        }
    }

    fn sight_all(&mut self, grid: &Grid, walls: &[Wall], crossings: &[Vec<Crossing>]) {
        self.sightings.clear();
        self.directory.clear();
        for (index, (wall, crossings)) in walls.iter().zip(crossings).enumerate() {
            crossings.iter().for_each(|crossing| self.sight(grid, index, wall, crossing));
        }
    }

    /// Dries each pocket that lies open to dry cells and faces no immersed wall, such as a corner of
    /// the box round a bore, where no line meets the bore. Tells whether there was one.
    fn drain(&mut self, grid: &Grid) -> bool {
        let (mut is_seen, mut has_drained) = (vec![false; self.marks.len()], false);
        for seed in grid.each_stored_cell() {
            if self.is_dry(grid, seed) || std::mem::replace(&mut is_seen[slot(grid, seed)], true) {
                continue;
            }
            let (mut pocket, mut next) = (vec![seed], 0);
            let (mut is_behind, mut faces_a_wall) = (false, false);
            while let Some(&cell) = pocket.get(next) {
                next += 1;
                for (axis, is_upper) in (0..2 * grid.dimensions).map(|way| (way / 2, way % 2 == 1))
                {
                    let sighting = self.look(grid, cell, axis, is_upper);
                    faces_a_wall |= sighting.is_some_and(|at| !self.sightings[at].is_on_side);
                    let Some(other) = self.pass(grid, cell, axis, is_upper) else { continue };
                    if self.is_dry(grid, other) {
                        is_behind = true;
                    } else if !std::mem::replace(&mut is_seen[slot(grid, other)], true) {
                        pocket.push(other);
                    }
                }
            }
            if is_behind && !faces_a_wall {
                pocket.into_iter().for_each(|cell| self.marks[slot(grid, cell)] |= DRY);
                has_drained = true;
            }
        }
        has_drained
    }

    /// Marks where a line has entered the surface more often than it has left, so that solids may
    /// overlap. The skin of a structure may be open where it stands on something: there a line is
    /// outside where its count is lowest, and every axis has a say.
    fn mark_inside(&mut self, grid: &Grid, wall: &Wall, crossings: &[Crossing], mark: u8) {
        let lines = crossings
            .chunk_by(|a, b| a.line == b.line)
            .take_while(|line| !wall.is_closed || line[0].line.axis == 0);
        for along in lines {
            let line = along[0].line;
            let depths = along.iter().scan(0, |depth, crossing| {
                *depth += if crossing.enters { 1 } else { -1 };
                Some(*depth)
            });
            let outside = depths.clone().fold(0, i32::min);
            let starts = [(f64::NEG_INFINITY, 0)]
                .into_iter()
                .chain(along.iter().map(|crossing| crossing.position.next_up()).zip(depths));
            let ends = along.iter().map(|crossing| crossing.position).chain([f64::INFINITY]);
            for ((start, _), end) in starts.zip(ends).filter(|((_, depth), _)| *depth > outside) {
                for cell in
                    grid.span(line.axis, start, end).filter_map(|index| grid.cell_on(line, index))
                {
                    self.marks[slot(grid, cell)] |= mark;
                }
            }
        }
    }

    /// Shows a crossing to the cells before and after it.
    fn sight(&mut self, grid: &Grid, index: usize, wall: &Wall, crossing: &Crossing) {
        let &Crossing { line, position, triangle, weights, enters } = crossing;
        let axis = line.axis;
        // On a side of the domain only a viscous gas feels a wall, and only one that stands still.
        let margin = if wall.skin_counts && !wall.moves() { -FLUSH } else { FLUSH };
        if !grid.periodic[axis]
            && !(margin - 0.5..grid.cells[axis] as f64 - 0.5 - margin).contains(&position)
        {
            return;
        }
        let mut normal = wall.surface.area(triangle);
        (grid.dimensions..3).for_each(|unresolved| normal[unresolved] = 0.0);
        let normal = normal
            .try_normalize(0.0)
            .unwrap_or_else(|| Vector::ith(axis, if enters { -1.0 } else { 1.0 }));
        let velocity = wall.interpolate(&wall.velocities, triangle, weights);
        for (centre, is_upper) in [(position.floor(), true), (position.floor() + 1.0, false)] {
            let Some(cell) = grid.cell_on(line, centre as isize) else { continue };
            let (slot, bit, is_front) =
                (slot(grid, cell), direction(axis, is_upper), is_upper == enters);
            if self.marks[slot] & DRY != 0 {
                continue;
            }
            let (gap, normal) =
                ((position - centre).abs(), if is_front { normal } else { -normal });
            let gap = if wall.is_side { 0.5 } else { gap };
            let is_own = slot < grid.leaf_count() * grid.block_room();
            // Smaller cells see a wall up to a quarter of a large cell beyond their own.
            let next = || grid.neighbour(cell, axis, if is_upper { 1 } else { -1 });
            let is_across = gap > 0.75
                && !grid.is_whole()
                && next().is_some_and(|next| {
                    if is_own {
                        grid.is_covered(next)
                    } else {
                        grid.is_covered(cell) && grid.is_leaf(next)
                    }
                });
            let sighting = Sighting {
                cell,
                axis,
                is_upper,
                gap,
                normal,
                velocity,
                wall: index,
                is_on_side: wall.is_side,
                is_own,
                is_counted: is_own != is_across,
                triangle,
                weights,
                is_front,
            };
            self.marks[slot] |= bit;
            let known = *self.directory.entry((slot, bit)).or_insert(self.sightings.len());
            match self.sightings.get_mut(known) {
                None => self.sightings.push(sighting),
                Some(other) if gap < other.gap && !wall.is_side => *other = sighting,
                Some(_) => {}
            }
        }
    }

    fn mark(&self, grid: &Grid, cell: Cell) -> u8 {
        if self.marks.is_empty() { 0 } else { grid.find(cell).map_or(0, |spot| self.mark_at(spot)) }
    }

    /// Whether a cell's centre is inside a solid.
    pub(crate) fn is_dry(&self, grid: &Grid, cell: Cell) -> bool {
        self.mark(grid, cell) & DRY != 0
    }

    #[inline]
    fn mark_at(&self, (block, place): Spot) -> u8 {
        self.marks.get(block * self.room + place).copied().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn is_dry_at(&self, spot: Spot) -> bool {
        self.mark_at(spot) & DRY != 0
    }

    /// Whether a cell is wet, with no wall before it.
    #[inline]
    pub(crate) fn is_open(&self, spot: Spot) -> bool {
        self.mark_at(spot) == 0
    }

    /// Whether it has one in this direction.
    #[inline]
    pub(crate) fn is_barred(&self, spot: Spot, axis: usize, is_upper: bool) -> bool {
        self.mark_at(spot) & direction(axis, is_upper) != 0
    }

    /// Whether a cell is wet, with no wall between it and any other.
    pub(crate) fn is_clear(&self, grid: &Grid, cell: Cell) -> bool {
        let mark = self.mark(grid, cell);
        let outward = |axis: usize| {
            let is_last =
                [0, grid.cells[axis] - 1].map(|last| cell[axis] == last && !grid.periodic[axis]);
            (u8::from(is_last[0]) * direction(axis, false))
                | (u8::from(is_last[1]) * direction(axis, true))
        };
        mark == 0 || mark & !(outward(0) | outward(1) | outward(2)) == 0
    }

    pub(crate) fn is_beside_wall(&self, grid: &Grid, cell: Cell) -> bool {
        self.mark(grid, cell) & WALLS != 0
    }

    /// The places of a block's dry cells.
    pub(crate) fn dry_places(&self, grid: &Grid, block: usize) -> impl Iterator<Item = usize> {
        let marks = self.marks.chunks(grid.block_room()).nth(block).unwrap_or_default();
        let marks =
            if marks.iter().fold(0, |any, mark| any | mark) & DRY == 0 { &[] } else { marks };
        marks.iter().enumerate().filter(|(_, mark)| *mark & DRY != 0).map(|(place, _)| place)
    }

    /// The index of the sighting that a cell has in one direction.
    pub(crate) fn look(
        &self,
        grid: &Grid,
        cell: Cell,
        axis: usize,
        is_upper: bool,
    ) -> Option<usize> {
        let bit = direction(axis, is_upper);
        if self.mark(grid, cell) & bit == 0 {
            None
        } else {
            self.directory.get(&(slot(grid, cell), bit)).copied()
        }
    }

    /// The next cell in one direction, if no wall is in the way.
    pub(crate) fn pass(
        &self,
        grid: &Grid,
        cell: Cell,
        axis: usize,
        is_upper: bool,
    ) -> Option<Cell> {
        grid.neighbour(cell, axis, if is_upper { 1 } else { -1 })
            .filter(|_| self.mark(grid, cell) & direction(axis, is_upper) == 0)
    }

    /// A dry cell that gas can reach without meeting a wall, which only an open skin allows.
    pub(crate) fn leak(&self, grid: &Grid) -> Option<Cell> {
        let beside = |cell: Cell| {
            (0..2 * grid.dimensions)
                .filter_map(move |way| self.pass(grid, cell, way / 2, way % 2 == 1))
        };
        grid.each_cell()
            .filter(|&cell| !self.is_dry(grid, cell))
            .flat_map(beside)
            .find(|&cell| self.is_dry(grid, cell))
    }
}
